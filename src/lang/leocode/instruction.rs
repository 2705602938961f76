//! The instructions, decoded.

use super::cursor::{Heading, Modes, Reading};
use crate::ir::typed::scalar_enum;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instruction {
    /// It changes only where the player goes and how it reads, so it is done once, ahead of time.
    Steer(Steering),
    /// It works on the top of the player's own stack.
    Private(Operation),
    /// Others can notice it, where it leads is not known ahead, or it may take long.
    Act(Action),
}

impl Instruction {
    /// Whether it can be done out of turn: nobody notices it, and it cannot fail.
    pub fn is_private(self) -> bool {
        matches!(self, Self::Steer(_) | Self::Private(_) | Self::Act(Action::SkipIfZero))
    }

    pub fn access(self) -> Option<Access> {
        match self {
            Self::Act(Action::Load) => Some(Access::Load),
            Self::Act(Action::Store) => Some(Access::Store),
            _ => None,
        }
    }
}

/// What is done to a tape cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Load,
    Store,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Steering {
    Nothing,
    Head(Heading),
    TurnAround,
    Skip,
    Read(Reading),
    /// A character of a number.
    Collect(u8),
    Toggle(Modes),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Push(f64),
    Unary(Unary),
    Binary(Binary),
    Permute(Permutation),
    Choose,
    Over,
    Length,
    Clear,
    Bound,
}

impl Operation {
    /// How many values it pops.
    pub fn operand_count(self) -> usize {
        match self {
            Self::Push(_) | Self::Length | Self::Clear => 0,
            Self::Unary(_) | Self::Over | Self::Bound => 1,
            Self::Binary(_) => 2,
            Self::Choose => 3,
            Self::Permute(permutation) => permutation.shape().0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Decrement,
    Increment,
    Negate,
    Not,
    Invert,
    Floor,
    Trunc,
    Ceil,
    Sine,
    Cosine,
    Tangent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Logarithm,
    Less,
    Equal,
    Greater,
    Both,
    Either,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permutation {
    Drop,
    Duplicate,
    Swap,
    Rotate,
    RotateBack,
}

impl Permutation {
    /// How many values are popped, and which of them are pushed, counted in the order of the pops.
    #[inline(always)]
    pub fn shape(self) -> (usize, &'static [usize]) {
        match self {
            Self::Drop => (1, &[]),
            Self::Duplicate => (1, &[0, 0]),
            Self::Swap => (2, &[0, 1]),
            Self::Rotate => (3, &[1, 0, 2]),
            Self::RotateBack => (3, &[0, 2, 1]),
        }
    }
}

scalar_enum! {
    /// It pops or pushes a number of values that is not known ahead.
    pub enum Bulk {
        Reverse,
        Find,
        Join,
        CharacterAt,
        Measure,
        Search,
        Replace,
        Slice,
        ToNumber,
        ToText,
        Quine,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    SkipIfZero,
    HeadAnywhere,
    Execute,
    Leave,
    End,
    Load,
    Store,
    WriteNumber,
    WriteCharacter,
    ReadNumber,
    ReadCharacter,
    ReadFrom,
    WriteTo,
    CloseFiles,
    Sleep,
    Shuffle,
    Bulk(Bulk),
}
