//! AnyPL in IR: entering a row, its mask and its order.
//!
//! What is known of m8 and the locks folds away. A bit of m8 that is not known is guarded to be clear
//! until the interpreter has seen it set in that row, and tested from then on. A row's order is
//! guarded too, until the row has been swapped a few times; then each position switches on it.

mod commands;
mod ending;
mod labels;
mod limits;
mod runs;
mod walk;

use super::command::{Command, Variable};
use super::fast::versions::{Calls, Versions};
use super::feedback::RowFeedback;
use super::machine::{LOCKS, MASK, Machine, POINTER, POINTER_LOCK, PREVIOUS_ROW, State, TAPE};
use super::program::{Column, Limit, Program, RowId};
use super::progress::{Position, Progress};
use crate::engine::digest::{Context, Digest, Digests};
use crate::ir::typed::{Builder, Typed};
use crate::ir::{Cause, Point, Reason};

pub fn lower<'a>(machine: &'a mut Machine, point: Point, builder: Builder<'a>) {
    let (row, position) = Position::of(point);
    let Machine { program, state, digests, versions, .. } = machine;
    let mut lowering = Lowering {
        program,
        state,
        digests,
        feedback: state.feedback.row(row),
        row,
        builder,
        guarded: Vec::new(),
        calls: versions.known_at(point),
        versions,
    };
    if let Some(digest) = digests.get(position.in_row(row)).filter(|_| !builder.is_metered()) {
        return lowering.digest(digest);
    }
    match position {
        Position::Plain(Progress::Arriving(column)) => lowering.arrive(column),
        Position::Plain(Progress::At(column)) => lowering.row_from(column),
        Position::Plain(Progress::Running(index)) => lowering.run_from(index),
        Position::Walking(stage) => lowering.walk(stage),
    }
}

struct Lowering<'a> {
    program: &'a Program,
    state: &'a State,
    digests: &'a Digests,
    feedback: &'a RowFeedback,
    row: RowId,
    builder: Builder<'a>,
    /// The rows whose order has been guarded since the last swap.
    guarded: Vec<RowId>,
    /// What the present path knows. Whoever goes on with another path restores this too.
    calls: Calls,
    versions: &'a mut Versions,
}

impl<'a> Lowering<'a> {
    fn arrive(&mut self, column: Column) {
        if let Some(limit) = self.program.row(self.row).limit {
            self.admit(limit, |lowering| lowering.jump_to(lowering.program.after(lowering.row), Column::FIRST));
        }
        let heads_loop = self.own_loop_limit().is_some() || self.innermost_latch(self.row).is_some();
        if heads_loop { self.go(Progress::At(column)) } else { self.row_from(column) }
    }

    fn digest(&mut self, digest: &Digest) {
        let Context { mask, bits } = digest.context;
        let used = Variable::all().filter(|variable| mask.to_le_bytes()[variable.index()] != 0);
        let expected = used.map(|variable| (variable.slot(), bits.to_le_bytes()[variable.index()]));
        for (slot, byte) in expected.chain([(LOCKS, 0), (POINTER_LOCK, 0)]) {
            self.builder.guard_bits(slot, u8::MAX, byte, Cause::Rare);
        }
        digest.lower(self.builder, TAPE, POINTER, |target| self.jump_to_version(target));
    }

    /// The limit of a row that jumps to itself. Such a loop is rotated: each lap ends by admitting the
    /// next, so that its one test comes last, and what follows it knows that this row has run.
    fn own_loop_limit(&self) -> Option<Limit> {
        let is_loop = self.program.fixed_jump(self.row).is_some_and(|(target, _)| target == self.row);
        self.program.row(self.row).limit.filter(|_| is_loop && !self.state.has_exact_arrivals)
    }

    /// Nested loops often start at one row. The innermost jumps past the arrival there, which gives it a
    /// header of its own.
    fn innermost_latch(&self, head: RowId) -> Option<RowId> {
        let has_digest = self.digests.get(Progress::Arriving(Column::FIRST).in_row(head)).is_some();
        self.program.row(head).innermost_latch.filter(|_| !has_digest && !self.state.has_exact_arrivals)
    }

    fn row_from(&mut self, mut column: Column) {
        if self.state.order(self.row).keeps_changing() && column < Column::JUMP {
            return self.any_quadraset(column);
        }
        // Where a path has left to skip a quadraset, the two meet again at the next.
        let mut must_rejoin = false;
        while column < Column::JUMP && self.builder.is_live() {
            self.checkpoint(Progress::At(column));
            let command = self.command_at(self.row, column);
            if command != Command::Nothing {
                let [next, skipped] = [column.next(), column.next_quadraset()].map(Progress::At);
                must_rejoin |= self.command_unless_masked(command, self.row, column, next, skipped);
            }
            column = column.next();
            if must_rejoin && column.index().is_multiple_of(4) {
                return self.go(Progress::At(column));
            }
        }
        self.ending();
    }

