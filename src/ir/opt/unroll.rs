//! Writes out a short loop whose few laps are known, so that its counter becomes a constant.

use super::counted::TestedLoop;
use crate::ir::rewrite::Rewriter;
use crate::ir::{Bits, Cfg, Effect, Function, Value, Values};

const MAX_LAPS: usize = 16;

/// For all laps together.
const MAX_EFFECTS: usize = 256;

pub fn unroll_loops(function: &mut Function, cfg: &Cfg) -> bool {
    let (mut afterwards, mut unrolled_any) = (Rewriter::default(), false);
    for found in cfg.loops.iter().filter(|found| found.is_innermost) {
        let Some(tested) = TestedLoop::of(function, cfg, found).filter(|tested| tested.is_one_block) else { continue };
        let Function { values, blocks, .. } = &mut *function;
        let body = &mut blocks[tested.header.index()].effects;
        let is_copyable = |effect: &Effect| !matches!(effect, Effect::Call(_) | Effect::Scan { .. });
        let laps = count_laps(values, &tested).filter(|laps| laps * body.len() <= MAX_EFFECTS);
        let Some(laps) = laps.filter(|_| body.iter().all(is_copyable)) else { continue };
        // The body itself stays as the last lap, since the code after the loop uses its values.
        let (mut earlier, mut params) = (Vec::new(), tested.initial.clone());
        for _ in 1..laps {
            let mut lap = tested.with_params(&params);
            earlier.extend(body.iter().map(|effect| copy(values, effect, &mut lap)));
            params = tested.next.iter().map(|&next| lap.value(values, next)).collect();
        }
        body.splice(..0, earlier);
        tested.params.iter().zip(params).for_each(|(&param, value)| afterwards.replace(param, value));
        tested.straighten(function, cfg);
        unrolled_any = true;
    }
    afterwards.apply(function);
    unrolled_any
}

/// Follows the parameters that are constants, for as long as those decide whether the loop goes on.
fn count_laps(values: &mut Values, tested: &TestedLoop) -> Option<usize> {
    let mut params = tested.initial.clone();
    for laps in 1..=MAX_LAPS {
        let constant_or_itself =
            |(&value, &param): (&Value, &Value)| values.as_constant(value).map_or(param, |_| value);
        let known: Vec<Value> = params.iter().zip(&tested.params).map(constant_or_itself).collect();
        let mut lap = tested.with_params(&known);
        let goes_on = lap.value(values, tested.goes_on);
        if values.as_constant(goes_on)? == 0 {
            return Some(laps);
        }
        params = tested.next.iter().map(|&next| lap.value(values, next)).collect();
    }
    None
}

fn copy(values: &mut Values, effect: &Effect, lap: &mut Rewriter) -> Effect {
    let mut effect = effect.clone();
    lap.effect(values, &mut effect);
    if let Effect::Load { result, .. } = &mut effect {
        let fresh = values.opaque(values.ty(*result), Bits::UNKNOWN);
        lap.bind(std::mem::replace(result, fresh), fresh);
    }
    effect
}
