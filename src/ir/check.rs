//! Range checks, and when one can stand for another.

use super::{AreaShape, Exit, Space, Value, Values, WORD_LIMIT};
use crate::runtime::SLACK;

const MAX_NEAR_OFFSET: u64 = 1 << 60;

/// Leaves unless all of `base + low ..= base + high` lies in `space`.
#[derive(Clone, Debug)]
pub struct Check {
    pub space: Space,
    pub base: Value,
    pub low: i64,
    pub high: i64,
    pub exit: Exit,
    /// Earlier checks make sure that this end of the range lies inside, so it is not tested.
    pub is_implied: Sides,
}

impl Check {
    pub fn end(&self, side: Side) -> i64 {
        if side == Side::Low { self.low } else { self.high }
    }

    pub fn only_tested_side(&self) -> Option<Side> {
        match self.is_implied.0 {
            [false, true] => Some(Side::Low),
            [true, false] => Some(Side::High),
            _ => None,
        }
    }

    /// Whether the range goes as far as `offset` on that side.
    pub fn reaches(&self, side: Side, offset: i64) -> bool {
        let is_within = if side == Side::Low { self.low <= offset } else { offset <= self.high };
        is_within && self.is_near() && offset.unsigned_abs() < MAX_NEAR_OFFSET
    }

    /// Whether its offsets are so small that it may be reasoned about without wrapping.
    pub fn is_near(&self) -> bool {
        self.low.unsigned_abs().max(self.high.unsigned_abs()) < MAX_NEAR_OFFSET
    }

    pub fn covers(&self, low: i64, high: i64) -> bool {
        if self.space.is_word() {
            // Such a check tests for half the limit, which leaves room for any small offset.
            return self.low.abs_diff(low).max(self.low.abs_diff(high)) <= u32::MAX.into();
        }
        self.low <= low && high <= self.high
    }

    /// Widens this check to cover `low..=high` too, unless one comparison could no longer make it.
    pub fn widen(&mut self, low: i64, high: i64) -> bool {
        let (low, high) = (self.low.min(low), self.high.max(high));
        let widest = if matches!(self.space, Space::Area(_)) { SLACK as u64 } else { u64::from(u32::MAX) };
        let fits = high.abs_diff(low) <= widest && !self.space.is_word();
        if fits {
            (self.low, self.high) = (low, high);
        }
        fits
    }

    /// Whether `base + low ..= base + high` is sure to lie in `space`.
    pub fn is_needless(values: &Values, space: Space, base: Value, low: i64, high: i64) -> bool {
        match space {
            Space::Area(AreaShape { min_len, .. }) => {
                low >= 0 && values.bits(base).max().saturating_add(high as u64) < u64::from(min_len)
            }
            Space::Word | Space::Uint31 => {
                let size = 1_i128 << (64 - values.sign_bits(base));
                size + i128::from(low.unsigned_abs().max(high.unsigned_abs())) <= i128::from(WORD_LIMIT / 2)
            }
            Space::Fuel => false,
        }
    }
}

/// An end of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Low,
    High,
}

/// A truth for each [`Side`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sides([bool; 2]);

impl Sides {
    pub const BOTH: Self = Self([true; 2]);
}

impl std::ops::Index<Side> for Sides {
    type Output = bool;

    fn index(&self, side: Side) -> &bool {
        &self.0[side as usize]
    }
}

impl std::ops::IndexMut<Side> for Sides {
    fn index_mut(&mut self, side: Side) -> &mut bool {
        &mut self.0[side as usize]
    }
}
