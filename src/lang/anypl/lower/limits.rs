//! AnyPL in IR: counting arrivals against a row's limit, and resetting counts.
//!
//! A count never passes its limit, so the test is for equality, and the count is raised before it. A
//! loop that a limit ends then has the form that the optimiser solves or unrolls.

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::Typed;
use crate::lang::anypl::command::{Variable, Way};
use crate::lang::anypl::interpret::LIMITS_BIT;
use crate::lang::anypl::machine::MASK;
use crate::lang::anypl::program::{Column, Limit, RowId};
use crate::lang::anypl::progress::{Progress, Site};

/// Bounds a site. Past this many, a profile counts a skipped row as run.
const MAX_SKIPPED: usize = 256;

impl Lowering<'_, '_> {
    /// Counts an arrival, and goes on where the row runs. `skip` ends the path where it does not.
    pub(super) fn admit(&mut self, Limit { runs, count: slot }: Limit, skip: impl FnOnce(&mut Self)) {
        let is_exempt = self.is_masked(LIMITS_BIT);
        let builder = &mut *self.builder;
        let (is_counted, full) = (builder.not(is_exempt), u32::from(runs));
        let mut skips = is_counted;
        if runs > 0 {
            let (count, added) = (builder.get(slot), builder.resize::<u32>(is_counted));
            let (is_full, raised) = (builder.equals(count, full), builder.add(count, added));
            skips = builder.and(is_full, is_counted);
            builder.set(slot, raised);
        }
        builder.commit();
        let running = builder.fork(skips);
        if runs > 0 {
            builder.set(slot, full);
        }
        skip(self);
        self.builder.resume(running);
    }

    /// Ends a path at each row from `row` on that may be admitted, and gives the first that is sure to be.
    pub(super) fn skip_spent_rows(&mut self, mut row: RowId, mut column: Column) -> (RowId, Column) {
        for _ in 0..MAX_SKIPPED {
            let Some(Limit { runs, count }) = self.program.row(row).limit else { break };
            let builder = &mut *self.builder;
            let (count, mask) = (builder.get(count), builder.get(MASK));
            let exemption = builder.and(mask, LIMITS_BIT);
            let (has_room, is_exempt) = (builder.less_unsigned(count, u32::from(runs)), builder.differs(exemption, 0));
            let is_admitted = builder.or(has_room, is_exempt);
            let skipping = builder.fork(is_admitted);
            self.jump_to_version(Progress::Arriving(column).in_row(row));
            self.builder.resume(skipping);
            (row, column) = (self.program.after(row), Column::FIRST);
        }
        (row, column)
    }

    pub(super) fn reset_by_m1(&mut self, row: RowId, way: Way, next: Site) {
        // Row 1 has no count, so resetting that is doing nothing.
        let m1 = self.get(Variable::M1);
        let (is_zero, away) = (self.builder.equals(m1, 0), self.away(row, way, m1));
        let reset = self.builder.select(is_zero, 0, away);
        self.reset_count(reset, next);
    }

    /// Resets the count of the row with the index `row`. If that may be one of several, the paths meet at `next`.
    pub(super) fn reset_count(&mut self, row: Typed<u32>, next: Site) {
        let seen = self.feedback.resets.values();
        if let Some(row) = self.builder.as_constant(row) {
            self.clear_count(row);
        } else if let &[only] = seen {
            let is_same = self.builder.equals(row, only);
            self.builder.guard(is_same, Cause::Rare);
            self.clear_count(only);
        } else {
            for (row, path) in self.builder.switch_on_seen(row, seen.iter().copied()) {
                self.builder.resume(path);
                self.clear_count(row);
                self.go(next);
            }
        }
    }

    fn clear_count(&mut self, row: u32) {
        if let Some(limit) = self.program.row(RowId(row)).limit {
            self.builder.set(limit.count, 0);
        }
    }
}
