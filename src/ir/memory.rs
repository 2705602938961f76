//! The data that compiled code reads and writes.

use std::hash::{Hash, Hasher};

use super::{Type, Value, Values};

/// One of a machine's variables. It is always used with the same type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SlotId(pub u32);

impl SlotId {
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// One of a machine's arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AreaShape {
    /// Its position among those that the machine exposes.
    pub number: u8,
    pub kind: AreaKind,
    pub element: Type,
    /// A length that it never falls below. Indexes from 0 up to it need no check.
    pub min_len: u32,
}

impl Hash for AreaShape {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AreaKind {
    /// A `runtime::Tape`: a check may fail early on either side, since the machine then makes room.
    Tape,
    /// A `runtime::Stack`: a check may fail early at the top.
    Stack,
    /// Indexes start at 0.
    Table,
    /// Indexes start anywhere.
    Window,
}

/// Two cells can be the same only if they have the same home.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Home {
    Slots,
    Area(AreaShape),
    /// The one counter of steps left.
    Fuel,
}

/// The element of `home` with the index `base + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    // Cells are compared in this order, and most differ in the first.
    pub offset: i64,
    pub base: Value,
    pub home: Home,
}

impl Cell {
    pub const FUEL: Self = Self { home: Home::Fuel, base: Value::ZERO, offset: 0 };

    pub fn slot(slot: SlotId) -> Self {
        Self { home: Home::Slots, base: Value::ZERO, offset: slot.0.into() }
    }

    pub fn element(values: &Values, area: AreaShape, index: Value) -> Self {
        let (base, offset) = values.split_offset(index);
        Self { home: Home::Area(area), base, offset }
    }

    pub fn as_slot(self) -> Option<SlotId> {
        (self.home == Home::Slots).then_some(SlotId(self.offset as u32))
    }

    pub fn area(self) -> Option<AreaShape> {
        match self.home {
            Home::Area(area) => Some(area),
            Home::Slots | Home::Fuel => None,
        }
    }

    /// Whether the two may be the same cell, although they are not written alike.
    pub fn may_overlap(self, other: Self) -> bool {
        self.base != other.base && self.home == other.home
    }
}

/// The size below which an integer is a *word*: adding a few words cannot overflow an `I64`.
pub const WORD_LIMIT: i64 = 1 << 61;

/// The integers from 0 up to this are those of [`Space::Uint31`].
pub const UINT31_LIMIT: i64 = i32::MAX as i64;

/// A range of integers that a value can be checked to lie in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    /// The valid indexes of an area.
    Area(AreaShape),
    /// From 0 up, for a count of steps that is below 2^63.
    Fuel,
    /// From `-WORD_LIMIT` up to, not including, `WORD_LIMIT`. A check may fail early, but only
    /// for a size above a quarter of the limit.
    Word,
    /// The same promise, from one short instruction that may fail for all but 0 up to about 2^31.
    Uint31,
}

impl Space {
    pub fn is_word(self) -> bool {
        matches!(self, Self::Word | Self::Uint31)
    }

    /// A check of one space may stand for a check of another if they give the same here.
    pub fn promise(self) -> Self {
        if self.is_word() { Self::Word } else { self }
    }
}
