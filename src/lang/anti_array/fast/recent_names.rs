//! Finds a member from the parts of its name, for an `asCode` that gets too many for its inline cache, as
//! one does that keeps a dictionary.

use std::cell::{Cell, OnceCell};

use super::GOLDEN_RATIO;
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::strings::form::{self, FORM_SHIFT};
use crate::lang::anti_array::token;
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::Home;

/// Fewer are filled up with empty strings.
pub const NAME_PARTS: usize = 3;

/// A longer part is left to the interpreter's code, which weighs it against the memory limit.
const MAX_PART_BYTES: usize = 256;

/// It belongs to no family.
const NO_MEMBER: u64 = u64::MAX;

const ENTRY_BITS: u32 = 11;

#[derive(Clone, Copy)]
struct Entry {
    parts: [u64; NAME_PARTS],
    /// If a part is on the heap, its bits stand for its text only until the next collection.
    collections: u32,
    member: u64,
}

const VACANT: Entry = Entry { parts: [0; NAME_PARTS], collections: 0, member: NO_MEMBER };

/// The names that were found last, by the bits of their parts.
#[derive(Default)]
pub struct RecentNames(OnceCell<Box<[Cell<Entry>]>>);

impl Machine {
    /// The member whose name the parts spell, if it has a home already. It is packed like a formatted
    /// string, with its family in place of the form.
    #[inline(always)]
    pub fn look_up_name(&self, parts: [Tagged; NAME_PARTS]) -> u64 {
        let strings = self.strings.borrow();
        let has_heap_part = parts.iter().fold(false, |any, part| any | part.as_heap().is_some());
        let (bits, collections) = (parts.map(|part| part.0), u32::from(has_heap_part) * strings.heap.collections);
        let hash = (bits[0].rotate_left(21) ^ bits[1] ^ bits[2].rotate_left(42)).wrapping_mul(GOLDEN_RATIO);
        let entries = self.recent_names.0.get_or_init(|| vec![Cell::new(VACANT); 1 << ENTRY_BITS].into());
        let entry = &entries[(hash >> (u64::BITS - ENTRY_BITS)) as usize];
        let known = entry.get();
        if known.collections == collections && (0..NAME_PARTS).all(|at| known.parts[at] == bits[at]) {
            return known.member;
        }
        let found = self.find_member(parts);
        found.inspect(|&member| entry.set(Entry { parts: bits, collections, member })).unwrap_or(NO_MEMBER)
    }

    #[inline(never)]
    fn find_member(&self, parts: [Tagged; NAME_PARTS]) -> Option<u64> {
        // Two integers in front are added, not joined.
        let is_long = |part: &Tagged| part.as_heap().is_some_and(|(_, length)| length > MAX_PART_BYTES);
        if !(parts[0].is_string() || parts[1].is_string()) || parts.iter().any(is_long) {
            return None;
        }
        let find = |name: &[u8]| self.variables.known_home(name).filter(|_| token::is_name(name));
        let Home::Member(family, indexes) = self.strings.borrow().with_joined(&parts, find)? else { return None };
        let mut fields = form::fields(self.variables[family].arity, false).zip(indexes);
        fields.try_fold(u64::from(family.0) << FORM_SHIFT, |packed, (field, index)| {
            field.range().contains(&(index as i32)).then_some(packed | u64::from(index) << field.shift)
        })
    }
}
