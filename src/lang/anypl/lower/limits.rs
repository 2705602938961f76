//! AnyPL in IR: counting arrivals against a row's limit, and resetting counts.
//!
//! A count never passes its limit, so the test is for equality, and the count is raised before it. A
//! loop that a limit ends then has the form that the optimiser solves or unrolls.

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::Typed;
use crate::lang::anypl::interpret::LIMITS_BIT;
use crate::lang::anypl::machine::MASK;
use crate::lang::anypl::program::{Column, Limit, RowId};
use crate::lang::anypl::progress::{Position, Progress};

/// Bounds a site. Past this many, a profile counts a skipped row as run.
const MAX_SKIPPED: usize = 256;

impl<'a> Lowering<'a> {
    /// Counts an arrival, and goes on where the row runs. `skip` ends the path where it does not.
    pub(super) fn admit(&mut self, Limit { runs, count: slot }: Limit, skip: impl FnOnce(&mut Self)) {
        let (builder, is_counted, full) = (self.builder, !self.is_masked(LIMITS_BIT), u32::from(runs));
        let mut skips = is_counted;
        if runs > 0 {
            skips &= builder.get(slot).equals(full);
            builder.set(slot, builder.get(slot) + is_counted.resize::<u32>());
        }
        builder.commit();
        builder.when(skips, || {
            if runs > 0 {
                builder.set(slot, full);
            }
            skip(self);
        });
    }

    /// Ends a path at each row from `row` on that may be admitted, and gives the first that is sure to be.
    pub(super) fn skip_spent_rows(&mut self, mut row: RowId, mut column: Column) -> (RowId, Column) {
        for _ in 0..MAX_SKIPPED {
            let Some(Limit { runs, count }) = self.program.row(row).limit else { break };
            let has_room = self.builder.get(count).less(u32::from(runs));
            let is_admitted = has_room | (self.builder.get(MASK) & LIMITS_BIT).differs(0);
            self.builder.when(is_admitted, || self.jump_to_version(Progress::Arriving(column).in_row(row)));
            (row, column) = (self.program.after(row), Column::FIRST);
        }
        (row, column)
    }

    /// Resets the count of the row with the index `row`. If that may be one of several, the paths meet at `next`.
    pub(super) fn reset_count(&mut self, row: Typed<'a, u32>, next: Position) {
        let seen = self.feedback.resets.values();
        if let Some(row) = row.as_constant() {
            self.clear_count(row);
        } else if let &[only] = seen {
            self.builder.guard(row.equals(only), Cause::Rare);
            self.clear_count(only);
        } else {
            self.builder.switch_on_seen(row, seen.iter().copied(), |row| {
                self.clear_count(row);
                self.go(next);
            });
        }
    }

    fn clear_count(&self, row: u32) {
        if let Some(limit) = self.program.row(RowId(row)).limit {
            self.builder.set(limit.count, 0);
        }
    }
}
