//! EverybodyLang in IR.
//!
//! A command that has only met naturals, or narrow numbers, checks for the same, and leaves if that
//! fails. One that has met others tests the cell, and calls the big-integer library for those alone.

mod helpers;

use self::helpers::{CALCULATE, FETCH, PRINT_ARE, RANDOM, READ_CHARACTER, READ_NUMBER, SOLVE, TEXT};
use super::machine::{Machine, POINTER, TAPE};
use super::number::NARROW;
use super::program::{Command, Op, Program, UNMATCHED};
use super::transfer::Transfer;
use crate::ir::{BinaryOp, Builder, Cause, Point, Space, Type, Value};

/// The most runs of commands that one call calculates.
const MAX_CHAINED: usize = 8;

pub fn lower(machine: &Machine, point: Point, builder: &mut Builder) {
    let mut lowering = Lowering {
        program: &machine.program,
        marked: &machine.state.marked,
        met_large: &machine.state.met_large,
        builder,
        place: point.place.0,
        at: point.offset,
    };
    while lowering.builder.is_live() {
        lowering.builder.checkpoint(lowering.inside(lowering.at));
        lowering.at = lowering.command(machine.program.ops[lowering.at as usize]);
        if lowering.builder.is_live() && machine.program.ops[lowering.at as usize].joins {
            lowering.go_on(lowering.at);
        }
    }
}

struct Lowering<'a, 'b> {
    program: &'a Program,
    marked: &'a [bool],
    met_large: &'a [bool],
    builder: &'a mut Builder<'b>,
    place: u32,
    at: u32,
}

impl Lowering<'_, '_> {
    /// Lowers a run of one command, and returns the command after it.
    fn command(&mut self, op: Op) -> u32 {
        let (at, count, is_marked) = (self.at, i64::from(op.run), self.marked[self.at as usize]);
        let (next, index) = (at + u32::from(op.run), self.builder.index(at.into()));
        self.builder.charge(op.run.into());
        match op.command {
            Command::Nothing => {}
            Command::Move(way) => {
                let pointer = self.position(i64::from(way) * count);
                self.builder.set(POINTER, pointer);
            }
            Command::Add(amount) => {
                self.arithmetic(op, NARROW, |builder, cell| builder.offset(cell, i64::from(amount) * count))
            }
            Command::Halve => self.arithmetic(op, NARROW, |builder, cell| {
                builder.binary_with(BinaryOp::ShiftRightSigned, cell, count.min(63) as u64)
            }),
            Command::Square => self.arithmetic(op, NARROW.isqrt(), |builder, cell| builder.mul(cell, cell)),
            Command::Sign => self.arithmetic(op, NARROW, |builder, cell| {
                let is_positive = builder.binary(BinaryOp::LessSigned, Value::ZERO, cell);
                builder.resize(is_positive, Type::I64)
            }),
            Command::Fetch if is_marked => self.produce(|lowering| {
                let address = lowering.cell(0);
                lowering.builder.call_mutating(&FETCH, &[address], Type::I64, &[])
            }),
            Command::Fetch => self.produce(|lowering| {
                let address = lowering.cell(0);
                lowering.builder.load(TAPE, address)
            }),
            Command::Set(value) => self.produce(|lowering| lowering.builder.index(value.into())),
            Command::SetLiteral(literal) => {
                self.produce(|lowering| match lowering.program.literals[literal as usize].small() {
                    Some(small) => lowering.builder.index(small),
                    None => lowering.calculate(next, Value::ZERO),
                })
            }
            Command::Randomise => self.produce(|lowering| lowering.builder.call(&RANDOM, &[], Type::I64)),
            Command::ReadCharacter => self.produce(|lowering| lowering.builder.call(&READ_CHARACTER, &[], Type::I64)),
            Command::ReadNumber => self.produce(|lowering| lowering.builder.call(&READ_NUMBER, &[], Type::I64)),
            Command::Text(_) => {
                let cell = self.cell(0);
                self.builder.call(&TEXT, &[index, cell], Type::I8);
            }
            Command::Jump(UNMATCHED) | Command::End | Command::Malformed(_) => self.builder.exit(Cause::Leave),
            Command::Jump(target) => self.builder.jump(self.program.arrival(target)),
            Command::JumpIfZero(target) => self.branch(BinaryOp::Equal, target),
            Command::JumpUnlessZero(target) => self.branch(BinaryOp::NotEqual, target),
            Command::Transfer(transfer) => return self.transfer(&self.program.transfers[transfer as usize]),
            // Once spent, it stays so. The interpreter spends it.
            Command::IgnoreOnce | Command::IgnoreCellOnce if is_marked => {}
            Command::IgnoreOnce | Command::IgnoreCellOnce => self.builder.exit(Cause::Rare),
            Command::PrintAndIgnore => {
                self.builder.call(&PRINT_ARE, &[], Type::I8);
                self.builder.jump(self.program.arrival(self.program.after(at, 2)));
            }
        }
        next
    }

    /// Replaces the cell by what `narrow` makes of it, which is right up to the size `limit`.
    fn arithmetic(&mut self, op: Op, limit: i64, narrow: impl FnOnce(&mut Builder, Value) -> Value) {
        let cell = self.cell(0);
        let (result, fits) = (narrow(self.builder, cell), self.is_within(cell, limit));
        if !self.marked[self.at as usize] {
            if limit == NARROW {
                self.builder.check(self.expected_space(), cell)
            } else {
                self.builder.guard(fits, Cause::Rare)
            }
            return self.set_cell(0, result);
        }
        let (wide, next) = (self.builder.fork(fits), self.at + u32::from(op.run));
        self.set_cell(0, result);
        self.go_on(next);
        self.builder.resume(wide);
        let end = self.end_of_arithmetic(next);
        let result = self.calculate(end, cell);
        self.set_cell(0, result);
        self.go_on(end);
    }

