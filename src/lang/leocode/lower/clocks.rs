//! Leocode in IR: taking turns by the clocks.
//!
//! The interpreter goes back to the dispatch after each solo. Compiled code stays with one player for as long as it
//! can: while its turn comes first, and past that through private work. See `fast/run_ahead.rs` for why it may.
//!
//! The dispatch can jump into the middle of any loop, and the optimiser does little for a loop with several ways
//! in. So each solo has two copies. The dispatch goes to the first, which leads only as far as the player's hottest
//! solo. From there on the second is used, whose loops have one way in. That copy also looks at the barrier less: only
//! on a way back and after a meeting, and then for the room that any way forward needs.

use super::board::{earlier, is_before, read, write};
use super::{IN_LOOP, Lowering};
use crate::ir::{BinaryOp, Builder, Cause, Place, Point, Type, Value};
use crate::lang::leocode::clocks::{CLOCKS, Clock};
use crate::lang::leocode::fast::spin::spin_at;
use crate::lang::leocode::machine::Machine;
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
    let barrier = builder.get(BARRIER, Type::I64);
    let clocks: Vec<Value> =
        machine.board.clocks().map(|clock| read(builder, CLOCKS + usize::from(clock.player()))).collect();
    let (mut earliest, mut horizon) = (clocks[0], barrier);
    for &clock in &clocks[1..] {
        let is_earlier = is_before(builder, clock, earliest);
        let later = builder.select(is_earlier, earliest, clock);
        (earliest, horizon) = (builder.select(is_earlier, clock, earliest), earlier(builder, horizon, later));
    }
    let is_due = is_before(builder, earliest, barrier);
    builder.guard(is_due, Cause::Leave);
    builder.set(HORIZON, horizon);
    if builder.is_metered() {
        let round = builder.binary_with(BinaryOp::ShiftRightUnsigned, earliest, Clock::ROUND_SHIFT.into());
        let paid = builder.get(ROUND, Type::I64);
        let is_behind = is_before(builder, round, paid);
        let round = builder.select(is_behind, paid, round);
        let begun = builder.sub(round, paid);
        builder.charge_computed(begun);
        builder.set(ROUND, round);
    }
    let is_playing =
        |&solo: &Place| machine.schedule[solo].mover.is_some_and(|it| machine.board.clock(it.player) != Clock::NEVER);
    let solos = latest_solos(&machine.schedule).filter(is_playing);
    let solo = builder.resize(earliest, Type::I32);
    for (solo, path) in builder.switch_on_seen(solo, solos.map(|solo| solo.0.into())) {
        builder.resume(path);
        builder.jump(Point::arrival(solo as u32, 0));
    }
}

impl Lowering<'_, '_> {
    /// Moves the clock on to the player's `next` solo, and goes there unless that has to wait.
    pub(super) fn go_on_by_clock(&mut self, next: Place) {
        let Machine { schedule, segments, run_ahead, .. } = &mut *self.machine;
        let (builder, row) = (&mut *self.player.builder, CLOCKS + usize::from(self.mover.player));
        let (dispatch, clock) = (Point::arrival(schedule.dispatch.0, 0), read(builder, row));
        let clock = builder.offset(clock, schedule.stride(self.place, next, segments) as i64);
        write(builder, row, clock);
        builder.checkpoint(dispatch);
        if !run_ahead.is_allowed() {
            return builder.jump(dispatch);
        }
        let run_ahead_limit = builder.get(RUN_AHEAD_LIMIT, Type::I64);
        if let Some(spin) = spin_at(next, schedule, segments) {
            let may_sleep = is_before(builder, clock, run_ahead_limit);
            self.sleep_if_spinning(&spin, clock, may_sleep, dispatch);
        }
        let record = self.machine.schedule.records[usize::from(self.mover.player)];
        let copy = if record.hottest == Some(next) && !self.often_spins(next) { IN_LOOP } else { self.copy };
        let horizon = self.player.builder.get(HORIZON, Type::I64);
        let goes_on = if !self.is_private(next) {
            let is_first = is_before(self.player.builder, clock, horizon);
            self.known_rivals(next).map_or(is_first, |(_, rivals)| {
                let limit = self.limit_among(rivals);
                let is_first_among_rivals = is_before(self.player.builder, clock, limit);
                self.player.builder.binary(BinaryOp::Or, is_first, is_first_among_rivals)
            })
        } else if copy != IN_LOOP {
            let is_held_back = self.player.builder.equals(run_ahead_limit, 0);
            let limit = self.player.builder.select(is_held_back, horizon, run_ahead_limit);
            is_before(self.player.builder, clock, limit)
        } else if self.copy == IN_LOOP && self.leads_forward_to(next) && self.is_private(self.place) {
            self.player.builder.truth(true)
        } else {
            let room = Clock::start_of(record.turns.min(Clock::NEVER.round())).0;
            let limit = self.player.builder.offset(run_ahead_limit, -(room as i64));
            self.player.builder.binary(BinaryOp::LessSigned, clock, limit)
        };
        self.player.builder.branch(goes_on, Point::arrival(next.0, copy), dispatch);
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
