//! The shared tape: a dense window around 0, and a map for the cells beyond it.

use std::cell::RefCell;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::runtime::{Budget, Stop, is_dense};

/// The window grows this far however empty it is.
const FREE_CELLS: u64 = 1 << 16;

/// With the slack of a hash table that has just grown.
const BYTES_PER_DISTANT_CELL: usize = 48;

/// A table with room for this many times its cells is made smaller, since only those are charged for.
const MAX_ROOM_PER_DISTANT_CELL: usize = 4;
const FREE_DISTANT_CELLS: usize = 256;

#[derive(Clone)]
pub struct Tape {
    pub window: Vec<f64>,
    /// The index of the window's first cell.
    pub first: i64,
    distant: RefCell<Distant>,
}

#[derive(Clone, Default)]
struct Distant {
    cells: FxHashMap<i64, f64>,
    /// The misses left until the window is next considered for growth, which takes a count of it.
    back_off: usize,
}

impl Default for Tape {
    fn default() -> Self {
        Self { window: vec![0.0; 2048], first: -1024, distant: RefCell::default() }
    }
}

impl Tape {
    /// The cell, if it is in the window or the window can grow to it.
    #[inline(always)]
    pub fn near(&mut self, index: i64, budget: &mut Budget) -> Option<&mut f64> {
        if index.wrapping_sub(self.first) as usize >= self.window.len() && self.miss() {
            self.grow_toward(index, budget);
        }
        self.window.get_mut(index.wrapping_sub(self.first) as usize)
    }

    /// Counts an access outside the window, and says whether it is time to consider growing.
    pub fn miss(&self) -> bool {
        let back_off = &mut self.distant.borrow_mut().back_off;
        *back_off = back_off.saturating_sub(1);
        *back_off == 0
    }

    pub fn get_distant(&self, index: i64) -> f64 {
        self.distant.borrow().cells.get(&index).copied().unwrap_or(0.0)
    }

    pub fn set_distant(&self, index: i64, value: f64, budget: &mut Budget) -> Result<(), Stop> {
        let cells = &mut self.distant.borrow_mut().cells;
        if value.to_bits() == 0 {
            cells.remove(&index).inspect(|_| budget.release(BYTES_PER_DISTANT_CELL));
            shrink_if_sparse(cells);
        } else if let Some(cell) = cells.get_mut(&index) {
            *cell = value;
        } else {
            budget.charge(BYTES_PER_DISTANT_CELL)?;
            cells.insert(index, value);
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.window) + self.distant.borrow().cells.len() * BYTES_PER_DISTANT_CELL
    }

    /// Takes some cells from `other`. Every window must hold them.
    pub fn copy_cells(&mut self, other: &Self, indexes: Range<i64>) {
        let within = |first: i64| (indexes.start - first) as usize..(indexes.end - first) as usize;
        self.window[within(self.first)].copy_from_slice(&other.window[within(other.first)]);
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
            distant.back_off = window.len() + distant.cells.len();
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
        shrink_if_sparse(&mut distant.cells);
    }
}

fn shrink_if_sparse(cells: &mut FxHashMap<i64, f64>) {
    if cells.capacity() > MAX_ROOM_PER_DISTANT_CELL * cells.len().max(FREE_DISTANT_CELLS) {
        cells.shrink_to_fit();
    }
}
