//! Texts with their numbers taken out. Names, strings and code are all looked up by such patterns.

use std::ops::{Range, RangeInclusive};

use smallvec::SmallVec;

/// Stands for a number in a pattern. UTF-8 never has this byte.
pub const HOLE: u8 = 0xff;

pub const NATURALS: RangeInclusive<i32> = 0..=i32::MAX;
pub const INTEGERS: RangeInclusive<i32> = i32::MIN..=i32::MAX;

/// A number in a text.
#[derive(Clone, Debug)]
pub struct Hole {
    pub range: Range<usize>,
    pub number: i32,
    /// The others that could stand there, and leave the text of the same kind.
    pub takes: RangeInclusive<i32>,
}

/// In the order of the text.
pub type Holes = SmallVec<[Hole; 4]>;

/// Makes `pattern` that of `text`.
#[inline]
pub fn extract(text: &[u8], holes: &[Hole], pattern: &mut Vec<u8>) {
    pattern.clear();
    let mut at = 0;
    for hole in holes {
        pattern.extend_from_slice(&text[at..hole.range.start]);
        pattern.push(HOLE);
        at = hole.range.end;
    }
    pattern.extend_from_slice(&text[at..]);
}

/// Appends `pattern` with `numbers` in its holes, and tells `note` where each has come to stand.
#[inline]
pub fn fill(
    pattern: &[u8],
    numbers: impl IntoIterator<Item = i32>,
    text: &mut Vec<u8>,
    mut note: impl FnMut(Range<usize>),
) {
    let mut numbers = numbers.into_iter();
    for piece in pattern.split(|&byte| byte == HOLE) {
        text.extend_from_slice(piece);
        if let Some(number) = numbers.next() {
            let start = text.len();
            text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
            note(start..text.len());
        }
    }
}

pub fn as_text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).expect("a string is made of whole texts")
}
