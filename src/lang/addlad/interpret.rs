//! The definition of AddLad.

use super::machine::{Position, Progress, READ, State};
use super::program::{Cell, Instruction, Operand, Program, Register};
use crate::runtime::{ByteSet, Env, Stop};

impl State {
    /// Goes on up to the next arrival at a place.
    #[inline]
    pub fn finish_place<const METERED: bool>(&mut self, program: &Program, env: &mut Env) -> Result<(), Stop> {
        let Position { place, mut at, progress } = self.position;
        let mut landing = match progress {
            Progress::HasRead => self.deliver(at, self.slots[READ] as u8, program, env),
            _ => self.execute::<METERED>(at, program, env),
        };
        let next = loop {
            match landing.inspect_err(|_| self.position = Position { place, at, progress: Progress::Before })? {
                Some(landing) => break landing,
                None if self.feedback[at as usize + 1].starts_place => break at + 1,
                None => at += 1,
            }
            landing = self.execute::<METERED>(at, program, env);
        };
        self.position = Position::arrival(next);
        Ok(())
    }

    /// Executes one instruction. For a jump, returns where it lands.
    #[inline(always)]
    fn execute<const METERED: bool>(&mut self, at: u32, program: &Program, env: &mut Env) -> Result<Option<u32>, Stop> {
        let Some(&Instruction { source, .. }) = program.instructions.get(at as usize) else {
            return Err(Stop::Halt);
        };
        env.step::<METERED>()?;
        let value = match source {
            Operand::Cell(cell) => self.get(cell),
            Operand::Pointer(cell) => self.get(self.follow(cell, program)?),
            Operand::Register(Register::Output) => 1,
            Operand::Register(Register::Input) => env.read_byte()?,
            Operand::Register(Register::JumpForward | Register::JumpBack) => 0,
        };
        self.deliver(at, value, program, env)
    }

    /// Gives the source's value to the destination.
    #[inline(always)]
    fn deliver(&mut self, at: u32, value: u8, program: &Program, env: &mut Env) -> Result<Option<u32>, Stop> {
        match program.instructions[at as usize].destination {
            Operand::Cell(cell) => self.add(cell, value),
            Operand::Pointer(cell) => self.add(self.follow(cell, program)?, value),
            Operand::Register(Register::Output) => env.output.byte(value)?,
            Operand::Register(Register::Input) => {}
            Operand::Register(register) => return Ok(Some(self.jump(at, register, value, program))),
        }
        Ok(None)
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> u8 {
        match cell {
            Cell::Near(index) => self.near[usize::from(index)],
            Cell::Far(slot) => self.slots[slot] as u8,
        }
    }

    #[inline]
    fn add(&mut self, cell: Cell, value: u8) {
        let sum = self.get(cell).wrapping_add(value);
        match cell {
            Cell::Near(index) => self.near[usize::from(index)] = sum,
            Cell::Far(slot) => self.slots[slot] = sum.into(),
        }
    }

    #[inline]
    fn follow(&self, pointer: Cell, program: &Program) -> Result<Cell, Stop> {
        let (index, size) = (self.get(pointer), program.tape_size);
        if u64::from(index) >= size {
            let holder = program.index_of(pointer);
            return Err(Stop::fault(format!("cell {holder} points to {index}, past the tape of {size} cells")));
        }
        Ok(Cell::Near(index))
    }

    #[inline]
    fn jump(&mut self, at: u32, register: Register, distance: u8, program: &Program) -> u32 {
        let entry = &mut self.feedback[at as usize].distances;
        if *entry == 0 {
            *entry = self.distances.len() as u32;
            self.distances.push(ByteSet::default());
        }
        self.distances[*entry as usize].insert(distance);
        let landing = program.landing(at, register, distance);
        self.feedback[landing as usize].starts_place = true;
        landing
    }
}
