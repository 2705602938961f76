//! The 90 columns of a row, counted from 0 here.

use std::ops::Range;
use std::sync::LazyLock;

use crate::source::Span;

pub const QUADRASETS: usize = 8;
pub const LABEL: Range<usize> = 0..8;
pub const TARGET: Range<usize> = 49..57;
/// The columns that carry meaning.
pub const CODE_WIDTH: usize = 57;
/// The room between `[ ` and ` ]`.
pub const COMMENT_WIDTH: usize = 28;
pub const NO_LABEL: &str = "........";
pub const LABEL_PUNCTUATION: &str = ":;-.,!\"#¤%&/()=?+[]";
pub const NO_BREAK_SPACE: char = '\u{a0}';

/// The columns of a quadraset, which counts from 1.
pub const fn quadraset(number: usize) -> Range<usize> {
    4 + 5 * number..8 + 5 * number
}

/// The columns of the blanks between the blocks of code.
pub fn blanks() -> impl Iterator<Item = usize> {
    (LABEL.end..TARGET.start).step_by(5)
}

pub fn is_blank(character: char) -> bool {
    character == ' ' || character == NO_BREAK_SPACE
}

#[inline]
pub fn is_label_character(character: char) -> bool {
    static IS_ALLOWED: LazyLock<[bool; 256]> = LazyLock::new(|| {
        let mut is_allowed = std::array::from_fn(|code| (code as u8).is_ascii_alphanumeric());
        LABEL_PUNCTUATION.chars().for_each(|character| is_allowed[character as usize] = true);
        is_allowed
    });
    IS_ALLOWED.get(character as usize) == Some(&true)
}

/// Splits a line, without its trailing blanks, into the rows that were run together on it.
pub fn rows_of(line: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(line);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        if text.len() < 2 * CODE_WIDTH {
            return Some(text);
        }
        let after_code = text.char_indices().nth(CODE_WIDTH).map_or(text.len(), |found| found.0);
        for (at, _) in text[after_code..].match_indices(']') {
            let (row, following) = text.split_at(after_code + at + 1);
            rest = following.strip_prefix(is_blank).filter(|next| starts_row(next));
            if rest.is_some() {
                return Some(row);
            }
        }
        Some(text)
    })
}

/// Whether `text` starts with a row's blanks and digits in place.
fn starts_row(text: &str) -> bool {
    let fits = |(column, character): &(usize, char)| {
        (is_blank(*character) || blanks().all(|blank| blank != *column))
            && (character.is_ascii_digit() || !quadraset(1).contains(column))
    };
    text.chars().enumerate().take(CODE_WIDTH).take_while(fits).count() == CODE_WIDTH
}

/// Where `part`, which is a slice of `text`, stands in it.
pub fn span_in(text: &str, part: &str) -> Span {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    Span::new(start..start + part.len())
}
