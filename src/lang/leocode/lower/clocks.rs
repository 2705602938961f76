//! Leocode in IR: taking turns by the clocks.
//!
//! The interpreter goes back to the dispatch after each solo. Compiled code stays with one player for as long as it
//! can: while its turn comes first, and past that through private work. See `fast/run_ahead.rs` for why it may.
//!
//! The dispatch can jump into the middle of any loop, and the optimiser does little for a loop with several ways
//! in. So each solo has two copies. The dispatch goes to the first, which leads only as far as the player's hottest
//! solo. From there on the second is used, whose loops have one way in.

use super::{IN_LOOP, Lowering};
use crate::ir::{BinaryOp, Builder, Cause, Place, Point, Reason, Type, UnaryOp, Value};
use crate::lang::leocode::clocks::{CLAIMS, CLOCKS, Clock, LAPS, PLAYER_ROWS, WATCHERS};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::fast::ownership::{ROWS, TRACKED, UNTRACKED, claim_bit};
use crate::lang::leocode::fast::spin::{BUCKETS, Lap, Spin, Term, spin_at};
use crate::lang::leocode::feedback::Cells;
use crate::lang::leocode::instruction::Access;
use crate::lang::leocode::machine::{BOARD, Machine, TAPE};
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::state::{BARRIER, CONFLICTS, HORIZON, ROUND, RUN_AHEAD_LIMIT, WAITING_WRITER};

/// The dispatch knows so many of the latest solos, and leaves the others to the interpreter.
const MAX_DISPATCHED_SOLOS: usize = 2048;

/// Finds the earliest clock, and goes to its solo.
pub fn dispatch(machine: &Machine, builder: &mut Builder) {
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
        |solo: &&Place| machine.schedule[**solo].mover.is_some_and(|it| machine.board.clock(it.player) != Clock::NEVER);
    let solos = machine.schedule.visited_solos.iter().rev().take(MAX_DISPATCHED_SOLOS).filter(is_playing);
    let solo = builder.resize(earliest, Type::I32);
    for (solo, path) in builder.switch_on_seen(solo, solos.map(|solo| solo.0.into())) {
        builder.resume(path);
        builder.jump(arrival(machine, Place(solo as u32), 0));
    }
}

