//! The variables whose names differ only in their numbers, such as `cell7` and `cell8`.
//!
//! Those near the origin lie in a table, row by row. The table grows only while it is well filled; the
//! others are kept in a map.

use super::pattern;
use super::value::Tagged;
use super::variables::Slot;
use crate::runtime::{Budget, DistantCells, expose, is_dense};

pub const MAX_ARITY: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FamilyId(pub u16);

/// Those that a family does not have are 0.
pub type Indexes = [u32; MAX_ARITY];

/// Growing makes compiled code leave, so a table of one index starts with some room.
const MIN_CELLS: u64 = 64;

/// A table grows this far however empty it is.
const FREE_CELLS: u64 = 1 << 14;

pub struct Family {
    /// The names, with a hole for each number.
    pub pattern: Box<[u8]>,
    pub arity: usize,
    pub table: Vec<u64>,
    /// How far each index but the first reaches in the table.
    pub widths: [u32; MAX_ARITY - 1],
    /// Where compiled code finds those widths that the family has.
    pub width_slots: Vec<Slot>,
    /// And the length of the table.
    pub length_slot: Slot,
    pub distant: DistantCells<Indexes, Tagged>,
}

expose!(Family: area(table));

impl Family {
    pub fn new(pattern: &[u8], arity: usize, width_slots: Vec<Slot>, length_slot: Slot) -> Self {
        Self {
            pattern: pattern.into(),
            arity,
            table: Vec::new(),
            widths: [1, 1],
            width_slots,
            length_slot,
            distant: DistantCells::default(),
        }
    }

    pub fn name(&self, indexes: Indexes) -> String {
        let mut name = Vec::new();
        pattern::fill(&self.pattern, indexes[..self.arity].iter().map(|&index| index as i32), &mut name, drop);
        pattern::as_text(&name).into()
    }

    /// Where a member stands in the table, if it does.
    #[inline]
    fn position(&self, [first, second, third]: Indexes) -> Option<usize> {
        let [rows, columns] = self.widths;
        let position = (first as usize * rows as usize + second as usize) * columns as usize + third as usize;
        (position < self.table.len() && second < rows && third < columns).then_some(position)
    }

    #[inline]
    pub fn near(&mut self, indexes: Indexes) -> Option<&mut u64> {
        self.position(indexes).map(|position| &mut self.table[position])
    }

    pub fn get(&self, indexes: Indexes) -> Tagged {
        match self.position(indexes) {
            Some(position) => Tagged(self.table[position]),
            None => self.distant.get(indexes).unwrap_or(Tagged::UNSET),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = Tagged> {
        self.table.iter().copied().map(Tagged).chain(self.distant.iter().map(|(_, value)| value))
    }

    /// The members that have been set.
    pub fn members(&self) -> impl Iterator<Item = (Indexes, Tagged)> {
        members_of(&self.table, self.widths).chain(self.distant.iter())
    }

    /// Counts a miss, and grows the table to `indexes` if that is due and worth it. Says whether it has.
    #[cold]
    pub fn grow_toward(&mut self, indexes: Indexes, budget: &mut Budget) -> bool {
        if !self.distant.miss() {
            return false;
        }
        let [rows, columns] = self.widths.map(u64::from);
        let least = if self.arity == 1 { MIN_CELLS } else { 0 };
        let extents = [(self.table.len() as u64 / (rows * columns)).max(least), rows, columns];
        let [layers, rows, columns] =
            [0, 1, 2].map(|axis| extents[axis].max((u64::from(indexes[axis]) + 1).next_power_of_two()));
        let (length, values) = (layers.saturating_mul(rows * columns), self.members().count() as u64);
        let is_worth_it = length <= 1 << 31 && is_dense(length, values, FREE_CELLS);
        let mut table = Vec::new();
        if !is_worth_it || budget.extend(&mut table, length as usize, Tagged::UNSET.0).is_err() {
            self.distant.back_off(self.table.len());
            return false;
        }
        let old_table = std::mem::replace(&mut self.table, table);
        let old_widths = std::mem::replace(&mut self.widths, [rows as u32, columns as u32]);
        let mut distant = std::mem::take(&mut self.distant);
        let mut move_in = |indexes, value: Tagged| self.near(indexes).map(|cell| *cell = value.0).is_some();
        members_of(&old_table, old_widths).for_each(|(indexes, value)| _ = move_in(indexes, value));
        distant.hand_over(budget, move_in);
        budget.release(size_of_val(&old_table[..]));
        self.distant = distant;
        true
    }
}

/// Those in a table that have been set.
fn members_of(table: &[u64], widths: [u32; MAX_ARITY - 1]) -> impl Iterator<Item = (Indexes, Tagged)> {
    let [rows, columns] = widths.map(|width| width as usize);
    let indexes = move |at: usize| [at / columns / rows, at / columns % rows, at % columns].map(|index| index as u32);
    let cells = table.iter().copied().map(Tagged).enumerate();
    cells.filter(|cell| cell.1 != Tagged::UNSET).map(move |(position, value)| (indexes(position), value))
}
