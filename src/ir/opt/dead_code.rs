//! Removes the loads and parameters whose values nothing needs.

use super::params::remove_params;
use crate::ir::{BlockId, Cfg, Effect, Function, Node, Terminator, Value};

/// Where an opaque value comes from, if it can be done without.
#[derive(Clone, Copy)]
enum Origin {
    Other,
    /// A load from a cell with this base.
    Load(Value),
    Param(BlockId, u32),
}

pub fn remove_dead_code(function: &mut Function, cfg: &Cfg) {
    let mut origins = vec![Origin::Other; function.values.count()];
    let mut waiting = Vec::new();
    for &id in &cfg.order {
        let block = &function[id];
        for (index, param) in (0..).zip(&block.params) {
            origins[param.value.index()] = Origin::Param(id, index);
        }
        for effect in &block.effects {
            match effect {
                Effect::Load { result, cell } => origins[result.index()] = Origin::Load(cell.base),
                _ => effect.each_use(|value| waiting.push(value)),
            }
            effect.exit().inspect(|exit| exit.each_use(|value| waiting.push(value)));
        }
        waiting.extend(block.end.selector());
        if let Terminator::Exit(exit) = &block.end {
            exit.each_use(|value| waiting.push(value));
        }
    }
    let mut live = vec![false; function.values.count()];
    while let Some(value) = waiting.pop() {
        if std::mem::replace(&mut live[value.index()], true) {
            continue;
        }
        match (function.values.node(value), origins[value.index()]) {
            (Node::Opaque, Origin::Load(base)) => waiting.push(base),
            (Node::Opaque, Origin::Param(block, index)) => {
                let argument = |&from: &BlockId| function[from].end.arguments()[index as usize];
                waiting.extend(cfg.predecessors(block).iter().map(argument));
                waiting.push(function[block].params[index as usize].cell.base);
            }
            (node, _) => waiting.extend(node.operands()),
        }
    }
    remove_params(function, cfg, |param| !live[param.index()]);
    for &block in &cfg.order {
        function[block]
            .effects
            .retain(|effect| !matches!(effect, Effect::Load { result, .. } if !live[result.index()]));
    }
}
