//! AnyPL in IR: quadraset 8, with its jumps.

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::{Integer, Typed};
use crate::lang::anypl::command::{Action, Condition, Coordinate, Distance, Origin, Variable, Way};
use crate::lang::anypl::program::Column;
use crate::lang::anypl::progress::Progress;

impl Lowering<'_, '_> {
    pub(super) fn ending(&mut self) {
        self.checkpoint(Progress::At(Column::JUMP));
        let row = self.program.row(self.row);
        if row.only_falls_through() {
            self.builder.charge(1);
            return self.fall_through();
        }
        let action = row.ending.action;
        let holds = self.condition(if action == Action::End { Condition::Always } else { row.ending.condition });
        let is_masked = self.is_masked(Column::JUMP.mask_bit());
        let is_on = self.builder.not(is_masked);
        let acts = self.builder.and(holds, is_on);
        // A run pays for this step itself, once it will not leave at this checkpoint any more.
        let is_run = matches!(action, Action::Run(_));
        if !is_run {
            self.builder.charge(1);
        }
        let (falling, calls) = (self.builder.fork(acts), self.calls.clone());
        match action {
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
        let choice = self.pack::<u32>(&[(0, distance), (1, column)]);
        let seen = self.feedback.jumps().map(|(distance, column)| column.0 << 8 | u32::from(distance));
        for (choice, path) in self.builder.switch_on_seen(choice, seen) {
            self.builder.resume(path);
            let target = self.program.away(self.program.origin(self.row, origin), way, choice as u8);
            self.leave_for(target, Column(choice >> 8));
        }
    }

    fn condition(&mut self, condition: Condition) -> Typed<bool> {
        match condition {
            Condition::Never | Condition::Always => self.builder.constant(condition == Condition::Always),
            Condition::NotZero(variable) => {
                let value = self.get(variable);
                self.builder.differs(value, 0)
            }
            Condition::CellIs(value) => {
                let cell = self.cell();
                self.builder.equals(cell, value)
            }
            Condition::CellAbove(variable) => {
                let (cell, value) = (self.cell(), self.get(variable));
                self.builder.less_unsigned(value, cell)
            }
            Condition::CellBelow(variable) => {
                let (cell, value) = (self.cell(), self.get(variable));
                self.builder.less_unsigned(cell, value)
            }
        }
    }

    fn distance(&mut self, distance: Distance) -> Typed<u8> {
        // Less one, a variable that is 0 is the greatest. So the least of those is what is wanted.
        let (bias, mut best) = match distance {
            Distance::Fixed(rows) => return self.builder.constant(rows),
            Distance::M1 => return self.get(Variable::M1),
            Distance::Least => (-1, self.builder.constant(u8::MAX)),
            Distance::Greatest => (0, self.builder.constant(0)),
        };
        for variable in Variable::all() {
            let value = self.plus(variable, bias);
            let is_less = self.builder.less_unsigned(value, best);
            let (if_less, otherwise) = if distance == Distance::Least { (value, best) } else { (best, value) };
            best = self.builder.select(is_less, if_less, otherwise);
        }
        let best = self.builder.sub(best, bias as u8);
        let all_zero = self.builder.equals(best, 0);
        self.builder.select(all_zero, 1, best)
    }

    /// The column that 8:2 and 8:3 name. If they name none, the interpreter is left to say so.
    pub(super) fn target_column(&mut self, for_run: bool) -> Typed<u8> {
        let ending = self.program.row(self.row).ending;
        let (quadraset, number) = (self.coordinate(ending.quadraset, 8), self.coordinate(ending.number, 4));
        let builder = &mut *self.builder;
        let (is_first, is_last) = (builder.equals(quadraset, 0), builder.equals(quadraset, 7));
        match (ending.quadraset, ending.number) {
            (Coordinate::Invalid, _) => builder.exit(Cause::Leave),
            (_, Coordinate::Invalid) => builder.guard(is_last, Cause::Leave),
            _ => {}
        }
        let start = builder.mul(quadraset, 4);
        let column = builder.add(start, number);
        let column = builder.sub(column, 4);
        let (first, last) = if for_run {
            (builder.add(number, Column::of_run(1, 1).0 as u8), Column::of_run(8, 1))
        } else {
            (builder.constant(Column::FIRST.0 as u8), Column::JUMP)
        };
        let column = builder.select(is_first, first, column);
        builder.select(is_last, last.0 as u8, column)
    }

    /// Counted from 0.
    fn coordinate(&mut self, coordinate: Coordinate, count: u8) -> Typed<u8> {
        match coordinate {
            Coordinate::Fixed(value) => self.builder.constant(value - 1),
            Coordinate::Invalid => self.builder.constant(0),
            Coordinate::From(variable) => {
                let index = self.plus(variable, -1);
                let is_valid = self.builder.less_unsigned(index, count);
                self.builder.select(is_valid, index, 0)
            }
        }
    }

    /// One integer that has each value at its byte.
    pub(super) fn pack<T: Integer + From<u8>>(&mut self, parts: &[(usize, Typed<u8>)]) -> Typed<T> {
        parts.iter().fold(self.builder.constant(T::from(0)), |packed, &(byte, part)| {
            let wide = self.builder.resize::<T>(part);
            let placed = self.builder.shift_left(wide, T::from(8 * byte as u8));
            self.builder.add(packed, placed)
        })
    }
}
