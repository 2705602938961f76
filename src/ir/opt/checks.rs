//! Moves range checks out of loops, and merges those on one base into the first.
//!
//! A check that stands earlier, or covers more, may fail where the program would have stayed in
//! range. That is always safe: the interpreter goes on from the check's own checkpoint. If it happens
//! often, the region is compiled again with [`Caution`] about that space.

use rustc_hash::FxHashMap;

use super::Caution;
use crate::ir::{AreaKind, BlockId, Cfg, Check, Effect, Exit, Function, Space, Terminator, Value};

pub fn merge_checks(function: &mut Function, cfg: &Cfg, caution: &Caution) {
    let invariance = cfg.invariance(function);
    let mut placed: FxHashMap<(Space, Value), Vec<(BlockId, usize)>> = FxHashMap::default();
    for &block in &cfg.order {
        check_params_on_entry(function, block, caution);
        for effect in std::mem::take(&mut function[block].effects) {
            let Effect::Check(mut check) = effect else {
                function[block].effects.push(effect);
                continue;
            };
            if Check::is_needless(&function.values, check.space, check.base, check.low, check.high) {
                continue;
            }
            let speculates = !caution.covers(check.space);
            let mut target = block;
            let is_fixed = check.base == Value::ZERO;
            let may_leave = |&header: &BlockId| {
                speculates
                    && (is_fixed || !function[header].keeps_checks)
                    && invariance.is_invariant(cfg, check.base, header)
            };
            if let Some(header) = cfg.loops_around(block).map(|around| around.header).take_while(may_leave).last()
                && let Some(point) = function[header].resume
            {
                target = cfg.preheader(header);
                check.exit = Exit::new(point, check.exit.cause);
            }
            let earlier = placed.entry((check.space.promise(), check.base)).or_default();
            let is_merged = earlier.iter().any(|&(at, index)| {
                let Effect::Check(first) = &mut function[at].effects[index] else { return false };
                // A stack is often nearly empty, so a later block's pops are no safe guess.
                let is_stack = matches!(check.space, Space::Area(area) if area.kind == AreaKind::Stack);
                let may_widen = speculates && !(is_stack && check.low < first.low && at != target);
                cfg.dominates(at, target)
                    && (first.covers(check.low, check.high) || (may_widen && first.widen(check.low, check.high)))
            });
            if !is_merged {
                earlier.push((target, function[target].effects.len()));
                function[target].effects.push(Effect::Check(check));
            }
        }
    }
}

/// Checks a parameter for a word as its block starts, if an arm of that block does. The arm is then
/// cheaper to run unconditionally, and what the check shows holds after it too.
fn check_params_on_entry(function: &mut Function, id: BlockId, caution: &Caution) {
    let block = &function[id];
    let (Terminator::Branch { then, otherwise, .. }, Some(point)) = (&block.end, block.resume) else { return };
    let arms = [&function[*then], &function[*otherwise]];
    let moved = arms.into_iter().flat_map(|arm| &arm.effects).filter_map(|effect| match effect {
        Effect::Check(check) if check.space.is_word() && !caution.covers(check.space) => {
            let is_param = block.params.iter().any(|param| param.value == check.base);
            is_param.then(|| Effect::Check(Check { exit: Exit::new(point, check.exit.cause), ..*check }))
        }
        _ => None,
    });
    let moved: Vec<Effect> = moved.collect();
    function[id].effects.splice(..0, moved);
}
