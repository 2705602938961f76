//! Leocode in IR: falling asleep in a spin, and being woken by a store. `fast/spin.rs` says why that is right.

use super::Lowering;
use super::board::{earlier, index_in, is_before, read, write};
use super::stack::Player;
use crate::ir::{BinaryOp, Builder, Cause, Point, Type, UnaryOp, Value};
use crate::lang::leocode::clocks::{ANY_VALUE, AWAITED, CLOCKS, Clock, LAPS, PLAYER_ROWS, PlayerSet, WAKERS, WATCHERS};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::fast::ownership::claim_bit;
use crate::lang::leocode::fast::spin::{BUCKETS, Lap, Spin};
use crate::lang::leocode::fast::terms::{Term, TermId, Terms};
use crate::lang::leocode::instruction::Access;
use crate::lang::leocode::machine::{BOARD, TAPE};
use crate::lang::leocode::state::{BARRIER, HORIZON, LATEST_PRESENT};

impl Lowering<'_, '_> {
    /// Ends the path on which the spin would go round, with the player asleep, and goes on with the other.
    pub(super) fn sleep_if_spinning(&mut self, spin: &Spin, clock: Value, mut spins: Value, dispatch: Point) {
        let tested: Vec<TermId> = spin.tests.iter().map(|test| test.0).collect();
        let (values, cells) = self.evaluate(&spin.terms, &tested);
        for &cell in &cells {
            let is_claimed = self.is_claimed(cell, Access::Load);
            spins = self.player.builder.binary(BinaryOp::And, spins, is_claimed);
        }
        let wakers = cells.iter().fold(0, |wakers, &cell| wakers | self.writers_of(cell).0);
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
        let awaited = spin.awaited().map_or(ANY_VALUE, i64::from);
        for (table, word) in [(LAPS, spin.lap.to_word() as i64), (WAKERS, wakers as i64), (AWAITED, awaited)] {
            let word = builder.index(word);
            write(builder, table + player, word);
        }
        let asleep = builder.offset(clock, Clock::ASLEEP as i64);
        write(builder, CLOCKS + player, asleep);
        builder.jump(dispatch);
        builder.resume(awake);
    }

    /// The values of the terms that are `wanted`, by their numbers, and the indexes of the cells loaded. It
    /// changes nothing.
    fn evaluate(&mut self, terms: &Terms, wanted: &[TermId]) -> (Vec<Value>, Vec<Value>) {
        let mut player = Player::new(self.player.builder, self.mover.player, terms.surprises);
        let stack_modes = self.player.modes.without(Modes::OF_THE_STACK);
        let (mut values, mut cells) = (Vec::<Value>::new(), Vec::new());
        for (&term, is_needed) in terms.all.iter().zip(terms.needed_for(wanted)) {
            values.push(match term {
                // To look at the deepest makes sure that the stack has them all.
                Term::Held(depth) if is_needed || depth + 1 == terms.depth => {
                    let depth = player.builder.index(depth as i64);
                    player.modes = stack_modes;
                    player.peek(depth).0
                }
                Term::Constant(bits) => player.builder.float(f64::from_bits(bits)),
                Term::Loaded(index) => {
                    let index = *cells.push_mut(player.whole(values[index]));
                    player.builder.load(TAPE, index)
                }
                Term::Computed(operation, modes, operands) if is_needed => {
                    player.modes = modes;
                    player.compute(operation, &operands.map(|operand| values[operand]))
                }
                _ => Value::ZERO,
            });
        }
        (values, cells)
    }

