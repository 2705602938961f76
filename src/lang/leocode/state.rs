//! What instructions work on: the players' stacks, and the tape.

use super::stack::{BOTTOM, BOUND, PlayerStack, STACK_SLOTS, TOP, UNBOUNDED};
use super::tape::Tape;
use crate::ir::typed::Slot;
use crate::runtime::{Budget, Stack, Stop};

/// The tape's window, as of the last entry into compiled code.
pub const WINDOW_FIRST: Slot<i64> = Slot::new(0);
pub const WINDOW_LENGTH: Slot<i64> = Slot::new(1);
/// Not 0 once input or output has been turned to a file.
pub const USES_FILES: Slot<u64> = Slot::new(2);
/// What the loops of compiled string instructions count in.
pub const TEXT_INDEX: Slot<i64> = Slot::new(3);
pub const TEXT_NUMBER: Slot<i64> = Slot::new(4);

// These matter only while there are clocks.
/// The last round that has been paid for.
pub const ROUND: Slot<i64> = Slot::new(5);
/// The clock that nobody passes. When all have reached it, the order of turns is reconsidered.
pub const BARRIER: Slot<u64> = Slot::new(6);
/// The clock up to which the mover comes before all others, and before the barrier.
pub const HORIZON: Slot<u64> = Slot::new(7);
/// The clock up to which private work may be done out of turn: the barrier, or 0.
pub const RUN_AHEAD_LIMIT: Slot<u64> = Slot::new(8);
/// How often a player has touched a tape cell that another had to itself.
pub const CONFLICTS: Slot<u64> = Slot::new(9);
/// The present as it was when a sleeper was last woken in the middle of a lap, which puts its clock behind that.
pub const LATEST_PRESENT: Slot<u64> = Slot::new(10);
const SHARED_SLOTS: usize = 11;

#[inline]
pub fn player_slot(player: u8, which: usize) -> Slot<i64> {
    Slot::new((SHARED_SLOTS + usize::from(player) * STACK_SLOTS + which) as u32)
}

pub struct State {
    pub slots: Vec<u64>,
    pub storage: Vec<Stack<f64>>,
    pub tape: Tape,
}

impl State {
    pub fn new(players: usize) -> Self {
        let slots = vec![0; SHARED_SLOTS + players * STACK_SLOTS];
        let mut state = Self { slots, storage: vec![Stack::default(); players], tape: Tape::default() };
        state.players().for_each(|player| state.slots[player_slot(player, BOUND)] = UNBOUNDED as u64);
        state
    }

    pub fn players(&self) -> std::ops::Range<u8> {
        0..self.storage.len() as u8
    }

    #[inline(always)]
    pub fn stack(&mut self, player: u8) -> PlayerStack<'_> {
        self.stack_and_tape(player).0
    }

    #[inline(always)]
    pub fn stack_and_tape(&mut self, player: u8) -> (PlayerStack<'_>, &mut Tape) {
        let slots = self.slots[player_slot(player, 0).index()..].first_chunk_mut().expect("each player has its slots");
        (PlayerStack::new(&mut self.storage[usize::from(player)], slots), &mut self.tape)
    }

    /// Oldest first.
    pub fn values(&self, player: u8) -> &[f64] {
        let [top, bottom] = [TOP, BOTTOM].map(|which| self.slots[player_slot(player, which)]);
        &self.storage[usize::from(player)].items(top)[bottom as usize..]
    }

    pub fn bound(&self, player: u8) -> i64 {
        self.slots[player_slot(player, BOUND)] as i64
    }

    pub fn bytes(&self) -> usize {
        self.tape.bytes() + self.players().map(|player| size_of_val(self.values(player))).sum::<usize>()
    }

    /// A copy of the stacks and the tape. It is not charged for, so it fails only if the system has no memory left.
    pub fn try_clone(&self) -> Result<Self, Stop> {
        let budget = &mut Budget::new(usize::MAX);
        let mut copy = Self { tape: self.tape.try_clone(budget)?, ..Self::new(self.storage.len()) };
        self.players()
            .try_for_each(|player| copy.set_stack(player, self.values(player), self.bound(player), budget))?;
        Ok(copy)
    }

    /// It takes no new memory for a stack that has held these values before.
    pub fn set_stack(&mut self, player: u8, values: &[f64], bound: i64, budget: &mut Budget) -> Result<(), Stop> {
        self.slots[player_slot(player, BOUND)] = UNBOUNDED as u64;
        let mut stack = self.stack(player);
        stack.clear();
        stack.push_many(values.len(), budget)?.copy_from_slice(values);
        stack.commit();
        self.slots[player_slot(player, BOUND)] = bound as u64;
        Ok(())
    }
}
