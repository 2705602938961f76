//! EverybodyLang in IR.
//!
//! A command that has only met uint31s, or narrow numbers, checks for the same, and leaves if that
//! fails. One that has met others tests the cell, and calls the big-integer library for those alone.

use super::fast::helpers::{
    CALCULATE, FETCH, POUR, PRINT, PRINT_ARE, PRINT_SMALL, RANDOM, READ_NUMBER, SHARE, SOLVE, STORE_CELL, STORE_LINE,
};
use super::feedback::Met;
use super::machine::{Machine, POINTER, REGISTER, State, TAPE};
use super::number::NARROW;
use super::program::{Command, Printed, Program, UNMATCHED};
use super::register::Register;
use crate::ir::typed::{Builder, Operand, Typed};
use crate::ir::{Cause, Point, Space};

/// The most runs of commands that one call calculates.
const MAX_CHAINED: usize = 8;

pub fn lower(machine: &Machine, point: Point, builder: &mut Builder) {
    let Machine { program, state, .. } = machine;
    let mut lowering = Lowering { program, state, builder, place: point.place.0, at: point.offset };
    while lowering.builder.is_live() {
        lowering.builder.checkpoint(lowering.inside(lowering.at));
        lowering.at = lowering.command(program.command(lowering.at));
        if lowering.builder.is_live() && lowering.arrives_at(lowering.at) {
            lowering.go_on(lowering.at);
        }
    }
}

struct Lowering<'a, 'b> {
    program: &'a Program,
    state: &'a State,
    builder: &'a mut Builder<'b>,
    place: u32,
    at: u32,
}

impl Lowering<'_, '_> {
    /// Lowers a run of one command, and returns the command after it.
    fn command(&mut self, command: Command) -> u32 {
        let (at, next) = (self.at, self.at + command.run());
        self.builder.charge(i64::from(command.run()));
        match command {
            Command::Nothing(_) => {}
            Command::Move(distance) => {
                let pointer = self.position(distance.into());
                self.builder.set(POINTER, pointer);
            }
            Command::Add(amount) => self.arithmetic(next, NARROW, |builder, cell| builder.add(cell, i64::from(amount))),
            Command::Halve(count) => self
                .arithmetic(next, NARROW, |builder, cell| builder.shift_right_signed(cell, i64::from(count.min(63)))),
            Command::Square => self.arithmetic(next, NARROW.isqrt(), |builder, cell| builder.mul(cell, cell)),
            Command::Sign => self.arithmetic(next, NARROW, |builder, cell| {
                let is_positive = builder.less_signed(0, cell);
                builder.resize::<i64>(is_positive)
            }),
            Command::Fetch if self.has_met(Met::FarAddress) => self.produce(|lowering| {
                let address = lowering.cell(0);
                lowering.builder.call_mutating(&FETCH, (address,), &[])
            }),
            Command::Fetch => self.fetch(),
            Command::Set(value) => self.produce(|lowering| lowering.builder.constant(value.into())),
            Command::SetLiteral(literal) => {
                self.produce(|lowering| match lowering.program.literals[literal as usize].small() {
                    Some(small) => lowering.builder.constant(small),
                    None => lowering.builder.call(&CALCULATE, (at, next, 0)),
                })
            }
            Command::Randomise => self.produce(|lowering| lowering.builder.call(&RANDOM, ())),
            Command::ReadCharacter => self.produce(|lowering| lowering.builder.read_character::<Machine>()),
            Command::ReadNumber => self.produce(|lowering| lowering.builder.call(&READ_NUMBER, ())),
            Command::Print(printed) => self.print(printed),
            Command::PrintCounter(counter) => _ = self.builder.call(&PRINT_SMALL, (i64::from(counter),)),
            Command::PrintCounterCharacter(counter) => {
                let counter = self.builder.constant(counter.into());
                self.builder.write_character::<Machine>(counter);
            }
            Command::StoreCell => self.store_cell(),
            Command::StoreString(index) => self.builder.set(REGISTER, Register::String(index).encode()),
            Command::StoreLine => {
                let register = self.builder.call(&STORE_LINE, ());
                self.builder.set(REGISTER, register);
            }
            Command::Jump(UNMATCHED) | Command::End | Command::Malformed(_) => self.builder.exit(Cause::Leave),
            Command::Jump(target) => self.builder.jump(self.program.arrival(target)),
            Command::JumpIfZero(target) => self.branch(true, target),
            Command::JumpUnlessZero(target) => self.branch(false, target),
            Command::Transfer(index) => return self.transfer(index),
            // Once spent, it stays so. The interpreter spends it.
            Command::IgnoreOnce | Command::IgnoreCellOnce if self.state.spent.contains(at) => {}
            Command::IgnoreOnce | Command::IgnoreCellOnce => self.builder.exit(Cause::Rare),
            Command::PrintAndIgnore => {
                self.builder.call(&PRINT_ARE, ());
                self.builder.jump(self.program.arrival(self.program.after(at, 2)));
            }
        }
        next
    }

