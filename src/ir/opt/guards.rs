//! Removes guards and branches whose outcome an earlier one has settled, and moves guards on
//! invariant conditions out of their loops.

use rustc_hash::FxHashMap;

use super::Caution;
use crate::ir::{BlockId, Cause, Cfg, Effect, Exit, Function, Terminator, Value};

pub fn remove_guards(function: &mut Function, cfg: &Cfg, caution: &Caution) -> bool {
    let mut decided_any = false;
    let invariance = cfg.invariance(function);
    let hoists = caution.moves_guards();
    // For each condition, the blocks from which on it is true.
    let mut true_from: FxHashMap<Value, Vec<BlockId>> = FxHashMap::default();
    let holds = |true_from: &FxHashMap<Value, Vec<BlockId>>, condition, block| {
        true_from.get(&condition).is_some_and(|blocks| blocks.iter().any(|&from| cfg.dominates(from, block)))
    };
    for &block in &cfg.order {
        for mut effect in std::mem::take(&mut function[block].effects) {
            let mut target = block;
            if let Effect::Guard { condition, exit } = &mut effect {
                let constant = function.values.as_constant(*condition);
                if constant == Some(1) || holds(&true_from, *condition, block) {
                    continue;
                }
                if let Some(header) =
                    invariance.outermost_invariant(cfg, *condition, block).filter(|_| hoists && constant.is_none())
                    && let Some(point) = function[header].resume
                {
                    target = cfg.preheader(header);
                    *exit = Exit::new(
                        point,
                        if matches!(exit.cause, Cause::Broken(_)) { exit.cause } else { Cause::Hoisted },
                    );
                }
                true_from.entry(*condition).or_default().push(target);
            }
            function[target].effects.push(effect);
        }
        if let Terminator::Branch { condition, then, otherwise } = function[block].end {
            let opposite = function.values.not(condition);
            for (fact, arm) in [(condition, then), (opposite, otherwise)] {
                if holds(&true_from, fact, block) {
                    function[block].end = Terminator::jump(arm);
                    decided_any = true;
                }
                true_from.entry(fact).or_default().push(arm);
            }
        }
    }
    decided_any
}
