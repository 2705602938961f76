//! Finds a member from the parts of its name, for an `asCode` that gets too many for its inline cache, as
//! one does that keeps a dictionary.

use std::cell::RefCell;

use smallvec::SmallVec;

use super::GOLDEN_RATIO;
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::strings::form::{self, FORM_SHIFT};
use crate::lang::anti_array::token;
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::Address;

/// The most parts of a name that may differ from one look-up to the next.
pub const VARYING_PARTS: usize = 2;

/// A longer part is left to the interpreter's code, which weighs it against the memory limit.
const MAX_PART_BYTES: usize = 256;

/// Sites with further layouts are left to it too.
const MAX_LAYOUTS: usize = 1024;

const ENTRY_BITS: u32 = 12;

/// It belongs to no family.
const NO_MEMBER: u64 = u64::MAX;

/// The parts of the names at one site: each is a constant, or the next that varies.
struct Layout {
    parts: Vec<Option<Tagged>>,
    has_heap_part: bool,
}

#[derive(Clone, Copy)]
struct Entry {
    varying: [Tagged; VARYING_PARTS],
    layout: u32,
    /// If a part is on the heap, its bits stand for its text only until the next collection.
    collections: u32,
    member: u64,
}

#[derive(Default)]
pub struct RecentNames(RefCell<Tables>);

#[derive(Default)]
struct Tables {
    layouts: Vec<Layout>,
    /// The names that were found last, by the bits of their parts.
    entries: Vec<Entry>,
}

impl RecentNames {
    /// The number by which compiled code asks for names with these parts.
    pub fn layout(&self, parts: Vec<Option<Tagged>>) -> Option<u32> {
        let Tables { layouts, entries } = &mut *self.0.borrow_mut();
        let vacant = Entry { varying: [Tagged::EMPTY; VARYING_PARTS], layout: u32::MAX, collections: 0, member: 0 };
        entries.resize(1 << ENTRY_BITS, vacant);
        let number = layouts.iter().position(|layout| layout.parts == parts).unwrap_or(layouts.len());
        if number == layouts.len() && number < MAX_LAYOUTS {
            let has_heap_part = parts.iter().flatten().any(|part| part.as_heap().is_some());
            layouts.push(Layout { parts, has_heap_part });
        }
        (number < MAX_LAYOUTS).then_some(number as u32)
    }
}

impl Machine {
    /// The member whose name the parts spell, if it has an address already. It is packed like a formatted
    /// string, with its family in place of the form.
    #[inline(always)]
    pub fn look_up_name(&self, layout: u32, varying @ [one, other]: [Tagged; VARYING_PARTS]) -> u64 {
        let Tables { layouts, entries } = &mut *self.recent_names.0.borrow_mut();
        let Layout { parts, has_heap_part } = &layouts[layout as usize];
        let has_heap_part = has_heap_part | one.as_heap().is_some() | other.as_heap().is_some();
        let collections = u32::from(has_heap_part) * self.strings.borrow().heap.collections;
        let hash = (one.0 ^ other.0.rotate_left(29) ^ u64::from(layout) << 47).wrapping_mul(GOLDEN_RATIO);
        let entry = &mut entries[(hash >> (u64::BITS - ENTRY_BITS)) as usize];
        if (entry.varying[0], entry.varying[1], entry.layout, entry.collections) != (one, other, layout, collections) {
            let Some(member) = self.find_member(parts, one, other) else { return NO_MEMBER };
            *entry = Entry { varying, layout, collections, member };
        }
        entry.member
    }

    #[inline(never)]
    fn find_member(&self, layout: &[Option<Tagged>], one: Tagged, other: Tagged) -> Option<u64> {
        let mut varying = [one, other].into_iter();
        let parts: SmallVec<[_; 8]> = layout.iter().filter_map(|part| part.or_else(|| varying.next())).collect();
        // Two integers in front are added, not joined.
        let is_long = |part: &Tagged| part.as_heap().is_some_and(|(_, length)| length > MAX_PART_BYTES);
        if !parts.iter().take(2).any(|part| part.is_string()) || parts.iter().any(is_long) {
            return None;
        }
        let find = |name: &[u8]| self.variables.known_address(name).filter(|_| token::is_name(name));
        let Address::Member(family, indexes) = self.strings.borrow().with_joined(&parts, find)? else { return None };
        let mut fields = form::fields(self.variables[family].arity, false).zip(indexes);
        fields.try_fold(u64::from(family.0) << FORM_SHIFT, |packed, (field, index)| {
            field.range().contains(&(index as i32)).then_some(packed | u64::from(index) << field.shift)
        })
    }
}
