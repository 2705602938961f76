//! Removes the loads and parameters whose values nothing needs.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::params::remove_params;
use crate::ir::{Cfg, Effect, Function, Node, Terminator, Value};

pub fn remove_dead_code(function: &mut Function, cfg: &Cfg) {
    // What a load or a parameter needs, if it is needed itself.
    let mut needs: FxHashMap<Value, SmallVec<[Value; 4]>> = FxHashMap::default();
    let mut waiting = Vec::new();
    for &id in &cfg.order {
        let block = &function[id];
        for (index, param) in block.params.iter().enumerate() {
            let arguments = cfg.predecessors(id).iter().map(|&from| function[from].end.arguments()[index]);
            needs.insert(param.value, arguments.chain([param.cell.base]).collect());
        }
        for effect in &block.effects {
            match effect {
                Effect::Load { result, cell } => needs.entry(*result).or_default().push(cell.base),
                _ => effect.each_use(|value| waiting.push(value)),
            }
            effect.exit().inspect(|exit| exit.each_use(|value| waiting.push(value)));
        }
        waiting.extend(block.end.decider());
        if let Terminator::Exit(exit) = &block.end {
            exit.each_use(|value| waiting.push(value));
        }
    }
    let mut live = vec![false; function.values.count()];
    while let Some(value) = waiting.pop() {
        if !std::mem::replace(&mut live[value.index()], true) {
            match function.values.node(value) {
                Node::Opaque => waiting.extend(needs.get(&value).into_iter().flatten()),
                node => waiting.extend(node.operands()),
            }
        }
    }
    remove_params(function, cfg, |param| !live[param.index()]);
    for block in &mut function.blocks {
        block.effects.retain(|effect| !matches!(effect, Effect::Load { result, .. } if !live[result.index()]));
    }
}
