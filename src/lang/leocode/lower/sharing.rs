//! Leocode in IR: the tape while there are clocks. `fast/ownership.rs` says whom an access has to wait for.

use super::Lowering;
use super::clocks::row_of;
use crate::ir::typed::Typed;
use crate::ir::{Cause, Place, Point, Reason};
use crate::lang::leocode::clocks::{CLAIMS, CLOCKS, PlayerSet, WAKERS};
use crate::lang::leocode::fast::ownership::{TRACKED, UNTRACKED, claim_bit};
use crate::lang::leocode::fast::spin::spin_at;
use crate::lang::leocode::feedback::Cells;
use crate::lang::leocode::instruction::Access;
use crate::lang::leocode::machine::{BOARD, Machine};
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::state::{CONFLICTS, HORIZON, RUN_AHEAD_LIMIT};

/// With more, it is cheaper to wait for everyone than to look at each one's clock.
const MAX_RIVALS: usize = 4;

impl<'a> Lowering<'a> {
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
        let is_unchanged = self.builder.get(CONFLICTS).equals(self.machine.state.slots[CONFLICTS]);
        self.builder.guard(is_unchanged, Cause::Broken(Reason::Value));
    }

    /// The clock up to which none of `rivals` can act, or else 0.
    pub(super) fn limit_among(&self, rivals: PlayerSet) -> Typed<'a, u64> {
        let (mut limit, mut wakers) = (self.builder.get(RUN_AHEAD_LIMIT), self.builder.constant(0));
        for rival in rivals.iter() {
            limit = limit.min(self.builder.load(BOARD, CLOCKS.row(rival)));
            wakers |= self.builder.load(BOARD, WAKERS.row(rival));
        }
        let outsiders = wakers & (PlayerSet::all_but(self.mover.player).0 & !rivals.0);
        outsiders.equals(0).select(limit, 0)
    }

    /// Before a solo's ops, where its player can still go back to the dispatch: wakes those who watch the one
    /// cell that it has been seen to store to.
    pub(super) fn wake_early(&mut self) {
        if let (Some(Access::Store), Cells::One(cell)) = (self.segment().ending.access(), self.feedback().cells)
            && self.machine.run_ahead.is_allowed()
        {
            let others = self.known_rivals(self.place).map_or_else(|| self.wait_for_all(), |(_, rivals)| rivals);
            let (index, disturbed) = (self.builder.constant(cell), self.disturbed_by_store(cell, others));
            self.wake_watchers(index, disturbed, Some(Point::arrival(self.place.0, self.copy)));
            self.unwatched_cell = Some(cell);
        }
    }

    pub(super) fn use_tape_by_clock(&mut self, access: Access, outcome: Outcome) {
        if !self.machine.run_ahead.is_allowed() {
            return self.use_tape(access, None, outcome);
        }
        if self.feedback().cells == Cells::None {
            // Its rivals will be known by the next compile.
            return self.builder.exit(Cause::Rare);
        }
        let mut index = self.peek(i64::from(access == Access::Store)).to_integer();
        let expected = match access {
            Access::Load => self.known_rivals(self.place).map(|(cell, _)| cell),
            Access::Store => self.unwatched_cell,
        };
        if let Some(cell) = expected {
            self.builder.guard(index.equals(cell), Cause::Rare);
            index = self.builder.constant(cell);
        }
        self.builder.guard(self.is_claimed(index, access), Cause::Leave);
        if expected.is_none() {
            let others = self.builder.constant(self.wait_for_all().0);
            if access == Access::Store {
                // A turn that `y` has half played cannot start again.
                self.wake_watchers(index, others, (outcome.spelling == '\0').then(|| self.before_last_turn()));
            }
        }
        self.use_tape(access, expected, outcome);
    }

    /// Guards that the mover comes before all other players, and returns those. Another region may have known
    /// of fewer rivals, and not have waited.
    fn wait_for_all(&self) -> PlayerSet {
        self.builder.guard(self.clock().less(self.builder.get(HORIZON)), Cause::Leave);
        PlayerSet::all_but(self.mover.player)
    }

    pub(super) fn is_claimed(&self, index: Typed<'a, i64>, access: Access) -> Typed<'a, bool> {
        let bit = claim_bit(self.mover.player, access);
        let is_known = index.as_constant().is_some_and(|cell| self.machine.board.has_claim(cell, bit));
        if is_known || !self.machine.has_owners() {
            return self.builder.constant(true);
        }
        let row = (index - TRACKED.start).resize::<u64>().min(UNTRACKED as u64);
        (self.builder.load(BOARD, row_of(CLAIMS, row.resize())) & bit).differs(0)
    }
}
