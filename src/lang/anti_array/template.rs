//! Reads the numbers out of a piece of a name, such as `row12_`, going by an example of its kind.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::value::Value;

/// Stands for the strings that differ from `example` only in their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Template {
    /// A pinned string.
    pub example: Value,
    /// How many numbers it has, from 1 up.
    pub count: usize,
}

/// The numbers of a string side by side, the first lowest.
pub type Packed = u64;

/// What stands for the numbers of a string that does not fit.
pub const MISFIT: Packed = u64::MAX;

impl Template {
    /// The bits that each number gets. A string with a larger one does not fit.
    #[inline]
    pub fn width(self) -> usize {
        if self.count < 3 { 31 } else { 21 }
    }

    #[inline]
    pub fn number(self, packed: Packed, position: usize) -> u32 {
        (packed >> (position * self.width())) as u32 & ((1 << self.width()) - 1)
    }

    /// `example` is the text of this template's example.
    pub fn read(self, mut text: &[u8], example: &[u8]) -> Option<Packed> {
        let (mut packed, mut count, mut in_number) = (0, 0, false);
        for byte in example {
            let was_in_number = std::mem::replace(&mut in_number, byte.is_ascii_digit());
            if !in_number {
                text = text.split_first().filter(|(first, _)| *first == byte)?.1;
            } else if !was_in_number {
                let number =
                    take_number(&mut text).filter(|number| count < self.count && number >> self.width() == 0)?;
                packed |= number << (count * self.width());
                count += 1;
            }
        }
        (text.is_empty() && count == self.count).then_some(packed)
    }
}

/// The numbers of the strings that were read last, since one often serves many accesses. They hold
/// until a collection lets the bits of a string stand for another.
#[derive(Default)]
pub struct Readings([Option<(Value, Template, Packed)>; 32]);

impl Readings {
    #[inline(always)]
    pub fn recall(&self, string: Value, template: Template) -> Option<Packed> {
        let (known, by, packed) = self.0[self.place(string, template)]?;
        ((known, by) == (string, template)).then_some(packed)
    }

    pub fn remember(&mut self, string: Value, template: Template, packed: Packed) {
        self.0[self.place(string, template)] = Some((string, template, packed));
    }

    #[inline(always)]
    fn place(&self, string: Value, template: Template) -> usize {
        FxBuildHasher.hash_one((string, template.example)) as usize % self.0.len()
    }
}

/// Only digits as `+` would write them are a number: `x007` is not `x7`.
#[inline]
pub fn take_number(text: &mut &[u8]) -> Option<u64> {
    let (whole, mut number) = (*text, 0_u64);
    while let [digit @ b'0'..=b'9', rest @ ..] = *text {
        (number, *text) = (number.saturating_mul(10).saturating_add((digit - b'0').into()), rest);
    }
    let length = whole.len() - text.len();
    (length == 1 || (length > 1 && whole[0] != b'0')).then_some(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(text: &str, example: &str, count: usize) -> Option<Vec<u32>> {
        let template = Template { example: Value::UNSET, count };
        let packed = template.read(text.as_bytes(), example.as_bytes())?;
        Some((0..count).map(|position| template.number(packed, position)).collect())
    }

    #[test]
    fn a_string_fits_if_only_its_numbers_differ() {
        assert_eq!(numbers("t0_2147483647", "t15_3", 2), Some(vec![0, 2147483647]));
        assert_eq!(numbers("7a2097151b9c", "1a2b3c", 3), Some(vec![7, 2097151, 9]));
        for misfit in ["t1_", "t1_2x", "u1_2", "t_2", "t01_2", "t1_2147483648", "t1_99999999999999999999999", ""] {
            assert_eq!(numbers(misfit, "t15_3", 2), None, "{misfit}");
        }
        assert_eq!(numbers("7a2097152b9c", "1a2b3c", 3), None);
        assert_eq!(numbers("t1_2", "t15_3", 1), None);
    }
}