    /// Runs the rest of the quadraset that stands at `column`, whichever that is.
    fn any_quadraset(&mut self, from: Column) {
        self.checkpoint(Progress::At(from));
        let (row, end) = (self.program.row(self.row), from.next_quadraset());
        let (standing, calls) = (self.load_order(self.row) >> (from.0 / 4 * 4) & 7, self.calls.clone());
        self.builder.switch(standing, &[1, 2, 3, 4, 5], |quadraset| {
            self.calls.clone_from(&calls);
            for column in (from.0..end.0).map(Column) {
                self.checkpoint(Progress::At(column));
                let command = row.command(quadraset.unwrap_or(0) as usize * 4 + column.index() % 4);
                if command != Command::Nothing {
                    let [next, skipped] = [column.next(), end].map(Progress::At);
                    self.command_unless_masked(command, self.row, column, next, skipped);
                }
                if matches!(command, Command::Swap(_)) {
                    self.go(Progress::At(column.next()));
                }
            }
            self.go(Progress::At(end));
        });
    }

    /// Lowers a command that `next` follows. Returns whether a path was added that goes to `skipped` when it is masked.
    fn command_unless_masked(
        &mut self,
        command: Command,
        row: RowId,
        column: Column,
        next: Progress,
        skipped: Progress,
    ) -> bool {
        let is_masked = self.is_masked(column.mask_bit());
        let known = is_masked.as_constant();
        if known == Some(true) {
            return false;
        }
        self.builder.when(is_masked, || self.go(skipped));
        if known.is_none() {
            self.builder.assume(MASK, column.mask_bit(), 0);
        }
        self.builder.charge(1);
        self.rule_out_new_locks();
        self.command(command, row, next.into());
        known.is_none()
    }

    fn is_masked(&self, bit: u8) -> Typed<'a, bool> {
        if self.feedback.masked & bit == 0 && self.builder.get(MASK).bits().known as u8 & bit == 0 {
            self.builder.guard_bits(MASK, bit, 0, Cause::Broken(Reason::Mask));
        }
        (self.builder.get(MASK) & bit).differs(0)
    }

    /// Guards that no variable is locked which never has been, so that writes to those need no test.
    fn rule_out_new_locks(&self) {
        let never_met = !self.state.feedback.locks;
        if self.builder.get(LOCKS).bits().known as u8 & never_met != never_met {
            self.builder.guard_bits(LOCKS, never_met, 0, Cause::Rare);
        }
    }

    /// The command that stands there now, guarded to stay there.
    fn command_at(&mut self, row: RowId, column: Column) -> Command {
        let expected = self.state.order(row);
        if self.program.has_swaps && !self.guarded.contains(&row) {
            let is_same = self.load_order(row).equals(expected.arrangement());
            self.builder.guard(is_same, Cause::Broken(Reason::SelfModification));
            self.guarded.push(row);
        }
        self.program.row(row).command(expected.source_index(column))
    }

    /// The low half of the row's order, which says where its quadrasets stand.
    fn load_order(&self, row: RowId) -> Typed<'a, u32> {
        self.builder.load(self.program.orders_area(), i64::from(row.0)).resize()
    }

    fn checkpoint(&self, progress: Progress) {
        self.builder.checkpoint(progress.in_row(self.row));
    }

    /// Ends the path at a site in this row.
    fn go(&mut self, position: impl Into<Position>) {
        self.jump_to_version(position.into().in_row(self.row));
    }

    fn fall_through(&mut self) {
        self.arrive_from_here(self.program.after(self.row), Column::FIRST);
    }

    /// Ends the path with a jump from this row, which has run.
    fn leave_for(&mut self, target: RowId, column: Column) {
        match self.own_loop_limit() {
            Some(limit) => {
                self.note_as_previous(target);
                self.admit(limit, Self::fall_through);
                self.go(Progress::At(column));
            }
            None if self.innermost_latch(target) == Some(self.row) => {
                self.note_as_previous(target);
                self.jump_to_version(Progress::At(column).in_row(target));
            }
            None => self.arrive_from_here(target, column),
        }
    }

    fn arrive_from_here(&mut self, target: RowId, column: Column) {
        self.note_as_previous(target);
        self.jump_to(target, column);
    }

    fn note_as_previous(&self, target: RowId) {
        if self.program.row(target).needs_previous {
            self.builder.set(PREVIOUS_ROW, self.row.0);
        }
    }

    fn jump_to(&mut self, row: RowId, column: Column) {
        let (row, column) =
            if self.state.has_exact_arrivals { self.skip_spent_rows(row, column) } else { (row, column) };
        self.jump_to_version(Progress::Arriving(column).in_row(row));
    }

    fn jump_to_version(&mut self, point: Point) {
        if self.builder.is_live() {
            self.builder.jump(self.versions.choose(point, &self.calls));
        }
    }
}
