//! A decoded program.

use crate::ir::typed::Slot;
use crate::source::Span;

/// How many cells a pointer can reach.
pub const NEAR_CELLS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Near(u8),
    /// No pointer reaches it, so it is a plain variable. Only those that the text names exist.
    Far(Slot<u8>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    Output,
    Input,
    JumpForward,
    JumpBack,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Cell(Cell),
    Pointer(Cell),
    Register(Register),
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub destination: Operand,
    pub source: Operand,
    pub span: Span,
}

impl Instruction {
    pub fn is_jump(&self) -> bool {
        matches!(self.destination, Operand::Register(Register::JumpForward | Register::JumpBack))
    }
}

#[derive(Debug, Default)]
pub struct Program {
    pub instructions: Vec<Instruction>,
    /// The index on the tape of each far cell. The first entry stands for the slot that is no cell.
    pub far_cells: Vec<u64>,
    pub tape_size: u64,
}

impl Program {
    /// Where the jump at `from` lands. `register` is one of the two jump registers.
    #[inline]
    pub fn landing(&self, from: u32, register: Register, distance: u8) -> u32 {
        if distance == 0 {
            return from + 1;
        }
        let sign = if register == Register::JumpBack { -1 } else { 1 };
        let (index, length) = (i64::from(from) + sign * i64::from(distance), self.instructions.len() as i64);
        (if (0..length).contains(&index) { index } else { index.rem_euclid(length) }) as u32
    }

    pub fn index_of(&self, cell: Cell) -> u64 {
        match cell {
            Cell::Near(index) => index.into(),
            Cell::Far(slot) => self.far_cells[slot.index()],
        }
    }
}
