//! Keeps slots and cells in values: a load takes the value that was last stored or loaded.
//!
//! One walk in reverse post-order carries what each cell is known to hold. Where paths meet, a cell
//! that differs becomes a parameter. At a loop the cells to carry are chosen beforehand, and every
//! back edge is then made to fit that choice, so there is no iteration to a fixed point.
//!
//! [`delay_stores`] is the same walk with one difference: a store only marks its cell *dirty*. It is
//! made when something could see that memory is stale, which for an exit is on the way out.

mod joins;
mod state;
mod summary;

use rustc_hash::FxHashMap;

use self::state::State;
use super::coverage::Coverage;
use crate::ir::cfg::Invariance;
use crate::ir::rewrite::Rewriter;
use crate::ir::{BlockId, Cell, Cfg, Effect, Function, Terminator};

pub fn forward_loads(function: &mut Function, cfg: &Cfg) {
    Walk::run(function, cfg, false);
}

/// The last pass to move anything: afterwards memory no longer holds the whole state.
pub fn delay_stores(function: &mut Function, cfg: &Cfg) {
    Walk::run(function, cfg, true);
}

struct Walk<'a> {
    function: &'a mut Function,
    cfg: &'a Cfg,
    invariance: Invariance,
    delays: bool,
    rewriter: Rewriter,
    coverage: Coverage,
    /// What is known at the end of each block that has been walked.
    states: Vec<State>,
    /// For a block with a back edge, the cells that it expects to be dirty.
    dirty_on_entry: FxHashMap<BlockId, Vec<Cell>>,
}

impl Walk<'_> {
    fn run(function: &mut Function, cfg: &Cfg, delays: bool) {
        let mut walk = Walk {
            invariance: cfg.invariance(function),
            states: vec![State::default(); function.blocks.len()],
            function,
            cfg,
            delays,
            rewriter: Rewriter::default(),
            coverage: Coverage::default(),
            dirty_on_entry: FxHashMap::default(),
        };
        cfg.order.iter().for_each(|&block| walk.block(block));
    }

    fn block(&mut self, id: BlockId) {
        let mut state = self.enter(id);
        let mut kept = Vec::with_capacity(self.function[id].effects.len());
        for mut effect in std::mem::take(&mut self.function[id].effects) {
            self.rewriter.effect(&mut self.function.values, &mut effect);
            if let Effect::Check(check) = &effect {
                self.coverage.note(id, check);
            }
            self.effect(effect, &mut state, &mut kept);
        }
        let Function { values, blocks, .. } = &mut *self.function;
        let block = &mut blocks[id.index()];
        self.rewriter.terminator(values, &mut block.end);
        if let Terminator::Exit(exit) = &mut block.end {
            exit.writes = state.dirty_cells();
        }
        self.store_before_latch(id, &mut state, &mut kept);
        self.function[id].effects = kept;
        self.states[id.index()] = state;
        if let Terminator::Jump { target, .. } = self.function[id].end
            && self.cfg.is_back_edge(id, target)
        {
            self.fit_edge(id, target);
        }
    }

    /// If an arm of the block only goes back to a header, makes here the stores that the header expects. The arm then
    /// needs no code.
    fn store_before_latch(&self, id: BlockId, state: &mut State, kept: &mut Vec<Effect>) {
        let Terminator::Branch { then, otherwise, .. } = self.function[id].end else { return };
        for arm in [then, otherwise].into_iter().filter(|&arm| self.delays && self.function[arm].effects.is_empty()) {
            if let Terminator::Jump { target, .. } = self.function[arm].end
                && self.cfg.is_back_edge(arm, target)
            {
                state.flush(kept, |cell| cell.area().is_some() && !self.dirty_on_entry[&target].contains(&cell));
            }
        }
    }

    fn effect(&mut self, mut effect: Effect, state: &mut State, kept: &mut Vec<Effect>) {
        match &effect {
            &Effect::Load { result, cell } => {
                if let Some(value) = state.get(cell) {
                    return self.rewriter.bind(result, value);
                }
                state.flush(kept, |other| other.may_overlap(cell));
                state.set(cell, result, false, kept);
            }
            &Effect::Store { cell, value } => {
                if state.get(cell) == Some(value) {
                    return;
                }
                state.flush(kept, |other| other.may_overlap(cell));
                state.forget(|other| other.may_overlap(cell));
                state.set(cell, value, self.delays, kept);
                if self.delays {
                    return;
                }
            }
            &Effect::Discard { cell } => {
                // The store may be dropped, so nothing may count on what the cell holds in memory.
                state.flush(kept, |other| other.may_overlap(cell));
                state.forget(|other| other == cell || other.may_overlap(cell));
                if self.delays {
                    return;
                }
            }
            Effect::Scan { start, .. } => state.flush(kept, |other| other.home == start.home),
            Effect::Call(call) if call.clobbers.is_some() => {
                state.flush(kept, |_| true);
                state.forget(|other| call.may_change(other));
            }
            Effect::Call(_) | Effect::Check(_) | Effect::Guard { .. } | Effect::Poll { .. } => {}
        }
        if let Some(exit) = effect.exit_mut() {
            state.limit_dirty(kept);
            exit.writes = state.dirty_cells();
        }
        kept.push(effect);
    }
}
