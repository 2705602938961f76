//! Puts the graph of blocks into the shape that the other passes expect.
//!
//! Afterwards no branch is decided, no block only passes control on, no block has a lone successor
//! that it could absorb, and each loop is entered from exactly one block.

use crate::ir::rewrite::Rewriter;
use crate::ir::{Bits, Block, BlockId, Cfg, Function, Param, Terminator};

/// Keeps `cfg` up to date.
pub fn simplify_cfg(function: &mut Function, cfg: &mut Cfg) {
    let mut step = |change: fn(&mut Function, &Cfg) -> bool| {
        let has_changed = change(function, cfg);
        if has_changed {
            *cfg = Cfg::of(function);
        }
        has_changed
    };
    step(decide_branches);
    // Merging replaces parameters, which may decide more branches.
    while step(skip_empty_blocks) | step(merge_chains) && step(decide_branches) {}
    step(add_preheaders);
}

fn decide_branches(function: &mut Function, _: &Cfg) -> bool {
    let mut decided = false;
    for block in &mut function.blocks {
        let Some(constant) = block.end.selector().and_then(|value| function.values.as_constant(value)) else {
            continue;
        };
        block.end = Terminator::jump(match &block.end {
            Terminator::Branch { then, .. } if constant != 0 => *then,
            Terminator::Switch { cases, otherwise, .. } => {
                cases.iter().find(|case| case.0 == constant).map_or(*otherwise, |case| case.1)
            }
            other => other.successors()[1],
        });
        decided = true;
    }
    decided
}

fn skip_empty_blocks(function: &mut Function, cfg: &Cfg) -> bool {
    // Post-order shortens a chain from its far end, and visits a cycle of empty blocks just once.
    let mut skipped = false;
    for &block in cfg.order.iter().rev() {
        let Terminator::Jump { target, .. } = function[block].end else { continue };
        let next = &function[target];
        // Only a site may be where paths meet, since that may become a place to leave from.
        let is_preheader = |after: BlockId| cfg.loop_headed_by(after).is_some() && !cfg.dominates(after, target);
        if next.params.is_empty()
            && next.effects.is_empty()
            && matches!(next.end, Terminator::Jump { target: after, .. } if !is_preheader(after) && function[after].resume.is_some())
        {
            function[block].end = next.end.clone();
            skipped = true;
        }
    }
    skipped
}

/// Also empties unreachable blocks.
fn merge_chains(function: &mut Function, cfg: &Cfg) -> bool {
    for (index, block) in function.blocks.iter_mut().enumerate() {
        if !cfg.is_reachable(BlockId(index as u32)) && !block.is_empty() {
            *block = Block::default();
        }
    }
    let (mut rewriter, mut merged) = (Rewriter::default(), false);
    for &id in &cfg.order {
        while let Terminator::Jump { target, .. } = function[id].end
            && cfg.predecessors(target).len() == 1
        {
            let next = std::mem::take(&mut function[target]);
            let block = &mut function[id];
            for (param, &argument) in next.params.iter().zip(block.end.arguments()) {
                rewriter.replace(param.value, argument);
            }
            // Only a site has been counted; the heat of an arm is a guess.
            if block.resume.is_none() && next.resume.is_some() && !next.is_solved {
                block.heat = next.heat;
            }
            block.is_solved |= next.is_solved;
            block.effects.extend(next.effects);
            (block.end, merged) = (next.end, true);
        }
    }
    rewriter.apply(function);
    merged
}

fn add_preheaders(function: &mut Function, cfg: &Cfg) -> bool {
    let count = function.blocks.len();
    for header in cfg.loops.iter().map(|found| found.header) {
        let entries: Vec<_> =
            cfg.predecessors(header).iter().copied().filter(|&from| !cfg.dominates(header, from)).collect();
        if entries.len() == 1 {
            continue;
        }
        let mut params = function[header].params.clone();
        for Param { value, .. } in &mut params {
            *value = function.values.opaque(function.values.ty(*value), Bits::UNKNOWN);
        }
        let end = Terminator::Jump { target: header, arguments: params.iter().map(|param| param.value).collect() };
        let heat = entries.iter().map(|&entry| function[entry].heat).sum();
        let preheader =
            function.add_block(Block { params, end, heat, resume: function[header].resume, ..Block::default() });
        for entry in entries {
            function[entry].end.each_successor_mut(|target| *target = preheader);
        }
    }
    function.blocks.len() > count
}
