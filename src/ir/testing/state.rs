//! The machine that test functions run on.

use fastrand::Rng;

use crate::ir::{AreaKind, AreaShape, SlotId, Type};
use crate::runtime::{Budget, RawHelper, Routine, Tape, expose};

pub use super::sites::{POINTER, TAPE};

pub const TABLE: AreaShape = AreaShape { number: 1, kind: AreaKind::Table, element: Type::I8, min_len: 256 };

/// What each slot holds. The last is scratch, and no part of the state.
pub const SLOT_TYPES: [Type; 7] = [Type::I64, Type::I64, Type::I64, Type::I8, Type::I8, Type::I32, Type::I8];
pub const SCRATCH: SlotId = SlotId(6);

/// The one slot that [`STIR`] changes.
pub const STIRRED: SlotId = SlotId(3);

pub static STIR: RawHelper<State> = RawHelper {
    name: "stir",
    routine: Routine::Mutating(|state, _, _| {
        state.stir();
        Ok(0)
    }),
};

#[derive(Clone, Debug)]
pub struct State {
    pub slots: [u64; SLOT_TYPES.len()],
    pub tape: Tape<u8>,
    pub table: [u8; 256],
    pub output: Vec<u8>,
    pub fuel: u64,
}

expose!(State: slots(slots), area(tape), area(table));

impl State {
    /// Mostly small numbers, so that loops end. Now and then the pointer is near an end of the tape.
    pub fn random(rng: &mut Rng) -> Self {
        let (slots, table) = (SLOT_TYPES.map(|ty| number(rng) & ty.mask()), std::array::from_fn(|_| rng.u8(..4)));
        let mut state = Self { slots, tape: Tape::default(), table, output: Vec::new(), fuel: 1 << 20 };
        let (first, cells) = state.tape_cells();
        let last = first + cells.len() as i64 - 1;
        let pointer = [first + rng.i64(-2..12), last - rng.i64(-2..12), 0, 0, 0][rng.usize(..5)];
        let zeros = rng.u8(2..12);
        for position in (pointer - 40).max(first)..=(pointer + 40).min(last) {
            cells[(position - first) as usize] = if rng.u8(..zeros) == 0 { 0 } else { number(rng) as u8 };
        }
        state.slots[POINTER.index()] = pointer as u64;
        state
    }

    /// The cells that compiled code can reach, and the position of the first.
    pub fn tape_cells(&mut self) -> (i64, &mut [u8]) {
        let (held_first, held) = (self.tape.first(), self.tape.held_cells_mut().len());
        let cells = self.tape.cells_mut();
        (held_first - (cells.len() - held) as i64 / 2, cells)
    }

    pub fn set_cell(&mut self, position: i64, value: u8) {
        self.tape.set(position, value, &mut Budget::new(usize::MAX)).unwrap();
    }

    pub fn stir(&mut self) {
        let stirred = self.slots[STIRRED.index()] as u8 ^ self.tape.get(self.slots[POINTER.index()] as i64);
        self.slots[STIRRED.index()] = stirred.into();
        self.table.iter_mut().for_each(|entry| *entry ^= stirred & 1);
    }

    /// All that must be the same however a program was run.
    pub fn outcome(&self) -> impl PartialEq + std::fmt::Debug {
        let (first, cells) = self.tape.written();
        let written: Vec<_> = (first..).zip(cells).filter(|(_, cell)| **cell != 0).collect();
        (&self.slots[..SCRATCH.index()], &self.output, self.fuel, written, self.table.escape_ascii().to_string())
    }
}

/// Mostly a small one, or else one near where some test turns.
pub fn number(rng: &mut Rng) -> u64 {
    let edge: u64 = 1 << [7, 8, 30, 31, 32, 60, 61, 63][rng.usize(..8)];
    match rng.u8(..12) {
        0 => edge.wrapping_add_signed(rng.i64(-20..4)),
        1 => edge.wrapping_neg().wrapping_add_signed(rng.i64(-4..20)),
        2 => rng.i64(-4..0) as u64,
        _ => rng.u64(..9),
    }
}
