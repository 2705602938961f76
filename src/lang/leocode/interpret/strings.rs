//! The definition of Leocode: strings, and the whole stack. Each instruction takes linear time.

use std::ops::Range;

use smallvec::{Array, SmallVec};

use crate::lang::leocode::field::Field;
use crate::lang::leocode::instruction::Bulk;
use crate::lang::leocode::number;
use crate::lang::leocode::stack::PlayerStack;
use crate::runtime::{Budget, Limit, Stop};

/// No system has longer paths, so more of a name is never needed to find that it cannot be opened.
const MAX_NAME_LENGTH: usize = 1 << 16;

/// A copy of a popped string, with its first character first.
type Text = SmallVec<[f64; 32]>;

impl PlayerStack<'_> {
    /// If it fails, no value has changed.
    #[inline(never)]
    pub fn execute_bulk(&mut self, bulk: Bulk, field: &Field, budget: &mut Budget) -> Result<(), Stop> {
        let mut scratch = Scratch { budget, bytes: 0 };
        let found = |index: Option<usize>| index.map_or(-1.0, |index| index as f64);
        let result = match bulk {
            Bulk::Reverse => {
                self.values().reverse();
                return Ok(());
            }
            Bulk::Find => {
                let (wanted, length) = (self.pop(), self.len());
                found((0..length).map_while(|depth| self.peek(depth)).position(|value| value == wanted))
            }
            Bulk::Measure => self.pop_text().len() as f64,
            Bulk::CharacterAt => {
                let (text, index) = (self.pop_text(), self.pop() as i64);
                self.characters(text).nth(index as usize).unwrap_or(f64::NAN)
            }
            Bulk::Search => {
                let (text, wanted) = (self.pop_text(), self.pop_copy(&mut scratch)?);
                let pattern = Pattern::new(&wanted, &mut scratch)?;
                found(if wanted.is_empty() { Some(0) } else { pattern.occurrences(self.characters(text)).next() })
            }
            Bulk::ToNumber => {
                let text = self.pop_text();
                let mut bytes = scratch.room_for::<[u8; 32]>(text.len())?;
                // Any character outside ASCII makes it no number, as does this one.
                let byte = |value: f64| Some(value as u8).filter(u8::is_ascii).unwrap_or(0);
                bytes.extend(self.characters(text).map(byte));
                str::from_utf8(&bytes).map_or(f64::NAN, number::parse)
            }
            Bulk::Join => {
                let (first, second) = (self.pop_copy(&mut scratch)?, self.pop_copy(&mut scratch)?);
                return self.push_text(first.len() + second.len(), [&first[..], &second[..]], scratch.budget);
            }
            Bulk::Slice => {
                let (text, first, last) = (self.pop_copy(&mut scratch)?, self.pop() as i64, self.pop() as i64);
                let part = &text[slice_bounds(text.len(), first, last)];
                return self.push_text(part.len(), [part], scratch.budget);
            }
            Bulk::Replace => return self.replace(&mut scratch),
            Bulk::ToText => {
                let text: Text = number::spell(self.pop(), |text| text.bytes().map(f64::from).collect());
                return self.push_text(text.len(), [&text[..]], scratch.budget);
            }
            Bulk::Quine => {
                let codes = field.source.chars().rev().map(|character| f64::from(u32::from(character)));
                let cells = self.push_many(field.source_length + 1, scratch.budget)?;
                cells.iter_mut().zip([0.0].into_iter().chain(codes)).for_each(|(cell, code)| *cell = code);
                return Ok(());
            }
        };
        self.push(result);
        Ok(())
    }

    pub fn pop_file_name(&mut self) -> Result<String, Stop> {
        let text = self.pop_text();
        if self.characters(text.clone()).any(|value| number::character(value).is_none()) {
            return Err(Stop::fault("the file's name holds a value that is no character"));
        }
        Ok(self.characters(text).filter_map(number::character).take(MAX_NAME_LENGTH).collect())
    }

    fn replace(&mut self, scratch: &mut Scratch) -> Result<(), Stop> {
        let (text, old, new) = (self.pop_copy(scratch)?, self.pop_copy(scratch)?, self.pop_copy(scratch)?);
        let pattern = Pattern::new(&old, scratch)?;
        let count = pattern.occurrences(text.iter().copied()).count();
        let length = (text.len() - count * old.len()).saturating_add(count.saturating_mul(new.len()));
        let mut kept_from = 0;
        let pieces = pattern.occurrences(text.iter().copied()).map(Some).chain([None]).flat_map(|start| {
            let kept = &text[kept_from..start.unwrap_or(text.len())];
            kept_from += kept.len() + old.len();
            [kept, if start.is_some() { &new[..] } else { &[] }]
        });
        self.push_text(length, pieces, scratch.budget)
    }

    fn pop_copy(&mut self, scratch: &mut Scratch) -> Result<Text, Stop> {
        let text = self.pop_text();
        let mut copy: Text = scratch.room_for(text.len())?;
        copy.extend(self.characters(text));
        Ok(copy)
    }

    /// Pushes the string of `length` characters that `pieces` make up. What the bound drops is not gone through,
    /// since that may be far too long.
    fn push_text<'t>(
        &mut self,
        length: usize,
        pieces: impl IntoIterator<Item = &'t [f64]>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let Some((end, cells)) = self.push_many(length.saturating_add(1), budget)?.split_first_mut() else {
            return Ok(());
        };
        *end = 0.0;
        let (mut dropped, mut cells) = (length - cells.len(), cells.iter_mut().rev());
        for piece in pieces {
            let kept = piece.get(dropped..).unwrap_or_default();
            dropped -= piece.len() - kept.len();
            kept.iter().zip(&mut cells).for_each(|(&character, cell)| *cell = character);
        }
        Ok(())
    }
}

