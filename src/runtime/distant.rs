//! The cells of a sparse array that lie beyond its table.
//!
//! The table grows toward such a cell only while it stays well filled. To find that out takes a count of the table,
//! so after a refusal it is not asked again for as many misses as that count took steps.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Budget, Limit, Stop};

/// A map that has room for this many times its cells is made smaller, since only those are charged for.
const MAX_ROOM_PER_CELL: usize = 4;
const FREE_CELLS: usize = 256;

pub struct DistantCells<K, V> {
    cells: FxHashMap<K, V>,
    /// The misses left until the table is next considered for growth.
    back_off: usize,
}

impl<K, V> Default for DistantCells<K, V> {
    fn default() -> Self {
        Self { cells: FxHashMap::default(), back_off: 0 }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> DistantCells<K, V> {
    /// With the slack of a hash table that is growing.
    const BYTES_PER_CELL: usize = 3 * size_of::<(K, V)>();

    pub fn count(&self) -> usize {
        self.cells.len()
    }

    /// What has been charged.
    pub fn bytes(&self) -> usize {
        self.cells.len() * Self::BYTES_PER_CELL
    }

    /// In no order.
    pub fn iter(&self) -> impl Iterator<Item = (K, V)> {
        self.cells.iter().map(|(&key, &value)| (key, value))
    }

    pub fn get(&self, key: K) -> Option<V> {
        self.cells.get(&key).copied()
    }

    /// If it fails, nothing has changed.
    pub fn set(&mut self, key: K, value: V, budget: &mut Budget) -> Result<(), Stop> {
        if let Some(cell) = self.cells.get_mut(&key) {
            *cell = value;
            return Ok(());
        }
        budget.charge(Self::BYTES_PER_CELL)?;
        if self.cells.try_reserve(1).is_err() {
            budget.release(Self::BYTES_PER_CELL);
            return Err(Stop::Limit(Limit::Memory));
        }
        self.cells.insert(key, value);
        Ok(())
    }

    pub fn remove(&mut self, key: K, budget: &mut Budget) {
        let removed = usize::from(self.cells.remove(&key).is_some());
        self.release(removed, budget);
    }

    /// Drops each cell that a table which has grown `takes`.
    pub fn hand_over(&mut self, budget: &mut Budget, mut takes: impl FnMut(K, V) -> bool) {
        let before = self.cells.len();
        self.cells.retain(|&key, &mut value| !takes(key, value));
        self.release(before - self.cells.len(), budget);
    }

    /// Counts an access beyond the table, and says whether it is time to consider growing that.
    pub fn miss(&mut self) -> bool {
        self.back_off = self.back_off.saturating_sub(1);
        self.back_off == 0
    }

    /// Notes that a table of this length has not grown.
    pub fn back_off(&mut self, table_length: usize) {
        self.back_off = table_length + self.cells.len();
    }

    fn release(&mut self, cells: usize, budget: &mut Budget) {
        budget.release(cells * Self::BYTES_PER_CELL);
        if self.cells.capacity() > MAX_ROOM_PER_CELL * self.cells.len().max(FREE_CELLS) {
            self.cells.shrink_to_fit();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_budget_gets_back_what_it_was_charged() {
        let (mut cells, mut budget) = (DistantCells::<i64, f64>::default(), Budget::new(100_000));
        let count = (0..).take_while(|&key| cells.set(key, 1.0, &mut budget).is_ok()).count();
        assert_eq!((cells.count(), cells.bytes() + budget.left()), (count, 100_000));
        assert!(cells.set(0, 2.0, &mut budget).is_ok());
        cells.hand_over(&mut budget, |key, _| key > 0);
        assert_eq!((cells.get(0), cells.get(1)), (Some(2.0), None));
        cells.remove(0, &mut budget);
        assert_eq!((budget.left(), cells.cells.capacity() < count), (100_000, true));
    }
}
