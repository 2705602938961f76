//! EverybodyLang in IR.
//!
//! A command that has only met uint31s, or narrow numbers, checks for the same, and leaves if that
//! fails. One that has met others tests the cell, and calls the big-integer library for those alone.

mod helpers;

use super::feedback::SlowCase;
use super::machine::{Machine, POINTER, REGISTER, State, TAPE};
use super::number::NARROW;
use super::program::{Command, Printed, Program, UNMATCHED};
use super::register::Register;
use crate::ir::typed::{Builder, Operand, Typed};
use crate::ir::{Cause, Point, Space};

/// The most runs of commands that one call calculates.
const MAX_CHAINED: usize = 8;

pub fn lower<'a>(Machine { program, state, .. }: &'a Machine, point: Point, builder: Builder<'a>) {
    let mut lowering = Lowering { program, state, builder, place: point.place.0, at: point.offset };
    while builder.is_live() {
        builder.checkpoint(lowering.inside(lowering.at));
        lowering.at = lowering.command(program.command(lowering.at));
        if builder.is_live() && lowering.arrives_at(lowering.at) {
            lowering.go_on(lowering.at);
        }
    }
}

struct Lowering<'a> {
    program: &'a Program,
    state: &'a State,
    builder: Builder<'a>,
    place: u32,
    at: u32,
}

impl<'a> Lowering<'a> {
    /// Lowers a run of one command, and returns the command after it.
    fn command(&self, command: Command) -> u32 {
        let (builder, at, next) = (self.builder, self.at, self.at + command.run());
        builder.charge(i64::from(command.run()));
        match command {
            Command::Nothing(_) => {}
            Command::Move(distance) => builder.set(POINTER, self.position(distance)),
            Command::Add(amount) => self.arithmetic(next, NARROW, |cell| cell + i64::from(amount)),
            Command::Halve(count) => self.arithmetic(next, NARROW, |cell| cell >> i64::from(count.min(63))),
            Command::Square => self.arithmetic(next, NARROW.isqrt(), |cell| cell * cell),
            Command::Sign => self.arithmetic(next, NARROW, |cell| cell.greater(0).resize()),
            Command::Fetch if self.has_seen(SlowCase::FarAddress) => {
                self.produce(|| builder.call_mutating(&helpers::FETCH, (self.cell(0),), &[]))
            }
            Command::Fetch => self.fetch(),
            Command::Set(value) => self.set_cell(0, i64::from(value)),
            Command::SetLiteral(literal) => match self.program.literals[literal as usize].small() {
                Some(small) => self.set_cell(0, small),
                None => self.produce(|| builder.call(&helpers::CALCULATE, (at, next, 0))),
            },
            Command::Randomise => self.produce(|| builder.call(&helpers::RANDOM, ())),
            Command::ReadCharacter => self.produce(|| builder.read_character::<Machine>()),
            Command::ReadNumber => self.produce(|| builder.call(&helpers::READ_NUMBER, ())),
            Command::Print(Printed::Character) => builder.write_character::<Machine>(self.cell(0)),
            Command::Print(Printed::Number) => _ = builder.call(&helpers::PRINT, (at, self.cell(0))),
            Command::Print(Printed::Register) => _ = builder.call(&helpers::PRINT, (at, builder.get(REGISTER))),
            Command::Print(_) => _ = builder.call(&helpers::PRINT, (at, 0)),
            Command::PrintCounter(counter) => _ = builder.call(&helpers::PRINT_SMALL, (i64::from(counter),)),
            Command::PrintCounterCharacter(code) => builder.write_character::<Machine>(builder.constant(code.into())),
            Command::StoreCell if self.has_seen(SlowCase::Wide) => {
                builder.set(REGISTER, builder.call(&helpers::STORE_CELL, (self.cell(0),)))
            }
            Command::StoreCell => builder.set(REGISTER, self.checked(self.cell(0))),
            Command::StoreString(index) => builder.set(REGISTER, Register::String(index).encode()),
            Command::StoreLine => builder.set(REGISTER, builder.call(&helpers::STORE_LINE, ())),
            Command::Jump(UNMATCHED) | Command::End | Command::Malformed(_) => builder.exit(Cause::Leave),
            Command::Jump(target) => builder.jump(self.program.arrival(target)),
            Command::JumpIfZero(target) => self.branch(self.cell(0).equals(0), target),
            Command::JumpUnlessZero(target) => self.branch(self.cell(0).differs(0), target),
            Command::Transfer(index) => return self.transfer(index),
            // Once spent, it stays so. The interpreter spends it.
            Command::IgnoreOnce | Command::IgnoreCellOnce if self.state.spent.contains(at) => {}
            Command::IgnoreOnce | Command::IgnoreCellOnce => builder.exit(Cause::Rare),
            Command::PrintAndIgnore => {
                builder.call(&helpers::PRINT_ARE, ());
                builder.jump(self.program.arrival(self.program.after(at, 2)));
            }
        }
        next
    }

    fn fetch(&self) {
        let fetched = self.builder.load(TAPE, self.cell(0));
        if !self.has_seen(SlowCase::Wide) {
            return self.set_cell(0, self.checked(fetched));
        }
        self.set_cell(0, fetched);
        self.builder.when(is_within(fetched, NARROW), || self.go_on(self.at + 1));
        self.builder.call(&helpers::SHARE, (fetched,));
        self.go_on(self.at + 1);
    }

