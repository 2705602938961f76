//! Where each variable lives. A name has one address, however it is reached.
//!
//! A name with numbers in it belongs to a [`Family`]. Another has a slot if it was first seen written
//! out, and else an entry in the first family, the dictionary.

use std::cell::RefCell;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::family::{Family, FamilyId, Indexes, MAX_ARITY};
use super::names::Names;
use super::pattern::{self, Hole, Holes, NATURALS};
use super::token;
use super::value::Tagged;
use crate::ir::typed;
use crate::runtime::{Budget, Stop};

/// It holds a tagged value or a plain number.
pub type Slot<T = u64> = typed::Slot<T>;

/// How many programs are running inside one another.
pub const DEPTH: Slot<i64> = Slot::new(0);
/// How many arguments they have together.
pub const ARGUMENT_COUNT: Slot<i64> = Slot::new(1);
/// The fragment that the last `asCode` leads to, and the first of its program if it has one.
pub const NEXT: Slot = Slot::new(2);
pub const CALLEE: Slot = Slot::new(3);
/// Always 0, for the indexes that a family does not have.
pub const ZERO: Slot = Slot::new(4);
const DICTIONARY_LENGTH: Slot = Slot::new(5);
const CONTROL_SLOTS: usize = 6;

/// The most numbers in a text that are passed to it as arguments.
pub const MAX_ARGUMENTS: usize = 32;

/// Where the last `asCode` has left one of them.
pub fn passed(index: usize) -> Slot {
    Slot::new((CONTROL_SLOTS + index) as u32)
}

pub const DICTIONARY: FamilyId = FamilyId(0);

/// Further names go into the dictionary, since each compile takes time for each slot.
const MAX_SLOTS: usize = 1 << 14;

/// So do the names of further patterns.
const MAX_FAMILIES: usize = 4096;

const BYTES_PER_NAME: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Address {
    Slot(Slot),
    Member(FamilyId, Indexes),
}

/// That of a name without numbers, in less room.
#[derive(Clone, Copy)]
enum PlainAddress {
    Slot(Slot),
    Dictionary(u32),
}

