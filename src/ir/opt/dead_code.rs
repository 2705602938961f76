//! Removes the loads and parameters whose values nothing needs.

use super::params::remove_params;
use crate::ir::{Cfg, Effect, Function, Terminator, Value};

pub fn remove_dead_code(function: &mut Function) {
    let cfg = Cfg::of(function);
    // What a load or a parameter needs, if it is needed itself.
    let mut needs: Vec<Vec<Value>> = vec![Vec::new(); function.values.count()];
    let mut waiting = Vec::new();
    for &id in &cfg.order {
        let block = &function[id];
        for (index, param) in block.params.iter().enumerate() {
            let arguments = cfg.predecessors(id).iter().map(|&from| function[from].end.arguments()[index]);
            needs[param.value.index()] = arguments.chain([param.cell.base]).collect();
        }
        for effect in &block.effects {
            match effect {
                Effect::Load { result, cell } => needs[result.index()].push(cell.base),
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
            waiting.extend(function.values.node(value).operands());
            waiting.append(&mut needs[value.index()]);
        }
    }
    remove_params(function, &cfg, |param| !live[param.index()]);
    for block in &mut function.blocks {
        block.effects.retain(|effect| !matches!(effect, Effect::Load { result, .. } if !live[result.index()]));
    }
}
