//! Words, and the marks around strings.

use std::ops::Range;

use super::table;
use super::value::Tagged;
use crate::source::{Span, abridged};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Less,
    Greater,
    Equal,
    Unequal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Operator(Operator),
    Assign(Option<Operator>),
    Count(i8),
    Open,
    Close,
    Print,
    Input,
    AsCode,
    If,
    Loop,
    EndBlock,
    Break,
    Brace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word<'a> {
    Symbol(Symbol),
    /// An integer or a boolean.
    Literal(Tagged),
    Text(&'a str),
    Name(&'a str),
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub word: Word<'a>,
    pub span: Span,
}

impl Token<'_> {
    pub fn is(&self, symbol: Symbol) -> bool {
        self.word == Word::Symbol(symbol)
    }
}

/// Where the next piece of `text` ends: at the first `separator` outside any string, or at the end.
/// `separator` gives the length of one at the start of its argument. Also says whether a string is open.
#[inline]
fn piece_end(text: &[u8], separator: impl Fn(&[u8]) -> usize) -> (Range<usize>, bool) {
    let (mut at, mut depth) = (0, 0_usize);
    while at < text.len() {
        match &text[at..] {
            [b'"', b'{', ..] => (at, depth) = (at + 2, depth + 1),
            [b'}', b'"', ..] => (at, depth) = (at + 2, depth.saturating_sub(1)),
            rest if depth == 0 && separator(rest) > 0 => return (at..at + separator(rest), false),
            _ => at += 1,
        }
    }
    (at..at, depth > 0)
}

/// Splits at each `\n`, of two characters, that is not inside a string.
pub fn pieces(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let start = next.take()?;
        let (separator, _) = piece_end(&text[start..], |rest| if rest.starts_with(b"\\n") { 2 } else { 0 });
        next = (!separator.is_empty()).then_some(start + separator.end);
        Some(start..start + separator.start)
    })
}

/// Where each word in a part of a line stands, and whether it leaves a string open.
#[inline]
pub fn word_ranges(text: &[u8], part: Range<usize>) -> impl Iterator<Item = (Range<usize>, bool)> {
    let blank = |rest: &[u8]| match rest {
        [b' ' | b'\t', ..] => 1,
        [0xc2, 0xa0, ..] => 2,
        _ => 0,
    };
    let mut at = part.start;
    std::iter::from_fn(move || {
        while at < part.end {
            let (start, (separator, is_open)) = (at, piece_end(&text[at..part.end], blank));
            at += separator.end;
            if separator.start > 0 {
                return Some((start..start + separator.start, is_open));
            }
        }
        None
    })
}

/// The words in a part of a line, each with its bytes, or what is wrong with it.
pub fn words(text: &str, part: Range<usize>) -> impl Iterator<Item = (Range<usize>, Result<Word<'_>, String>)> {
    word_ranges(text.as_bytes(), part).map(|(range, is_open)| {
        let open = || Err("this string is still open at the end of its line".into());
        (range.clone(), if is_open { open() } else { word(&text[range]) })
    })
}

/// The same without the faulty ones, in a text whose spans count from `base`.
pub fn tokens(text: &str, part: Range<usize>, base: usize) -> impl Iterator<Item = Token<'_>> {
    words(text, part).filter_map(move |(range, word)| {
        Some(Token { word: word.ok()?, span: Span::new(base + range.start..base + range.end) })
    })
}

/// Those of each line.
pub fn lines(text: &str, base: usize) -> impl Iterator<Item = impl Iterator<Item = Token<'_>>> {
    text.split('\n')
        .scan(base, |start, line| Some(tokens(line, 0..line.len(), std::mem::replace(start, *start + line.len() + 1))))
}

pub fn word(spelling: &str) -> Result<Word<'_>, String> {
    Ok(match spelling {
        "true" | "false" => Word::Literal(Tagged::boolean(spelling == "true")),
        _ if is_integer(spelling.as_bytes()) => {
            let too_large = |_| format!("{} does not fit in 32 bits", abridged(spelling));
            Word::Literal(Tagged::integer(spelling.parse().map_err(too_large)?))
        }
        _ if spelling.as_bytes().contains(&b'"') => {
            let stray = || format!("`{}` has a `\"`, but is not one whole string `\"{{...}}\"`", abridged(spelling));
            Word::Text(string_contents(spelling).ok_or_else(stray)?)
        }
        _ => table::symbol(spelling.as_bytes()).map_or(Word::Name(spelling), Word::Symbol),
    })
}

#[inline]
fn is_integer(spelling: &[u8]) -> bool {
    let ([b'+' | b'-', digits @ ..] | digits) = spelling;
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

/// What stands between the marks, if `text` is one whole string.
fn string_contents(text: &str) -> Option<&str> {
    let (inner, mut at, mut depth) = (text.strip_prefix("\"{")?, 0, 1);
    while depth > 0 {
        match inner.as_bytes().get(at..at + 2)? {
            b"\"{" => (at, depth) = (at + 2, depth + 1),
            b"}\"" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    (at == inner.len()).then(|| &inner[..at - 2])
}

/// Whether `text`, given to `asCode`, is one variable and nothing else.
#[inline]
pub fn is_name(text: &[u8]) -> bool {
    let ends_name = |at: usize| matches!(text[at..], [b' ' | b'\t' | b'"', ..] | [0xc2, 0xa0, ..] | [b'\\', b'n', ..]);
    !(0..text.len()).any(ends_name)
        && !matches!(text, b"" | b"true" | b"false")
        && !is_integer(text)
        && table::symbol(text).is_none()
}

/// The integer that `+` would write as `text`. So `007` and `+7` are none.
#[inline]
pub fn plain_integer(text: &[u8]) -> Option<i32> {
    let (sign, digits) = text.strip_prefix(b"-").map_or((1, text), |digits| (-1, digits));
    if !matches!(digits, [b'1'..=b'9', ..] if digits.len() <= "2147483648".len()) {
        return (text == b"0").then_some(0);
    }
    let add_digit = |size: i64, digit: &u8| digit.is_ascii_digit().then(|| size * 10 + i64::from(digit - b'0'));
    (sign * digits.iter().try_fold(0, add_digit)?).try_into().ok()
}

/// Where each longest run of digits stands.
#[inline]
pub fn digit_runs(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + text[at..].iter().position(u8::is_ascii_digit)?;
        at = start + text[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        Some(start..at)
    })
}