    fn fetch(&mut self) {
        let address = self.cell(0);
        let fetched = self.builder.load(TAPE, address);
        self.set_cell(0, fetched);
        if self.has_met(Met::Wide) {
            let fits = self.is_within(fetched, NARROW);
            let wide = self.builder.fork(fits);
            self.go_on(self.at + 1);
            self.builder.resume(wide);
            self.builder.call(&SHARE, (fetched,));
            self.go_on(self.at + 1);
        } else {
            self.builder.check(self.expected_space(), fetched);
        }
    }

    fn print(&mut self, printed: Printed) {
        let operand = match printed {
            Printed::Character | Printed::Number => self.cell(0),
            Printed::Register => self.builder.get(REGISTER),
            _ => self.builder.constant(0),
        };
        if printed == Printed::Character {
            return self.builder.write_character::<Machine>(operand);
        }
        self.builder.call(&PRINT, (self.at, operand));
    }

    fn store_cell(&mut self) {
        let mut register = self.cell(0);
        if self.has_met(Met::Wide) {
            register = self.builder.call(&STORE_CELL, (register,));
        } else {
            self.builder.check(self.expected_space(), register);
        }
        self.builder.set(REGISTER, register);
    }

    /// Replaces the cell by what `narrow` makes of it, which is right up to the size `limit`.
    fn arithmetic(&mut self, next: u32, limit: i64, narrow: impl FnOnce(&mut Builder, Typed<i64>) -> Typed<i64>) {
        let cell = self.cell(0);
        let (result, fits) = (narrow(self.builder, cell), self.is_within(cell, limit));
        if !self.has_met(Met::Wide) {
            if limit == NARROW {
                self.builder.check(self.expected_space(), cell)
            } else {
                self.builder.guard(fits, Cause::Rare)
            }
            return self.set_cell(0, result);
        }
        let wide = self.builder.fork(fits);
        self.set_cell(0, result);
        self.go_on(next);
        self.builder.resume(wide);
        let end = self.end_of_arithmetic(next);
        let result = self.builder.call(&CALCULATE, (self.at, end, cell));
        self.set_cell(0, result);
        self.go_on(end);
    }

    /// How far arithmetic on the same cell goes on from `next`. Done in one call, the numbers in
    /// between need no place on the heap.
    fn end_of_arithmetic(&self, mut next: u32) -> u32 {
        for _ in 1..if self.builder.is_metered() { 1 } else { MAX_CHAINED } {
            let command = self.program.command(next);
            let is_arithmetic =
                matches!(command, Command::Add(_) | Command::Halve(_) | Command::Square | Command::Sign);
            if !is_arithmetic || self.program.joins.contains(next) {
                break;
            }
            next += command.run();
        }
        next
    }

    fn has_met(&self, met: Met) -> bool {
        self.state.feedback.has(self.at, met)
    }

    fn expected_space(&self) -> Space {
        if self.has_met(Met::BeyondUint31) { Space::Word } else { Space::Uint31 }
    }

