//! The definition of Leocode: strings, and the whole stack.

use std::ops::Range;

use smallvec::SmallVec;

use crate::lang::leocode::field::Field;
use crate::lang::leocode::instruction::Bulk;
use crate::lang::leocode::number;
use crate::lang::leocode::pile::Pile;
use crate::runtime::{Budget, Stop};

impl Pile<'_> {
    #[inline(never)]
    pub fn execute_bulk(&mut self, bulk: Bulk, field: &Field, budget: &mut Budget) -> Result<(), Stop> {
        let mut texts = std::mem::take(self.texts);
        texts.clear();
        self.execute_with(bulk, &mut texts, field, budget)?;
        *self.texts = texts;
        Ok(())
    }

    /// Pops a string. Gives nothing if some value in it is no character.
    pub fn pop_string(&mut self) -> Option<String> {
        let mut text = Vec::new();
        self.pop_text_into(&mut text);
        text.into_iter().map(number::character).collect()
    }

    #[inline(always)]
    fn execute_with(
        &mut self,
        bulk: Bulk,
        room: &mut Vec<f64>,
        field: &Field,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let found = |index: Option<usize>| index.map_or(-1.0, |index| index as f64);
        let result = match bulk {
            Bulk::Reverse => {
                self.values().reverse();
                return Ok(());
            }
            Bulk::Find => {
                let wanted = self.pop();
                found((0..).map_while(|depth| self.peek(depth)).position(|value| value == wanted))
            }
            Bulk::Measure => self.pop_text().len() as f64,
            Bulk::CharacterAt => {
                let (text, index) = (self.pop_text(), self.pop() as i64);
                self.character_of(text, index as usize).unwrap_or(f64::NAN)
            }
            Bulk::Search => {
                let [text, wanted] = self.pop_texts(room);
                found(match *wanted {
                    [] => Some(0),
                    [only] => text.iter().position(|&value| value == only),
                    _ => occurrences(text, wanted).next(),
                })
            }
            Bulk::ToNumber => {
                let [text] = self.pop_texts(room);
                // Any character outside ASCII makes it no number, as does this one.
                let byte = |&value: &f64| Some(value as u8).filter(u8::is_ascii).unwrap_or(0);
                let bytes: SmallVec<[u8; 32]> = text.iter().map(byte).collect();
                str::from_utf8(&bytes).map_or(f64::NAN, number::parse)
            }
            Bulk::Join => {
                self.pop_texts::<2>(room);
                return self.push_text(room.iter().copied(), budget);
            }
            Bulk::Slice => {
                let ([text], first, last) = (self.pop_texts(room), self.pop() as i64, self.pop() as i64);
                return self.push_text(text[slice_bounds(text.len(), first, last)].iter().copied(), budget);
            }
            Bulk::Replace => {
                let [text, old, new] = self.pop_texts(room);
                let (mut pieces, mut kept_from) = (SmallVec::<[&[f64]; 8]>::new(), 0);
                for start in occurrences(text, old) {
                    pieces.extend([&text[kept_from..start], new]);
                    kept_from = start + old.len();
                }
                pieces.push(&text[kept_from..]);
                return self.push_text(pieces.iter().copied().flatten().copied(), budget);
            }
            Bulk::ToText => {
                return number::spell(self.pop(), |text| self.push_text(text.bytes().map(f64::from), budget));
            }
            Bulk::Quine => {
                return self.push_text(field.source.chars().map(|character| u32::from(character).into()), budget);
            }
        };
        self.push(result, budget)
    }

    /// Pops some strings into `room`, one after the other and each with its first character first.
    #[inline(always)]
    fn pop_texts<'r, const COUNT: usize>(&mut self, room: &'r mut Vec<f64>) -> [&'r [f64]; COUNT] {
        let mut ranges = [const { 0..0 }; COUNT];
        for range in &mut ranges {
            range.start = room.len();
            self.pop_text_into(room);
            range.end = room.len();
        }
        ranges.map(|range| &room[range])
    }

    #[inline(always)]
    fn push_text(&mut self, text: impl DoubleEndedIterator<Item = f64>, budget: &mut Budget) -> Result<(), Stop> {
        self.push(0.0, budget)?;
        self.push_all(text.rev(), budget)
    }
}

/// The characters from `first` to `last` that a string of this length has.
#[inline(always)]
pub fn slice_bounds(length: usize, first: i64, last: i64) -> Range<usize> {
    let [start, end] = [first, last.saturating_add(1)].map(|index| index.clamp(0, length as i64) as usize);
    start..end.max(start)
}

/// Where `wanted` starts in `text`, from left to right without overlap; nowhere if it is empty.
/// This is Knuth, Morris and Pratt's search, so no two strings make it slow.
fn occurrences(text: &[f64], wanted: &[f64]) -> impl Iterator<Item = usize> {
    let extend = |borders: &[usize], mut matched: usize, value: f64| {
        while matched > 0 && wanted[matched] != value {
            matched = borders[matched - 1];
        }
        matched + usize::from(wanted.get(matched) == Some(&value))
    };
    let mut borders: SmallVec<[usize; 8]> = SmallVec::from_slice(&[0]);
    for &value in wanted.iter().skip(1) {
        borders.push(extend(&borders, borders[borders.len() - 1], value));
    }
    let mut matched = 0;
    text.iter().enumerate().filter_map(move |(index, &value)| {
        matched = extend(&borders, matched, value);
        (matched > 0 && matched == wanted.len()).then(|| index + 1 - std::mem::take(&mut matched))
    })
}
