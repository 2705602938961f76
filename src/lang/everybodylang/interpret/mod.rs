//! The definition of EverybodyLang: the tape, arithmetic and control.

mod text;

use dashu_int::IBig;

pub use self::text::ARE;
use super::machine::{POINTER, State};
use super::number::{self, is_narrow, is_small};
use super::program::{Command, Program, UNMATCHED};
use super::transfer::Transfer;
use crate::ir::{NATURAL_LIMIT, Point};
use crate::runtime::{Env, Stop};

enum Flow {
    /// On to this command, in the same place unless it starts another.
    Pass(u32),
    Arrive(u32),
}

impl State {
    /// Goes on up to the next arrival at a place.
    #[inline]
    pub fn finish_place<const METERED: bool>(&mut self, program: &Program, env: &mut Env) -> Result<(), Stop> {
        let mut at = self.point.offset;
        let next = loop {
            match self
                .execute::<METERED>(at, program, env)
                .inspect_err(|_| self.point = Point::inside(self.point.place.0, at))?
            {
                Flow::Pass(next) if !program.ops[next as usize].joins => at = next,
                Flow::Pass(next) | Flow::Arrive(next) => break next,
            }
        };
        self.point = program.arrival(next);
        Ok(())
    }

    #[inline(always)]
    fn execute<const METERED: bool>(&mut self, at: u32, program: &Program, env: &mut Env) -> Result<Flow, Stop> {
        let op = program.ops[at as usize];
        if METERED && at as usize + 1 < program.ops.len() {
            env.step::<METERED>()?;
        }
        let (count, cell) = (if METERED { 1 } else { op.run }, self.tape.get(self.pointer()));
        let jump = |is_taken: bool, target: u32| match target {
            _ if !is_taken => Ok(Flow::Arrive(at + 1)),
            UNMATCHED => Err(Stop::fault(program.complaint(at))),
            _ => Ok(Flow::Arrive(target)),
        };
        match op.command {
            Command::Nothing => {}
            Command::Move(way) => {
                self.slots[POINTER.index()] = (self.pointer() + i64::from(way) * i64::from(count)) as u64
            }
            Command::Add(amount) if self.meets_narrow(cell, at) => {
                self.set(cell + i64::from(amount) * i64::from(count), env)?
            }
            Command::Halve if self.meets_narrow(cell, at) => self.set(cell >> count.min(63), env)?,
            Command::Square if (0..=const { number::NARROW.isqrt() }).contains(&cell.saturating_abs()) => {
                self.set(cell * cell, env)?
            }
            Command::Sign if self.meets_narrow(cell, at) => self.set((cell > 0).into(), env)?,
            Command::Add(_)
            | Command::Halve
            | Command::Square
            | Command::Sign
            | Command::SetLiteral(_)
            | Command::ReadNumber => {
                self.marked[at as usize] = true;
                self.tidy_heap(env);
                let result = self.calculate(op.command, count, self.tape.get(self.pointer()), program, env)?;
                self.set(result, env)?;
            }
            Command::Fetch => {
                self.marked[at as usize] |= !self.tape.holds(cell);
                self.set(if is_small(cell) { self.tape.get(cell) } else { 0 }, env)?;
            }
            Command::Set(value) => self.set(value.into(), env)?,
            Command::Randomise => self.set(env.chance.u8(..).into(), env)?,
            Command::ReadCharacter => self.set(env.read_character()?, env)?,
            Command::Text(command) => self.text_command(command, cell, program, env)?,
            Command::Jump(target) => return jump(true, target),
            Command::JumpIfZero(target) => return jump(cell == 0, target),
            Command::JumpUnlessZero(target) => return jump(cell != 0, target),
            Command::Transfer(index) if METERED => return jump(cell == 0, program.transfers[index as usize].after),
            Command::Transfer(index) => {
                let transfer = &program.transfers[index as usize];
                return Ok(if self.solve(transfer, at, env)? {
                    Flow::Pass(transfer.after)
                } else {
                    Flow::Arrive(at + 1)
                });
            }
            Command::IgnoreOnce | Command::IgnoreCellOnce if self.marked[at as usize] => {}
            Command::IgnoreOnce | Command::IgnoreCellOnce => return Ok(Flow::Pass(self.spend(at, cell, program))),
            Command::PrintAndIgnore => return env.output.text(text::ARE).map(|()| Flow::Arrive(program.after(at, 2))),
            Command::End => return Err(Stop::Halt),
            Command::Malformed(_) => return Err(Stop::fault(program.complaint(at))),
        }
        Ok(Flow::Pass(at + u32::from(count)))
    }

