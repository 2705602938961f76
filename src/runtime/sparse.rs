//! An array without bounds: a dense table that compiled code can index, and a map for the *distant* cells beyond it.
//!
//! The table grows toward a distant cell only while it stays well filled. To find that out takes a count of the table,
//! so after a refusal it is not asked again for as many misses as that count took steps.

use std::cell::{Cell, RefCell};
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Budget, Stop, Word};

const MAX_CELLS_PER_VALUE: u64 = 16;

/// A map that has room for this many times its cells is made smaller, since only those are charged for.
const MAX_ROOM_PER_CELL: usize = 4;
const MIN_MAP_ROOM: usize = 256;

/// Where each key lies in a table.
pub trait Layout: Copy + PartialEq {
    type Key: Copy + Eq + Hash;
    type Value: Word;

    /// What a cell holds until it is written. Values are compared with it by their bits.
    const BLANK: Self::Value;
    /// A table grows this far however empty it is.
    const FREE_CELLS: u64;

    /// It lies past the end of any table if the layout has no place for the key.
    fn position(self, key: Self::Key) -> usize;

    fn key(self, position: usize) -> Self::Key;

    /// How long a table of `length` must get to hold `key` too, if any can.
    fn length_with(self, key: Self::Key, length: usize) -> Option<u64>;

    /// The layout of a table that has had cells `added` to hold `key`. It moves no key to a lower position.
    fn grown(self, key: Self::Key, added: usize) -> Self;
}

/// The map can be used through a shared reference, as a helper has it. The table cannot move that way.
pub struct SparseTable<L: Layout> {
    pub table: Vec<L::Value>,
    pub layout: L,
    distant: RefCell<FxHashMap<L::Key, L::Value>>,
    /// The misses left until the table is next considered for growth.
    back_off: Cell<usize>,
}

impl<L: Layout> SparseTable<L> {
    /// With the slack of a hash table that is growing.
    const BYTES_PER_DISTANT_CELL: usize = 3 * size_of::<(L::Key, L::Value)>();

    /// The first `length` cells are not charged for.
    pub fn new(layout: L, length: usize) -> Self {
        Self { table: vec![L::BLANK; length], layout, distant: RefCell::default(), back_off: Cell::new(0) }
    }

    #[inline]
    pub fn get(&self, key: L::Key) -> L::Value {
        self.table.get(self.layout.position(key)).copied().unwrap_or_else(|| self.get_distant(key))
    }

    /// The cell, if it is in the table.
    #[inline(always)]
    pub fn in_table(&mut self, key: L::Key) -> Option<&mut L::Value> {
        self.table.get_mut(self.layout.position(key))
    }

    /// The cell, if it is in the table or the table can grow to it.
    #[inline(always)]
    pub fn near(&mut self, key: L::Key, budget: &mut Budget) -> Option<&mut L::Value> {
        if self.in_table(key).is_none() && self.miss() {
            self.grow_toward(key, budget);
        }
        self.in_table(key)
    }

    /// Counts an access beyond the table, and says whether it is time to consider growing that.
    pub fn miss(&self) -> bool {
        self.back_off.update(|misses| misses.saturating_sub(1));
        self.back_off.get() == 0
    }

    pub fn get_distant(&self, key: L::Key) -> L::Value {
        self.distant.borrow().get(&key).copied().unwrap_or(L::BLANK)
    }

    /// If it fails, nothing has changed.
    pub fn set_distant(&self, key: L::Key, value: L::Value, budget: &mut Budget) -> Result<(), Stop> {
        let distant = &mut *self.distant.borrow_mut();
        if !Self::is_written(value) {
            let removed = usize::from(distant.remove(&key).is_some());
            Self::release(distant, removed, budget);
        } else if let Some(cell) = distant.get_mut(&key) {
            *cell = value;
        } else {
            budget.charge(Self::BYTES_PER_DISTANT_CELL)?;
            distant.try_reserve(1).inspect_err(|_| budget.release(Self::BYTES_PER_DISTANT_CELL))?;
            distant.insert(key, value);
        }
        Ok(())
    }

    /// What the cells hold, blank ones among them.
    pub fn values(&mut self) -> impl Iterator<Item = L::Value> {
        self.table.iter().chain(self.distant.get_mut().values()).copied()
    }

