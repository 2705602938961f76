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
use crate::ir::typed::{Builder, Integer, Typed};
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
pub fn dispatch(machine: &Machine, builder: &mut Builder) {
    builder.keep_checks_inside();
    let barrier = builder.get(BARRIER);
    let clocks: Vec<_> = machine.board.clocks().map(|clock| builder.load(BOARD, CLOCKS.row(clock.player()))).collect();
    let (mut earliest, mut horizon) = (clocks[0], barrier);
    for &clock in &clocks[1..] {
        let is_earlier = builder.less_unsigned(clock, earliest);
        let later = builder.select(is_earlier, earliest, clock);
        (earliest, horizon) = (builder.select(is_earlier, clock, earliest), lesser(builder, horizon, later));
    }
    let is_due = builder.less_unsigned(earliest, barrier);
    builder.guard(is_due, Cause::Leave);
    builder.set(HORIZON, horizon);
    if builder.is_metered() {
        let round = builder.shift_right_unsigned(earliest, u64::from(Clock::ROUND_SHIFT));
        let (round, paid) = (builder.resize(round), builder.get(ROUND));
        let is_behind = builder.less_unsigned(round, paid);
        let round = builder.select(is_behind, paid, round);
        let begun = builder.sub(round, paid);
        builder.charge(begun);
        builder.set(ROUND, round);
    }
    let is_playing =
        |&solo: &Place| machine.schedule[solo].mover.is_some_and(|it| machine.board.clock(it.player) != Clock::NEVER);
    let solos = latest_solos(&machine.schedule).filter(is_playing);
    let solo = builder.resize(earliest);
    for (solo, path) in builder.switch_on_seen(solo, solos.map(|solo| solo.0)) {
        builder.resume(path);
        builder.jump(Point::arrival(solo, 0));
    }
}

/// The index in the board of a table's row, which is taken modulo its length.
pub fn row_of(builder: &mut Builder, table: Table, row: Typed<i64>) -> Typed<i64> {
    let row = builder.and(row, table.rows as i64 - 1);
    builder.add(row, table.start as i64)
}

/// Without their signs.
pub fn lesser<T: Integer>(builder: &mut Builder, one: Typed<T>, other: Typed<T>) -> Typed<T> {
    let is_less = builder.less_unsigned(one, other);
    builder.select(is_less, one, other)
}

impl Lowering<'_, '_> {
    /// Moves the clock on to the player's `next` solo, and goes there unless that has to wait.
    pub(super) fn go_on_by_clock(&mut self, next: Place) {
        let (clock, stride) = (self.clock(), self.machine.schedule.stride(self.place, next, &self.machine.segments));
        let clock = self.builder.add(clock, stride);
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
            let is_first = self.builder.less_unsigned(clock, horizon);
            self.known_rivals(next).map_or(is_first, |(_, rivals)| {
                let limit = self.limit_among(rivals);
                let is_first_among_rivals = self.builder.less_unsigned(clock, limit);
                self.builder.or(is_first, is_first_among_rivals)
            })
        } else if copy != IN_LOOP {
            let is_held_back = self.builder.equals(run_ahead_limit, 0);
            let limit = self.builder.select(is_held_back, horizon, run_ahead_limit);
            self.builder.less_unsigned(clock, limit)
        } else if self.copy == IN_LOOP && self.leads_forward_to(next) && self.is_private(self.place) {
            self.builder.constant(true)
        } else {
            let limit = self.builder.sub(run_ahead_limit, Clock::start_of(record.turns.min(Clock::NEVER.round())).0);
            self.builder.less_signed(clock, limit)
        };
        self.builder.branch(goes_on, Point::arrival(next.0, copy), self.dispatch());
    }

    /// The mover's.
    pub(super) fn clock(&mut self) -> Typed<u64> {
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
