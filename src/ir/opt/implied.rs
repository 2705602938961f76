//! Lets the checks on the ways into a block stand for one on its parameter.
//!
//! Where paths meet, the tape's pointer becomes a parameter, and is checked anew. If each path has
//! checked its own pointer, widening those checks does the same for nothing. The check stays in the
//! function, as the record that its cells are in range, but no code is made for it. So no pass that
//! moves or widens checks may follow.

use rustc_hash::FxHashMap;

use super::Caution;
use crate::ir::{AreaKind, BlockId, Cfg, Check, Effect, Function, Space, Value};

/// A block, and an index among its effects.
type Position = (BlockId, usize);

pub fn imply_checks(function: &mut Function, cfg: &Cfg, caution: &Caution) {
    let (mut positions, mut by_base) = (Vec::new(), FxHashMap::<(Space, Value), Vec<Position>>::default());
    let mut params: FxHashMap<Value, (BlockId, usize)> = FxHashMap::default();
    for &block in &cfg.order {
        if !cfg.has_back_edge(block) {
            params
                .extend(function[block].params.iter().enumerate().map(|(index, param)| (param.value, (block, index))));
        }
        for (index, effect) in function[block].effects.iter().enumerate() {
            // Only a tape makes room wherever a check fails early.
            if let &Effect::Check(Check { space: space @ Space::Area(area), base, .. }) = effect
                && area.kind == AreaKind::Tape
                && !caution.covers(space)
            {
                positions.push((block, index));
                by_base.entry((space, base)).or_default().push((block, index));
            }
        }
    }
    // Last first, so that a check has all its width before it is passed on in turn.
    for &position in positions.iter().rev() {
        let Check { space, base, low, high, .. } = *check_at(function, position);
        let Some(&(block, index)) = params.get(&base) else { continue };
        let mut widened: FxHashMap<Position, Check> = FxHashMap::default();
        let is_implied = cfg.predecessors(block).iter().all(|&from| {
            let (base, offset) = function.values.split_offset(function[from].end.arguments()[index]);
            let mut earlier = by_base.get(&(space, base)).into_iter().flatten();
            let (Some(low), Some(high)) = (low.checked_add(offset), high.checked_add(offset)) else { return false };
            earlier
                .find(|at| cfg.dominates(at.0, from))
                .is_some_and(|&at| widened.entry(at).or_insert_with(|| check_at(function, at).clone()).widen(low, high))
        });
        if is_implied {
            widened.into_iter().for_each(|(at, wider)| *check_at(function, at) = wider);
            check_at(function, position).is_implied = true;
        }
    }
}

fn check_at(function: &mut Function, (block, index): Position) -> &mut Check {
    let Effect::Check(check) = &mut function[block].effects[index] else { unreachable!("only checks are noted") };
    check
}