/// The characters from `first` to `last` that a string of this length has.
#[inline(always)]
pub fn slice_bounds(length: usize, first: i64, last: i64) -> Range<usize> {
    let [start, end] = [first, last.saturating_add(1)].map(|index| index.clamp(0, length as i64) as usize);
    start..end.max(start)
}

/// What an instruction has been charged for its copies, until it ends.
struct Scratch<'a> {
    budget: &'a mut Budget,
    bytes: usize,
}

impl Scratch<'_> {
    fn room_for<A: Array>(&mut self, count: usize) -> Result<SmallVec<A>, Stop> {
        let (bytes, mut room) = (count * size_of::<A::Item>(), SmallVec::new());
        self.budget.charge(bytes)?;
        self.bytes += bytes;
        room.try_reserve_exact(count).map(|()| room).map_err(|_| Stop::Limit(Limit::Memory))
    }
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        self.budget.release(self.bytes);
    }
}

/// Knuth, Morris and Pratt's search, which no two strings make slow.
struct Pattern<'a> {
    wanted: &'a [f64],
    /// For each prefix, the length of the longest shorter one that it ends with.
    borders: SmallVec<[usize; 8]>,
}

impl<'a> Pattern<'a> {
    fn new(wanted: &'a [f64], scratch: &mut Scratch) -> Result<Self, Stop> {
        let mut pattern = Self { wanted, borders: scratch.room_for(wanted.len())? };
        pattern.borders.resize(wanted.len(), 0);
        for (index, &value) in wanted.iter().enumerate().skip(1) {
            pattern.borders[index] = pattern.extend(pattern.borders[index - 1], value);
        }
        Ok(pattern)
    }

    /// Where it starts in `text`, from left to right without overlap; nowhere if it is empty.
    fn occurrences(&self, text: impl Iterator<Item = f64>) -> impl Iterator<Item = usize> {
        let mut matched = 0;
        text.enumerate().filter_map(move |(index, value)| {
            matched = self.extend(matched, value);
            (matched > 0 && matched == self.wanted.len()).then(|| index + 1 - std::mem::take(&mut matched))
        })
    }

    /// How much of it is matched after `value`, if `matched` was before.
    fn extend(&self, mut matched: usize, value: f64) -> usize {
        while matched > 0 && self.wanted[matched] != value {
            matched = self.borders[matched - 1];
        }
        matched + usize::from(self.wanted.get(matched) == Some(&value))
    }
}
