//! The variables whose names differ only in their numbers, such as `cell7` and `cell8`.

use super::pattern;
use super::value::Tagged;
use super::variables::Slot;
use crate::runtime::{Layout, SparseTable, expose};

pub const MAX_ARITY: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FamilyId(pub u16);

/// Those that a family does not have are 0.
pub type Indexes = [u32; MAX_ARITY];

/// Growing makes compiled code leave, so a table of one index starts with some room.
const MIN_CELLS: u64 = 64;

/// Compiled code multiplies indexes by widths, which must not overflow.
const MAX_CELLS: u64 = 1 << 31;

pub struct Family {
    /// The names, with a hole for each number.
    pub pattern: Box<[u8]>,
    pub arity: usize,
    pub members: SparseTable<Rows>,
    /// Where compiled code finds those widths that the family has.
    pub width_slots: Vec<Slot>,
    /// And the length of the table.
    pub length_slot: Slot,
}

expose!(Family: area(members.table));

impl Family {
    pub fn new(pattern: &[u8], arity: usize, width_slots: Vec<Slot>, length_slot: Slot) -> Self {
        let rows = Rows { widths: [1, 1], min_layers: if arity == 1 { MIN_CELLS } else { 0 } };
        Self { pattern: pattern.into(), arity, members: SparseTable::new(rows, 0), width_slots, length_slot }
    }

    pub fn name(&self, indexes: Indexes) -> String {
        let mut name = Vec::new();
        pattern::fill(&self.pattern, indexes[..self.arity].iter().map(|&index| index as i32), &mut name, drop);
        pattern::as_text(&name).into()
    }
}

/// The members near the origin lie row by row, in a table whose extents are powers of two.
#[derive(Clone, Copy, PartialEq)]
pub struct Rows {
    /// How far each index but the first reaches.
    pub widths: [u32; MAX_ARITY - 1],
    min_layers: u64,
}

impl Layout for Rows {
    type Key = Indexes;
    type Value = u64;

    const BLANK: u64 = Tagged::UNSET.0;
    const FREE_CELLS: u64 = 1 << 14;

    #[inline(always)]
    fn position(self, [first, second, third]: Indexes) -> usize {
        let [rows, columns] = self.widths;
        let position = (first as usize * rows as usize + second as usize) * columns as usize + third as usize;
        if second < rows && third < columns { position } else { usize::MAX }
    }

    fn key(self, position: usize) -> Indexes {
        let [rows, columns] = self.widths.map(|width| width as usize);
        [position / columns / rows, position / columns % rows, position % columns].map(|index| index as u32)
    }

    fn length_with(self, indexes: Indexes, length: usize) -> Option<u64> {
        let layers = (length as u64 / u64::from(self.widths[0] * self.widths[1])).max(self.min_layers);
        let [rows, columns] = self.grown(indexes, 0).widths.map(u64::from);
        layers.max(extent_with(indexes[0]).into()).checked_mul(rows * columns).filter(|&cells| cells <= MAX_CELLS)
    }

    fn grown(self, [_, second, third]: Indexes, _: usize) -> Self {
        Self { widths: [self.widths[0].max(extent_with(second)), self.widths[1].max(extent_with(third))], ..self }
    }
}

/// An index is at most `i32::MAX`.
fn extent_with(index: u32) -> u32 {
    (index + 1).next_power_of_two()
}
