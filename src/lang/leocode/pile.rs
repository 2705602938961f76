//! A player's stack, as one instruction sees it in its modes.

use std::ops::Range;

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

/// What instructions have met that their plain compiled forms do not provide for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Surprises {
    /// One has reached for a value that the stack did not have.
    pub underflow: bool,
    /// A remainder was not plain.
    pub odd_remainder: bool,
}

impl std::ops::BitOrAssign for Surprises {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.underflow |= other.underflow;
        self.odd_remainder |= other.odd_remainder;
    }
}

pub struct Pile<'a> {
    storage: &'a mut Stack<f64>,
    slots: &'a mut [u64; PILE_SLOTS],
    /// Room for the strings that an instruction has popped.
    pub texts: &'a mut Vec<f64>,
    pub modes: Modes,
    /// How many values the instruction has popped without removing them.
    passed: u64,
    pub surprises: Surprises,
}

impl<'a> Pile<'a> {
    #[inline]
    pub fn new(storage: &'a mut Stack<f64>, slots: &'a mut [u64; PILE_SLOTS], texts: &'a mut Vec<f64>) -> Self {
        Self { storage, slots, texts, modes: Modes::default(), passed: 0, surprises: Surprises::default() }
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

    /// The same, and the storage above them.
    #[inline]
    pub fn values_and_room(&mut self) -> &mut [f64] {
        &mut self.storage.storage()[self.slots[BOTTOM] as usize..]
    }

    #[inline]
    pub fn set_len(&mut self, len: u64) {
        self.slots[TOP] = self.slots[BOTTOM] + len;
    }

    /// The value that the pop after `depth` more would give.
    #[inline(always)]
    pub fn peek(&mut self, depth: u64) -> Option<f64> {
        let Some(depth) = depth.checked_add(self.passed).filter(|&depth| depth < self.len()) else {
            self.surprises.underflow = true;
            return None;
        };
        let index = if self.modes.has(Modes::QUEUE) { self.slots[BOTTOM] + depth } else { self.slots[TOP] - 1 - depth };
        Some(self.storage.storage()[index as usize])
    }

    #[inline(always)]
    pub fn pop(&mut self) -> f64 {
        let Some(value) = self.peek(0) else { return 0.0 };
        self.pass(1);
        value
    }

    /// Pops up to and including a 0, and says where the values before that lie until the next push.
    #[inline(always)]
    pub fn pop_text(&mut self) -> Range<usize> {
        let (bottom, top, passed) = (self.slots[BOTTOM] as usize, self.slots[TOP] as usize, self.passed as usize);
        let (storage, is_end) = (self.storage.storage(), |&value: &f64| value == 0.0);
        let (text, is_ended) = if self.modes.has(Modes::QUEUE) {
            let end = storage[bottom + passed..top].iter().position(is_end);
            (bottom + passed..end.map_or(top, |end| bottom + passed + end), end.is_some())
        } else {
            let end = storage[bottom..top - passed].iter().rposition(is_end);
            (end.map_or(bottom, |end| bottom + end + 1)..top - passed, end.is_some())
        };
        self.surprises.underflow |= !is_ended;
        self.pass(text.len() as u64 + u64::from(is_ended));
        text
    }

    /// The character at `index` of a text that has just been popped.
    #[inline(always)]
    pub fn character_of(&mut self, text: Range<usize>, index: usize) -> Option<f64> {
        let mut characters = self.storage.storage()[text].iter().copied();
        if self.modes.has(Modes::QUEUE) { characters.nth(index) } else { characters.nth_back(index) }
    }

    /// Pops a text, and appends it to `room` with its first character first.
    #[inline(always)]
    pub fn pop_text_into(&mut self, room: &mut Vec<f64>) {
        let text = self.pop_text();
        let characters = self.storage.storage()[text].iter().copied();
        if self.modes.has(Modes::QUEUE) { room.extend(characters) } else { room.extend(characters.rev()) }
    }

    #[inline(always)]
    fn pass(&mut self, count: u64) {
        match (self.modes.has(Modes::KEEP), self.modes.has(Modes::QUEUE)) {
            (true, _) => self.passed += count,
            (false, true) => self.slots[BOTTOM] += count,
            (false, false) => self.slots[TOP] -= count,
        }
    }

    /// Pushes each of `values`. A full stack drops the rest, which may be far too long to go through.
    #[inline(always)]
    pub fn push_all(&mut self, values: impl Iterator<Item = f64>, budget: &mut Budget) -> Result<(), Stop> {
        let room = (self.slots[BOUND] as i64).saturating_sub(self.len() as i64).max(0) as usize;
        let (mut values, mut top) = (values.take(room), self.slots[TOP] as usize);
        for (cell, value) in self.storage.storage()[top..].iter_mut().zip(&mut values) {
            (*cell, top) = (value, top + 1);
        }
        self.slots[TOP] = top as u64;
        if top < self.storage.storage().len() { Ok(()) } else { values.try_for_each(|value| self.push(value, budget)) }
    }

    #[inline(always)]
    pub fn push(&mut self, value: f64, budget: &mut Budget) -> Result<(), Stop> {
        if self.len() as i64 >= self.slots[BOUND] as i64 {
            return Ok(());
        }
        let Some(cell) = self.storage.storage().get_mut(self.slots[TOP] as usize) else {
            return self.push_past_storage(value, budget);
        };
        *cell = value;
        self.slots[TOP] += 1;
        Ok(())
    }

    #[cold]
    fn push_past_storage(&mut self, value: f64, budget: &mut Budget) -> Result<(), Stop> {
        self.make_room(budget);
        self.storage.push(&mut self.slots[TOP], value, budget)
    }

    pub fn clear(&mut self) {
        (self.slots[TOP], self.slots[BOTTOM]) = (0, 0);
    }

    pub fn set_bound(&mut self, bound: f64) {
        self.slots[BOUND] = if bound.is_nan() { i64::MAX } else { bound as i64 } as u64;
    }

    /// Moves a queue back to the start of its storage when it nears the end, or else grows that.
    #[inline(always)]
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
