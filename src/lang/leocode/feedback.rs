//! What the interpreter has seen in one segment, for lowering to go by.

use super::stack::SlowCases;
use crate::runtime::ByteSet;

#[derive(Clone, Debug, Default)]
pub struct Feedback {
    pub slow_cases: SlowCases,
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
pub struct Spellings(ByteSet);

/// The low byte of an arrow's code lies beyond ASCII, so it tells all instructions apart.
impl Spellings {
    #[inline]
    pub fn insert(&mut self, spelling: char) {
        self.0.insert(spelling as u8);
    }

    pub fn contains(self, spelling: char) -> bool {
        self.0.contains(spelling as u8)
    }
}
