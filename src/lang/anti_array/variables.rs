//! Where each variable lives. A name has one home, however it is reached.
//!
//! A name with numbers in it belongs to a [`Family`]. Another has a slot if it was first seen written
//! out, and else an entry in the first family, the dictionary.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::family::{Family, Indexes, MAX_ARITY};
use super::template::take_number;
use super::value::Value;
use crate::ir::Slot;
use crate::runtime::{Budget, Stop};

/// How many programs are running inside one another.
pub const DEPTH: Slot = Slot(0);
/// The block that the last `asCode` leads to, and the first block of its program if it has one.
pub const NEXT: Slot = Slot(1);
pub const CALLEE: Slot = Slot(2);
const DICTIONARY_LENGTH: Slot = Slot(3);

pub const DICTIONARY: u32 = 0;

/// Names of further patterns go into the dictionary.
const MAX_FAMILIES: usize = 4096;

const BYTES_PER_NAME: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    Slot(Slot),
    Member(u32, Indexes),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Control,
    Register,
    Variable,
    Width,
}

/// Where the numbers stand in a name that belongs to a family.
pub type Numbers = SmallVec<[Range<usize>; MAX_ARITY]>;

pub struct Variables {
    pub slots: Vec<u64>,
    pub roles: Vec<Role>,
    pub families: Vec<Family>,
    /// What the names take. The tables are charged for as they grow.
    pub bytes: usize,
    registers: Vec<Slot>,
    by_pattern: FxHashMap<Box<str>, u32>,
    by_name: FxHashMap<Box<str>, Home>,
    dictionary_length: u32,
    pattern: String,
}

impl Default for Variables {
    fn default() -> Self {
        Self {
            slots: vec![0; 4],
            roles: vec![Role::Control; 4],
            families: vec![Family::new("", 1, Vec::new(), DICTIONARY_LENGTH)],
            bytes: 0,
            registers: Vec::new(),
            by_pattern: FxHashMap::default(),
            by_name: FxHashMap::default(),
            dictionary_length: 0,
            pattern: String::new(),
        }
    }
}

impl Variables {
    pub fn register(&mut self, number: u32) -> Slot {
        while self.registers.len() <= number as usize {
            let slot = self.add_slot(Role::Register, 0);
            self.registers.push(slot);
        }
        self.registers[number as usize]
    }

    pub fn home(&mut self, name: &str, is_written_out: bool) -> (Home, Numbers) {
        if let Some(member) = self.member(name) {
            return member;
        }
        let home = self.by_name.get(name).copied().unwrap_or_else(|| {
            self.dictionary_length += u32::from(!is_written_out);
            let home = if is_written_out {
                Home::Slot(self.add_slot(Role::Variable, Value::UNSET.0))
            } else {
                Home::Member(DICTIONARY, [self.dictionary_length, 0, 0])
            };
            self.bytes += BYTES_PER_NAME + name.len();
            self.by_name.insert(name.into(), home);
            home
        });
        (home, Numbers::new())
    }

    /// The member's cell, if it is in its table or the table can grow to it.
    #[inline]
    pub fn near(&mut self, family: u32, indexes: Indexes, budget: &mut Budget) -> Option<&mut u64> {
        let family = &mut self.families[family as usize];
        if family.near(indexes).is_none() && family.grow_toward(indexes, budget) {
            self.slots[family.length_slot.index()] = family.table.len() as u64;
            family
                .width_slots
                .iter()
                .zip(family.widths)
                .for_each(|(slot, width)| self.slots[slot.index()] = width.into());
        }
        family.near(indexes)
    }

    pub fn set_distant(
        &mut self,
        family: u32,
        indexes: Indexes,
        value: Value,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        self.families[family as usize].set_distant(indexes, value, budget)
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.slots.iter().copied().map(Value).chain(self.families.iter().flat_map(Family::values))
    }

    /// Every variable that has been named or set, in no order.
    pub fn named(&self) -> impl Iterator<Item = (String, Value)> {
        let dictionary: FxHashMap<Indexes, Value> = self.families[DICTIONARY as usize].members().collect();
        let plain = self.by_name.iter().map(move |(name, home)| match home {
            Home::Slot(slot) => (name.to_string(), Value(self.slots[slot.index()])),
            Home::Member(_, indexes) => (name.to_string(), dictionary.get(indexes).copied().unwrap_or(Value::UNSET)),
        });
        let name = |family: &Family, indexes: Indexes| {
            indexes[..family.arity]
                .iter()
                .fold(family.pattern.to_string(), |name, index| name.replacen(' ', &index.to_string(), 1))
        };
        plain.chain(
            self.families[1..]
                .iter()
                .flat_map(move |family| family.members().map(move |(indexes, value)| (name(family, indexes), value))),
        )
    }

    fn member(&mut self, name: &str) -> Option<(Home, Numbers)> {
        let (mut indexes, mut numbers, mut at) = (Indexes::default(), Numbers::new(), 0);
        self.pattern.clear();
        for run in name.as_bytes().chunk_by(|one, other| one.is_ascii_digit() == other.is_ascii_digit()) {
            let range = at..at + run.len();
            match take_number(&mut &*run).and_then(|number| i32::try_from(number).ok()) {
                Some(number) => {
                    *indexes.get_mut(numbers.len())? = number as u32;
                    numbers.push(range);
                    self.pattern.push(' ');
                }
                None => self.pattern.push_str(&name[range]),
            }
            at += run.len();
        }
        let known = (!numbers.is_empty()).then(|| self.by_pattern.get(&*self.pattern).copied())?;
        Some((Home::Member(known.or_else(|| self.add_family(numbers.len()))?, indexes), numbers))
    }

    fn add_family(&mut self, arity: usize) -> Option<u32> {
        let id = (self.families.len() < MAX_FAMILIES).then_some(self.families.len() as u32)?;
        let width_slots = (1..arity).map(|_| self.add_slot(Role::Width, 1)).collect();
        let length_slot = self.add_slot(Role::Control, 0);
        self.families.push(Family::new(&self.pattern, arity, width_slots, length_slot));
        self.by_pattern.insert(self.pattern.as_str().into(), id);
        self.bytes += BYTES_PER_NAME + 2 * self.pattern.len();
        Some(id)
    }

    fn add_slot(&mut self, role: Role, bits: u64) -> Slot {
        self.slots.push(bits);
        self.roles.push(role);
        self.bytes += 3 * size_of::<u64>();
        Slot(self.slots.len() as u32 - 1)
    }
}
