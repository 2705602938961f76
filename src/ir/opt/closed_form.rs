//! Replaces a counted loop by its last lap.
//!
//! If a loop does nothing but store to fixed cells, each lap overwrites all that the one before wrote.
//! So it is enough to run the body once, with each parameter as it would be on the last lap. That is
//! known for a parameter that changes by a fixed step. The step need only be fixed from the second
//! lap on, which is what an inner loop leaves behind when it clears a scratch cell.
//!
//! A loop with output, a check or any other way out is left alone. So is one that might never end.

use super::counted::TestedLoop;
use crate::ir::rewrite::Rewriter;
use crate::ir::{Cfg, Effect, Function, Type, Value, Values};

pub fn solve_loops(function: &mut Function) -> bool {
    let cfg = Cfg::of(function);
    let (mut rewriter, mut solved_any) = (Rewriter::default(), false);
    for found in cfg.loops.iter().filter(|found| found.is_innermost) {
        let Some(tested) = TestedLoop::of(function, &cfg, found).filter(|tested| tested.is_one_block) else { continue };
        let Some(results) = stored_values(function, &tested) else { continue };
        let values = &mut function.values;
        let Some(last_lap) = tested.last_lap(values) else { continue };
        let Some(on_last_lap) = params_on_later_lap(values, &tested, last_lap) else { continue };
        let is_only_lap = values.equals(last_lap, 0);
        let (mut first, mut later) = (tested.with_params(&tested.initial), tested.with_params(&on_last_lap));
        // Choosing at each result, not only at the parameters, lets most choices fold away.
        for &value in results.iter().chain(&tested.params) {
            if tested.depends_on_params(values, value) {
                let (first, later) = (first.value(values, value), later.value(values, value));
                rewriter.replace(value, values.select(is_only_lap, first, later));
            }
        }
        tested.straighten(function, &cfg);
        function[tested.header].solved = true;
        solved_any = true;
    }
    rewriter.apply(function);
    solved_any
}

/// What the loop stores, if storing to fixed cells is all that it does.
fn stored_values(function: &Function, tested: &TestedLoop) -> Option<Vec<Value>> {
    let mut stored = Vec::new();
    for effect in &function[tested.header].effects {
        match effect {
            Effect::Store { value, .. } => stored.push(*value),
            Effect::Discard { .. } => {}
            _ => return None,
        }
        if tested.depends_on_params(&function.values, effect.cell()?.base) {
            return None;
        }
    }
    Some(stored)
}

/// The parameters on lap number `lap`, provided that this is not the first.
fn params_on_later_lap(values: &mut Values, tested: &TestedLoop, lap: Value) -> Option<Vec<Value>> {
    let mut first = tested.with_params(&tested.initial);
    let second: Vec<Value> = tested.next.iter().map(|&next| first.value(values, next)).collect();
    let settled = settle(values, tested, &second);
    let mut steady = tested.with_params(&settled);
    let on_lap = |index: usize| {
        let (param, ty) = (tested.params[index], values.ty(tested.params[index]));
        if settled[index] != param {
            return Some(settled[index]);
        }
        let next = (ty != Type::F64).then(|| steady.value(values, tested.next[index]))?;
        let step = values.sub(next, param);
        (!tested.depends_on_params(values, step)).then(|| {
            let lap = values.resize(lap, ty);
            let steps = values.offset(lap, -1);
            let distance = values.mul(steps, step);
            values.add(second[index], distance)
        })
    };
    (0..tested.params.len()).map(on_lap).collect()
}

/// For each parameter, its value if that stays the same from the second lap on, or else itself.
fn settle(values: &mut Values, tested: &TestedLoop, second: &[Value]) -> Vec<Value> {
    let mut settled = tested.params.clone();
    loop {
        let before = settled.clone();
        for (index, &param) in tested.params.iter().enumerate() {
            if settled[index] == param {
                settled[index] = second[index];
                if tested.with_params(&settled).value(values, tested.next[index]) != second[index] {
                    settled[index] = param;
                }
            }
        }
        if settled == before {
            return settled;
        }
    }
}
