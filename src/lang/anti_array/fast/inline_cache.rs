//! Tells from the parts of a string alone what comes of it, so that the string need not be built.
//!
//! A *shape* stands for all strings that differ only in some of their numbers. Each part is either one
//! exact value, or any integer, or any string of one form.

use std::ops::RangeInclusive;

use crate::lang::anti_array::strings::form::Field;
use crate::lang::anti_array::value::Tagged;

/// A shape is worth its test if it has had one hit for this many misses of its cache.
const MISSES_PER_HIT: u32 = 16;

/// Admits the values that have these `bits` under the `mask`. An exact value on the heap is pinned.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub mask: u64,
    pub bits: u64,
}

/// One of the numbers that the outcome is given.
#[derive(Clone, Debug)]
pub enum Number {
    Constant(Tagged),
    Field {
        part: usize,
        field: Field,
        /// Its minus sign counts as text.
        is_negated: bool,
        /// The shape holds only for these.
        takes: RangeInclusive<i32>,
    },
}

/// The numbers that a string has had taken out.
pub type Numbers = Vec<Tagged>;

#[derive(Clone, Debug)]
pub struct Shape<T> {
    /// One for each part.
    pub keys: Vec<Key>,
    pub numbers: Vec<Number>,
    pub outcome: T,
    pub hits: u32,
}

impl<T> Shape<T> {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.keys[..]) + size_of_val(&self.numbers[..])
    }

    #[inline(always)]
    fn admits(&self, part_at: impl Fn(usize) -> Tagged, numbers: &mut Numbers) -> bool {
        if !self.keys.iter().enumerate().all(|(index, key)| part_at(index).0 & key.mask == key.bits) {
            return false;
        }
        numbers.clear();
        for number in &self.numbers {
            numbers.push(match *number {
                Number::Constant(value) => value,
                Number::Field { part, field, is_negated, ref takes } => {
                    let number = field.read(part_at(part));
                    let number = if is_negated { number.wrapping_neg() } else { number };
                    if !takes.contains(&number) {
                        return false;
                    }
                    Tagged::integer(number)
                }
            });
        }
        true
    }
}

pub struct InlineCache<T> {
    /// Roughly from the most hits to the fewest.
    pub shapes: Vec<Shape<T>>,
    /// The strings that it has neither known nor learnt.
    pub misses: u32,
}

impl<T> Default for InlineCache<T> {
    fn default() -> Self {
        Self { shapes: Vec::new(), misses: 0 }
    }
}

impl<T: Copy> InlineCache<T> {
    /// On a hit, `numbers` are those for the outcome.
    #[inline(always)]
    pub fn look_up(&mut self, part_at: impl Fn(usize) -> Tagged + Copy, numbers: &mut Numbers) -> Option<T> {
        let index = self.shapes.iter().position(|shape| shape.admits(part_at, numbers))?;
        let Shape { outcome, ref mut hits, .. } = self.shapes[index];
        *hits = hits.saturating_add(1);
        let hits = *hits;
        if index > 0 && hits - hits / 8 > self.shapes[index - 1].hits {
            self.shapes.swap(index - 1, index);
        }
        Some(outcome)
    }

    /// Those that are worth a test, from the most hits to the fewest.
    pub fn worthwhile(&self) -> Vec<&Shape<T>> {
        let mut shapes: Vec<_> = self.shapes.iter().filter(|shape| is_worthwhile(shape, self.misses)).collect();
        shapes.sort_by_key(|shape| std::cmp::Reverse(shape.hits));
        shapes
    }

    /// Drops the others.
    pub fn prune(&mut self) {
        self.shapes.retain(|shape| is_worthwhile(shape, self.misses));
    }
}

fn is_worthwhile<T>(shape: &Shape<T>, misses: u32) -> bool {
    shape.hits.saturating_mul(MISSES_PER_HIT) >= misses
}
