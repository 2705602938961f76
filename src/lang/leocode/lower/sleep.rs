//! Leocode in IR: falling asleep in a spin, and being woken by a store. `fast/spin.rs` says why that is right.

use super::Lowering;
use super::clocks::{lesser, row_of};
use crate::ir::typed::{Builder, Typed};
use crate::ir::{Cause, Point};
use crate::lang::leocode::clocks::{ANY_VALUE, AWAITED, CLOCKS, Clock, PERIODS, PlayerSet, SPANS, WAKERS, WATCHERS};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::fast::ownership::claim_bit;
use crate::lang::leocode::fast::spin::Spin;
use crate::lang::leocode::fast::terms::{Term, TermId, Terms};
use crate::lang::leocode::instruction::Access;
use crate::lang::leocode::machine::{BOARD, TAPE};
use crate::lang::leocode::state::{BARRIER, HORIZON, LATEST_PRESENT, RUN_AHEAD_LIMIT};

impl Lowering<'_, '_> {
    /// Ends the path on which the spin would go round, with the player asleep, and goes on with the other.
    pub(super) fn sleep_if_spinning(&mut self, spin: &Spin) {
        let (clock, limit) = (self.clock(), self.builder.get(RUN_AHEAD_LIMIT));
        let mut spins = self.builder.less_unsigned(clock, limit);
        let tested: Vec<TermId> = spin.tests.iter().map(|test| test.0).collect();
        let (values, cells) = self.evaluate(&spin.terms, &tested);
        let mut wakers = 0;
        for &cell in &cells {
            let is_claimed = self.is_claimed(cell, Access::Load);
            (spins, wakers) = (self.builder.and(spins, is_claimed), wakers | self.writers_of(cell).0);
        }
        let (player, dispatch, builder) = (self.mover.player, self.dispatch(), &mut *self.builder);
        for &(tested, must_be_zero) in &spin.tests {
            let test = if must_be_zero { Builder::float_equals } else { Builder::float_differs };
            let passes = test(builder, values[tested], 0.0);
            spins = builder.and(spins, passes);
        }
        let awake = builder.fork(spins);
        for cell in cells {
            let bucket = row_of(builder, WATCHERS, cell);
            let watchers = builder.load(BOARD, bucket);
            let watchers = builder.or(watchers, PlayerSet::of(player).0);
            builder.store(BOARD, bucket, watchers);
        }
        let awaited = spin.awaited().map_or(ANY_VALUE, i64::from) as u64;
        for (table, word) in
            [(PERIODS, spin.period.into()), (SPANS, spin.span.into()), (WAKERS, wakers), (AWAITED, awaited)]
        {
            builder.store(BOARD, table.row(player), word);
        }
        let asleep = builder.add(clock, Clock::ASLEEP);
        builder.store(BOARD, CLOCKS.row(player), asleep);
        builder.jump(dispatch);
        builder.resume(awake);
    }

    /// The values of the terms that are `wanted`, by their numbers, and the indexes of the cells loaded. It
    /// changes nothing.
    fn evaluate(&mut self, terms: &Terms, wanted: &[TermId]) -> (Vec<Typed<f64>>, Vec<Typed<i64>>) {
        let (met, modes, passed) = (self.met, self.modes, self.passed);
        (self.met, self.passed) = (terms.surprises, 0);
        let (mut values, mut cells) = (Vec::new(), Vec::new());
        for (&term, is_needed) in terms.all.iter().zip(terms.needed_for(wanted)) {
            values.push(match term {
                // To look at the deepest makes sure that the stack has them all.
                Term::Held(depth) if is_needed || depth + 1 == terms.depth => {
                    self.modes = modes.without(Modes::OF_THE_STACK);
                    self.peek(depth as i64)
                }
                Term::Constant(bits) => self.builder.constant(f64::from_bits(bits)),
                Term::Loaded(index) => {
                    let index = *cells.push_mut(self.whole(values[index]));
                    self.builder.load(TAPE, index)
                }
                Term::Computed(operation, modes, operands) if is_needed => {
                    self.modes = modes;
                    self.compute(operation, &operands.map(|operand| values[operand]))
                }
                _ => self.builder.constant(0.0),
            });
        }
        (self.met, self.modes, self.passed) = (met, modes, passed);
        (values, cells)
    }

