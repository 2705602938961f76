//! What the interpreter has seen in one segment, for lowering to go by.

use super::stack::Surprises;
use super::table;

#[derive(Clone, Debug, Default)]
pub struct Feedback {
    pub surprises: Surprises,
    /// The tape cells that its last turn has touched.
    pub cells: Cells,
    /// The length that the tape's window had when the segment last missed it.
    pub missed_window: Option<usize>,
    /// What its `y` has executed.
    pub executed: Spellings,
    /// How often the compiled form of its string instruction has been left halfway.
    pub text_exits: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cells {
    #[default]
    None,
    One(i64),
    Several,
}

impl Cells {
    #[inline(always)]
    pub fn insert(&mut self, index: i64) {
        *self = if *self == Self::None || *self == Self::One(index) { Self::One(index) } else { Self::Several };
    }
}

/// A set of instructions by their spellings, in which 0 stands for all other values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spellings(u128);

impl Spellings {
    #[inline]
    pub fn insert(&mut self, spelling: char) {
        self.0 |= Self::bit(spelling);
    }

    pub fn contains(self, spelling: char) -> bool {
        self.0 & Self::bit(spelling) != 0
    }

    /// The arrows take the bits of control characters, which are no instructions.
    #[inline]
    fn bit(spelling: char) -> u128 {
        1 << if spelling.is_ascii() { spelling as u32 } else { spelling as u32 - *table::ARROWS.start() as u32 + 1 }
    }
}
