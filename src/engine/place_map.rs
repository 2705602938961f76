//! A map from places that is nearly as fast as an array, and takes four bytes for a place that is not in it.

use crate::ir::Place;

pub struct PlaceMap<T> {
    /// For each place, its index among the entries, or `ABSENT`.
    indexes: Vec<u32>,
    entries: Vec<(Place, T)>,
}

const ABSENT: u32 = u32::MAX;

impl<T> Default for PlaceMap<T> {
    fn default() -> Self {
        Self { indexes: Vec::new(), entries: Vec::new() }
    }
}

impl<T> PlaceMap<T> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The entries are numbered in the order in which they came.
    #[inline(always)]
    pub fn index_of(&self, place: Place) -> Option<usize> {
        self.indexes.get(place.index()).map(|&index| index as usize).filter(|&index| index < self.entries.len())
    }

    #[inline(always)]
    pub fn get(&self, place: Place) -> Option<&T> {
        Some(&self.entries[self.index_of(place)?].1)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, place: Place) -> Option<&mut T> {
        self.index_of(place).map(|index| &mut self.entries[index].1)
    }

    pub fn get_or_insert(&mut self, place: Place, value: T) -> &mut T {
        let index = self.index_of(place).unwrap_or_else(|| {
            self.indexes.resize(self.indexes.len().max(place.index() + 1), ABSENT);
            self.indexes[place.index()] = self.entries.len() as u32;
            self.entries.push((place, value));
            self.entries.len() - 1
        });
        &mut self.entries[index].1
    }

    pub fn iter(&self) -> impl Iterator<Item = (Place, &T)> {
        self.entries.iter().map(|(place, value)| (*place, value))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (Place, &mut T)> {
        self.entries.iter_mut().map(|(place, value)| (*place, value))
    }
}