/// The copy of `solo` that follows the given copy of another.
fn arrival(machine: &Machine, solo: Place, copy: u32) -> Point {
    let starts_loop = machine.schedule.hottest_solos.contains(&Some(solo)) && machine.run_ahead.is_allowed();
    Point::arrival(solo.0, if starts_loop { IN_LOOP } else { copy })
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
        let is_private = schedule[next].mover.is_some_and(|mover| segments[mover.segment].ending.is_private());
        let run_ahead_limit = builder.get(RUN_AHEAD_LIMIT, Type::I64);
        if let Some(spin) = spin_at(next, schedule, segments) {
            let may_sleep = is_before(builder, clock, run_ahead_limit);
            self.sleep_if_spinning(&spin, clock, may_sleep, dispatch);
        }
        let mut limit = self.player.builder.get(HORIZON, Type::I64);
        if is_private || self.owned_cell(next).is_some() {
            let is_held_back = self.player.builder.equals(run_ahead_limit, 0);
            limit = self.player.builder.select(is_held_back, limit, run_ahead_limit);
        }
        let goes_on = is_before(self.player.builder, clock, limit);
        self.player.builder.branch(goes_on, arrival(self.machine, next, self.copy), dispatch);
    }

    /// Before a solo's ops, where its player can still go back to the dispatch: wakes those who watch the one
    /// cell that it has been seen to store to.
    pub(super) fn wake_early(&mut self) {
        let feedback = self.machine.segments.feedback(self.mover.segment);
        if let (Some(Access::Store), Cells::One(cell)) = (self.segment().ending.access(), feedback.cells)
            && self.machine.run_ahead.is_allowed()
            && self.owned_cell(self.place).is_none()
        {
            self.guard_turn();
            let index = self.player.builder.index(cell);
            self.wake_watchers(index, Some(Point::arrival(self.place.0, self.copy)));
            self.unwatched_cell = Some(cell);
        }
    }

    /// A load or a store. One to a cell that the player does not own must be claimed, and must wake its watchers.
    pub(super) fn use_tape_by_clock(&mut self, access: Access, outcome: Outcome) {
        if !self.machine.run_ahead.is_allowed() {
            return self.use_tape(access, None, outcome);
        }
        if self.machine.segments.feedback(self.mover.segment).cells == Cells::None {
            // Whether it owns the cell will be known by the next compile.
            return self.player.builder.exit(Cause::Rare);
        }
        let depth = self.player.builder.index((access == Access::Store).into());
        let index = self.player.peek(depth).0;
        let (mut index, owned) = (self.player.whole(index), self.owned_cell(self.place));
        let expected = owned.or(self.unwatched_cell);
        if let Some(cell) = expected {
            let is_that_cell = self.player.builder.equals(index, cell as u64);
            self.player.builder.guard(is_that_cell, Cause::Rare);
            index = self.player.builder.index(cell);
        } else {
            self.guard_turn();
        }
        let is_claimed = self.is_claimed(index, access);
        self.player.builder.guard(is_claimed, Cause::Leave);
        if access == Access::Store && expected.is_none() {
            // A turn that `y` has half played cannot start again.
            self.wake_watchers(index, (outcome.spelling == '\0').then(|| self.inside(self.segment().ops.len())));
        }
        self.use_tape(access, expected, outcome);
    }

    /// Another region may have taken the solo's cell for owned, and not have waited.
    fn guard_turn(&mut self) {
        let builder = &mut *self.player.builder;
        let (clock, horizon) =
            (read(builder, CLOCKS + usize::from(self.mover.player)), builder.get(HORIZON, Type::I64));
        let is_first = is_before(builder, clock, horizon);
        builder.guard(is_first, Cause::Leave);
    }

    /// The one cell that a solo's last turn touches, if the player owns it. Guards that this still holds.
    fn owned_cell(&mut self, solo: Place) -> Option<i64> {
        let Machine { schedule, segments, .. } = &mut *self.machine;
        let segment = schedule[solo].mover?.segment;
        let (access, Cells::One(cell)) = (segments[segment].ending.access()?, segments.feedback(segment).cells) else {
            return None;
        };
        // A player waits for a cell only if another will write it.
        if spin_at(solo, schedule, segments).is_some() || !self.machine.try_to_own(self.mover.player, cell, access) {
            return None;
        }
        let conflicts = self.player.builder.get(CONFLICTS, Type::I64);
        let still_owns = self.player.builder.equals(conflicts, self.machine.state[CONFLICTS]);
        self.player.builder.guard(still_owns, Cause::Broken(Reason::Value));
        Some(cell)
    }

    fn is_claimed(&mut self, index: Value, access: Access) -> Value {
        let (bit, builder) = (claim_bit(self.mover.player, access), &mut *self.player.builder);
        let is_known = builder.as_constant(index).is_some_and(|cell| self.machine.board.has_claim(cell as i64, bit));
        if is_known || !self.machine.has_owners() {
            return builder.truth(true);
        }
        let (row, untracked) = (builder.offset(index, -TRACKED.start), builder.index(UNTRACKED as i64));
        let row = earlier(builder, row, untracked);
        let row = index_in(builder, CLAIMS, ROWS, row);
        let claims = builder.load(BOARD, row);
        let claim = builder.binary_with(BinaryOp::And, claims, bit);
        builder.differs(claim, 0)
    }

    /// Ends the path on which the spin would go round, with the player asleep, and goes on with the other.
    fn sleep_if_spinning(&mut self, spin: &Spin, clock: Value, mut spins: Value, dispatch: Point) {
        let saved = (self.player.met, self.player.modes, self.player.passed);
        (self.player.met, self.player.passed) = (spin.surprises, 0);
        self.player.modes = self.player.modes.without(Modes::OF_THE_STACK);
        let (mut values, mut cells) = (Vec::<Value>::new(), Vec::new());
        for (&term, is_needed) in spin.terms.iter().zip(spin.needed_terms()) {
            values.push(match term {
                // To look at the deepest makes sure that the stack has them all.
                Term::Held(depth) if is_needed || depth + 1 == spin.depth => {
                    let depth = self.player.builder.index(depth as i64);
                    self.player.peek(depth).0
                }
                Term::Constant(bits) => self.player.builder.float(f64::from_bits(bits)),
                Term::Loaded(index) => {
                    let index = *cells.push_mut(self.player.whole(values[index]));
                    let is_claimed = self.is_claimed(index, Access::Load);
                    spins = self.player.builder.binary(BinaryOp::And, spins, is_claimed);
                    self.player.builder.load(TAPE, index)
                }
                Term::Computed(operation, modes, operands) if is_needed => {
                    self.player.modes = modes;
                    self.player.compute(operation, &operands.map(|operand| values[operand]))
                }
                _ => Value::ZERO,
            });
        }
        let (player, builder) = (usize::from(self.mover.player), &mut *self.player.builder);
        for &(tested, must_be_zero) in &spin.tests {
            let test = if must_be_zero { BinaryOp::FloatEqual } else { BinaryOp::FloatNotEqual };
            let passes = builder.binary_with(test, values[tested], 0);
            spins = builder.binary(BinaryOp::And, spins, passes);
        }
        let awake = builder.fork(spins);
        for cell in cells {
            let bucket = index_in(builder, WATCHERS, BUCKETS, cell);
            let watchers = builder.load(BOARD, bucket);
            let watchers = builder.binary_with(BinaryOp::Or, watchers, 1 << player);
            builder.store(BOARD, bucket, watchers);
        }
        let (lap, asleep) = (builder.index(spin.lap.to_word() as i64), builder.offset(clock, Clock::ASLEEP as i64));
        write(builder, LAPS + player, lap);
        write(builder, CLOCKS + player, asleep);
        builder.jump(dispatch);
        builder.resume(awake);
        (self.player.met, self.player.modes, self.player.passed) = saved;
    }

    /// Goes on where nobody watches the cell. Elsewhere it wakes one watcher, and tries `again`.
    fn wake_watchers(&mut self, index: Value, again: Option<Point>) {
        let builder = &mut *self.player.builder;
        let bucket = index_in(builder, WATCHERS, BUCKETS, index);
        let watchers = builder.load(BOARD, bucket);
        // The writer itself may have watched it, and been woken by another cell.
        let watchers = builder.binary_with(BinaryOp::And, watchers, !(1 << self.mover.player));
        let is_watched = builder.differs(watchers, 0);
        let unwatched = builder.fork(is_watched);
        let (sleeper, below) =
            (builder.unary(UnaryOp::TrailingZeros, watchers, Type::I64), builder.offset(watchers, -1));
        let (others, now) =
            (builder.binary(BinaryOp::And, watchers, below), read(builder, CLOCKS + usize::from(self.mover.player)));
        builder.store(BOARD, bucket, others);
        let woken = wake(builder, sleeper, now);
        // Otherwise it has begun a lap, and must make those loads before the write.
        let comes_after = is_before(builder, now, woken);
        match again {
            Some(again) if again.inside => {
                builder.guard(comes_after, Cause::Leave);
                builder.jump(again);
            }
            Some(again) => {
                let waiting = builder.fork(comes_after);
                builder.jump(again);
                builder.resume(waiting);
                builder.set(WAITING_WRITER, now);
                builder.jump(Point::arrival(self.machine.schedule.dispatch.0, 0));
            }
            None => builder.exit(Cause::Leave),
        }
        builder.resume(unwatched);
    }
}

