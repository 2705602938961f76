//! A map from names, which keeps all their texts in one buffer. A source may hold millions, and a box
//! for each would take many times the room of the source.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::runtime::{Limit, Stop};

pub struct Names<T> {
    text: Vec<u8>,
    /// Where each name ends in the text, and what it stands for.
    entries: Vec<(usize, T)>,
    /// Indexes of entries.
    table: HashTable<u32>,
}

impl<T: Copy> Names<T> {
    pub fn new() -> Self {
        Self { text: Vec::new(), entries: Vec::new(), table: HashTable::new() }
    }

    #[inline]
    pub fn get(&self, name: &[u8]) -> Option<T> {
        let index = self.table.find(hash(name), |&index| name_at(&self.text, &self.entries, index) == name)?;
        Some(self.entries[*index as usize].1)
    }

    /// The name must be new.
    pub fn insert(&mut self, name: &[u8], meaning: T) {
        let Self { text, entries, table } = self;
        table.insert_unique(hash(name), entries.len() as u32, |&index| hash(name_at(text, entries, index)));
        text.extend_from_slice(name);
        entries.push((text.len(), meaning));
    }

    /// Makes sure that so many names, with so many bytes together, can be inserted.
    #[inline]
    pub fn try_reserve(&mut self, names: usize, bytes: usize) -> Result<(), Stop> {
        let Self { text, entries, table } = self;
        table.try_reserve(names, |&index| hash(name_at(text, entries, index))).or(Err(Stop::Limit(Limit::Memory)))?;
        Ok(text.try_reserve(bytes).and(entries.try_reserve(names))?)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], T)> {
        (0..).zip(&self.entries).map(|(index, entry)| (name_at(&self.text, &self.entries, index), entry.1))
    }
}

#[inline]
fn name_at<'a, T>(text: &'a [u8], entries: &[(usize, T)], index: u32) -> &'a [u8] {
    &text[index.checked_sub(1).map_or(0, |before| entries[before as usize].0)..entries[index as usize].0]
}

#[inline]
fn hash(name: &[u8]) -> u64 {
    FxBuildHasher.hash_one(name)
}
