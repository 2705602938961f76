//! The short way through a row.

use crate::lang::anypl::command::Variable;
use crate::lang::anypl::digest::{Finish, Step};
use crate::lang::anypl::machine::{LOCKS, MASK, POINTER_LOCK, PREVIOUS_ROW, State};
use crate::lang::anypl::order::Order;
use crate::lang::anypl::program::{Column, Program};
use crate::lang::anypl::progress::Progress;
use crate::runtime::{Env, Stop};

impl State {
    #[inline(always)]
    pub(super) fn fits_digest(&self, program: &Program) -> bool {
        self.slots[MASK.index()] | self.slots[LOCKS.index()] | self.slots[POINTER_LOCK.index()] == 0
            && (!program.has_swaps || self.order(self.row).arrangement() == Order::AS_WRITTEN.arrangement())
    }

    /// Runs the row from its first column. Gives the column to go on from, unless it has left the row.
    #[inline(always)]
    pub(super) fn run_digest(&mut self, program: &Program, env: &mut Env) -> Result<Option<Column>, Stop> {
        let (steps, finish) = program.digests.row(self.row);
        for (step, column) in steps {
            match *step {
                Step::Move(distance) => self.move_freely(distance.into()),
                Step::MoveByM1(way) => self.move_freely(way.sign() * i64::from(self.get(Variable::M1))),
                Step::Copy { from, to } => self.set_freely(to, self.get(from)),
                Step::ChangeM1(change) => {
                    self.set_freely(Variable::M1, change.apply(self.get(Variable::M1), self.get(Variable::M2)))
                }
                Step::ChangeCell(change) => {
                    let (pointer, m2) = (self.pointer(), self.get(Variable::M2));
                    let Some(cell) = self.tape.held_mut(pointer) else { return Ok(Some(*column)) };
                    *cell = change.apply(*cell, m2);
                }
                Step::Other(ref command) => self
                    .execute(command, self.row, program, env)
                    .inspect_err(|_| self.progress = Progress::At(*column))?,
            }
        }
        let left = self.row;
        (self.row, self.progress) = match *finish {
            Finish::Jump(condition, row, column) if self.holds(condition) => (row, Progress::Arriving(column)),
            Finish::Repeat(condition, first)
                if self.holds(condition) && !self.solve_laps(first, condition, program) =>
            {
                (first, Progress::Arriving(Column::FIRST))
            }
            Finish::Jump(..) | Finish::Repeat(..) => (program.after(self.row), Progress::Arriving(Column::FIRST)),
            Finish::Resume(column) => return Ok(Some(column)),
        };
        self.slots[PREVIOUS_ROW.index()] = left.0.into();
        Ok(None)
    }
}
