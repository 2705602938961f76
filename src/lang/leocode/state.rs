//! What instructions work on: the players' stacks, and the tape.

use super::stack::{BOTTOM, BOUND, PlayerStack, STACK_SLOTS, TOP, UNBOUNDED};
use super::tape::Tape;
use crate::ir::Slot;
use crate::runtime::{Budget, Stack};

/// The tape's window, as of the last entry into compiled code.
pub const WINDOW_FIRST: Slot = Slot(0);
pub const WINDOW_LENGTH: Slot = Slot(1);
/// Not 0 once input or output has been turned to a file.
pub const USES_FILES: Slot = Slot(2);
/// What the loops of compiled string instructions count in.
pub const TEXT_INDEX: Slot = Slot(3);
pub const TEXT_NUMBER: Slot = Slot(4);

// These matter only while there are clocks.
/// The last round that has been paid for.
pub const ROUND: Slot = Slot(5);
/// The clock that nobody passes. When all have reached it, the order of turns is reconsidered.
pub const BARRIER: Slot = Slot(6);
/// The clock up to which the mover comes before all others, and before the barrier.
pub const HORIZON: Slot = Slot(7);
/// The clock up to which private work may be done out of turn: the barrier, or 0.
pub const RUN_AHEAD_LIMIT: Slot = Slot(8);
/// How often a player has touched a tape cell that another had to itself.
pub const CONFLICTS: Slot = Slot(9);
/// The clock of the last writer that has let a sleeper catch up first. That one is behind the present until it has.
pub const WAITING_WRITER: Slot = Slot(10);
const SHARED_SLOTS: usize = 11;

#[inline]
pub fn player_slot(player: u8, which: usize) -> Slot {
    Slot((SHARED_SLOTS + usize::from(player) * STACK_SLOTS + which) as u32)
}

pub struct State {
    pub slots: Vec<u64>,
    pub storage: Vec<Stack<f64>>,
    pub tape: Tape,
}

/// A copy of a player's stack.
pub struct SavedStack {
    /// Oldest first.
    pub values: Vec<f64>,
    pub bound: i64,
}

impl State {
    pub fn new(players: usize, tape: Tape) -> Self {
        let slots = vec![0; SHARED_SLOTS + players * STACK_SLOTS];
        let mut state = Self { slots, storage: vec![Stack::default(); players], tape };
        state.players().for_each(|player| state[player_slot(player, BOUND)] = UNBOUNDED as u64);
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
        let [top, bottom] = [TOP, BOTTOM].map(|which| self[player_slot(player, which)]);
        &self.storage[usize::from(player)].items(top)[bottom as usize..]
    }

    pub fn bound(&self, player: u8) -> i64 {
        self[player_slot(player, BOUND)] as i64
    }

    pub fn save(&self, player: u8) -> SavedStack {
        SavedStack { values: self.values(player).to_vec(), bound: self.bound(player) }
    }

    /// It takes no new memory for a stack that has held these values before.
    pub fn restore(&mut self, player: u8, SavedStack { values, bound }: &SavedStack) {
        let storage = &mut self.storage[usize::from(player)];
        storage.reserve(values.len(), &mut Budget::new(usize::MAX));
        storage.storage()[..values.len()].copy_from_slice(values);
        for (which, word) in [(TOP, values.len() as u64), (BOTTOM, 0), (BOUND, *bound as u64)] {
            self[player_slot(player, which)] = word;
        }
    }
}

impl std::ops::Index<Slot> for State {
    type Output = u64;

    #[inline]
    fn index(&self, slot: Slot) -> &u64 {
        &self.slots[slot.index()]
    }
}

impl std::ops::IndexMut<Slot> for State {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut u64 {
        &mut self.slots[slot.index()]
    }
}
