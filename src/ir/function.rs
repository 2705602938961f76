//! A region of a program as a graph of blocks.

use std::any::Any;

use smallvec::SmallVec;

use super::{Cause, Cell, Check, Home, Place, Point, Sides, SlotId, Value, Values};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub u32);

impl BlockId {
    pub const ENTRY: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    pub values: Values,
    /// Some may be unreachable. Nothing jumps to the first.
    pub blocks: Vec<Block>,
    /// Each poll uses up a lap, and leaves when there are none left.
    pub counts_laps: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub params: Vec<Param>,
    pub effects: Vec<Effect>,
    pub end: Terminator,
    /// Where the interpreter would go on from the start of this block, if it can.
    pub resume: Option<Point>,
    /// How often the interpreter came here.
    pub heat: u64,
    /// This block was a loop until it was solved.
    pub is_solved: bool,
    /// It is placed out of the way.
    pub is_cold: bool,
    /// It heads a loop whose laps are unrelated, so no range check is moved out of that.
    pub keeps_checks: bool,
}

/// A value that is what `cell` holds when its block is entered.
#[derive(Clone, Copy, Debug)]
pub struct Param {
    pub value: Value,
    pub cell: Cell,
}

#[derive(Clone, Debug)]
pub enum Effect {
    Load {
        result: Value,
        cell: Cell,
    },
    Store {
        cell: Cell,
        value: Value,
    },
    /// What the cell holds will not be read again.
    Discard {
        cell: Cell,
    },
    Check(Check),
    /// Leaves unless the condition is true.
    Guard {
        condition: Value,
        exit: Exit,
    },
    Call(Box<Call>),
    /// Finds the first index `start + n * stride` of a tape whose cell is 0. The start is in range.
    Scan {
        result: Value,
        start: Cell,
        stride: i64,
    },
    /// Leaves if the alarm is up.
    Poll {
        exit: Exit,
    },
}

#[derive(Clone, Debug)]
pub struct Call {
    pub name: &'static str,
    /// A `runtime::Helper` for the machine that the function will run on.
    pub helper: &'static (dyn Any + Send + Sync),
    pub arguments: SmallVec<[Value; 3]>,
    pub result: Value,
    /// For a mutating helper, the slots that it may change, besides every area.
    pub clobbers: Option<Vec<SlotId>>,
    /// What the helper does, if the code can mostly do that itself.
    pub stream_op: Option<StreamOp>,
    pub exit: Exit,
}

/// One byte or character, taken from the input's buffer or put into the output's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StreamOp {
    ReadByte,
    ReadCharacter,
    WriteByte,
    WriteCharacter,
}

/// A way back to the interpreter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Exit {
    pub point: Point,
    pub cause: Cause,
    /// The place whose code leaves.
    pub from: Place,
    /// Delayed stores, which are made on the way out.
    pub writes: Vec<(Cell, Value)>,
    /// It was in an arm that now runs either way, so it is right only when that arm is taken.
    pub is_conditional: bool,
}

/// Only a jump has arguments: a block that a branch or switch leads to has no other predecessor.
#[derive(Clone, Debug, Default)]
pub enum Terminator {
    /// The block is still being built, or is unreachable.
    #[default]
    Open,
    Jump {
        target: BlockId,
        arguments: Vec<Value>,
    },
    Branch {
        condition: Value,
        then: BlockId,
        otherwise: BlockId,
    },
    Switch {
        value: Value,
        cases: Vec<(u64, BlockId)>,
        otherwise: BlockId,
    },
    Exit(Exit),
}

impl Default for Function {
    fn default() -> Self {
        Self { values: Values::default(), blocks: vec![Block::default()], counts_laps: false }
    }
}

impl Function {
    pub fn add_block(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub fn effects(&self) -> impl Iterator<Item = &Effect> {
        self.blocks.iter().flat_map(|block| &block.effects)
    }

    pub fn uses_streams(&self) -> bool {
        self.effects().any(|effect| matches!(effect, Effect::Call(call) if call.stream_op.is_some()))
    }
}

impl std::ops::Index<BlockId> for Function {
    type Output = Block;

