//! Leocode in IR: the tape while there are clocks. `fast/ownership.rs` says whom an access has to wait for.

use super::Lowering;
use super::board::{earlier, index_in, is_before, read};
use crate::ir::{BinaryOp, Cause, Place, Point, Reason, Type, Value};
use crate::lang::leocode::clocks::{CLAIMS, CLOCKS, PlayerSet, WAKERS};
use crate::lang::leocode::fast::ownership::{ROWS, TRACKED, UNTRACKED, claim_bit};
use crate::lang::leocode::fast::spin::spin_at;
use crate::lang::leocode::feedback::Cells;
use crate::lang::leocode::instruction::Access;
use crate::lang::leocode::machine::{BOARD, Machine};
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::state::{CONFLICTS, HORIZON, RUN_AHEAD_LIMIT};

/// With more, it is cheaper to wait for everyone than to look at each one's clock.
const MAX_RIVALS: usize = 4;

impl Lowering<'_, '_> {
    /// The one cell that a solo's last turn touches and its rivals there, if it need wait for no one else.
    pub(super) fn known_rivals(&mut self, solo: Place) -> Option<(i64, PlayerSet)> {
        let Machine { schedule, segments, .. } = &mut *self.machine;
        let segment = schedule[solo].mover?.segment;
        let (access, Cells::One(cell)) = (segments[segment].ending.access()?, segments.feedback(segment).cells) else {
            return None;
        };
        // A player waits for a cell only if another will write it.
        let least = usize::from(spin_at(solo, schedule, segments).is_some());
        let rivals = self.machine.rivals(self.mover.player, cell, access)?;
        (least..=MAX_RIVALS).contains(&rivals.iter().count()).then(|| {
            self.rely_on_claims(cell, access);
            (cell, rivals)
        })
    }

    /// Guards that no new claim has clashed with this access since now.
    pub(super) fn rely_on_claims(&mut self, cell: i64, access: Access) {
        self.machine.owners.rely_on(self.mover.player, cell, access);
        let conflicts = self.player.builder.get(CONFLICTS, Type::I64);
        let is_unchanged = self.player.builder.equals(conflicts, self.machine.state[CONFLICTS]);
        self.player.builder.guard(is_unchanged, Cause::Broken(Reason::Value));
    }

    /// The clock up to which none of `rivals` can act, or else 0.
    pub(super) fn limit_among(&mut self, rivals: PlayerSet) -> Value {
        let builder = &mut *self.player.builder;
        let (mut limit, mut wakers) = (builder.get(RUN_AHEAD_LIMIT, Type::I64), Value::ZERO);
        for rival in rivals.iter().map(usize::from) {
            let [clock, its_wakers] = [CLOCKS, WAKERS].map(|table| read(builder, table + rival));
            (limit, wakers) = (earlier(builder, limit, clock), builder.binary(BinaryOp::Or, wakers, its_wakers));
        }
        let outsiders = builder.binary_with(BinaryOp::And, wakers, !(rivals.0 | PlayerSet::of(self.mover.player).0));
        let stay_asleep = builder.equals(outsiders, 0);
        builder.select(stay_asleep, limit, Value::ZERO)
    }

    /// Before a solo's ops, where its player can still go back to the dispatch: wakes those who watch the one
    /// cell that it has been seen to store to.
    pub(super) fn wake_early(&mut self) {
        let feedback = self.machine.segments.feedback(self.mover.segment);
        if let (Some(Access::Store), Cells::One(cell)) = (self.segment().ending.access(), feedback.cells)
            && self.machine.run_ahead.is_allowed()
        {
            let watchers = self.known_rivals(self.place).map_or_else(|| self.wait_for_all(), |(_, rivals)| rivals);
            let (undisturbed, builder) = (self.undisturbed_by_store(cell), &mut *self.player.builder);
            let disturbed = builder.binary_with(BinaryOp::Xor, undisturbed, u64::MAX);
            let (index, watchers) = (builder.index(cell), builder.binary_with(BinaryOp::And, disturbed, watchers.0));
            self.wake_watchers(index, watchers, Some(Point::arrival(self.place.0, self.copy)));
            self.unwatched_cell = Some(cell);
        }
    }

    pub(super) fn use_tape_by_clock(&mut self, access: Access, outcome: Outcome) {
        if !self.machine.run_ahead.is_allowed() {
            return self.use_tape(access, None, outcome);
        }
        if self.machine.segments.feedback(self.mover.segment).cells == Cells::None {
            // Its rivals will be known by the next compile.
            return self.player.builder.exit(Cause::Rare);
        }
        let depth = self.player.builder.index((access == Access::Store).into());
        let index = self.player.peek(depth).0;
        let mut index = self.player.whole(index);
        let expected = match access {
            Access::Load => self.known_rivals(self.place).map(|(cell, _)| cell),
            Access::Store => self.unwatched_cell,
        };
        if let Some(cell) = expected {
            let is_that_cell = self.player.builder.equals(index, cell as u64);
            self.player.builder.guard(is_that_cell, Cause::Rare);
            index = self.player.builder.index(cell);
        }
        let is_claimed = self.is_claimed(index, access);
        self.player.builder.guard(is_claimed, Cause::Leave);
        if expected.is_none() {
            let others = self.wait_for_all();
            if access == Access::Store {
                // A turn that `y` has half played cannot start again.
                let again = (outcome.spelling == '\0').then(|| self.inside(self.segment().ops.len()));
                let others = self.player.builder.index(others.0 as i64);
                self.wake_watchers(index, others, again);
            }
        }
        self.use_tape(access, expected, outcome);
    }

    /// Guards that the mover comes before all other players, and returns those. Another region may have known
    /// of fewer rivals, and not have waited.
    fn wait_for_all(&mut self) -> PlayerSet {
        let builder = &mut *self.player.builder;
        let (clock, horizon) =
            (read(builder, CLOCKS + usize::from(self.mover.player)), builder.get(HORIZON, Type::I64));
        let is_first = is_before(builder, clock, horizon);
        builder.guard(is_first, Cause::Leave);
        PlayerSet(PlayerSet::ALL.0 & !PlayerSet::of(self.mover.player).0)
    }

    pub(super) fn is_claimed(&mut self, index: Value, access: Access) -> Value {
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
}
