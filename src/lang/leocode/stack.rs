//! A player's stack, as one instruction sees it in its modes.

use std::ops::Range;

use super::cursor::Modes;
use crate::runtime::{Budget, Limit, SLACK, Stack, Stop};

// A player's slots, from its first.
pub const TOP: usize = 0;
/// Where the oldest value is. Only a queue moves it.
pub const BOTTOM: usize = 1;
/// A signed length.
pub const BOUND: usize = 2;
pub const STACK_SLOTS: usize = 3;

pub const UNBOUNDED: i64 = i64::MAX;

/// The most values that an instruction pushes, unless it pushes a string.
pub const MAX_PUSHES: usize = 3;

/// The least storage for a queue. It travels through that, and leaves compiled code at the end.
const QUEUE_ROOM: usize = 1 << 15;

/// What the plain compiled forms of instructions do not provide for, and whether it has been seen.
#[derive(Clone, Copy, Debug, Default)]
pub struct SlowCases {
    /// One has reached for a value that the stack did not have.
    pub underflow: bool,
    /// A remainder was not plain.
    pub general_remainder: bool,
}

impl std::ops::BitOrAssign for SlowCases {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.underflow |= other.underflow;
        self.general_remainder |= other.general_remainder;
    }
}

/// Its ends move only on [`Self::commit`], so an instruction that fails has popped nothing.
pub struct PlayerStack<'a> {
    storage: &'a mut Stack<f64>,
    slots: &'a mut [u64; STACK_SLOTS],
    top: usize,
    bottom: usize,
    pub modes: Modes,
    /// How many values the instruction has popped without removing them.
    passed: usize,
    pub slow_cases: SlowCases,
}

impl<'a> PlayerStack<'a> {
    #[inline(always)]
    pub fn new(storage: &'a mut Stack<f64>, slots: &'a mut [u64; STACK_SLOTS]) -> Self {
        let (top, bottom) = (slots[TOP] as usize, slots[BOTTOM] as usize);
        Self { storage, slots, top, bottom, modes: Modes::default(), passed: 0, slow_cases: SlowCases::default() }
    }

    /// Starts an instruction.
    #[inline(always)]
    pub fn begin(&mut self, modes: Modes) {
        (self.modes, self.passed) = (modes, 0);
    }

    #[inline(always)]
    pub fn commit(&mut self) {
        (self.slots[TOP], self.slots[BOTTOM]) = (self.top as u64, self.bottom as u64);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.top - self.bottom
    }

    /// Oldest first.
    pub fn values(&mut self) -> &mut [f64] {
        &mut self.storage.storage()[self.bottom..self.top]
    }

    /// The same, and the storage above them.
    #[inline]
    pub fn values_and_room(&mut self) -> &mut [f64] {
        &mut self.storage.storage()[self.bottom..]
    }

    #[inline]
    pub fn set_len(&mut self, len: usize) {
        self.top = self.bottom + len;
    }

    /// The value that the pop after `depth` more would give.
    #[inline(always)]
    pub fn peek(&mut self, depth: usize) -> Option<f64> {
        let Some(depth) = depth.checked_add(self.passed).filter(|&depth| depth < self.len()) else {
            self.slow_cases.underflow = true;
            return None;
        };
        let index = if self.modes.has(Modes::QUEUE) { self.bottom + depth } else { self.top - 1 - depth };
        Some(self.storage.storage()[index])
    }

    #[inline(always)]
    pub fn pop(&mut self) -> f64 {
        let Some(value) = self.peek(0) else { return 0.0 };
        self.pass(1);
        value
    }

    /// Pops up to and including a 0, and says where the values before that lie until the next push.
    pub fn pop_text(&mut self) -> Range<usize> {
        let Self { bottom, top, passed, .. } = *self;
        let (storage, is_end) = (self.storage.storage(), |&value: &f64| value == 0.0);
        let (text, is_ended) = if self.modes.has(Modes::QUEUE) {
            let end = storage[bottom + passed..top].iter().position(is_end);
            (bottom + passed..end.map_or(top, |end| bottom + passed + end), end.is_some())
        } else {
            let end = storage[bottom..top - passed].iter().rposition(is_end);
            (end.map_or(bottom, |end| bottom + end + 1)..top - passed, end.is_some())
        };
        self.pass(text.len() + usize::from(is_ended));
        text
    }

