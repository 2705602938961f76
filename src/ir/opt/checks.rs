//! Moves range checks out of loops, and merges those on one base into the first.
//!
//! A check that stands earlier, or covers more, may fail where the program would have stayed in
//! range. That is always safe: the interpreter goes on from the check's own checkpoint. If it happens
//! often, the region is compiled again with [`Caution`] about that space.

use rustc_hash::FxHashMap;

use super::Caution;
use crate::ir::{BlockId, Cfg, Check, Effect, Exit, Function, Space, Value};

pub fn merge_checks(function: &mut Function, caution: &Caution) {
    let cfg = Cfg::of(function);
    let birthplaces = cfg.birthplaces(function);
    let mut placed: FxHashMap<(Space, Value), Vec<(BlockId, usize)>> = FxHashMap::default();
    for &block in &cfg.order {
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
            if let Some(header) = birthplaces.outermost_invariant(&cfg, check.base, block).filter(|_| speculates)
                && let Some(point) = function[header].resume
            {
                target = cfg.preheader(header);
                check.exit = Exit::new(point, check.exit.cause);
            }
            let earlier = placed.entry((check.space, check.base)).or_default();
            let is_merged = earlier.iter().any(|&(at, index)| {
                let Effect::Check(first) = &mut function[at].effects[index] else { return false };
                cfg.dominates(at, target)
                    && (first.covers(check.low, check.high) || (speculates && first.widen(check.low, check.high)))
            });
            if !is_merged {
                earlier.push((target, function[target].effects.len()));
                function[target].effects.push(Effect::Check(check));
            }
        }
    }
}