    /// Whether a number that the command at `at` works on is narrow.
    #[inline(always)]
    fn meets_narrow(&mut self, number: i64, at: u32) -> bool {
        (0..NATURAL_LIMIT).contains(&number) || {
            self.met_large[at as usize] = true;
            is_narrow(number)
        }
    }

    /// The cell's new value after `count` of an arithmetic command, for numbers of any size.
    #[inline(never)]
    pub fn calculate(
        &self,
        command: Command,
        count: u16,
        cell: i64,
        program: &Program,
        env: &mut Env,
    ) -> Result<i64, Stop> {
        let result = {
            let heap = self.heap.borrow();
            let number = &*heap.get(cell);
            match command {
                Command::Add(amount) => number + i64::from(amount) * i64::from(count),
                Command::Halve => number >> usize::from(count),
                Command::Square => number::square(number, env)?,
                Command::SetLiteral(index) => program.literals[index as usize].value(env)?,
                Command::ReadNumber => text::read_number(env)?,
                _ => (*number > IBig::ZERO).into(),
            }
        };
        self.heap.borrow_mut().put(result, &mut env.memory)
    }

    /// Does all laps of a loop at once. Does nothing, and says so, if the loop would never end.
    #[inline]
    pub fn solve(&mut self, transfer: &Transfer, at: u32, env: &mut Env) -> Result<bool, Stop> {
        let pointer = self.pointer();
        let distance = self.tape.get(pointer).wrapping_mul(-transfer.step.signum()) as u64;
        let step = transfer.step.unsigned_abs();
        let are_narrow = self.meets_narrow(distance as i64, at)
            && transfer.terms.iter().all(|term| self.meets_narrow(self.tape.get(pointer + term.0), at));
        if !are_narrow || distance >= transfer.safe_distance || (step != 1 && !distance.is_multiple_of(step)) {
            self.marked[at as usize] = true;
            return self.solve_for_any_size(transfer, env);
        }
        if distance != 0 {
            let laps = if step == 1 { distance } else { distance / step } as i64;
            for &(offset, amount) in &transfer.terms {
                self.tape.set(pointer + offset, self.tape.get(pointer + offset) + laps * amount, &mut env.memory)?;
            }
            self.set(0, env)?;
        }
        Ok(true)
    }

    #[inline(never)]
    fn solve_for_any_size(&mut self, transfer: &Transfer, env: &mut Env) -> Result<bool, Stop> {
        let pointer = self.pointer();
        self.tidy_heap(env);
        let Some(laps) = self.heap.get_mut().count_steps(self.tape.get(pointer), transfer.step, &mut env.memory)?
        else {
            return Ok(self.tape.get(pointer) == 0);
        };
        // On the tape, the count outlives a collection.
        self.set(laps, env)?;
        for &(offset, amount) in &transfer.terms {
            self.tidy_heap(env);
            let [target, laps] = [pointer + offset, pointer].map(|position| self.tape.get(position));
            let sum = self.heap.get_mut().add_multiple(target, laps, amount, &mut env.memory)?;
            self.tape.set(pointer + offset, sum, &mut env.memory)?;
        }
        self.set(0, env).map(|()| true)
    }

    /// Spends the `a` or `á` at `at`, and returns the next command that is not ignored.
    #[cold]
    fn spend(&mut self, at: u32, cell: i64, program: &Program) -> u32 {
        self.marked[at as usize] = true;
        let ignored = match program.ops[at as usize].command {
            Command::IgnoreOnce => (program.ops[at as usize + 1].command != Command::PrintAndIgnore).into(),
            _ => u64::try_from(self.heap.get_mut().get(cell).into_owned().max(IBig::ZERO)).unwrap_or(u64::MAX),
        };
        program.after(at + 1, ignored)
    }

    /// Only here is every handle on the tape, and none in a register.
    fn tidy_heap(&mut self, env: &mut Env) {
        let heap = self.heap.get_mut();
        if heap.is_crowded() {
            heap.collect(self.tape.cells_mut(), &mut env.memory);
        }
    }

    #[inline]
    fn set(&mut self, value: i64, env: &mut Env) -> Result<(), Stop> {
        self.tape.set(self.pointer(), value, &mut env.memory)
    }
}
