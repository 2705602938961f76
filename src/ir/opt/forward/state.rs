//! What cells are known to hold at one position.

use crate::ir::{Cell, Effect, Value};

/// Keeps the walk linear. The entry that was set longest ago makes way.
const MAX_ENTRIES: usize = 96;

/// The most stores that an exit is made to carry; about what registers can hold.
pub const MAX_DIRTY: usize = 14;

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub cell: Cell,
    pub value: Value,
    /// Memory does not hold the value yet.
    pub dirty: bool,
}

/// Methods that may have to make a delayed store append it to `effects`.
#[derive(Clone, Debug, Default)]
pub struct State {
    pub entries: Vec<Entry>,
}

impl State {
    pub fn entry(&self, cell: Cell) -> Option<Entry> {
        self.entries.iter().rev().find(|entry| entry.cell == cell).copied()
    }

    pub fn get(&self, cell: Cell) -> Option<Value> {
        self.entry(cell).map(|entry| entry.value)
    }

    pub fn set(&mut self, cell: Cell, value: Value, dirty: bool, effects: &mut Vec<Effect>) {
        self.forget(|other| other == cell);
        if self.entries.len() >= MAX_ENTRIES {
            // Pointers live in slots, and everything else is known relative to them.
            let oldest = self.entries.iter().position(|entry| entry.cell.area().is_some()).unwrap_or(0);
            Self::clean(&mut self.entries.remove(oldest), effects);
        }
        self.entries.push(Entry { cell, value, dirty });
    }

    /// Drops entries, dirty or not.
    pub fn forget(&mut self, which: impl Fn(Cell) -> bool) {
        self.entries.retain(|entry| !which(entry.cell));
    }

    pub fn flush(&mut self, effects: &mut Vec<Effect>, which: impl Fn(Cell) -> bool) {
        self.entries
            .iter_mut()
            .filter(|entry| entry.dirty && which(entry.cell))
            .for_each(|entry| Self::clean(entry, effects));
    }

    pub fn limit_dirty(&mut self, effects: &mut Vec<Effect>) {
        self.entries
            .iter_mut()
            .rev()
            .filter(|entry| entry.dirty)
            .skip(MAX_DIRTY)
            .for_each(|entry| Self::clean(entry, effects));
    }

    pub fn dirty_cells(&self) -> Vec<(Cell, Value)> {
        self.entries.iter().filter(|entry| entry.dirty).map(|entry| (entry.cell, entry.value)).collect()
    }

    fn clean(entry: &mut Entry, effects: &mut Vec<Effect>) {
        if std::mem::take(&mut entry.dirty) {
            effects.push(Effect::Store { cell: entry.cell, value: entry.value });
        }
    }
}