    /// The characters of a text that has just been popped, from its first.
    pub fn characters(&mut self, text: Range<usize>) -> impl Iterator<Item = f64> {
        let (characters, is_queue) = (&self.storage.storage()[text], self.modes.has(Modes::QUEUE));
        (0..characters.len()).map(move |index| characters[if is_queue { index } else { characters.len() - 1 - index }])
    }

    #[inline(always)]
    fn pass(&mut self, count: usize) {
        match (self.modes.has(Modes::KEEP), self.modes.has(Modes::QUEUE)) {
            (true, _) => self.passed += count,
            (false, true) => self.bottom += count,
            (false, false) => self.top -= count,
        }
    }

    /// There must be room: see [`Self::make_room`].
    #[inline(always)]
    pub fn push(&mut self, value: f64) {
        if !self.modes.has(Modes::HAS_BOUND) || self.pushes_left() > 0 {
            self.storage.storage()[self.top] = value;
            self.top += 1;
        }
    }

    /// Pushes `count` values, or as many as the bound allows, and returns them to be filled in.
    pub fn push_many(&mut self, count: usize, budget: &mut Budget) -> Result<&mut [f64], Stop> {
        let (start, end) = (self.top, self.top.saturating_add(count.min(self.pushes_left())));
        take_storage(self.storage, end, budget)?;
        self.top = end;
        Ok(&mut self.storage.storage()[start..end])
    }

    #[inline(always)]
    fn pushes_left(&self) -> usize {
        (self.slots[BOUND] as i64).saturating_sub(self.len() as i64).max(0) as usize
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        (self.top, self.bottom) = (0, 0);
    }

    #[inline(always)]
    pub fn set_bound(&mut self, bound: f64) {
        self.slots[BOUND] = if bound.is_nan() { UNBOUNDED } else { bound as i64 } as u64;
    }

    /// Between instructions, makes room for `pushes`. If the budget allows, it adds the slack that compiled
    /// code wants, so that storage grows alike in every tier.
    #[inline(always)]
    pub fn make_room(&mut self, pushes: usize, budget: &mut Budget) -> Result<(), Stop> {
        if self.top + pushes + 2 * SLACK > self.storage.storage().len() {
            grow(self.storage, self.slots, pushes, budget)?;
            (self.top, self.bottom) = (self.slots[TOP] as usize, self.slots[BOTTOM] as usize);
        }
        Ok(())
    }

    /// Gives back all the storage that it can, short of what [`Self::make_room`] for `pushes` would take again.
    pub fn trim(self, pushes: usize, budget: &mut Budget) {
        move_to_start(self.storage, self.slots);
        let kept = (self.slots[TOP] as usize + pushes + 2 * SLACK).min(self.storage.storage().len());
        self.storage.trim(kept as u64, budget);
    }
}

#[cold]
fn grow(
    storage: &mut Stack<f64>,
    slots: &mut [u64; STACK_SLOTS],
    pushes: usize,
    budget: &mut Budget,
) -> Result<(), Stop> {
    if slots[BOTTOM] > slots[TOP] / 2 {
        move_to_start(storage, slots);
        storage.reserve(QUEUE_ROOM, budget);
    }
    let needed = slots[TOP] as usize + pushes;
    storage.reserve(needed + 2 * SLACK, budget);
    take_storage(storage, needed, budget)
}

fn take_storage(storage: &mut Stack<f64>, length: usize, budget: &mut Budget) -> Result<(), Stop> {
    storage.reserve(length, budget);
    if storage.storage().len() < length { Err(Stop::Limit(Limit::Memory)) } else { Ok(()) }
}

fn move_to_start(storage: &mut Stack<f64>, slots: &mut [u64; STACK_SLOTS]) {
    storage.storage().copy_within(slots[BOTTOM] as usize..slots[TOP] as usize, 0);
    (slots[TOP], slots[BOTTOM]) = (slots[TOP] - slots[BOTTOM], 0);
}
