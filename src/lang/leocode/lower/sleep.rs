//! Leocode in IR: falling asleep in a spin, and being woken by a store. `fast/spin.rs` says why that is right.

use super::Lowering;
use super::clocks::row_of;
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

impl<'a> Lowering<'a> {
    /// Ends the path on which the spin would go round, with the player asleep, and goes on with the other.
    pub(super) fn sleep_if_spinning(&mut self, spin: &Spin) {
        let (builder, player, clock) = (self.builder, self.mover.player, self.clock());
        let mut spins = clock.less(builder.get(RUN_AHEAD_LIMIT));
        let tested: Vec<TermId> = spin.tests.iter().map(|test| test.0).collect();
        let (values, cells) = self.evaluate(&spin.terms, &tested);
        let mut wakers = 0;
        for &cell in &cells {
            spins &= self.is_claimed(cell, Access::Load);
            wakers |= self.writers_of(cell).0;
        }
        for &(tested, must_be_zero) in &spin.tests {
            spins &= if must_be_zero { values[tested].equals(0.0) } else { values[tested].differs(0.0) };
        }
        builder.when(spins, || {
            for bucket in cells.into_iter().map(|cell| row_of(WATCHERS, cell)) {
                builder.store(BOARD, bucket, builder.load(BOARD, bucket) | PlayerSet::of(player).0);
            }
            builder.store(BOARD, PERIODS.row(player), u64::from(spin.period));
            builder.store(BOARD, SPANS.row(player), u64::from(spin.span));
            builder.store(BOARD, WAKERS.row(player), wakers);
            builder.store(BOARD, AWAITED.row(player), spin.awaited().map_or(ANY_VALUE, i64::from) as u64);
            builder.store(BOARD, CLOCKS.row(player), clock + Clock::ASLEEP);
            builder.jump(self.dispatch());
        });
    }

    /// The values of the terms that are `wanted`, by their numbers, and the indexes of the cells loaded. It
    /// changes nothing.
    fn evaluate(&mut self, terms: &Terms, wanted: &[TermId]) -> (Vec<Typed<'a, f64>>, Vec<Typed<'a, i64>>) {
        let (slow_cases, modes, passed) = (self.slow_cases, self.modes, self.passed);
        (self.slow_cases, self.passed) = (terms.slow_cases, 0);
        let (mut values, mut cells) = (Vec::<Typed<f64>>::new(), Vec::new());
        for (&term, is_needed) in terms.all.iter().zip(terms.needed_for(wanted)) {
            values.push(match term {
                // To look at the deepest makes sure that the stack has them all.
                Term::Held(depth) if is_needed || depth + 1 == terms.depth => {
                    self.modes = modes.without(Modes::OF_THE_STACK);
                    self.peek(depth as i64)
                }
                Term::Constant(bits) => self.builder.constant(f64::from_bits(bits)),
                Term::Loaded(index) => self.builder.load(TAPE, *cells.push_mut(values[index].to_integer())),
                Term::Computed(operation, modes, operands) if is_needed => {
                    self.modes = modes;
                    self.compute(operation, &operands.map(|operand| values[operand]))
                }
                _ => self.builder.constant(0.0),
            });
        }
        (self.slow_cases, self.modes, self.passed) = (slow_cases, modes, passed);
        (values, cells)
    }

    /// Before a solo's ops: `players`, less those who await another value than it will store to `cell`.
    pub(super) fn disturbed_by_store(&mut self, cell: i64, players: PlayerSet) -> Typed<'a, u64> {
        let players = self.builder.constant(players.0);
        // What is stored for a single rival is nearly always what that awaits.
        let rivals = self.machine.rivals(self.mover.player, cell, Access::Store).filter(|all| all.iter().count() > 1);
        let terms = Terms::of(self.mover, &self.machine.segments).and_then(|mut terms| Some((terms.pop()?, terms)));
        let Some((rivals, (stored, terms))) = rivals.zip(terms) else { return players };
        let stored = self.evaluate(&terms, &[stored]).0[stored];
        rivals.iter().fold(players, |players, rival| {
            let awaited = self.builder.load(BOARD, AWAITED.row(rival)).resize::<i64>();
            let sleeps_on = awaited.differs(ANY_VALUE) & awaited.to_float().differs(stored);
            sleeps_on.select(players & PlayerSet::all_but(rival).0, players)
        })
    }

    /// The other players that may store to a cell which the mover waits for.
    fn writers_of(&mut self, index: Typed<'a, i64>) -> PlayerSet {
        let (player, cell) = (self.mover.player, index.as_constant());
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
    pub(super) fn wake_watchers(&self, index: Typed<'a, i64>, players: Typed<'a, u64>, again: Option<Point>) {
        let (builder, bucket) = (self.builder, row_of(WATCHERS, index));
        let watchers = builder.load(BOARD, bucket);
        builder.when((watchers & players).differs(0), || {
            let (now, is_single) = (self.clock(), players.as_constant().is_some_and(u64::is_power_of_two));
            let sleeper = if is_single { players } else { watchers & players }.trailing_zeros();
            builder.store(BOARD, bucket, watchers ^ builder.constant(1) << sleeper);
            let present = now.min(builder.get(HORIZON));
            // Otherwise it has begun a lap, and must make those loads before the store.
            let comes_after = now.less(wake(builder, sleeper.resize(), now));
            match again {
                Some(again) if again.inside => {
                    builder.guard(comes_after, Cause::Leave);
                    builder.jump(again);
                }
                Some(again) => {
                    builder.when(comes_after, || builder.jump(again));
                    builder.set(LATEST_PRESENT, present);
                    builder.jump(self.dispatch());
                }
                None => builder.exit(Cause::Leave),
            }
        });
    }
}

/// Moves a sleeper's clock past the laps whose loads all come before `now`, and returns it. One that is awake has none.
fn wake<'a>(builder: Builder<'a>, sleeper: Typed<'a, i64>, now: Typed<'a, u64>) -> Typed<'a, u64> {
    let [clock, period, span] = [CLOCKS, PERIODS, SPANS].map(|table| builder.load(BOARD, row_of(table, sleeper)));
    let clock = clock & !Clock::ASLEEP;
    // The whole rounds from the first lap's last load to now, which may be fewer than none.
    let slept = ((now - clock).resize::<i64>() >> i64::from(Clock::ROUND_SHIFT)) - span.resize::<i64>();
    let laps = slept.at_least(0).select(slept.resize::<u64>() + period, 0) / period;
    let woken = clock + ((laps * period) << u64::from(Clock::ROUND_SHIFT));
    // At the barrier each player must be where strict turns have it, so the interpreter plays the lap before.
    builder.guard(woken.less(builder.get(BARRIER)), Cause::Leave);
    builder.store(BOARD, row_of(CLOCKS, sleeper), woken);
    builder.store(BOARD, row_of(WAKERS, sleeper), 0);
    builder.set(HORIZON, builder.get(HORIZON).min(woken));
    woken
}
