//! AddLad in IR. A jump becomes a switch over the distances that it has taken.

use super::machine::{Machine, NEAR, Position, Progress, READ};
use super::program::{Cell, Instruction, Operand, Register};
use crate::ir::Cause;
use crate::ir::typed::{Builder, Slot, Typed};

pub fn lower<'a>(machine: &'a Machine, position: Position, builder: Builder<'a>) {
    let mut lowering = Lowering { machine, builder, position };
    while builder.is_live() {
        match machine.program.instructions.get(lowering.position.at as usize) {
            Some(&instruction) => lowering.instruction(instruction),
            None => {
                builder.checkpoint(lowering.position.point());
                builder.exit(Cause::Leave);
            }
        }
        let at = lowering.position.at + 1;
        lowering.position = Position { at, progress: Progress::Before, ..position };
        if machine.state.feedback.get(at as usize).is_some_and(|feedback| feedback.starts_place) {
            builder.jump(Position::arrival(at).point());
        }
    }
}

struct Lowering<'a> {
    machine: &'a Machine,
    builder: Builder<'a>,
    position: Position,
}

/// Where a cell is, once any pointer has been followed.
#[derive(Clone, Copy)]
enum Address<'a> {
    Far(Slot<u8>),
    Near(Typed<'a, i64>),
}

impl<'a> Lowering<'a> {
    fn instruction(&self, Instruction { destination, source, .. }: Instruction) {
        if self.position.progress == Progress::HasRead {
            return self.builder.exit(Cause::Leave);
        }
        self.builder.checkpoint(Position { progress: Progress::Before, ..self.position }.point());
        self.builder.charge(1);
        // A read cannot be undone, so a bad destination must be found before it.
        let target = self.address(destination);
        let value = match self.address(source) {
            Ok(address) => self.get(address),
            Err(Register::Output) => self.builder.constant(1),
            Err(Register::Input) => self.builder.read_byte::<Machine>(),
            Err(Register::JumpForward | Register::JumpBack) => self.builder.constant(0),
        };
        if source == Operand::Register(Register::Input) && target.is_err() {
            // A write or a jump may have to leave, and must not read again.
            self.builder.set(READ, value);
            self.builder.checkpoint(Position { progress: Progress::HasRead, ..self.position }.point());
        }
        match target {
            Ok(address) => self.add(address, value),
            Err(Register::Input) => {}
            Err(Register::Output) => self.builder.write_byte::<Machine>(value),
            Err(register) => self.jump(register, value),
        }
    }

    fn jump(&self, register: Register, distance: Typed<'a, u8>) {
        let (Machine { program, state }, at) = (self.machine, self.position.at);
        let seen = state.distances[state.feedback[at as usize].distances as usize];
        self.builder.switch_on_seen(distance, seen.iter(), |distance| {
            self.builder.jump(Position::arrival(program.landing(at, register, distance)).point());
        });
    }

    fn address(&self, operand: Operand) -> Result<Address<'a>, Register> {
        match operand {
            Operand::Register(register) => Err(register),
            Operand::Cell(cell) => Ok(self.fixed(cell)),
            Operand::Pointer(cell) => {
                let index = self.get(self.fixed(cell));
                if let Ok(size) = u8::try_from(self.machine.program.tape_size) {
                    self.builder.guard(index.less(size), Cause::Leave);
                }
                Ok(Address::Near(index.resize()))
            }
        }
    }

    fn fixed(&self, cell: Cell) -> Address<'a> {
        match cell {
            Cell::Far(slot) => Address::Far(slot),
            Cell::Near(index) => Address::Near(self.builder.constant(index.into())),
        }
    }

    fn get(&self, address: Address<'a>) -> Typed<'a, u8> {
        match address {
            Address::Far(slot) => self.builder.get(slot),
            Address::Near(index) => self.builder.load(NEAR, index),
        }
    }

    fn add(&self, address: Address<'a>, value: Typed<'a, u8>) {
        let sum = self.get(address) + value;
        match address {
            Address::Far(slot) => self.builder.set(slot, sum),
            Address::Near(index) => self.builder.store(NEAR, index, sum),
        }
    }
}
