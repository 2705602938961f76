//! AnyPL in IR: quadraset 8, with its jumps.

use super::Lowering;
use crate::ir::{BinaryOp, Cause, Type, Value};
use crate::lang::anypl::command::{Action, Condition, Coordinate, Distance, Origin, Variable, Way};
use crate::lang::anypl::program::Column;
use crate::lang::anypl::progress::Progress;

impl Lowering<'_, '_> {
    pub(super) fn ending(&mut self) {
        self.checkpoint(Progress::At(Column::JUMP));
        let row = self.program.row(self.row);
        let ending = row.ending;
        let acts =
            if ending.action == Action::End { self.builder.truth(true) } else { self.condition(ending.condition) };
        let is_masked = if ending.action == Action::End || ending.condition != Condition::Never {
            self.is_masked(Column::JUMP.mask_bit())
        } else {
            acts
        };
        let is_on = self.builder.not(is_masked);
        let acts = self.builder.binary(BinaryOp::And, acts, is_on);
        // A run pays for this step itself, once it will not leave at this checkpoint any more.
        let is_run = matches!(ending.action, Action::Run(_));
        if !is_run {
            self.builder.charge(1);
        }
        let (falling, calls) = (self.builder.fork(acts), self.calls.clone());
        match ending.action {
            _ if !self.builder.is_live() => {}
            Action::End => self.builder.exit(Cause::Leave),
            Action::Jump(origin, way, distance) => self.jump(origin, way, distance),
            Action::Run(pattern) => self.start_run(pattern),
        }
        self.builder.resume(falling);
        self.calls = calls;
        if is_run {
            self.builder.charge(1);
        }
        self.fall_through();
    }

    fn jump(&mut self, origin: Origin, way: Way, distance: Distance) {
        if distance == Distance::M1 {
            self.calls.returning = None;
        }
        let (distance, column) = (self.distance(distance), self.target_column(false));
        let choice = self.pack(&[(0, distance), (1, column)], Type::I32);
        let seen = self.feedback.jumps().map(|(distance, column)| u64::from(column.0) << 8 | u64::from(distance));
        for (choice, path) in self.builder.switch_on_seen(choice, seen) {
            self.builder.resume(path);
            let target = self.program.away(self.program.origin(self.row, origin), way, choice as u8);
            self.leave_for(target, Column((choice >> 8) as u32));
        }
    }

    fn condition(&mut self, condition: Condition) -> Value {
        match condition {
            Condition::Never => self.builder.truth(false),
            Condition::Always => self.builder.truth(true),
            Condition::NotZero(variable) => {
                let value = self.get(variable);
                self.builder.differs(value, 0)
            }
            Condition::CellIs(value) => {
                let cell = self.cell();
                self.builder.equals(cell, value.into())
            }
            Condition::CellAbove(variable) => {
                let (cell, value) = (self.cell(), self.get(variable));
                self.builder.binary(BinaryOp::LessUnsigned, value, cell)
            }
            Condition::CellBelow(variable) => {
                let (cell, value) = (self.cell(), self.get(variable));
                self.builder.binary(BinaryOp::LessUnsigned, cell, value)
            }
        }
    }

    fn distance(&mut self, distance: Distance) -> Value {
        // Less one, a variable that is 0 is the greatest. So the least of those is what is wanted.
        let (bias, mut best) = match distance {
            Distance::Fixed(rows) => return self.builder.byte(rows),
            Distance::M1 => return self.get(Variable::M1),
            Distance::Least => (-1, self.builder.byte(u8::MAX)),
            Distance::Greatest => (0, self.builder.byte(0)),
        };
        for variable in Variable::all() {
            let value = self.get(variable);
            let value = self.builder.offset(value, bias);
            let is_less = self.builder.binary(BinaryOp::LessUnsigned, value, best);
            best = if distance == Distance::Least {
                self.builder.select(is_less, value, best)
            } else {
                self.builder.select(is_less, best, value)
            };
        }
        let best = self.builder.offset(best, -bias);
        let (all_zero, one) = (self.builder.equals(best, 0), self.builder.byte(1));
        self.builder.select(all_zero, one, best)
    }

    /// The column that 8:2 and 8:3 name. If they name none, the interpreter is left to say so.
    pub(super) fn target_column(&mut self, for_run: bool) -> Value {
        let ending = self.program.row(self.row).ending;
        let (quadraset, number) = (self.coordinate(ending.quadraset, 8), self.coordinate(ending.number, 4));
        let (is_first, is_last) = (self.builder.equals(quadraset, 0), self.builder.equals(quadraset, 7));
        match (ending.quadraset, ending.number) {
            (Coordinate::Invalid, _) => self.builder.exit(Cause::Leave),
            (_, Coordinate::Invalid) => self.builder.guard(is_last, Cause::Leave),
            _ => {}
        }
        let start = self.builder.binary_with(BinaryOp::Mul, quadraset, 4);
        let column = self.builder.add(start, number);
        let column = self.builder.offset(column, -4);
        let (first, last) = if for_run {
            (self.builder.offset(number, Column::of_run(1, 1).0.into()), Column::of_run(8, 1))
        } else {
            (self.builder.byte(Column::FIRST.0 as u8), Column::JUMP)
        };
        let (column, last) = (self.builder.select(is_first, first, column), self.builder.byte(last.0 as u8));
        self.builder.select(is_last, last, column)
    }

    /// Counted from 0.
    fn coordinate(&mut self, coordinate: Coordinate, count: u64) -> Value {
        match coordinate {
            Coordinate::Fixed(value) => self.builder.byte(value - 1),
            Coordinate::Invalid => self.builder.byte(0),
            Coordinate::From(variable) => {
                let value = self.get(variable);
                let index = self.builder.offset(value, -1);
                let (is_valid, first) =
                    (self.builder.binary_with(BinaryOp::LessUnsigned, index, count), self.builder.byte(0));
                self.builder.select(is_valid, index, first)
            }
        }
    }

    /// One integer that has each value at its byte.
    pub(super) fn pack(&mut self, parts: &[(usize, Value)], ty: Type) -> Value {
        let mut packed = self.builder.constant(ty, 0);
        for &(byte, part) in parts {
            let wide = self.builder.resize(part, ty);
            let placed = self.builder.binary_with(BinaryOp::ShiftLeft, wide, 8 * byte as u64);
            packed = self.builder.add(packed, placed);
        }
        packed
    }
}