    /// As `State::solve`. Returns the command after the loop.
    fn transfer(&mut self, index: u32) -> u32 {
        let transfer = self.program.transfers.get(index);
        if self.builder.is_metered() {
            self.branch(true, transfer.after);
            return transfer.after;
        }
        let (counter, step) = (self.cell(0), transfer.step.abs());
        let distance = self.builder.mul(counter, -transfer.step.signum());
        let laps = self.builder.div_unsigned(distance, step);
        let covered = self.builder.mul(laps, step);
        let mut conditions = vec![
            self.builder.less_unsigned(distance, transfer.safe_distance() as i64),
            self.builder.equals(covered, distance),
        ];
        let targets: Vec<Typed<i64>> = transfer.terms.iter().map(|term| self.cell(term.offset.into())).collect();
        let general = if self.has_met(Met::Wide) {
            conditions.extend(targets.iter().map(|&target| self.is_within(target, NARROW)));
            let all = conditions.into_iter().reduce(|all, one| self.builder.and(all, one));
            all.map(|all| self.builder.fork(all))
        } else {
            if self.expected_space() == Space::Uint31 {
                // The optimiser drops the bound on a uint31, and this check on a sum of them.
                self.builder.check(Space::Uint31, distance);
            }
            conditions.into_iter().for_each(|condition| self.builder.guard(condition, Cause::Rare));
            targets.iter().for_each(|&target| self.builder.check(self.expected_space(), target));
            None
        };
        for (term, target) in transfer.terms.iter().zip(targets) {
            let added = self.builder.mul(laps, i64::from(term.amount));
            let sum = self.builder.add(target, added);
            self.set_cell(term.offset.into(), sum);
        }
        self.set_cell(0, 0);
        if let Some(general) = general {
            self.go_on(transfer.after);
            self.builder.resume(general);
            self.transfer_of_any_size(index);
        }
        transfer.after
    }

    fn transfer_of_any_size(&mut self, index: u32) {
        let transfer = self.program.transfers.get(index);
        if let (-1, &[term]) = (transfer.step, transfer.terms) {
            let arguments = (self.cell(term.offset.into()), self.cell(0), i64::from(term.amount));
            let sum = self.builder.call(&POUR, arguments);
            self.set_cell(term.offset.into(), sum);
            self.set_cell(0, 0);
            return self.go_on(transfer.after);
        }
        let is_solved = self.builder.call_mutating(&SOLVE, (self.inside(self.at), index), &[]);
        self.builder.branch(is_solved, self.passing(transfer.after), self.program.arrival(self.at + 1));
    }

    fn branch(&mut self, if_zero: bool, target: u32) {
        let cell = self.cell(0);
        let is_taken = if if_zero { self.builder.equals(cell, 0) } else { self.builder.differs(cell, 0) };
        let next = self.program.arrival(self.at + 1);
        if target == UNMATCHED {
            let falls = self.builder.not(is_taken);
            self.builder.guard(falls, Cause::Leave);
            self.builder.jump(next);
        } else {
            self.builder.branch(is_taken, self.program.arrival(target), next);
        }
    }

    /// Sets the cell to a value whose making perhaps cannot be undone, so the cell is checked first.
    fn produce(&mut self, make: impl FnOnce(&mut Self) -> Typed<i64>) {
        let pointer = self.position(0);
        self.builder.check_index(TAPE, pointer);
        let value = make(self);
        self.set_cell(0, value);
    }

    fn is_within(&mut self, value: Typed<i64>, limit: i64) -> Typed<bool> {
        let raised = self.builder.add(value, limit);
        self.builder.at_most_unsigned(raised, 2 * limit)
    }

    fn position(&mut self, offset: i64) -> Typed<i64> {
        let pointer = self.builder.get(POINTER);
        self.builder.add(pointer, offset)
    }

    fn cell(&mut self, offset: i64) -> Typed<i64> {
        let position = self.position(offset);
        self.builder.load(TAPE, position)
    }

    fn set_cell(&mut self, offset: i64, value: impl Operand<i64>) {
        let position = self.position(offset);
        self.builder.store(TAPE, position, value);
    }

    fn inside(&self, at: u32) -> Point {
        Point::inside(self.place, at)
    }

    /// Where falling into the command `next` leads.
    fn passing(&self, next: u32) -> Point {
        if self.arrives_at(next) { self.program.arrival(next) } else { self.inside(next) }
    }

    /// A solved loop is passed over without an arrival, unless each is counted.
    fn arrives_at(&self, next: u32) -> bool {
        self.program.joins.contains(next) || (self.state.is_in_step && self.program.command(next - 1).may_jump())
    }

    fn go_on(&mut self, next: u32) {
        self.builder.jump(self.passing(next));
    }
}