    /// Before a solo's ops: those who may sleep on through its store to `cell`, since they await another value.
    pub(super) fn undisturbed_by_store(&mut self, cell: i64) -> Value {
        let rivals = self.machine.rivals(self.mover.player, cell, Access::Store);
        // What is stored for a single rival is nearly always what that awaits.
        let rivals = rivals.filter(|rivals| rivals.iter().count() > 1);
        let terms = Terms::of(self.mover, &self.machine.segments);
        let Some((rivals, (stored, terms))) = rivals.zip(terms.and_then(|mut terms| Some((terms.pop()?, terms))))
        else {
            return Value::ZERO;
        };
        self.player.modes = self.segment().start.modes;
        let stored = self.evaluate(&terms, &[stored]).0[stored];
        rivals.iter().fold(Value::ZERO, |undisturbed, rival| {
            let awaited = read(self.player.builder, AWAITED + usize::from(rival));
            let (value, builder) = (self.player.float(awaited), &mut *self.player.builder);
            let awaits_one = builder.differs(awaited, ANY_VALUE as u64);
            let is_another = builder.binary(BinaryOp::FloatNotEqual, value, stored);
            let sleeps_on = builder.binary(BinaryOp::And, awaits_one, is_another);
            let sleeps_on = builder.resize(sleeps_on, Type::I64);
            let bit = builder.binary_with(BinaryOp::ShiftLeft, sleeps_on, rival.into());
            builder.binary(BinaryOp::Or, undisturbed, bit)
        })
    }

    /// The other players that may store to a cell which the mover waits for.
    fn writers_of(&mut self, index: Value) -> PlayerSet {
        let Some(cell) = self.player.builder.as_constant(index).map(|cell| cell as i64) else { return PlayerSet::ALL };
        let Some(writers) = self.machine.rivals(self.mover.player, cell, Access::Load) else { return PlayerSet::ALL };
        // If nobody writes it, somebody is yet to.
        if writers.is_empty() && !self.machine.board.has_claim(cell, claim_bit(self.mover.player, Access::Store)) {
            return PlayerSet::ALL;
        }
        self.rely_on_claims(cell, Access::Load);
        writers
    }

    /// Goes on where none of the set `players` watches the cell. Elsewhere it wakes one that does, and tries `again`.
    pub(super) fn wake_watchers(&mut self, index: Value, players: Value, again: Option<Point>) {
        let builder = &mut *self.player.builder;
        let bucket = index_in(builder, WATCHERS, BUCKETS, index);
        let all_watchers = builder.load(BOARD, bucket);
        let watchers = builder.binary(BinaryOp::And, all_watchers, players);
        let is_watched = builder.differs(watchers, 0);
        let unwatched = builder.fork(is_watched);
        let watchers = if builder.as_constant(players).is_some_and(u64::is_power_of_two) { players } else { watchers };
        let (sleeper, one) = (builder.unary(UnaryOp::TrailingZeros, watchers, Type::I64), builder.index(1));
        let its_bit = builder.binary(BinaryOp::ShiftLeft, one, sleeper);
        let others = builder.binary(BinaryOp::Xor, all_watchers, its_bit);
        builder.store(BOARD, bucket, others);
        let (now, horizon) = (read(builder, CLOCKS + usize::from(self.mover.player)), builder.get(HORIZON, Type::I64));
        let woken = wake(builder, sleeper, now);
        // Otherwise it has begun a lap, and must make those loads before the store.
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
                let present = earlier(builder, now, horizon);
                builder.set(LATEST_PRESENT, present);
                builder.jump(Point::arrival(self.machine.schedule.dispatch.0, 0));
            }
            None => builder.exit(Cause::Leave),
        }
        builder.resume(unwatched);
    }
}

/// Moves a sleeper's clock past the laps whose loads all come before `now`, and returns it. One that is awake has none.
fn wake(builder: &mut Builder, sleeper: Value, now: Value) -> Value {
    let [clock_row, lap_row, wakers_row] =
        [CLOCKS, LAPS, WAKERS].map(|table| index_in(builder, table, PLAYER_ROWS, sleeper));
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
    builder.store(BOARD, wakers_row, Value::ZERO);
    let horizon = earlier(builder, horizon, woken);
    builder.set(HORIZON, horizon);
    woken
}
