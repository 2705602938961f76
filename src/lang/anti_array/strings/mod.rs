//! Strings, however each is held: short, formatted, or on the heap.

pub mod form;
mod heap;

use std::cell::RefCell;

use self::form::{FORM, Forms};
use self::heap::Heap;
pub use self::heap::{BUFFER_BYTES, MAX_INTERNED};
use super::pattern;
use super::unit::Life;
use super::value::Tagged;
use crate::runtime::{Budget, Stop};

const MAX_INTEGER_BYTES: usize = "-2147483648".len();

#[derive(Default)]
pub struct Strings {
    pub heap: Heap,
    pub forms: Forms,
    /// Room to spell two values in.
    scratch: [RefCell<Vec<u8>>; 2],
}

impl Strings {
    /// Appends the value as `print` and `+` write it.
    #[inline]
    pub fn spell(&self, value: Tagged, text: &mut Vec<u8>) {
        if let Some((bytes, length)) = shortened(value).as_short() {
            text.extend_from_slice(&bytes.to_le_bytes());
            text.truncate(text.len() - size_of::<u64>() + length);
        } else if let Some(bytes) = self.heap.text(value) {
            text.extend_from_slice(bytes);
        } else {
            self.spell_other(value, text);
        }
    }

    #[inline(never)]
    fn spell_other(&self, value: Tagged, text: &mut Vec<u8>) {
        match (self.forms.of(value), value.as_boolean()) {
            (Some((form, pattern)), _) => pattern::fill(pattern, form.fields().map(|at| at.read(value)), text, drop),
            (_, Some(truth)) => text.extend_from_slice(if truth { b"true" } else { b"false" }),
            _ => text.extend_from_slice(itoa::Buffer::new().format(value.0 as i32).as_bytes()),
        }
    }

    /// An upper bound on what [`Self::spell`] appends.
    #[inline]
    pub fn spelt_length(&self, value: Tagged) -> usize {
        match (value.as_heap(), self.forms.of(value)) {
            (Some((_, length)), _) => length,
            (_, Some((form, pattern))) => pattern.len() + usize::from(form.arity) * MAX_INTEGER_BYTES,
            _ => MAX_INTEGER_BYTES,
        }
    }

    /// Shows the value as it is spelt. A string on the heap is not copied for that.
    #[inline]
    pub fn with_text<T>(&self, value: Tagged, look: impl FnOnce(&[u8]) -> T) -> T {
        self.with_text_in(&self.scratch[0], value, look)
    }

    #[inline]
    fn with_text_in<T>(&self, scratch: &RefCell<Vec<u8>>, value: Tagged, look: impl FnOnce(&[u8]) -> T) -> T {
        if let Some(text) = self.heap.text(value) {
            return look(text);
        }
        let mut scratch = scratch.borrow_mut();
        scratch.clear();
        self.spell(value, &mut scratch);
        look(&scratch)
    }

    /// Shows the values as they are spelt, one after the other.
    #[inline]
    pub fn with_joined<T>(&self, values: &[Tagged], look: impl FnOnce(&[u8]) -> T) -> T {
        let mut scratch = self.scratch[0].borrow_mut();
        scratch.clear();
        values.iter().for_each(|&value| self.spell(value, &mut scratch));
        look(&scratch)
    }

    #[inline]
    pub fn are_equal(&self, left: Tagged, right: Tagged) -> bool {
        if left == right || !left.is_string() || !right.is_string() {
            left == right
        } else if left.class() != Tagged::FORMATTED && right.class() != Tagged::FORMATTED {
            self.heap.text(left).is_some_and(|text| Some(text) == self.heap.text(right))
        } else {
            (left.0 ^ right.0) & FORM != 0 && self.are_spelt_alike(left, right)
        }
    }

    #[inline(never)]
    fn are_spelt_alike(&self, left: Tagged, right: Tagged) -> bool {
        self.with_text(left, |left| self.with_text_in(&self.scratch[1], right, |right| left == right))
    }

    /// A string that is part of the code, and is accounted for there.
    pub fn literal(&mut self, text: &[u8], life: Life) -> Tagged {
        self.immediate(text).unwrap_or_else(|| self.heap.literal(text, life))
    }

    /// A string from outside. It gets the bits that a literal with its text has, if that is short enough.
    pub fn add(&mut self, text: &[u8], budget: &mut Budget) -> Result<Tagged, Stop> {
        self.immediate(text).map_or_else(|| self.heap.add_interned(text, budget), Ok)
    }

    fn immediate(&mut self, text: &[u8]) -> Option<Tagged> {
        self.forms.name(text).or_else(|| short(text))
    }

    /// Neither side is a boolean. The result is never formatted.
    #[inline(always)]
    pub fn join(&mut self, left: Tagged, right: Tagged, budget: &mut Budget) -> Result<Tagged, Stop> {
        let (left, right) = (self.flattened(left, budget)?, self.flattened(right, budget)?);
        let length = left.1 + right.1;
        if length <= Tagged::MAX_SHORT {
            let bytes = (left.0.0 | right.0.0 << (8 * left.1)) & Tagged::SHORT_BYTES;
            return Ok(Tagged::short(bytes | (left.0.0 | right.0.0) & Tagged::HAS_DIGIT, length));
        }
        self.heap.join(left, right, budget)
    }

    /// The value's text as a string that is short or on the heap, and its length.
    #[inline(always)]
    fn flattened(&mut self, value: Tagged, budget: &mut Budget) -> Result<(Tagged, usize), Stop> {
        let value = shortened(value);
        match (value.as_short(), value.as_heap()) {
            (Some((_, length)), _) | (_, Some((_, length))) => Ok((value, length)),
            _ => self.spelt_out(value, budget),
        }
    }

    #[inline(never)]
    fn spelt_out(&mut self, value: Tagged, budget: &mut Budget) -> Result<(Tagged, usize), Stop> {
        let mut text = self.scratch[0].borrow_mut();
        text.clear();
        self.spell(value, &mut text);
        Ok((short(&text).map_or_else(|| self.heap.add(&text, budget), Ok)?, text.len()))
    }
}

fn short(text: &[u8]) -> Option<Tagged> {
    let bytes = || text.iter().rev().fold(0, |bytes, &byte| bytes << 8 | u64::from(byte));
    let flag = || if text.iter().any(u8::is_ascii_digit) { Tagged::HAS_DIGIT } else { 0 };
    (text.len() <= Tagged::MAX_SHORT).then(|| Tagged::short(bytes() | flag(), text.len()))
}

/// A natural number of few enough digits as a short string. Any other value stays as it is.
#[inline(always)]
fn shortened(value: Tagged) -> Tagged {
    if value.0 >= 10_u64.pow(Tagged::MAX_SHORT as u32) {
        return value;
    }
    let (mut rest, mut bytes, mut length) = (value.0 as u32, 0, 0);
    loop {
        (rest, bytes, length) = (rest / 10, bytes << 8 | u64::from(rest % 10) | u64::from(b'0'), length + 1);
        if rest == 0 {
            return Tagged::short(bytes | Tagged::HAS_DIGIT, length);
        }
    }
}