/// Moves a sleeper's clock past the laps whose loads all come before `now`, and returns it. One that is awake has none.
fn wake(builder: &mut Builder, sleeper: Value, now: Value) -> Value {
    let [clock_row, lap_row] = [CLOCKS, LAPS].map(|table| index_in(builder, table, PLAYER_ROWS, sleeper));
    let [clock, lap] = [clock_row, lap_row].map(|row| builder.load(BOARD, row));
    let clock = builder.binary_with(BinaryOp::And, clock, !Clock::ASLEEP);
    let period = builder.binary_with(BinaryOp::And, lap, u32::MAX.into());
    let span = builder.binary_with(BinaryOp::ShiftRightUnsigned, lap, Lap::SPAN_SHIFT.into());
    // The whole rounds from the first lap's last load to now, which may be fewer than none.
    let slept = builder.sub(now, clock);
    let slept = builder.binary_with(BinaryOp::ShiftRightSigned, slept, Clock::ROUND_SHIFT.into());
    let slept = builder.sub(slept, span);
    let (has_slept, with_first) =
        (builder.binary(BinaryOp::AtMostSigned, Value::ZERO, slept), builder.add(slept, period));
    let with_first = builder.select(has_slept, with_first, Value::ZERO);
    let laps = builder.binary(BinaryOp::DivUnsigned, with_first, period);
    let rounds = builder.mul(laps, period);
    let skipped = builder.binary_with(BinaryOp::ShiftLeft, rounds, Clock::ROUND_SHIFT.into());
    let woken = builder.add(clock, skipped);
    // At the barrier each player must be where strict turns have it, so the interpreter plays the lap before.
    let (barrier, horizon) = (builder.get(BARRIER, Type::I64), builder.get(HORIZON, Type::I64));
    let is_before_barrier = is_before(builder, woken, barrier);
    builder.guard(is_before_barrier, Cause::Leave);
    builder.store(BOARD, clock_row, woken);
    let horizon = earlier(builder, horizon, woken);
    builder.set(HORIZON, horizon);
    woken
}

/// The index in the board of a table's row, which is taken modulo `rows`, a power of two.
fn index_in(builder: &mut Builder, table: usize, rows: usize, row: Value) -> Value {
    let row = builder.binary_with(BinaryOp::And, row, rows as u64 - 1);
    builder.offset(row, table as i64)
}

fn read(builder: &mut Builder, index: usize) -> Value {
    let index = builder.index(index as i64);
    builder.load(BOARD, index)
}

fn write(builder: &mut Builder, index: usize, word: Value) {
    let index = builder.index(index as i64);
    builder.store(BOARD, index, word);
}

fn is_before(builder: &mut Builder, one: Value, other: Value) -> Value {
    builder.binary(BinaryOp::LessUnsigned, one, other)
}

fn earlier(builder: &mut Builder, one: Value, other: Value) -> Value {
    let is_first = is_before(builder, one, other);
    builder.select(is_first, one, other)
}
