//! The shared tape: a dense window around 0, and a map for the cells beyond it.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::runtime::{Budget, Stop, is_dense};

/// The window grows this far however empty it is.
const FREE_CELLS: u64 = 1 << 16;

/// With the slack of a hash table that has just grown.
const BYTES_PER_DISTANT_CELL: usize = 48;

pub struct Tape {
    pub window: Vec<f64>,
    /// The index of the window's first cell.
    pub first: i64,
    distant: RefCell<Distant>,
}

#[derive(Default)]
struct Distant {
    cells: FxHashMap<i64, f64>,
    /// The misses left until the window is next considered for growth, which takes a count of it.
    patience: usize,
}

impl Default for Tape {
    fn default() -> Self {
        Self { window: vec![0.0; 2048], first: -1024, distant: RefCell::default() }
    }
}

impl Tape {
    /// The cell, if it is in the window or the window can grow to it.
    #[inline]
    pub fn near(&mut self, index: i64, budget: &mut Budget) -> Option<&mut f64> {
        if index.wrapping_sub(self.first) as usize >= self.window.len() && self.miss() {
            self.grow_toward(index, budget);
        }
        self.window.get_mut(index.wrapping_sub(self.first) as usize)
    }

    /// Counts an access outside the window, and says whether it is time to consider growing.
    pub fn miss(&self) -> bool {
        let patience = &mut self.distant.borrow_mut().patience;
        *patience = patience.saturating_sub(1);
        *patience == 0
    }

    pub fn get_distant(&self, index: i64) -> f64 {
        self.distant.borrow().cells.get(&index).copied().unwrap_or(0.0)
    }

    pub fn set_distant(&self, index: i64, value: f64, budget: &mut Budget) -> Result<(), Stop> {
        let cells = &mut self.distant.borrow_mut().cells;
        if value.to_bits() == 0 {
            cells.remove(&index).inspect(|_| budget.release(BYTES_PER_DISTANT_CELL));
        } else if cells.insert(index, value).is_none() {
            budget.charge(BYTES_PER_DISTANT_CELL)?;
        }
        Ok(())
    }

    /// Up to `most` of the cells that are not 0, in order.
    pub fn written(&self, most: usize) -> Vec<(i64, f64)> {
        let distant = self.distant.borrow();
        let near = (self.first..).zip(self.window.iter().copied()).filter(|cell| cell.1.to_bits() != 0);
        let mut cells: Vec<_> =
            near.chain(distant.cells.iter().map(|(&index, &value)| (index, value))).take(most).collect();
        cells.sort_unstable_by_key(|cell| cell.0);
        cells
    }

    #[cold]
    fn grow_toward(&mut self, index: i64, budget: &mut Budget) {
        let Self { window, first, distant } = self;
        let distant = distant.get_mut();
        let needed =
            if index < *first { first.abs_diff(index) } else { index.abs_diff(*first) - (window.len() as u64 - 1) };
        let values = (window.iter().filter(|cell| cell.to_bits() != 0).count() + distant.cells.len()) as u64;
        let may_grow = is_dense(needed.saturating_add(window.len() as u64), values, FREE_CELLS);
        let Some(added) = may_grow.then(|| budget.extend(window, needed as usize, 0.0).ok()).flatten() else {
            distant.patience = window.len() + distant.cells.len();
            return;
        };
        if index < *first {
            window.rotate_right(added);
            *first -= added as i64;
        }
        distant.cells.retain(|index, value| {
            let near = window.get_mut(index.wrapping_sub(*first) as usize);
            near.map(|cell| *cell = *value).inspect(|()| budget.release(BYTES_PER_DISTANT_CELL)).is_none()
        });
    }
}
