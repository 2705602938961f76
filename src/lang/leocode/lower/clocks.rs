//! Leocode in IR: taking turns by the clocks.
//!
//! The interpreter goes back to the dispatch after each solo. Compiled code stays with one player for as long as it
//! can: while its turn comes first, and past that through private work. See `fast/run_ahead.rs` for why it may.
//!
//! The dispatch can jump into the middle of any loop, and the optimiser does little for a loop with several ways
//! in. So each solo has two copies. The dispatch goes to the first, which leads only as far as the player's hottest
//! solo. From there on the second is used, whose loops have one way in. That copy also looks at the barrier less: only
//! on a way back and after a turn that had to wait, and then for the room that any way forward needs.

use super::{IN_LOOP, Lowering};
use crate::ir::typed::{Builder, Typed};
use crate::ir::{Cause, Place, Point};
use crate::lang::leocode::clocks::{CLOCKS, Clock, Table};
use crate::lang::leocode::fast::spin::spin_at;
use crate::lang::leocode::machine::{BOARD, Machine};
use crate::lang::leocode::schedule::Schedule;
use crate::lang::leocode::state::{BARRIER, HORIZON, ROUND, RUN_AHEAD_LIMIT};

/// The dispatch knows so many of the latest solos, and leaves the others to the interpreter.
const MAX_DISPATCHED_SOLOS: usize = 2048;

/// A spin is frequent if the interpreter has run it once for so many runs of its player's hottest solo.
const MAX_LAPS_PER_FREQUENT_SPIN: u64 = 32;

fn latest_solos(schedule: &Schedule) -> impl Iterator<Item = Place> {
    schedule.visited_solos.iter().copied().rev().take(MAX_DISPATCHED_SOLOS)
}

/// Finds the earliest clock, and goes to its solo.
pub fn dispatch(machine: &Machine, builder: Builder) {
    builder.keep_checks_inside();
    let barrier = builder.get(BARRIER);
    let clocks: Vec<_> = machine.board.clocks().map(|clock| builder.load(BOARD, CLOCKS.row(clock.player()))).collect();
    let (mut earliest, mut horizon) = (clocks[0], barrier);
    for &clock in &clocks[1..] {
        (earliest, horizon) = (clock.min(earliest), horizon.min(clock.max(earliest)));
    }
    builder.guard(earliest.less(barrier), Cause::Leave);
    builder.set(HORIZON, horizon);
    if builder.is_metered() {
        let paid = builder.get(ROUND);
        let round = (earliest >> u64::from(Clock::ROUND_SHIFT)).resize::<i64>().max(paid);
        builder.charge(round - paid);
        builder.set(ROUND, round);
    }
    let is_playing =
        |&solo: &Place| machine.schedule[solo].mover.is_some_and(|it| machine.board.clock(it.player) != Clock::NEVER);
    let solos = latest_solos(&machine.schedule).filter(is_playing);
    builder.switch_on_seen(earliest.resize(), solos.map(|solo| solo.0), |solo| builder.jump(Point::arrival(solo, 0)));
}

/// The index in the board of a table's row, which is taken modulo its length.
pub fn row_of(table: Table, row: Typed<i64>) -> Typed<i64> {
    (row & (table.rows as i64 - 1)) + table.start as i64
}

impl<'a> Lowering<'a> {
    /// Moves the clock on to the player's `next` solo, and goes there unless that has to wait.
    pub(super) fn go_on_by_clock(&mut self, next: Place) {
        let clock = self.clock() + self.machine.schedule.stride(self.place, next, &self.machine.segments);
        self.builder.store(BOARD, CLOCKS.row(self.mover.player), clock);
        self.builder.checkpoint(self.dispatch());
        if !self.machine.run_ahead.is_allowed() {
            return self.builder.jump(self.dispatch());
        }
        if let Some(spin) = spin_at(next, &mut self.machine.schedule, &mut self.machine.segments) {
            self.sleep_if_spinning(&spin);
        }
        let record = self.machine.schedule.records[usize::from(self.mover.player)];
        let copy = if record.hottest == Some(next) && !self.often_spins(next) { IN_LOOP } else { self.copy };
        let [horizon, run_ahead_limit] = [HORIZON, RUN_AHEAD_LIMIT].map(|slot| self.builder.get(slot));
        let goes_on = if !self.is_private(next) {
            let is_first = clock.less(horizon);
            self.known_rivals(next).map_or(is_first, |(_, rivals)| is_first | clock.less(self.limit_among(rivals)))
        } else if copy != IN_LOOP {
            clock.less(run_ahead_limit.equals(0).select(horizon, run_ahead_limit))
        } else if self.copy == IN_LOOP && self.leads_forward_to(next) && self.is_private(self.place) {
            self.builder.constant(true)
        } else {
            let limit = run_ahead_limit - Clock::start_of(record.turns.min(Clock::NEVER.round())).0;
            clock.resize::<i64>().less(limit.resize())
        };
        self.builder.branch(goes_on, Point::arrival(next.0, copy), self.dispatch());
    }

    /// The mover's.
    pub(super) fn clock(&self) -> Typed<'a, u64> {
        self.builder.load(BOARD, CLOCKS.row(self.mover.player))
    }

    pub(super) fn dispatch(&self) -> Point {
        Point::arrival(self.machine.schedule.dispatch.0, 0)
    }

    /// Whether a solo can be run ahead of its turn.
    fn is_private(&mut self, solo: Place) -> bool {
        let Machine { schedule, segments, .. } = &*self.machine;
        schedule[solo].mover.is_some_and(|mover| segments[mover.segment].ending.is_private())
            || self.known_rivals(solo).is_some_and(|(_, rivals)| rivals.is_empty())
    }

    /// Whether the player waits so often that it would seldom stay in a loop's copy for long.
    fn often_spins(&mut self, hottest: Place) -> bool {
        let Machine { schedule, segments, .. } = &mut *self.machine;
        let is_frequent = |&solo: &Place| {
            schedule[solo].mover.is_some_and(|it| it.player == self.mover.player)
                && schedule[solo].visits >= schedule[hottest].visits / MAX_LAPS_PER_FREQUENT_SPIN
        };
        let frequent: Vec<Place> = latest_solos(schedule).filter(is_frequent).collect();
        frequent.into_iter().any(|solo| spin_at(solo, schedule, segments).is_some())
    }

    /// A chain of such steps passes each visited solo at most once.
    fn leads_forward_to(&self, next: Place) -> bool {
        let info = &self.machine.schedule[next];
        info.visits > 0 && info.mover.is_some_and(|next| next.segment > self.mover.segment)
    }
}
