//! The shared tape: a dense window around 0, and a map for the cells beyond it.

use std::ops::Range;

use crate::runtime::{Layout, SparseTable};

const FIRST_WINDOW: Range<i64> = -1024..1024;

pub type Tape = SparseTable<Window>;

#[derive(Clone, Copy, PartialEq)]
pub struct Window {
    /// The index of its first cell.
    pub first: i64,
}

impl Layout for Window {
    type Key = i64;
    type Value = f64;

    const BLANK: f64 = 0.0;
    const FREE_CELLS: u64 = 1 << 16;

    #[inline(always)]
    fn position(self, index: i64) -> usize {
        index.wrapping_sub(self.first) as usize
    }

    fn key(self, position: usize) -> i64 {
        self.first + position as i64
    }

    fn length_with(self, index: i64, length: usize) -> Option<u64> {
        index.abs_diff(self.first).checked_add(if index < self.first { length as u64 } else { 1 })
    }

    fn grown(self, index: i64, added: usize) -> Self {
        if index < self.first { Self { first: self.first - added as i64 } } else { self }
    }
}

impl Default for Tape {
    fn default() -> Self {
        Self::new(Window { first: FIRST_WINDOW.start }, FIRST_WINDOW.count())
    }
}
