//! The present order of a row's quadrasets.

use super::program::Column;

/// In the low half, four bits for each of the six positions say which quadraset of the source stands
/// there. The high half counts the swaps, so that compiled ones are noticed too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order(pub u64);

impl Order {
    pub const AS_WRITTEN: Self = Self(0x54_3210);
    pub const ONE_SWAP: u64 = 1 << 32;

    /// A row that has been swapped more often than this is compiled for any order.
    const MAX_SETTLED_SWAPS: u64 = 4;

    pub fn arrangement(self) -> u32 {
        self.0 as u32
    }

    pub fn keeps_changing(self) -> bool {
        self.0 / Self::ONE_SWAP > Self::MAX_SETTLED_SWAPS
    }

    /// Which quadraset of the source, from 0, stands at `position`.
    #[inline]
    pub fn quadraset_at(self, position: usize) -> usize {
        (self.0 >> (4 * position)) as usize & 7
    }

    /// The index in the source of the command that stands at `column`.
    #[inline]
    pub fn source_index(self, column: Column) -> usize {
        self.quadraset_at(column.index() / 4) * 4 + column.index() % 4
    }

    /// Turns a bit for each command of the source into a bit for each column.
    #[inline]
    pub fn arrange(self, bits: u32) -> u32 {
        if self.arrangement() == Self::AS_WRITTEN.arrangement() {
            return bits;
        }
        (0..6).map(|position| (bits >> (4 * self.quadraset_at(position)) & 15) << (4 * position)).sum()
    }

    /// After swapping two quadrasets, which are numbered as in the language.
    pub fn swapped(self, one: u8, other: u8) -> Self {
        if one == other || !(2..=7).contains(&one) || !(2..=7).contains(&other) {
            return self;
        }
        let (one, other) = (4 * (one - 2), 4 * (other - 2));
        let difference = (self.0 >> one ^ self.0 >> other) & 7;
        Self((self.0 ^ difference << one ^ difference << other).wrapping_add(Self::ONE_SWAP))
    }
}