    /// Before a solo's ops: `players`, less those who await another value than it will store to `cell`.
    pub(super) fn disturbed_by_store(&mut self, cell: i64, players: PlayerSet) -> Typed<u64> {
        let players = self.builder.constant(players.0);
        // What is stored for a single rival is nearly always what that awaits.
        let rivals = self.machine.rivals(self.mover.player, cell, Access::Store).filter(|all| all.iter().count() > 1);
        let terms = Terms::of(self.mover, &self.machine.segments).and_then(|mut terms| Some((terms.pop()?, terms)));
        let Some((rivals, (stored, terms))) = rivals.zip(terms) else { return players };
        let (stored, builder) = (self.evaluate(&terms, &[stored]).0[stored], &mut *self.builder);
        rivals.iter().fold(players, |players, rival| {
            let awaited = builder.load(BOARD, AWAITED.row(rival));
            let awaited = builder.resize(awaited);
            let (awaits_one, value) = (builder.differs(awaited, ANY_VALUE), builder.convert_to_float(awaited));
            let is_another = builder.float_differs(value, stored);
            let (sleeps_on, others) =
                (builder.and(awaits_one, is_another), builder.and(players, PlayerSet::all_but(rival).0));
            builder.select(sleeps_on, others, players)
        })
    }

    /// The other players that may store to a cell which the mover waits for.
    fn writers_of(&mut self, index: Typed<i64>) -> PlayerSet {
        let (player, cell) = (self.mover.player, self.builder.as_constant(index));
        match cell.zip(cell.and_then(|cell| self.machine.rivals(player, cell, Access::Load))) {
            // If nobody has written it, somebody is yet to.
            Some((cell, writers))
                if !writers.is_empty() || self.machine.board.has_claim(cell, claim_bit(player, Access::Store)) =>
            {
                self.rely_on_claims(cell, Access::Load);
                writers
            }
            _ => PlayerSet::all_but(player),
        }
    }

    /// Goes on where none of the set `players` watches the cell. Elsewhere it wakes one that does, and tries `again`.
    pub(super) fn wake_watchers(&mut self, index: Typed<i64>, players: Typed<u64>, again: Option<Point>) {
        let bucket = row_of(self.builder, WATCHERS, index);
        let all_watchers = self.builder.load(BOARD, bucket);
        let watchers = self.builder.and(all_watchers, players);
        let is_watched = self.builder.differs(watchers, 0);
        let unwatched = self.builder.fork(is_watched);
        let (now, dispatch, builder) = (self.clock(), self.dispatch(), &mut *self.builder);
        let watchers = if builder.as_constant(players).is_some_and(u64::is_power_of_two) { players } else { watchers };
        let sleeper = builder.trailing_zeros(watchers);
        let its_bit = builder.shift_left(1, sleeper);
        let others = builder.xor(all_watchers, its_bit);
        builder.store(BOARD, bucket, others);
        let (horizon, sleeper) = (builder.get(HORIZON), builder.resize(sleeper));
        let woken = wake(builder, sleeper, now);
        // Otherwise it has begun a lap, and must make those loads before the store.
        let comes_after = builder.less_unsigned(now, woken);
        match again {
            Some(again) if again.inside => {
                builder.guard(comes_after, Cause::Leave);
                builder.jump(again);
            }
            Some(again) => {
                let waiting = builder.fork(comes_after);
                builder.jump(again);
                builder.resume(waiting);
                let present = lesser(builder, now, horizon);
                builder.set(LATEST_PRESENT, present);
                builder.jump(dispatch);
            }
            None => builder.exit(Cause::Leave),
        }
        builder.resume(unwatched);
    }
}

/// Moves a sleeper's clock past the laps whose loads all come before `now`, and returns it. One that is awake has none.
fn wake(builder: &mut Builder, sleeper: Typed<i64>, now: Typed<u64>) -> Typed<u64> {
    let rows = [CLOCKS, PERIODS, SPANS, WAKERS].map(|table| row_of(builder, table, sleeper));
    let [clock, period, span] = [rows[0], rows[1], rows[2]].map(|row| builder.load(BOARD, row));
    let clock = builder.and(clock, !Clock::ASLEEP);
    // The whole rounds from the first lap's last load to now, which may be fewer than none.
    let slept = builder.sub(now, clock);
    let slept = builder.shift_right_signed(slept, u64::from(Clock::ROUND_SHIFT));
    let slept = builder.sub(slept, span);
    let (has_slept, with_first) = (builder.at_most_signed(0, slept), builder.add(slept, period));
    let with_first = builder.select(has_slept, with_first, 0);
    let laps = builder.div_unsigned(with_first, period);
    let rounds = builder.mul(laps, period);
    let skipped = builder.shift_left(rounds, u64::from(Clock::ROUND_SHIFT));
    let woken = builder.add(clock, skipped);
    // At the barrier each player must be where strict turns have it, so the interpreter plays the lap before.
    let (barrier, horizon) = (builder.get(BARRIER), builder.get(HORIZON));
    let is_before_barrier = builder.less_unsigned(woken, barrier);
    builder.guard(is_before_barrier, Cause::Leave);
    builder.store(BOARD, rows[0], woken);
    builder.store(BOARD, rows[3], 0);
    let horizon = lesser(builder, horizon, woken);
    builder.set(HORIZON, horizon);
    woken
}