    /// Replaces the cell by what `narrow` makes of it, which is right up to the size `limit`.
    fn arithmetic(&self, next: u32, limit: i64, narrow: impl FnOnce(Typed<'a, i64>) -> Typed<'a, i64>) {
        let cell = self.cell(0);
        if self.has_seen(SlowCase::Wide) {
            self.builder.when(is_within(cell, limit), || {
                self.set_cell(0, narrow(cell));
                self.go_on(next);
            });
            let end = self.end_of_arithmetic(next);
            self.set_cell(0, self.builder.call(&helpers::CALCULATE, (self.at, end, cell)));
            self.go_on(end);
        } else if limit == NARROW {
            self.set_cell(0, narrow(self.checked(cell)));
        } else {
            self.builder.guard(is_within(cell, limit), Cause::Rare);
            self.set_cell(0, narrow(cell));
        }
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

    fn has_seen(&self, case: SlowCase) -> bool {
        self.state.feedback.has(self.at, case)
    }

    /// Leaves unless the number is as small as those that the command has met, which were all narrow.
    fn checked(&self, number: Typed<'a, i64>) -> Typed<'a, i64> {
        self.builder.check(if self.has_seen(SlowCase::BeyondUint31) { Space::Word } else { Space::Uint31 }, number);
        number
    }

    /// As `State::solve`. Returns the command after the loop.
    fn transfer(&self, index: u32) -> u32 {
        let (builder, transfer) = (self.builder, self.program.transfers.get(index));
        if builder.is_metered() {
            self.branch(self.cell(0).equals(0), transfer.after);
            return transfer.after;
        }
        let (distance, step) = (self.cell(0) * -transfer.step.signum(), transfer.step.abs());
        let laps = distance.div_unsigned(step);
        let conditions = [distance.less_unsigned(transfer.safe_distance() as i64), (laps * step).equals(distance)];
        let targets: Vec<_> = transfer.terms.iter().map(|term| self.cell(term.offset)).collect();
        let add_laps = || {
            for (term, &target) in transfer.terms.iter().zip(&targets) {
                self.set_cell(term.offset, target + laps * i64::from(term.amount));
            }
            self.set_cell(0, 0);
        };
        if self.has_seen(SlowCase::Wide) {
            let are_narrow = targets.iter().map(|&target| is_within(target, NARROW));
            builder.when(builder.all(conditions.into_iter().chain(are_narrow)), || {
                add_laps();
                self.go_on(transfer.after);
            });
            self.transfer_of_any_size(index);
        } else {
            if !self.has_seen(SlowCase::BeyondUint31) {
                // The optimiser drops the bound on a uint31, and this check on a sum of them.
                self.checked(distance);
            }
            conditions.into_iter().for_each(|condition| builder.guard(condition, Cause::Rare));
            targets.iter().for_each(|&target| _ = self.checked(target));
            add_laps();
        }
        transfer.after
    }

    fn transfer_of_any_size(&self, index: u32) {
        let transfer = self.program.transfers.get(index);
        if let (-1, &[term]) = (transfer.step, transfer.terms) {
            let arguments = (self.cell(term.offset), self.cell(0), i64::from(term.amount));
            self.set_cell(term.offset, self.builder.call(&helpers::TRANSFER_TO_ONE, arguments));
            self.set_cell(0, 0);
            return self.go_on(transfer.after);
        }
        let is_solved = self.builder.call_mutating(&helpers::SOLVE, (self.inside(self.at), index), &[]);
        self.builder.branch(is_solved, self.passing(transfer.after), self.program.arrival(self.at + 1));
    }

    fn branch(&self, is_taken: Typed<'a, bool>, target: u32) {
        let next = self.program.arrival(self.at + 1);
        if target == UNMATCHED {
            self.builder.guard(!is_taken, Cause::Leave);
            self.builder.jump(next);
        } else {
            self.builder.branch(is_taken, self.program.arrival(target), next);
        }
    }

    /// Sets the cell to a value whose making perhaps cannot be undone, so the cell is checked first.
    fn produce(&self, make: impl FnOnce() -> Typed<'a, i64>) {
        self.builder.check_index(TAPE, self.position(0));
        self.set_cell(0, make());
    }

    fn position(&self, offset: i32) -> Typed<'a, i64> {
        self.builder.get(POINTER) + i64::from(offset)
    }

    fn cell(&self, offset: i32) -> Typed<'a, i64> {
        self.builder.load(TAPE, self.position(offset))
    }

    fn set_cell(&self, offset: i32, value: impl Operand<i64>) {
        self.builder.store(TAPE, self.position(offset), value);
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
        self.program.joins.contains(next)
            || (self.state.has_exact_arrivals && self.program.command(next - 1).may_jump())
    }

    fn go_on(&self, next: u32) {
        self.builder.jump(self.passing(next));
    }
}

fn is_within(value: Typed<i64>, limit: i64) -> Typed<bool> {
    (value + limit).at_most_unsigned(2 * limit)
}
