//! A player's stack, as one instruction sees it in its modes.

use super::cursor::Modes;
use crate::runtime::{Budget, SLACK, Stack, Stop};

// A player's slots, from its first.
pub const TOP: usize = 0;
/// Where the oldest value is. Only a queue moves it.
pub const BOTTOM: usize = 1;
/// A signed length.
pub const BOUND: usize = 2;
pub const PILE_SLOTS: usize = 3;

/// The least storage for a queue. It travels through that, and leaves compiled code at the end.
const QUEUE_ROOM: usize = 1 << 15;

pub struct Pile<'a> {
    storage: &'a mut Stack<f64>,
    slots: &'a mut [u64; PILE_SLOTS],
    pub modes: Modes,
    /// How many values the instruction has popped without removing them.
    passed: u64,
    pub underflowed: bool,
}

impl<'a> Pile<'a> {
    #[inline]
    pub fn new(storage: &'a mut Stack<f64>, slots: &'a mut [u64; PILE_SLOTS]) -> Self {
        Self { storage, slots, modes: Modes::default(), passed: 0, underflowed: false }
    }

    /// Starts an instruction.
    #[inline]
    pub fn begin(&mut self, modes: Modes) {
        (self.modes, self.passed) = (modes, 0);
    }

    #[inline]
    pub fn len(&self) -> u64 {
        self.slots[TOP] - self.slots[BOTTOM]
    }

    /// Oldest first.
    pub fn values(&mut self) -> &mut [f64] {
        &mut self.storage.storage()[self.slots[BOTTOM] as usize..self.slots[TOP] as usize]
    }

    /// The value that the pop after `depth` more would give.
    #[inline]
    pub fn peek(&mut self, depth: u64) -> Option<f64> {
        let Some(depth) = depth.checked_add(self.passed).filter(|&depth| depth < self.len()) else {
            self.underflowed = true;
            return None;
        };
        let index = if self.modes.has(Modes::QUEUE) { self.slots[BOTTOM] + depth } else { self.slots[TOP] - 1 - depth };
        Some(self.storage.storage()[index as usize])
    }

    #[inline]
    pub fn pop(&mut self) -> f64 {
        let Some(value) = self.peek(0) else { return 0.0 };
        match (self.modes.has(Modes::KEEP), self.modes.has(Modes::QUEUE)) {
            (true, _) => self.passed += 1,
            (false, true) => self.slots[BOTTOM] += 1,
            (false, false) => self.slots[TOP] -= 1,
        }
        value
    }

    #[inline]
    pub fn push(&mut self, value: f64, budget: &mut Budget) -> Result<(), Stop> {
        if self.len() as i64 >= self.slots[BOUND] as i64 {
            return Ok(());
        }
        if self.slots[TOP] as usize == self.storage.storage().len() {
            self.make_room(budget);
        }
        self.storage.push(&mut self.slots[TOP], value, budget)
    }

    /// How many more pushes will not be dropped.
    pub fn room(&self) -> usize {
        (self.slots[BOUND] as i64).saturating_sub(self.len() as i64).max(0) as usize
    }

    pub fn clear(&mut self) {
        (self.slots[TOP], self.slots[BOTTOM]) = (0, 0);
    }

    pub fn set_bound(&mut self, bound: f64) {
        self.slots[BOUND] = if bound.is_nan() { i64::MAX } else { bound as i64 } as u64;
    }

    /// Moves a queue back to the start of its storage when it nears the end, or else grows that.
    #[inline]
    pub fn make_room(&mut self, budget: &mut Budget) {
        let (bottom, top) = (self.slots[BOTTOM] as usize, self.slots[TOP] as usize);
        if bottom > top / 2 && top + 2 * SLACK > self.storage.storage().len() {
            self.storage.storage().copy_within(bottom..top, 0);
            (self.slots[TOP], self.slots[BOTTOM]) = (self.len(), 0);
            self.storage.reserve(QUEUE_ROOM, budget);
        }
        self.storage.make_room(self.slots[TOP], budget);
    }
}
