//! Does all laps of a loop at once, if each only adds the same amounts to the same cells.
//!
//! Programs have many such loops, and few of them run long enough to repay a compile.

use smallvec::SmallVec;

use crate::lang::anypl::command::{Condition, Variable};
use crate::lang::anypl::digest::Step;
use crate::lang::anypl::machine::State;
use crate::lang::anypl::program::{Program, RowId};

/// What one lap adds to the cell at each offset.
type Additions = SmallVec<[(i64, u8); 8]>;

impl State {
    /// The present row is about to jump back to `first`. Says whether the loop has now been run to its end.
    #[inline(never)]
    pub(super) fn solve_laps(&mut self, first: RowId, condition: Condition, program: &Program) -> bool {
        let mut additions = Additions::new();
        let laps =
            self.rehearse_lap(first, program, &mut additions).and_then(|()| self.count_laps(condition, &additions));
        let Some(laps) = laps else {
            return false;
        };
        let pointer = self.pointer();
        if !additions.iter().all(|&(offset, _)| self.tape.holds(pointer + offset)) {
            return false;
        }
        for &(offset, added) in &additions {
            if let Some(cell) = self.tape.held_mut(pointer + offset) {
                *cell = cell.wrapping_add(added.wrapping_mul(laps));
            }
        }
        true
    }

    /// Gives nothing unless the lap leaves the variables and the pointer as it finds them.
    #[inline(always)]
    fn rehearse_lap(&self, first: RowId, program: &Program, additions: &mut Additions) -> Option<()> {
        let before: [u8; 8] = std::array::from_fn(|index| self.get(Variable(index as u8)));
        let (mut variables, mut offset) = (before, 0);
        for &(step, _) in program.digests.steps(first, self.row) {
            match step {
                Step::Move(distance) => offset += i64::from(distance),
                Step::MoveByM1(way) => offset += way.sign() * i64::from(variables[0]),
                Step::Copy { from, to } => variables[to.slot().index()] = variables[from.slot().index()],
                Step::ChangeM1(change) => variables[0] = change.apply(variables[0], variables[1]),
                Step::ChangeCell(change) => additions.push((offset, change.addend(variables[1])?)),
                Step::Other(_) => return None,
            }
        }
        (offset == 0 && variables.iter().zip(&before).all(|(now, before)| now == before)).then_some(())
    }

    /// How many more laps there are. Gives nothing if the loop never ends.
    #[inline(always)]
    fn count_laps(&self, condition: Condition, additions: &Additions) -> Option<u8> {
        let going_on = match condition {
            Condition::CellIs(value) => value..=value,
            Condition::CellAbove(variable) => self.get(variable).checked_add(1)?..=u8::MAX,
            Condition::CellBelow(variable) => 0..=self.get(variable).checked_sub(1)?,
            _ => return None,
        };
        let own = additions.iter().filter(|addition| addition.0 == 0);
        match (self.cell(), own.fold(0_u8, |sum, addition| sum.wrapping_add(addition.1))) {
            (cell, u8::MAX) if *going_on.start() > 0 => Some(cell - (going_on.start() - 1)),
            (cell, step) => (1..=u8::MAX).find(|&laps| !going_on.contains(&cell.wrapping_add(step.wrapping_mul(laps)))),
        }
    }
}