impl From<PlainAddress> for Address {
    #[inline]
    fn from(address: PlainAddress) -> Self {
        match address {
            PlainAddress::Slot(slot) => Self::Slot(slot),
            PlainAddress::Dictionary(index) => Self::Member(DICTIONARY, [index, 0, 0]),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotKind {
    Control,
    Register,
    Variable,
    Width,
}

pub struct Variables {
    pub slots: Vec<u64>,
    pub kinds: Vec<SlotKind>,
    pub families: Vec<Family>,
    /// What the names take. The tables are charged for as they grow.
    pub bytes: usize,
    registers: Vec<Slot>,
    by_pattern: FxHashMap<Box<[u8]>, FamilyId>,
    by_name: Names<PlainAddress>,
    dictionary_length: u32,
    pattern: RefCell<Vec<u8>>,
}

impl Default for Variables {
    fn default() -> Self {
        let kinds = [[SlotKind::Control; CONTROL_SLOTS].as_slice(), &[SlotKind::Register; MAX_ARGUMENTS]].concat();
        Self {
            slots: vec![0; kinds.len()],
            kinds,
            families: vec![Family::new(b"", 1, Vec::new(), DICTIONARY_LENGTH)],
            bytes: 0,
            registers: Vec::new(),
            by_pattern: FxHashMap::default(),
            by_name: Names::new(),
            dictionary_length: 0,
            pattern: RefCell::default(),
        }
    }
}

impl Index<FamilyId> for Variables {
    type Output = Family;

    #[inline]
    fn index(&self, family: FamilyId) -> &Family {
        &self.families[usize::from(family.0)]
    }
}

impl IndexMut<FamilyId> for Variables {
    #[inline]
    fn index_mut(&mut self, family: FamilyId) -> &mut Family {
        &mut self.families[usize::from(family.0)]
    }
}

/// The numbers in a name, or none if it has too many for a family.
#[inline]
pub fn numbers_in(name: &[u8]) -> Holes {
    let mut holes = Holes::new();
    for range in token::digit_runs(name) {
        if let Some(number) = token::plain_integer(&name[range.clone()]) {
            if holes.len() == MAX_ARITY {
                return Holes::new();
            }
            holes.push(Hole { range, number, takes: NATURALS });
        }
    }
    holes
}

fn member(family: FamilyId, holes: &[Hole]) -> Address {
    Address::Member(family, std::array::from_fn(|index| holes.get(index).map_or(0, |hole| hole.number as u32)))
}

impl Variables {
    pub fn register(&mut self, number: u32) -> Slot {
        while self.registers.len() <= number as usize {
            let slot = self.add_slot(SlotKind::Register, 0);
            self.registers.push(slot);
        }
        self.registers[number as usize]
    }

    pub fn has_free_slots(&self) -> bool {
        self.slots.len() < MAX_SLOTS
    }

    pub fn address(&mut self, name: &[u8], is_written_out: bool) -> Address {
        if let Some(address) = self.member(name).or_else(|| self.by_name.get(name).map(Address::from)) {
            return address;
        }
        let address = if is_written_out && self.has_free_slots() {
            PlainAddress::Slot(self.add_slot(SlotKind::Variable, Tagged::UNSET.0))
        } else {
            self.dictionary_length += 1;
            PlainAddress::Dictionary(self.dictionary_length)
        };
        self.bytes += BYTES_PER_NAME + 2 * name.len();
        self.by_name.insert(name, address);
        address.into()
    }

    /// Makes room for what one translation adds, with names of so many bytes.
    #[inline]
    pub fn try_reserve(&mut self, name_bytes: usize) -> Result<(), Stop> {
        const ADDED: usize = 256;
        self.by_name.try_reserve(ADDED, name_bytes)?;
        Ok(self.slots.try_reserve(ADDED).and(self.kinds.try_reserve(ADDED)).and(self.registers.try_reserve(ADDED))?)
    }

    /// The address of a name that has one already.
    #[inline]
    pub fn known_address(&self, name: &[u8]) -> Option<Address> {
        let holes = numbers_in(name);
        self.known_family(name, &holes)
            .map(|family| member(family, &holes))
            .or_else(|| self.by_name.get(name).map(Address::from))
    }

    #[inline]
    pub fn get(&self, address: Address) -> Tagged {
        match address {
            Address::Slot(slot) => Tagged(self.slots[slot]),
            Address::Member(family, indexes) => Tagged(self[family].members.get(indexes)),
        }
    }

    /// Gives nothing for a member that is not in its table.
    #[inline(always)]
    pub fn cell(&mut self, address: Address) -> Option<&mut u64> {
        match address {
            Address::Slot(slot) => Some(&mut self.slots[slot]),
            Address::Member(family, indexes) => self[family].members.in_table(indexes),
        }
    }

    /// The member's cell, if it is in its table or the table can grow to it.
    #[inline]
    pub fn near(&mut self, family: FamilyId, indexes: Indexes, budget: &mut Budget) -> Option<&mut u64> {
        let family = &mut self.families[usize::from(family.0)];
        if family.members.in_table(indexes).is_none() && family.members.near(indexes, budget).is_some() {
            self.slots[family.length_slot] = family.members.table.len() as u64;
            for (&slot, width) in family.width_slots.iter().zip(family.members.layout.widths) {
                self.slots[slot] = width.into();
            }
        }
        family.members.in_table(indexes)
    }

    pub fn values(&mut self) -> impl Iterator<Item = Tagged> {
        let members = self.families.iter_mut().flat_map(|family| family.members.values());
        self.slots.iter().copied().chain(members).map(Tagged)
    }

    /// Every variable that has been named or set, in no order, but with only the `most` members of each family.
    pub fn named(&self, most: usize) -> impl Iterator<Item = (String, Tagged)> {
        let members = self.families[1..].iter().flat_map(move |family| {
            family.members.sample(most).into_iter().map(|(indexes, value)| (family.name(indexes), Tagged(value)))
        });
        self.by_name
            .iter()
            .map(|(name, address)| (pattern::as_text(name).into(), self.get(address.into())))
            .chain(members)
    }

    /// It takes a search, and is meant for messages. A register has none.
    pub fn name(&self, address: Address) -> Option<String> {
        match address {
            Address::Member(family, indexes) if family != DICTIONARY => Some(self[family].name(indexes)),
            _ => self
                .by_name
                .iter()
                .find(|entry| address == entry.1.into())
                .map(|entry| pattern::as_text(entry.0).into()),
        }
    }

    /// The name's address, if its numbers make it a member of a family.
    #[inline]
    pub fn member(&mut self, name: &[u8]) -> Option<Address> {
        let holes = Some(numbers_in(name)).filter(|holes| !holes.is_empty())?;
        Some(member(self.known_family(name, &holes).or_else(|| self.add_family(holes.len()))?, &holes))
    }

    /// It leaves the name's pattern in `self.pattern`, if there are holes.
    #[inline]
    fn known_family(&self, name: &[u8], holes: &[Hole]) -> Option<FamilyId> {
        let mut pattern = holes.first().map(|_| self.pattern.borrow_mut())?;
        pattern::extract(name, holes, &mut pattern);
        self.by_pattern.get(pattern.as_slice()).copied()
    }

    fn add_family(&mut self, arity: usize) -> Option<FamilyId> {
        let id = (self.families.len() < MAX_FAMILIES).then_some(FamilyId(self.families.len() as u16))?;
        let width_slots = (1..arity).map(|_| self.add_slot(SlotKind::Width, 1)).collect();
        let length_slot = self.add_slot(SlotKind::Control, 0);
        let pattern = self.pattern.get_mut();
        self.families.push(Family::new(pattern, arity, width_slots, length_slot));
        self.by_pattern.insert(pattern.as_slice().into(), id);
        self.bytes += size_of::<Family>() + 2 * pattern.len();
        Some(id)
    }

    fn add_slot(&mut self, kind: SlotKind, bits: u64) -> Slot {
        self.slots.push(bits);
        self.kinds.push(kind);
        self.bytes += 3 * size_of::<u64>();
        Slot::new(self.slots.len() as u32 - 1)
    }
}
