//! AnyPL in IR: quadraset 8, with its jumps.

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::Typed;
use crate::lang::anypl::command::{Action, Condition, Coordinate, Distance, M1, Origin, Variable, Way};
use crate::lang::anypl::program::Column;
use crate::lang::anypl::progress::Progress;

impl<'a> Lowering<'a> {
    pub(super) fn ending(&mut self) {
        self.checkpoint(Progress::At(Column::JUMP));
        let row = self.program.row(self.row);
        if row.only_falls_through() {
            self.builder.charge(1);
            return self.fall_through();
        }
        let action = row.ending.action;
        let holds = self.condition(if action == Action::End { Condition::Always } else { row.ending.condition });
        let acts = holds & !self.is_masked(Column::JUMP.mask_bit());
        // A run pays for this step itself, once it will not leave at this checkpoint any more.
        let is_run = matches!(action, Action::Run(_));
        if !is_run {
            self.builder.charge(1);
        }
        let calls = self.calls.clone();
        self.builder.when(acts, || match action {
            _ if !self.builder.is_live() => {}
            Action::End => self.builder.exit(Cause::Leave),
            Action::Jump(origin, way, distance) => self.jump(origin, way, distance),
            Action::Run(pattern) => self.start_run(pattern),
        });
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
        let choice = self.distance(distance).resize::<u32>() + (self.target_column(false).resize::<u32>() << 8);
        let seen = self.feedback.jumps().map(|(distance, column)| column.0 << 8 | u32::from(distance));
        self.builder.switch_on_seen(choice, seen, |choice| {
            let target = self.program.away(self.program.origin(self.row, origin), way, choice as u8);
            self.leave_for(target, Column(choice >> 8));
        });
    }

    fn condition(&self, condition: Condition) -> Typed<'a, bool> {
        match condition {
            Condition::Never | Condition::Always => self.builder.constant(condition == Condition::Always),
            Condition::NotZero(variable) => self.get(variable).differs(0),
            Condition::CellIs(value) => self.cell().equals(value),
            Condition::CellAbove(variable) => self.cell().greater(self.get(variable)),
            Condition::CellBelow(variable) => self.cell().less(self.get(variable)),
        }
    }

    fn distance(&self, distance: Distance) -> Typed<'a, u8> {
        let values = Variable::all().map(|variable| self.get(variable));
        let best = match distance {
            Distance::Fixed(rows) => return self.builder.constant(rows),
            Distance::M1 => return self.get(M1),
            // Less one, a variable that is 0 is the greatest.
            Distance::Least => values.fold(self.builder.constant(u8::MAX), |least, value| (value - 1).min(least)) + 1,
            Distance::Greatest => values.fold(self.builder.constant(0), |greatest, value| value.max(greatest)),
        };
        best.equals(0).select(1, best)
    }

    /// The column that 8:2 and 8:3 name. If they name none, the interpreter is left to say so.
    pub(super) fn target_column(&self, for_run: bool) -> Typed<'a, u8> {
        let ending = self.program.row(self.row).ending;
        let (quadraset, number) = (self.coordinate(ending.quadraset, 8), self.coordinate(ending.number, 4));
        let (is_first, is_last) = (quadraset.equals(0), quadraset.equals(7));
        match (ending.quadraset, ending.number) {
            (Coordinate::Invalid, _) => self.builder.exit(Cause::Leave),
            (_, Coordinate::Invalid) => self.builder.guard(is_last, Cause::Leave),
            _ => {}
        }
        let (first, last) = if for_run {
            (number + Column::of_run(1, 1).0 as u8, Column::of_run(8, 1))
        } else {
            (self.builder.constant(Column::FIRST.0 as u8), Column::JUMP)
        };
        is_last.select(last.0 as u8, is_first.select(first, quadraset * 4 + number - 4))
    }

    /// Counted from 0.
    fn coordinate(&self, coordinate: Coordinate, count: u8) -> Typed<'a, u8> {
        let index = match coordinate {
            Coordinate::Fixed(value) => self.builder.constant(value - 1),
            Coordinate::Invalid => self.builder.constant(0),
            Coordinate::From(variable) => self.get(variable) - 1,
        };
        index.less(count).select(index, 0)
    }
}
