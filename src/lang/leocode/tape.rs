//! The shared tape: a dense window around 0, and a map for the cells beyond it.

use std::cell::RefCell;
use std::ops::Range;

use crate::runtime::{Budget, DistantCells, Stop, is_dense};

const FIRST_WINDOW: Range<i64> = -1024..1024;

/// The window grows this far however empty it is.
const FREE_CELLS: u64 = 1 << 16;

pub struct Tape {
    pub window: Vec<f64>,
    /// The index of the window's first cell.
    pub first: i64,
    distant: RefCell<DistantCells<i64, f64>>,
}

impl Default for Tape {
    fn default() -> Self {
        Self { window: vec![0.0; FIRST_WINDOW.count()], first: FIRST_WINDOW.start, distant: RefCell::default() }
    }
}

impl Tape {
    /// The cell, if it is in the window or the window can grow to it.
    #[inline(always)]
    pub fn near(&mut self, index: i64, budget: &mut Budget) -> Option<&mut f64> {
        if index.wrapping_sub(self.first) as usize >= self.window.len() && self.miss() {
            self.grow_toward(index, budget);
        }
        self.in_window(index)
    }

    /// The cell, if it is in the window.
    #[inline(always)]
    pub fn in_window(&mut self, index: i64) -> Option<&mut f64> {
        self.window.get_mut(index.wrapping_sub(self.first) as usize)
    }

    /// Counts an access outside the window, and says whether it is time to consider growing.
    pub fn miss(&self) -> bool {
        self.distant.borrow_mut().miss()
    }

    pub fn get_distant(&self, index: i64) -> f64 {
        self.distant.borrow().get(index).unwrap_or(0.0)
    }

    pub fn set_distant(&self, index: i64, value: f64, budget: &mut Budget) -> Result<(), Stop> {
        let distant = &mut self.distant.borrow_mut();
        if is_written(value) {
            return distant.set(index, value, budget);
        }
        distant.remove(index, budget);
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.window) + self.distant.borrow().bytes()
    }

    /// A copy, whose memory comes out of `budget`.
    pub fn try_clone(&self, budget: &mut Budget) -> Result<Self, Stop> {
        let mut copy = Self { window: Vec::new(), first: self.first, distant: RefCell::default() };
        budget.extend(&mut copy.window, self.window.len(), 0.0)?;
        copy.window.copy_from_slice(&self.window);
        self.distant.borrow().iter().try_for_each(|(index, value)| copy.set_distant(index, value, budget))?;
        Ok(copy)
    }

    /// Takes some cells from `other`. Every window must hold them.
    pub fn copy_cells(&mut self, other: &Self, indexes: Range<i64>) {
        let within = |first: i64| (indexes.start - first) as usize..(indexes.end - first) as usize;
        self.window[within(self.first)].copy_from_slice(&other.window[within(other.first)]);
    }

    /// Up to `most` of the cells that are not 0, in order.
    pub fn written(&self, most: usize) -> Vec<(i64, f64)> {
        let near = (self.first..).zip(self.window.iter().copied()).filter(|cell| is_written(cell.1));
        let mut cells: Vec<_> = near.chain(self.distant.borrow().iter()).take(most).collect();
        cells.sort_unstable_by_key(|cell| cell.0);
        cells
    }

    #[cold]
    fn grow_toward(&mut self, index: i64, budget: &mut Budget) {
        let Self { window, first, distant } = self;
        let distant = distant.get_mut();
        let needed =
            if index < *first { first.abs_diff(index) } else { index.abs_diff(*first) - (window.len() as u64 - 1) };
        let values = (window.iter().filter(|&&cell| is_written(cell)).count() + distant.count()) as u64;
        let may_grow = is_dense(needed.saturating_add(window.len() as u64), values, FREE_CELLS);
        let Some(added) = may_grow.then(|| budget.extend(window, needed as usize, 0.0).ok()).flatten() else {
            return distant.back_off(window.len());
        };
        if index < *first {
            window.rotate_right(added);
            *first -= added as i64;
        }
        distant.hand_over(budget, |index, value| {
            window.get_mut(index.wrapping_sub(*first) as usize).map(|cell| *cell = value).is_some()
        });
    }
}

/// -0 counts as written.
fn is_written(value: f64) -> bool {
    value.to_bits() != 0
}
