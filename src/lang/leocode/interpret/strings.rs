//! The definition of Leocode: strings, and the whole stack.

use smallvec::SmallVec;

use crate::lang::leocode::field::Field;
use crate::lang::leocode::instruction::Bulk;
use crate::lang::leocode::number;
use crate::lang::leocode::pile::Pile;
use crate::runtime::{Budget, Stop};

/// A string's values, first character first.
type Text = SmallVec<[f64; 32]>;

impl Pile<'_> {
    #[inline(never)]
    pub fn execute_bulk(&mut self, bulk: Bulk, field: &Field, budget: &mut Budget) -> Result<(), Stop> {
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
            Bulk::Measure => self.pop_characters().count() as f64,
            Bulk::CharacterAt => {
                let (text, index) = (self.pop_text(), self.pop() as i64);
                text.get(index as usize).copied().unwrap_or(f64::NAN)
            }
            Bulk::Search => {
                let (text, wanted) = (self.pop_text(), self.pop_text());
                found(if wanted.is_empty() { Some(0) } else { occurrences(&text, &wanted).next() })
            }
            Bulk::ToNumber => self.pop_string().map_or(f64::NAN, |text| number::parse(&text)),
            Bulk::Join => {
                let (first, second) = (self.pop_text(), self.pop_text());
                return self.push_text(first.iter().chain(&second).copied(), budget);
            }
            Bulk::Slice => {
                let (text, first, last) = (self.pop_text(), self.pop() as i64, self.pop() as i64);
                let [start, end] =
                    [first, last.saturating_add(1)].map(|index| index.clamp(0, text.len() as i64) as usize);
                return self.push_text(text[start..end.max(start)].iter().copied(), budget);
            }
            Bulk::Replace => return self.replace(budget),
            Bulk::ToText => {
                let text = number::format(self.pop());
                return self.push_text(text.bytes().map(f64::from), budget);
            }
            Bulk::Quine => {
                return self.push_text(field.source.chars().map(|character| u32::from(character).into()), budget);
            }
        };
        self.push(result, budget)
    }

    /// Pops a string. Gives nothing if some value in it is no character.
    pub fn pop_string(&mut self) -> Option<String> {
        self.pop_text().into_iter().map(number::character).collect()
    }

    fn pop_text(&mut self) -> Text {
        self.pop_characters().collect()
    }

    fn pop_characters(&mut self) -> impl Iterator<Item = f64> {
        std::iter::repeat_with(|| self.pop()).take_while(|&value| value != 0.0)
    }

    fn push_text(&mut self, text: impl DoubleEndedIterator<Item = f64>, budget: &mut Budget) -> Result<(), Stop> {
        self.push(0.0, budget)?;
        // A full stack drops the rest, which may be far too long to go through.
        text.rev().take(self.room()).try_for_each(|value| self.push(value, budget))
    }

    fn replace(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let (text, old, new) = (self.pop_text(), self.pop_text(), self.pop_text());
        let (mut pieces, mut kept_from) = (Vec::new(), 0);
        for start in occurrences(&text, &old) {
            pieces.extend([&text[kept_from..start], &new]);
            kept_from = start + old.len();
        }
        pieces.push(&text[kept_from..]);
        self.push_text(pieces.into_iter().flatten().copied(), budget)
    }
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
    let mut borders: SmallVec<[usize; 32]> = SmallVec::from_slice(&[0]);
    for &value in wanted.iter().skip(1) {
        borders.push(extend(&borders, borders[borders.len() - 1], value));
    }
    let mut matched = 0;
    text.iter().enumerate().filter_map(move |(index, &value)| {
        matched = extend(&borders, matched, value);
        (matched > 0 && matched == wanted.len()).then(|| index + 1 - std::mem::take(&mut matched))
    })
}