    fn index(&self, block: BlockId) -> &Block {
        &self.blocks[block.index()]
    }
}

impl std::ops::IndexMut<BlockId> for Function {
    fn index_mut(&mut self, block: BlockId) -> &mut Block {
        &mut self.blocks[block.index()]
    }
}

impl Block {
    pub fn is_empty(&self) -> bool {
        self.params.is_empty() && self.effects.is_empty() && matches!(self.end, Terminator::Open)
    }
}

impl Exit {
    pub fn new(point: Point, cause: Cause) -> Self {
        Self { point, cause, from: point.place, writes: Vec::new(), is_conditional: false }
    }

    /// Whether it hands over at the start of other code. That may lie past the arrival at another place, as when a
    /// rotated loop jumps into its header.
    #[inline]
    pub fn is_handover(&self) -> bool {
        self.cause == Cause::Boundary && (!self.point.inside || self.point.place != self.from)
    }

    pub fn each_use(&self, mut visit: impl FnMut(Value)) {
        for (cell, value) in &self.writes {
            visit(cell.base);
            visit(*value);
        }
    }
}

impl Call {
    pub fn may_change(&self, cell: Cell) -> bool {
        self.clobbers.as_ref().is_some_and(|slots| match cell.home {
            Home::Slots => cell.as_slot().is_some_and(|slot| slots.contains(&slot)),
            Home::Area(_) => true,
            Home::Fuel => false,
        })
    }
}

impl Effect {
    pub fn result(&self) -> Option<Value> {
        match self {
            Self::Load { result, .. } | Self::Scan { result, .. } => Some(*result),
            Self::Call(call) => Some(call.result),
            _ => None,
        }
    }

    /// The cell that it names.
    pub fn cell(&self) -> Option<Cell> {
        match self {
            Self::Load { cell, .. }
            | Self::Store { cell, .. }
            | Self::Discard { cell }
            | Self::Scan { start: cell, .. } => Some(*cell),
            _ => None,
        }
    }

    pub fn exit(&self) -> Option<&Exit> {
        match self {
            Self::Check(Check { is_implied: Sides::BOTH, .. }) => None,
            Self::Check(Check { exit, .. }) | Self::Guard { exit, .. } | Self::Poll { exit } => Some(exit),
            Self::Call(call) => Some(&call.exit),
            _ => None,
        }
    }

    pub fn exit_mut(&mut self) -> Option<&mut Exit> {
        match self {
            Self::Check(Check { is_implied: Sides::BOTH, .. }) => None,
            Self::Check(Check { exit, .. }) | Self::Guard { exit, .. } | Self::Poll { exit } => Some(exit),
            Self::Call(call) => Some(&mut call.exit),
            _ => None,
        }
    }

    /// Visits the values that it needs when it does not leave.
    pub fn each_use(&self, mut visit: impl FnMut(Value)) {
        if let Some(cell) = self.cell() {
            visit(cell.base);
        }
        match self {
            Self::Store { value, .. }
            | Self::Guard { condition: value, .. }
            | Self::Check(Check { base: value, .. }) => visit(*value),
            Self::Call(call) => call.arguments.iter().copied().for_each(visit),
            _ => {}
        }
    }
}

impl Terminator {
    pub fn jump(target: BlockId) -> Self {
        Self::Jump { target, arguments: Vec::new() }
    }

    pub fn successors(&self) -> SmallVec<[BlockId; 2]> {
        match self {
            Self::Open | Self::Exit(_) => SmallVec::new(),
            Self::Jump { target, .. } => SmallVec::from_slice(&[*target]),
            Self::Branch { then, otherwise, .. } => SmallVec::from_buf([*then, *otherwise]),
            Self::Switch { cases, otherwise, .. } => cases.iter().map(|case| case.1).chain([*otherwise]).collect(),
        }
    }

    pub fn each_successor_mut(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        match self {
            Self::Open | Self::Exit(_) => {}
            Self::Jump { target, .. } => visit(target),
            Self::Branch { then, otherwise, .. } => [then, otherwise].into_iter().for_each(visit),
            Self::Switch { cases, otherwise, .. } => {
                cases.iter_mut().map(|case| &mut case.1).chain([otherwise]).for_each(visit)
            }
        }
    }

    /// What a jump passes on; nothing for the others.
    pub fn arguments(&self) -> &[Value] {
        match self {
            Self::Jump { arguments, .. } => arguments,
            _ => &[],
        }
    }

    /// The value that decides where to go.
    pub fn selector(&self) -> Option<Value> {
        match self {
            Self::Branch { condition: value, .. } | Self::Switch { value, .. } => Some(*value),
            _ => None,
        }
    }
}
