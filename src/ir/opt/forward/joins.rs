//! What is known on entering a block, and making the edges into it agree.

use super::Walk;
use super::state::{Entry, MAX_DIRTY, State};
use super::summary::Summary;
use crate::ir::{Bits, BlockId, Cell, Effect, Function, Param, Terminator, Type, Value};

/// The most cells that a loop takes out of memory.
const MAX_CARRIED: usize = 32;

impl Walk<'_> {
    pub(super) fn enter(&mut self, block: BlockId) -> State {
        let Function { values, blocks, .. } = &mut *self.function;
        for param in &mut blocks[block.index()].params {
            param.cell = self.rewriter.cell(values, param.cell);
        }
        match *self.cfg.predecessors(block) {
            [] => State::default(),
            _ if self.cfg.has_back_edge(block) => self.enter_cycle(block),
            [from] if self.function[from].end.selector().is_some() => self.enter_arm(from, block),
            _ => self.enter_merge(block),
        }
    }

    /// A cell that the branch has just compared with a constant holds that constant.
    fn enter_arm(&mut self, from: BlockId, arm: BlockId) -> State {
        let mut state = self.states[from.index()].clone();
        if let Terminator::Branch { condition, then, .. } = self.function[from].end
            && let Some((pinned, constant)) = self.function.values.pinned_by(condition, arm == then)
        {
            state.entries.iter_mut().filter(|entry| entry.value == pinned).for_each(|entry| entry.value = constant);
        }
        state
    }

    fn enter_merge(&mut self, block: BlockId) -> State {
        let sources = self.cfg.predecessors(block);
        let mut state = State::default();
        for Entry { cell, value, .. } in self.states[sources[0].index()].entries.clone() {
            let held = |from: &BlockId| self.states[from.index()].get(cell);
            if self.carries(block, cell) || !sources.iter().all(|from| held(from).is_some()) {
                continue;
            }
            if sources.iter().all(|from| held(from) == Some(value)) {
                state.entries.push(Entry { cell, value, dirty: false });
            } else {
                self.add_param(block, cell, self.function.values.ty(value));
            }
        }
        state.entries.extend(self.param_entries(block));
        for entry in &mut state.entries {
            let is_dirty = |from: &BlockId| self.states[from.index()].entry(entry.cell).is_some_and(|held| held.dirty);
            // An element is likely to be stored in the end, and a path that has done so would do it twice.
            let stays_dirty =
                if entry.cell.area().is_some() { sources.iter().all(is_dirty) } else { sources.iter().any(is_dirty) };
            entry.dirty = stays_dirty && self.is_in_range(entry.cell, block);
        }
        self.fit_forward_edges(block, &state);
        state
    }

    fn enter_cycle(&mut self, block: BlockId) -> State {
        let natural = self.cfg.loop_headed_by(block);
        // A cycle with several ways in has no known extent, so it is taken to be the whole function.
        let summary = self.summarise(block, natural.map_or(&self.cfg.order, |found| &found.blocks), natural.is_some());
        let before = self.cfg.preheader(block);
        let takes_elements = natural.is_some_and(|found| found.is_innermost);
        let mut taken = self.function[block].params.len();
        for usage in summary.usages_by_worth() {
            let cell = usage.cell;
            let Some(ty) = usage.ty else { continue };
            let is_wanted =
                (usage.loaded || self.delays) && !usage.ends_discarded && (cell.area().is_none() || takes_elements);
            if !is_wanted
                || taken >= MAX_CARRIED
                || self.carries(block, cell)
                || summary.changes_unseen(cell)
                || !self.is_in_range(cell, before)
            {
                continue;
            }
            if usage.written && (usage.loaded || taken < MAX_DIRTY) {
                self.add_param(block, cell, ty);
            } else if !usage.written && natural.is_some() {
                self.value_at_end(before, cell, ty);
            }
            taken += 1;
        }
        let mut state = State::default();
        if natural.is_some() {
            let is_worth_keeping = |entry: &Entry| {
                takes_elements || entry.cell.area().is_none() || self.function.values.as_constant(entry.value).is_some()
            };
            let is_untouched =
                |cell| !summary.changes_unseen(cell) && summary.usage(cell).is_none_or(|usage| !usage.written);
            let kept = self.states[before.index()].entries.iter().filter(|entry| {
                is_worth_keeping(entry) && is_untouched(entry.cell) && !self.carries(block, entry.cell)
            });
            state.entries.extend(kept.map(|&entry| Entry { dirty: false, ..entry }));
        }
        let mut carried = self.param_entries(block);
        let may_stay_dirty = |cell| {
            self.delays
                && !summary.is_read_unseen(cell)
                && !summary.changes_unseen(cell)
                && self.is_in_range(cell, before)
        };
        carried
            .iter_mut()
            .filter(|entry| may_stay_dirty(entry.cell))
            .take(MAX_DIRTY)
            .for_each(|entry| entry.dirty = true);
        state.entries.extend(carried);
        self.fit_forward_edges(block, &state);
        state
    }

    fn summarise(&mut self, header: BlockId, blocks: &[BlockId], is_natural: bool) -> Summary {
        let mut summary = Summary::default();
        for block in blocks {
            summary.add(&self.function.blocks[block.index()], &mut self.function.values, |values, cell| {
                let is_fixed =
                    cell.area().is_none() || (is_natural && self.invariance.is_invariant(self.cfg, cell.base, header));
                is_fixed.then(|| self.rewriter.cell(values, cell))
            });
        }
        summary
    }

    fn fit_forward_edges(&mut self, block: BlockId, state: &State) {
        self.dirty_on_entry.insert(block, state.dirty_cells().into_iter().map(|dirty| dirty.0).collect());
        for &from in self.cfg.predecessors(block) {
            if !self.cfg.is_back_edge(from, block) {
                self.fit_edge(from, block);
            }
        }
    }

    /// Passes a value for each new parameter, and makes the stores that `to` takes for made.
    pub(super) fn fit_edge(&mut self, from: BlockId, to: BlockId) {
        for index in self.function[from].end.arguments().len()..self.function[to].params.len() {
            let param = self.function[to].params[index];
            let value = self.value_at_end(from, param.cell, self.function.values.ty(param.value));
            if let Terminator::Jump { arguments, .. } = &mut self.function[from].end {
                arguments.push(value);
            }
        }
        let dirty = &self.dirty_on_entry[&to];
        self.states[from.index()].flush(&mut self.function[from].effects, |cell| !dirty.contains(&cell));
    }

    fn value_at_end(&mut self, block: BlockId, cell: Cell, ty: Type) -> Value {
        let state = &mut self.states[block.index()];
        state.get(cell).unwrap_or_else(|| {
            let result = self.function.values.opaque(ty, Bits::UNKNOWN);
            let effects = &mut self.function[block].effects;
            state.flush(effects, |other| other.may_overlap(cell));
            state.set(cell, result, false, effects);
            effects.push(Effect::Load { result, cell });
            result
        })
    }

    fn add_param(&mut self, block: BlockId, cell: Cell, ty: Type) {
        let value = self.function.values.opaque(ty, Bits::UNKNOWN);
        self.function[block].params.push(Param { value, cell });
    }

    fn carries(&self, block: BlockId, cell: Cell) -> bool {
        self.function[block].params.iter().any(|param| param.cell == cell)
    }

    /// One entry a cell: two parameters can turn out to stand for the same.
    fn param_entries(&self, block: BlockId) -> Vec<Entry> {
        let mut entries: Vec<Entry> = Vec::new();
        for &Param { cell, value } in &self.function[block].params {
            if entries.iter().all(|entry| entry.cell != cell) {
                entries.push(Entry { cell, value, dirty: false });
            }
        }
        entries
    }

    fn is_in_range(&self, cell: Cell, block: BlockId) -> bool {
        self.coverage.includes(&self.function.values, self.cfg, cell, block)
    }
}