    /// Up to `most` of the cells that are not blank, in no order.
    pub fn sample(&self, most: usize) -> Vec<(L::Key, L::Value)> {
        let near = self.table.iter().enumerate().filter(|(_, value)| Self::is_written(**value));
        let near = near.map(|(position, &value)| (self.layout.key(position), value));
        near.chain(self.distant.borrow().iter().map(|(&key, &value)| (key, value))).take(most).collect()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.table) + self.distant.borrow().len() * Self::BYTES_PER_DISTANT_CELL
    }

    /// A copy, whose memory comes out of `budget`.
    pub fn try_clone(&self, budget: &mut Budget) -> Result<Self, Stop> {
        let mut copy = Self::new(self.layout, 0);
        budget.extend(&mut copy.table, self.table.len(), L::BLANK)?;
        copy.table.copy_from_slice(&self.table);
        self.distant.borrow().iter().try_for_each(|(&key, &value)| copy.set_distant(key, value, budget))?;
        Ok(copy)
    }

    #[cold]
    fn grow_toward(&mut self, key: L::Key, budget: &mut Budget) {
        let (old_layout, old_length) = (self.layout, self.table.len());
        let values = self.values().filter(|&value| Self::is_written(value)).count() as u64;
        let is_dense = |length: &u64| *length <= L::FREE_CELLS + values * MAX_CELLS_PER_VALUE;
        let length = old_layout.length_with(key, old_length).filter(is_dense);
        let (table, distant) = (&mut self.table, self.distant.get_mut());
        let Some(added) = length.and_then(|length| budget.extend(table, length as usize - old_length, L::BLANK).ok())
        else {
            return self.back_off.set(old_length + distant.len());
        };
        self.layout = old_layout.grown(key, added);
        if self.layout != old_layout {
            for position in (0..old_length).rev() {
                table.swap(position, self.layout.position(old_layout.key(position)));
            }
        }
        let before = distant.len();
        distant.retain(|&key, value| table.get_mut(self.layout.position(key)).map(|cell| *cell = *value).is_none());
        Self::release(distant, before - distant.len(), budget);
    }

    fn is_written(value: L::Value) -> bool {
        value.to_bits() != L::BLANK.to_bits()
    }

    fn release(distant: &mut FxHashMap<L::Key, L::Value>, cells: usize, budget: &mut Budget) {
        budget.release(cells * Self::BYTES_PER_DISTANT_CELL);
        if distant.capacity() > MAX_ROOM_PER_CELL * distant.len().max(MIN_MAP_ROOM) {
            distant.shrink_to_fit();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    /// By the key of the first cell.
    impl Layout for i32 {
        type Key = i32;
        type Value = u64;

        const BLANK: u64 = 7;
        const FREE_CELLS: u64 = 8;

        fn position(self, key: i32) -> usize {
            (key - self) as usize
        }

        fn key(self, position: usize) -> i32 {
            self + position as i32
        }

        fn length_with(self, key: i32, length: usize) -> Option<u64> {
            Some((self.key(length).max(key + 1) - self.min(key)) as u64)
        }

        fn grown(self, key: i32, added: usize) -> Self {
            if key < self { self - added as i32 } else { self }
        }
    }

    #[test]
    fn it_holds_what_a_map_would_and_is_charged_for_just_that() {
        let (mut rng, mut grown) = (fastrand::Rng::with_seed(1), 0);
        for limit in (0..200).map(|round| 500 * round) {
            let (mut cells, mut map, budget) = (SparseTable::new(0, 0), BTreeMap::new(), &mut Budget::new(limit));
            for _ in 0..500 {
                let (key, value) = (rng.i32(-5000..5000) >> rng.u8(..10), rng.u64(6..10));
                let is_near = cells.near(key, budget).map(|cell| *cell = value).is_some();
                if is_near || cells.set_distant(key, value, budget).is_ok() {
                    map.insert(key, value);
                }
            }
            assert!(map.iter().all(|(&key, &value)| cells.get(key) == value));
            map.retain(|_, value| *value != i32::BLANK);
            assert_eq!(BTreeMap::from_iter(cells.sample(usize::MAX)), map);
            assert_eq!(cells.bytes() + budget.left(), limit);
            grown += usize::from(cells.layout < -100 && !cells.distant.get_mut().is_empty());
        }
        assert!(grown > 20, "only {grown} tables have grown to the left, and kept distant cells");
    }
}