    /// How far arithmetic on the same cell goes on from `next`. Done in one call, the numbers in
    /// between need no place on the heap.
    fn end_of_arithmetic(&self, mut next: u32) -> u32 {
        for _ in 1..if self.builder.is_metered() { 1 } else { MAX_CHAINED } {
            let op = self.program.ops[next as usize];
            if op.joins || !matches!(op.command, Command::Add(_) | Command::Halve | Command::Square | Command::Sign) {
                break;
            }
            next += u32::from(op.run);
        }
        next
    }

    /// What the commands from this one up to `end` make of `cell`.
    fn calculate(&mut self, end: u32, cell: Value) -> Value {
        let [start, end] = [self.at, end].map(|at| self.builder.index(at.into()));
        self.builder.call(&CALCULATE, &[start, end, cell], Type::I64)
    }

    fn expected_space(&self) -> Space {
        if self.met_large[self.at as usize] { Space::Word } else { Space::Natural }
    }

    /// As `State::solve`. Returns the command after the loop.
    fn transfer(&mut self, transfer: &Transfer) -> u32 {
        if self.builder.is_metered() {
            self.branch(BinaryOp::Equal, transfer.after);
            return transfer.after;
        }
        let (counter, step) = (self.cell(0), transfer.step.unsigned_abs());
        let distance = self.builder.binary_with(BinaryOp::Mul, counter, -transfer.step.signum() as u64);
        let laps = self.builder.binary_with(BinaryOp::DivUnsigned, distance, step);
        let covered = self.builder.binary_with(BinaryOp::Mul, laps, step);
        let mut conditions = vec![
            self.builder.binary_with(BinaryOp::LessUnsigned, distance, transfer.safe_distance),
            self.builder.binary(BinaryOp::Equal, covered, distance),
        ];
        let targets: Vec<Value> = transfer.terms.iter().map(|term| self.cell(term.0)).collect();
        let general = if self.marked[self.at as usize] {
            conditions.extend(targets.iter().map(|&target| self.is_within(target, NARROW)));
            let all = conditions.into_iter().reduce(|all, one| self.builder.binary(BinaryOp::And, all, one));
            all.map(|all| self.builder.fork(all))
        } else {
            if self.expected_space() == Space::Natural {
                // The optimiser drops the bound on a natural, and this check on a sum of naturals.
                self.builder.check(Space::Natural, distance);
            }
            conditions.into_iter().for_each(|condition| self.builder.guard(condition, Cause::Rare));
            targets.iter().for_each(|&target| self.builder.check(self.expected_space(), target));
            None
        };
        for (&(offset, amount), target) in transfer.terms.iter().zip(targets) {
            let added = self.builder.binary_with(BinaryOp::Mul, laps, amount as u64);
            let sum = self.builder.add(target, added);
            self.set_cell(offset, sum);
        }
        self.set_cell(0, Value::ZERO);
        if let Some(general) = general {
            self.go_on(transfer.after);
            self.builder.resume(general);
            let arguments = [self.place, self.at].map(|part| self.builder.index(part.into()));
            let is_solved = self.builder.call_mutating(&SOLVE, &arguments, Type::I8, &[]);
            let is_solved = self.builder.differs(is_solved, 0);
            self.builder.branch(is_solved, self.passing(transfer.after), self.program.arrival(self.at + 1));
        }
        transfer.after
    }

    fn branch(&mut self, comparison: BinaryOp, target: u32) {
        let cell = self.cell(0);
        let (is_taken, next) = (self.builder.binary(comparison, cell, Value::ZERO), self.program.arrival(self.at + 1));
        if target == UNMATCHED {
            let falls = self.builder.not(is_taken);
            self.builder.guard(falls, Cause::Leave);
            self.builder.jump(next);
        } else {
            self.builder.branch(is_taken, self.program.arrival(target), next);
        }
    }

    /// Sets the cell to a value whose making perhaps cannot be undone, so the cell is checked first.
    fn produce(&mut self, make: impl FnOnce(&mut Self) -> Value) {
        let pointer = self.position(0);
        self.builder.check(Space::Area(TAPE), pointer);
        let value = make(self);
        self.set_cell(0, value);
    }

    fn is_within(&mut self, value: Value, limit: i64) -> Value {
        let raised = self.builder.offset(value, limit);
        self.builder.binary_with(BinaryOp::AtMostUnsigned, raised, 2 * limit as u64)
    }

    fn position(&mut self, offset: i64) -> Value {
        let pointer = self.builder.get(POINTER, Type::I64);
        self.builder.offset(pointer, offset)
    }

    fn cell(&mut self, offset: i64) -> Value {
        let position = self.position(offset);
        self.builder.load(TAPE, position)
    }

    fn set_cell(&mut self, offset: i64, value: Value) {
        let position = self.position(offset);
        self.builder.store(TAPE, position, value);
    }

    fn inside(&self, at: u32) -> Point {
        Point::inside(self.place, at)
    }

    /// Where falling into the command `next` leads.
    fn passing(&self, next: u32) -> Point {
        if self.program.ops[next as usize].joins { self.program.arrival(next) } else { self.inside(next) }
    }

    fn go_on(&mut self, next: u32) {
        self.builder.jump(self.passing(next));
    }
}
