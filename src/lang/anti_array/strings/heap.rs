//! The strings that do not fit in a value.
//!
//! A string is the start of a buffer. Joining text to a string that fills its buffer appends in place,
//! which no other string can notice. So building a string piece by piece takes linear time.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::form;
use crate::lang::anti_array::unit::Life;
use crate::lang::anti_array::value::Tagged;
use crate::runtime::{Budget, Limit, Pacer, Stop};

/// The least garbage that is worth a collection. Little enough to stay in the processor's cache.
const MIN_GARBAGE_BYTES: usize = 1 << 18;

/// A string up to this long is copied as one block of this size, with whatever lies after it.
const BLOCK: usize = 16;

/// The least room in a buffer. A freed one keeps up to four times this for its next use.
const KEPT_BYTES: usize = 3 * BLOCK;

pub const BUFFER_BYTES: usize = 2 * size_of::<Buffer>() + KEPT_BYTES;

/// A value has room for twice as many, which leaves enough for the literals in code.
const MAX_BUFFERS: usize = 1 << 27;

/// A longer string is hardly a word or a name, and is not interned.
pub const MAX_INTERNED: usize = 64;

struct Buffer {
    /// UTF-8 up to `length`, and then room.
    bytes: Vec<u8>,
    length: u32,
    /// Code that lives this long holds it, so it stays as it is.
    pin: Option<Life>,
}

#[derive(Default)]
pub struct Heap {
    buffers: Vec<Buffer>,
    free: Vec<u32>,
    /// By the hash of the text. It keeps no string alive.
    interned: FxHashMap<u64, Tagged>,
    pacer: Pacer<MIN_GARBAGE_BYTES>,
    /// How many collections there have been.
    pub collections: u32,
}

impl Heap {
    #[inline]
    pub fn text(&self, value: Tagged) -> Option<&[u8]> {
        value.as_heap().map(|(buffer, length)| &self.buffers[buffer].bytes[..length])
    }

    /// A string that is part of the code, and is accounted for there.
    pub fn literal(&mut self, text: &[u8], life: Life) -> Tagged {
        let value = self.find_interned(text).unwrap_or_else(|| {
            let buffer = self.vacant();
            self.buffers[buffer].bytes.resize(text.len().max(KEPT_BYTES), 0);
            let value = self.fill(buffer, text);
            self.intern(value, text)
        });
        self.pin(value, life);
        value
    }

    pub fn add_interned(&mut self, text: &[u8], budget: &mut Budget) -> Result<Tagged, Stop> {
        self.interned.try_reserve(1)?;
        self.find_interned(text).map_or_else(|| self.add(text, budget).map(|value| self.intern(value, text)), Ok)
    }

    pub fn add(&mut self, text: &[u8], budget: &mut Budget) -> Result<Tagged, Stop> {
        let buffer = self.allocate(budget)?;
        self.reserve(buffer, text.len(), budget)?;
        Ok(self.fill(buffer, text))
    }

    /// Each side is short or on the heap, and comes with its length.
    #[inline(always)]
    pub fn join(
        &mut self,
        (left, middle): (Tagged, usize),
        (right, right_length): (Tagged, usize),
        budget: &mut Budget,
    ) -> Result<Tagged, Stop> {
        let is_extensible = |&(buffer, _): &(usize, usize)| {
            let Buffer { length, pin, .. } = self.buffers[buffer];
            left.class() == Tagged::HEAP && length as usize == middle && pin.is_none()
        };
        let (extended, length) = (left.as_heap().filter(is_extensible), middle + right_length);
        let buffer = match extended {
            Some((buffer, _)) => buffer,
            None => self.allocate(budget)?,
        };
        self.reserve(buffer, length, budget)?;
        if extended.is_none() {
            self.write(buffer, 0, left);
        }
        self.write(buffer, middle, right);
        self.buffers[buffer].length = length as u32;
        Ok(Tagged::heap(buffer, length))
    }

    /// Keeps a string's bits from standing for another while code of this life is kept. Returns how many
    /// bytes that holds on to.
    pub fn pin(&mut self, value: Tagged, life: Life) -> usize {
        let buffer = value.as_heap().map(|(buffer, _)| &mut self.buffers[buffer]);
        buffer.filter(|buffer| buffer.pin < Some(life)).map_or(0, |buffer| {
            buffer.pin = Some(life);
            buffer.bytes.len()
        })
    }

    /// Lets go of what only code up to this life has held.
    pub fn unpin(&mut self, life: Life) {
        self.buffers.iter_mut().for_each(|buffer| _ = buffer.pin.take_if(|pin| *pin <= life));
        self.pacer.hurry();
    }

    #[inline]
    pub fn needs_collection(&self) -> bool {
        self.pacer.is_due()
    }

