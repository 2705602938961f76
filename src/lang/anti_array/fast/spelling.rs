//! The text of some parts, and the shape that stands for all others like it.

use std::ops::Range;

use super::inline_cache::{Key, Number, Shape};
use crate::lang::anti_array::pattern::{self, Hole, Holes};
use crate::lang::anti_array::strings::Strings;
use crate::lang::anti_array::strings::form::{FORM, Field};
use crate::lang::anti_array::value::Tagged;

/// A number that a part holds as bits.
struct SpeltNumber {
    range: Range<usize>,
    number: i32,
    part: usize,
    field: Field,
}

impl SpeltNumber {
    /// Whether it has to be negated to be that hole's number. Gives nothing if it is not that at all.
    fn fills(&self, hole: &Hole) -> Option<bool> {
        let is_negated = self.number < 0 && hole.range == (self.range.start + 1..self.range.end);
        (is_negated || hole.range == self.range).then_some(is_negated)
    }

    fn fills_any(&self, holes: &[Hole]) -> bool {
        holes.iter().any(|hole| self.fills(hole).is_some())
    }
}

pub struct Spelling<'a> {
    parts: &'a [Tagged],
    pub text: Vec<u8>,
    numbers: Vec<SpeltNumber>,
}

impl<'a> Spelling<'a> {
    pub fn of(parts: &'a [Tagged], strings: &Strings) -> Self {
        let (mut text, mut numbers) = (Vec::new(), Vec::new());
        for (part, &value) in parts.iter().enumerate() {
            let mut note =
                |range, field: Field| numbers.push(SpeltNumber { range, number: field.read(value), part, field });
            if let Some((form, pattern)) = strings.forms.of(value) {
                let mut fields = form.fields();
                let numbers = form.fields().map(|field| field.read(value));
                pattern::fill(pattern, numbers, &mut text, |range| {
                    fields.next().into_iter().for_each(|at| note(range.clone(), at))
                });
                continue;
            }
            let start = text.len();
            strings.spell(value, &mut text);
            if value.as_integer().is_some() {
                note(start..text.len(), Field::INTEGER);
            }
        }
        Self { parts, text, numbers }
    }

    /// A hole for each number that the parts hold as bits.
    pub fn holes(&self) -> Holes {
        let hole =
            |spelt: &SpeltNumber| Hole { range: spelt.range.clone(), number: spelt.number, takes: pattern::INTEGERS };
        self.numbers.iter().map(hole).collect()
    }

    /// Whether one of those numbers is this hole's.
    pub fn fills(&self, hole: &Hole) -> bool {
        self.numbers.iter().any(|spelt| spelt.fills(hole).is_some())
    }

    /// Whether each of those numbers is that of one of the holes.
    pub fn fits(&self, holes: &[Hole]) -> bool {
        self.numbers.iter().all(|spelt| spelt.fills_any(holes))
    }

    /// `outcome` holds for every text that differs from this one only in its `holes`. It is given
    /// `numbers`, of which those of the holes come first.
    ///
    /// A part may vary if each of its numbers is that of a hole. Any other is taken exactly.
    pub fn shape<T>(&self, holes: &[Hole], numbers: &[Tagged], outcome: T) -> Shape<T> {
        let key = |(part, value): (usize, &Tagged)| {
            let mut own = self.numbers.iter().filter(|spelt| spelt.part == part).peekable();
            let varies = own.peek().is_some() && own.all(|spelt| spelt.fills_any(holes));
            let mask = match (varies, value.is_string()) {
                (true, true) => FORM,
                (true, false) => Tagged::TAG,
                (false, _) => u64::MAX,
            };
            Key { mask, bits: value.0 & mask }
        };
        let mut shape = Shape {
            keys: self.parts.iter().enumerate().map(key).collect(),
            numbers: numbers.iter().map(|&number| Number::Constant(number)).collect(),
            outcome,
            hits: 0,
        };
        for (hole, number) in holes.iter().zip(&mut shape.numbers) {
            for spelt @ &SpeltNumber { part, field, .. } in &self.numbers {
                if let Some(is_negated) = spelt.fills(hole).filter(|_| shape.keys[part].mask != u64::MAX) {
                    // Zero has no minus sign.
                    let least = if is_negated { 1 } else { *hole.takes.start() };
                    *number = Number::Field { part, field, is_negated, takes: least..=*hole.takes.end() };
                }
            }
        }
        shape
    }
}

impl<T> Shape<T> {
    /// The values that it takes exactly.
    pub fn exact_parts(&self) -> impl Iterator<Item = Tagged> {
        self.keys.iter().filter(|key| key.mask == u64::MAX).map(|key| Tagged(key.bits))
    }
}
