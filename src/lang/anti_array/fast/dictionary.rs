//! Finds a name without numbers from its parts, for an `asCode` that gets too many for its inline cache.

use std::cell::Cell;

use super::GOLDEN_RATIO;
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::value::Tagged;

/// Fewer are filled up with empty strings.
pub const NAME_PARTS: usize = 3;

/// A longer part is left to the interpreter's code, which weighs it against the memory limit.
const MAX_PART_BYTES: usize = 256;

const ENTRY_BITS: u32 = 11;

#[derive(Clone, Copy, Default)]
struct Entry {
    parts: [u64; NAME_PARTS],
    /// If a part is on the heap, its bits stand for its text only until the next collection.
    collections: u32,
    index: u32,
}

/// The names that were found last, by the bits of their parts.
#[derive(Default)]
pub struct RecentNames(std::cell::OnceCell<Box<[Cell<Entry>]>>);

impl Machine {
    /// The index in the dictionary of the name that the parts spell, if that is there already.
    #[inline(always)]
    pub fn look_up_name(&self, parts: [Tagged; NAME_PARTS]) -> Option<u32> {
        let strings = self.strings.borrow();
        let has_heap_part = parts.iter().fold(false, |any, part| any | part.as_heap().is_some());
        let (bits, collections) = (parts.map(|part| part.0), u32::from(has_heap_part) * strings.heap.collections);
        let hash = (bits[0].rotate_left(21) ^ bits[1] ^ bits[2].rotate_left(42)).wrapping_mul(GOLDEN_RATIO);
        let entries = self.recent_names.0.get_or_init(|| vec![Cell::default(); 1 << ENTRY_BITS].into());
        let entry = &entries[(hash >> (u64::BITS - ENTRY_BITS)) as usize];
        let known = entry.get();
        if known.index > 0 && known.collections == collections && (0..NAME_PARTS).all(|at| known.parts[at] == bits[at])
        {
            return Some(known.index);
        }
        // Two integers in front are added, not joined.
        let is_long = |part: &Tagged| part.as_heap().is_some_and(|(_, length)| length > MAX_PART_BYTES);
        if !(parts[0].is_string() || parts[1].is_string()) || parts.iter().any(is_long) {
            return None;
        }
        let index = strings.with_joined(&parts, |name| self.variables.dictionary_index(name))?;
        entry.set(Entry { parts: bits, collections, index });
        Some(index)
    }
}