    /// Frees what no root reaches. A root may be a stale register, and so name anything.
    pub fn collect(&mut self, roots: impl Iterator<Item = Tagged>, budget: &mut Budget) -> Result<(), Stop> {
        let mut is_kept = Vec::new();
        self.free.clear();
        is_kept.try_reserve(self.buffers.len()).and(self.free.try_reserve(self.buffers.len()))?;
        is_kept.extend(self.buffers.iter().map(|buffer| buffer.pin.is_some()));
        let mut root_count = 0;
        for root in roots {
            root_count += 1;
            if let Some(is_kept) = root.as_heap().and_then(|(buffer, _)| is_kept.get_mut(buffer)) {
                *is_kept = true;
            }
        }
        self.interned.retain(|_, value| value.as_heap().is_some_and(|(buffer, _)| is_kept[buffer]));
        self.collections = self.collections.wrapping_add(1);
        let mut live = 0;
        for (index, (buffer, is_kept)) in self.buffers.iter_mut().zip(is_kept).enumerate().rev() {
            if !is_kept {
                if buffer.bytes.len() > 4 * KEPT_BYTES {
                    buffer.bytes = vec![0; KEPT_BYTES];
                }
                self.free.push(index as u32);
            } else if buffer.pin.is_none() {
                live += BUFFER_BYTES + buffer.bytes.len();
            }
        }
        self.pacer.collected(live, root_count * size_of::<Tagged>() + size_of_val(&self.buffers[..]), budget)
    }

    fn find_interned(&self, text: &[u8]) -> Option<Tagged> {
        self.interned.get(&intern_key(text)?).copied().filter(|&value| self.text(value) == Some(text))
    }

    /// Of two texts with one hash, only the first is interned.
    fn intern(&mut self, value: Tagged, text: &[u8]) -> Tagged {
        match intern_key(text).filter(|key| !self.interned.contains_key(key)) {
            Some(key) => *self.interned.entry(key).or_insert(Tagged(value.0 | Tagged::INTERNED)),
            None => value,
        }
    }

    #[inline(always)]
    fn allocate(&mut self, budget: &mut Budget) -> Result<usize, Stop> {
        if self.free.is_empty() {
            self.reserve_buffer()?;
        }
        self.pacer.charge(BUFFER_BYTES, budget)?;
        Ok(self.vacant())
    }

    #[cold]
    fn reserve_buffer(&mut self) -> Result<(), Stop> {
        if self.buffers.len() >= MAX_BUFFERS {
            return Err(Stop::Limit(Limit::Fixed("there would be more than 2^27 long strings")));
        }
        Ok(self.buffers.try_reserve(1)?)
    }

    #[inline(always)]
    fn vacant(&mut self) -> usize {
        self.free.pop().map_or_else(|| self.add_buffer(), |free| free as usize)
    }

    #[inline(never)]
    fn add_buffer(&mut self) -> usize {
        self.buffers.push(Buffer { bytes: vec![0; KEPT_BYTES], length: 0, pin: None });
        self.buffers.len() - 1
    }

    fn fill(&mut self, buffer: usize, text: &[u8]) -> Tagged {
        self.buffers[buffer].bytes[..text.len()].copy_from_slice(text);
        self.buffers[buffer].length = text.len() as u32;
        Tagged::heap(buffer, text.len())
    }

    /// Copies a string to the position `at` of a buffer that has room.
    #[inline(always)]
    fn write(&mut self, buffer: usize, at: usize, value: Tagged) {
        match value.as_heap() {
            None => self.buffers[buffer].bytes[at..at + size_of::<u64>()].copy_from_slice(&value.0.to_le_bytes()),
            Some((source, ..=BLOCK)) => {
                let block: [u8; BLOCK] = *self.buffers[source].bytes.first_chunk().expect("no buffer is that small");
                self.buffers[buffer].bytes[at..at + BLOCK].copy_from_slice(&block);
            }
            Some((source, length)) => self.write_long(buffer, at, source, length),
        }
    }

    #[inline(never)]
    fn write_long(&mut self, buffer: usize, at: usize, source: usize, length: usize) {
        match self.buffers.get_disjoint_mut([buffer, source]) {
            Ok([to, from]) => to.bytes[at..at + length].copy_from_slice(&from.bytes[..length]),
            Err(_) => self.buffers[buffer].bytes.copy_within(..length, at),
        }
    }

    /// Makes room for a string of `length`, and a block after it.
    #[inline(always)]
    fn reserve(&mut self, buffer: usize, length: usize, budget: &mut Budget) -> Result<(), Stop> {
        let fits = length + BLOCK <= self.buffers[buffer].bytes.len() && length <= u32::MAX as usize;
        if fits { Ok(()) } else { self.grow(buffer, length, budget) }
    }

    #[inline(never)]
    fn grow(&mut self, buffer: usize, length: usize, budget: &mut Budget) -> Result<(), Stop> {
        if length > u32::MAX as usize {
            return Err(Stop::Limit(Limit::Fixed("a string would be longer than 4 GiB")));
        }
        let bytes = &mut self.buffers[buffer].bytes;
        let missing = length + BLOCK - bytes.len();
        budget.extend(bytes, missing, 0).map(|added| self.pacer.note_charged(added))
    }
}

/// A text that a name form could hold is not interned, so those two kinds of string are never equal.
fn intern_key(text: &[u8]) -> Option<u64> {
    (text.len() <= MAX_INTERNED && form::name_holes(text).is_none()).then(|| FxBuildHasher.hash_one(text))
}
