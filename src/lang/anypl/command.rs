//! The commands, decoded.

/// One of m1 to m8, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable(pub u8);

pub const M1: Variable = Variable(0);
pub const M2: Variable = Variable(1);
pub const M3: Variable = Variable(2);
pub const M8: Variable = Variable(7);

impl Variable {
    pub fn all() -> impl Iterator<Item = Self> {
        Self::in_order(Way::Forward)
    }

    /// From m1 forward, or from m8 back.
    pub fn in_order(way: Way) -> impl Iterator<Item = Self> {
        (0..8).map(move |index| Self(if way == Way::Forward { index } else { 7 - index }))
    }

    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0 % 8)
    }

    /// Its bit among the locks.
    pub fn bit(self) -> u8 {
        1 << self.0
    }
}

/// Up the rows or to the left on the tape; down or to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Back,
    Forward,
}

impl Way {
    pub fn sign(self) -> i64 {
        match self {
            Self::Back => -1,
            Self::Forward => 1,
        }
    }
}

/// A command of quadrasets 2 to 7.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Command {
    #[default]
    Nothing,
    Move(Way),
    MoveByM1(Way),
    MoveLeftIfZero,
    MoveLeftIfZeroElseRight,
    LockPointer(bool),
    FetchAndMove(Variable),
    LabelToTape(Way),
    LabelToStack(Way),
    AddCell(Variable),
    SubtractCell(Variable),
    Increment(Variable),
    DecrementM1,
    ExchangeWithCell,
    Copy {
        from: Variable,
        to: Variable,
    },
    /// Sets m1 to the amount if m2 is 0, and else changes it by that.
    SetOrChange(Way, u8),
    Read,
    Write,
    Lock(Variable),
    Unlock(Variable),
    LockByCell,
    UnlockByCell,
    Swap(Swap),
    PushCell,
    PushM1,
    PopCell,
    Pop(Variable),
    PushAll(Way),
    PopAll(Way),
    PushDiffersFromCell,
    PushDiffersFromM2,
    ReverseTop,
    InvertTop,
    RollThroughCell,
    RollThroughStack,
    ResetPrevious,
    ResetByM1(Way),
    Divide,
    Multiply,
    Calculate(Operation),
}

/// Sets m1 from m1 and m2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
    RotateLeft,
    RotateRight,
    And,
    Or,
    Nand,
    Not,
    Xor,
    Nor,
    Xnor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Swap {
    /// Quadrasets m1 and m2 of this row.
    Here,
    /// Quadrasets m2 and m3 of this row.
    HereByM2AndM3,
    /// Quadrasets m1 and m2 of the row m3 away from this one.
    FromHere(Way),
    /// The same, counted from the row's target.
    FromTarget(Way),
}

impl Swap {
    /// The variables that name the two quadrasets.
    pub fn operands(self) -> [Variable; 2] {
        if self == Self::HereByM2AndM3 { [M2, M3] } else { [M1, M2] }
    }
}

/// 8:1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Condition {
    #[default]
    Never,
    Always,
    NotZero(Variable),
    CellIs(u8),
    CellAbove(Variable),
    CellBelow(Variable),
}

/// 8:2 or 8:3.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coordinate {
    Fixed(u8),
    /// A value out of range counts as 1.
    From(Variable),
    #[default]
    Invalid,
}

/// 8:4.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Action {
    #[default]
    End,
    Jump(Origin, Way, Distance),
    Run(Pattern),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    ThisRow,
    Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distance {
    Fixed(u8),
    M1,
    /// The least variable that is not 0, or 1 if all are.
    Least,
    /// The greatest variable, or 1 if all are 0.
    Greatest,
}

/// The shape of a 2D run, and whether it is repeated m6 times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Line { repeated: bool },
    Area { repeated: bool },
    TwoLines { repeated: bool },
    FromStack,
}

impl Pattern {
    pub fn is_repeated(self) -> bool {
        matches!(
            self,
            Self::Line { repeated: true } | Self::Area { repeated: true } | Self::TwoLines { repeated: true }
        )
    }
}
