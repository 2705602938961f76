//! A map from names, which keeps all their texts in one buffer. A source may hold millions, and a box
//! for each would take many times the room of the source.

use std::collections::TryReserveError;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

const VACANT: u32 = u32::MAX;

pub struct Names<T> {
    text: Vec<u8>,
    /// Where each name ends in the text, and what it stands for.
    entries: Vec<(usize, T)>,
    /// Indexes of entries, by hash with linear probing. It is a power of two long, and at most half full.
    table: Vec<u32>,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { text: Vec::new(), entries: Vec::new(), table: vec![VACANT; 64] }
    }
}

impl<T: Copy> Names<T> {
    #[inline]
    pub fn get(&self, name: &[u8]) -> Option<T> {
        self.entries.get(self.table[self.position(name)] as usize).map(|entry| entry.1)
    }

    /// The name must be new.
    pub fn insert(&mut self, name: &[u8], meaning: T) {
        if self.is_full_with(1) {
            self.rehash(Vec::new());
        }
        let position = self.position(name);
        self.table[position] = self.entries.len() as u32;
        self.text.extend_from_slice(name);
        self.entries.push((self.text.len(), meaning));
    }

    /// Makes sure that a few names with so many bytes together can be inserted.
    #[inline]
    pub fn try_reserve(&mut self, names: usize, bytes: usize) -> Result<(), TryReserveError> {
        if self.is_full_with(names) {
            let mut table = Vec::new();
            table.try_reserve_exact(2 * self.table.len())?;
            self.rehash(table);
        }
        self.text.try_reserve(bytes).and(self.entries.try_reserve(names))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], T)> {
        self.entries.iter().enumerate().map(|(index, entry)| (self.name(index), entry.1))
    }

    #[inline]
    fn is_full_with(&self, more: usize) -> bool {
        2 * (self.entries.len() + more) > self.table.len()
    }

    #[inline]
    fn name(&self, index: usize) -> &[u8] {
        &self.text[index.checked_sub(1).map_or(0, |before| self.entries[before].0)..self.entries[index].0]
    }

    /// Where the name is in the table, or would be.
    #[inline]
    fn position(&self, name: &[u8]) -> usize {
        let mask = self.table.len() - 1;
        let mut position = FxBuildHasher.hash_one(name) as usize & mask;
        while self.table[position] != VACANT && self.name(self.table[position] as usize) != name {
            position = (position + 1) & mask;
        }
        position
    }

    /// Doubles the table, in the room of an empty one.
    #[cold]
    fn rehash(&mut self, mut table: Vec<u32>) {
        table.resize(2 * self.table.len(), VACANT);
        self.table = table;
        for index in 0..self.entries.len() {
            let position = self.position(self.name(index));
            self.table[position] = index as u32;
        }
    }
}
