//! The definition of EverybodyLang: the tape and control.

mod arithmetic;
mod text;

pub use self::text::{ARE, print_small};
use super::feedback::SlowCase;
use super::machine::{POINTER, REGISTER, State};
use super::number::{self, is_small};
use super::program::{Command, Printed, Program, UNMATCHED};
use super::register::Register;
use crate::ir::Point;
use crate::runtime::{Env, Stop};

enum Flow {
    /// On to this command, in the same place unless it starts another.
    Pass(u32),
    Arrive(u32),
}

impl State {
    /// Goes on up to the next arrival at a place.
    pub fn finish_place<const METERED: bool>(&mut self, program: &Program, env: &mut Env) -> Result<(), Stop> {
        let mut at = self.point.offset;
        let next = loop {
            match self
                .execute::<METERED>(at, program, env)
                .inspect_err(|_| self.point = Point::inside(self.point.place.0, at))?
            {
                Flow::Pass(next) if !program.joins.contains(next) => at = next,
                Flow::Pass(next) | Flow::Arrive(next) => break next,
            }
        };
        self.point = program.arrival(next);
        Ok(())
    }

    #[inline(always)]
    fn execute<const METERED: bool>(&mut self, at: u32, program: &Program, env: &mut Env) -> Result<Flow, Stop> {
        if METERED && at < program.end() {
            env.step::<METERED>()?;
        }
        let command = if METERED { program.command(at).once() } else { program.command(at) };
        let cell = self.tape.get(self.pointer());
        let jump = |is_taken: bool, target: u32| match target {
            _ if !is_taken => Ok(Flow::Arrive(at + 1)),
            UNMATCHED => Err(Stop::fault(program.complaint(at))),
            _ => Ok(Flow::Arrive(target)),
        };
        match command {
            Command::Nothing(_) => {}
            Command::Move(distance) => self.slots[POINTER] = (self.pointer() + i64::from(distance)) as u64,
            Command::Add(amount) if self.feedback.note_number(at, cell) => self.set(cell + i64::from(amount), env)?,
            Command::Halve(count) if self.feedback.note_number(at, cell) => self.set(cell >> count.min(63), env)?,
            Command::Square if (0..=const { number::NARROW.isqrt() }).contains(&cell.saturating_abs()) => {
                self.set(cell * cell, env)?
            }
            Command::Sign if self.feedback.note_number(at, cell) => self.set((cell > 0).into(), env)?,
            Command::Add(_)
            | Command::Halve(_)
            | Command::Square
            | Command::Sign
            | Command::SetLiteral(_)
            | Command::ReadNumber => {
                self.feedback.note(at, SlowCase::Wide);
                self.collect_garbage(env)?;
                env.alarm.check()?;
                let result = self.calculate(command, self.tape.get(self.pointer()), program, env)?;
                self.set(result, env)?;
            }
            Command::Fetch => {
                if !self.tape.holds(cell) {
                    self.feedback.note(at, SlowCase::FarAddress);
                }
                let fetched = self.fetch(cell);
                self.feedback.note_number(at, fetched);
                self.set(fetched, env)?;
            }
            Command::Set(value) => self.set(value.into(), env)?,
            Command::Randomise => self.set(env.rng.u8(..).into(), env)?,
            Command::ReadCharacter => self.set(env.read_character()?, env)?,
            Command::Print(Printed::Register) => {
                self.print(Printed::Register, self.slots[REGISTER] as i64, program, env)?
            }
            Command::Print(printed) => self.print(printed, cell, program, env)?,
            Command::PrintCounter(counter) => text::print_small(counter.into(), env)?,
            Command::PrintCounterCharacter(counter) => text::print_character(counter.into(), env)?,
            Command::StoreCell => {
                self.feedback.note_number(at, cell);
                self.set_register(self.store_cell(cell, env)?, env)?;
            }
            Command::StoreString(index) => self.set_register(Register::String(index), env)?,
            Command::StoreLine => self.set_register(self.store_line(env)?, env)?,
            Command::Jump(target) => return jump(true, target),
            Command::JumpIfZero(target) => return jump(cell == 0, target),
            Command::JumpUnlessZero(target) => return jump(cell != 0, target),
            Command::Transfer(index) if METERED => return jump(cell == 0, program.transfers.get(index).after),
            Command::Transfer(index) => {
                let transfer = program.transfers.get(index);
                self.feedback.note_transfer(at, transfer, |offset| self.tape.get(self.slots[POINTER] as i64 + offset));
                return Ok(match self.solve(transfer, env)? {
                    false => Flow::Arrive(at + 1),
                    true if self.has_exact_arrivals => Flow::Arrive(transfer.after),
                    true => Flow::Pass(transfer.after),
                });
            }
            Command::IgnoreOnce | Command::IgnoreCellOnce if self.spent.contains(at) => {}
            Command::IgnoreOnce | Command::IgnoreCellOnce => return Ok(Flow::Pass(self.spend(at, cell, program))),
            Command::PrintAndIgnore => return env.output.text(text::ARE).map(|()| Flow::Arrive(program.after(at, 2))),
            Command::End => return Err(Stop::Halt),
            Command::Malformed(_) => return Err(Stop::fault(program.complaint(at))),
        }
        Ok(Flow::Pass(at + command.run()))
    }

    /// A copy of the cell at `address`.
    #[inline]
    pub fn fetch(&mut self, address: i64) -> i64 {
        let cell = if is_small(address) { self.tape.get(address) } else { 0 };
        self.heap.get_mut().share(cell);
        cell
    }

    /// Spends the `a` or `á` at `at`, and returns the next command that is not ignored.
    #[cold]
    fn spend(&mut self, at: u32, cell: i64, program: &Program) -> u32 {
        self.spent.insert(at);
        let heap = self.heap.get_mut();
        let ignored = match program.command(at) {
            Command::IgnoreOnce => (program.command(at + 1) != Command::PrintAndIgnore).into(),
            _ if heap.is_negative(cell) => 0,
            _ => u64::try_from(&*heap.get(cell)).unwrap_or(u64::MAX),
        };
        program.after(at + 1, ignored)
    }

    #[inline]
    fn set(&mut self, value: i64, env: &mut Env) -> Result<(), Stop> {
        self.tape.set(self.pointer(), value, &mut env.memory)
    }

    fn set_register(&mut self, register: Register, env: &mut Env) -> Result<(), Stop> {
        self.slots[REGISTER] = register.encode() as u64;
        if !matches!(register, Register::Buffer) {
            self.fill_buffer(String::new(), env)?;
        }
        Ok(())
    }
}
