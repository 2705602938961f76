//! What a loop does to memory, as seen from before it.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Block, Cell, Effect, Home, SlotId, Type, Value, Values};

/// How one cell whose index is the same on every lap is used.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub cell: Cell,
    pub ty: Option<Type>,
    pub heat: u64,
    pub loaded: bool,
    pub written: bool,
    /// It is scratch: the last thing done to it is a discard.
    pub ends_discarded: bool,
}

#[derive(Default)]
pub struct Summary {
    usages: FxHashMap<Cell, Usage>,
    /// For each home, the one base through which it is written, or `None` if there are several.
    write_bases: FxHashMap<Home, Option<Value>>,
    read_bases: FxHashMap<Home, Option<Value>>,
    calls_mutating: bool,
    clobbered: FxHashSet<SlotId>,
}

impl Summary {
    /// Adds a block. `settle` gives a cell as it is written outside the loop, if it is invariant.
    pub fn add(
        &mut self,
        block: &Block,
        values: &mut Values,
        mut settle: impl FnMut(&mut Values, Cell) -> Option<Cell>,
    ) {
        for effect in &block.effects {
            if let Effect::Call(call) = effect
                && let Some(slots) = &call.clobbers
            {
                self.calls_mutating = true;
                self.clobbered.extend(slots);
            }
            let Some(named) = effect.cell() else { continue };
            let cell = if matches!(effect, Effect::Scan { .. }) { None } else { settle(values, named) };
            let writes = matches!(effect, Effect::Store { .. } | Effect::Discard { .. });
            let base = cell.map(|cell| cell.base);
            let bases = if writes { &mut self.write_bases } else { &mut self.read_bases };
            bases.entry(named.home).and_modify(|only| *only = only.filter(|_| *only == base)).or_insert(base);
            let Some(cell) = cell else { continue };
            let usage = self.usages.entry(cell).or_insert(Usage {
                cell,
                ty: None,
                heat: 0,
                loaded: false,
                written: false,
                ends_discarded: false,
            });
            if let Effect::Load { result: value, .. } | Effect::Store { value, .. } = effect {
                usage.ty = Some(values.ty(*value));
            }
            usage.heat = usage.heat.saturating_add(block.heat + 1);
            usage.loaded |= !writes;
            usage.written |= writes;
            usage.ends_discarded = matches!(effect, Effect::Discard { .. });
        }
    }

    pub fn usage(&self, cell: Cell) -> Option<Usage> {
        self.usages.get(&cell).copied()
    }

    /// Those that are read come first, and then the hottest.
    pub fn usages_by_worth(&self) -> Vec<Usage> {
        let mut usages: Vec<_> = self.usages.values().copied().collect();
        usages.sort_by_key(|usage| (Reverse((usage.loaded, usage.heat)), usage.cell.offset));
        usages
    }

    /// Whether `cell` can change other than by a store that names it.
    pub fn changes_unseen(&self, cell: Cell) -> bool {
        let by_call =
            cell.as_slot().map_or(cell.area().is_some() && self.calls_mutating, |slot| self.clobbered.contains(&slot));
        by_call || self.write_bases.get(&cell.home).is_some_and(|&only| only != Some(cell.base))
    }

    /// Whether `cell` can be read other than by a load that names it.
    pub fn is_read_unseen(&self, cell: Cell) -> bool {
        self.calls_mutating || self.read_bases.get(&cell.home).is_some_and(|&only| only != Some(cell.base))
    }
}
