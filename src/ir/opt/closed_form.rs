//! Replaces a counted loop by its last lap.
//!
//! If a loop does nothing but store to fixed cells, each lap overwrites all that the one before wrote.
//! So it is enough to run the body once, with each parameter as it would be on the last lap. That is
//! known for a parameter that changes by a fixed step. The step need only be fixed from the second
//! lap on, which is what an inner loop leaves behind when it clears a scratch cell.
//!
//! The body may also test that values lie in a range, if those change by a fixed step too. Unless such
//! a value wraps, it lies in the range on every lap if it does on the first, the second and the last.
//! All of that is guarded before the loop, which also catches one that would only end by wrapping.
//!
//! A loop with output or any other way out is left alone. So is one that might never end.

use super::Caution;
use super::counted::TestedLoop;
use crate::ir::rewrite::Rewriter;
use crate::ir::{BinaryOp, Cause, Cfg, Effect, Exit, Function, Node, Type, Value, Values, WORD_LIMIT};

/// Fewer laps than this, of steps smaller than this, cannot take a word around the end of an `I64`.
const MAX_TESTED: u64 = 1 << 30;

pub fn solve_loops(function: &mut Function, cfg: &Cfg, caution: &Caution) -> bool {
    let (mut rewriter, mut solved_any) = (Rewriter::default(), false);
    for found in cfg.loops.iter().filter(|found| found.is_innermost) {
        let Some(tested) = TestedLoop::of(function, cfg, found).filter(|tested| tested.is_one_block) else { continue };
        let Some(Body { stored, ranges }) = Body::of(function, &tested) else { continue };
        let resume = function[tested.header].resume.filter(|_| caution.moves_guards());
        let values = &mut function.values;
        let Some(last_lap) = tested.last_lap(values).filter(|_| ranges.is_empty() || resume.is_some()) else {
            continue;
        };
        let second = SecondLap::of(values, &tested);
        let Some(on_last_lap) = params_on_later_lap(values, &tested, &second, last_lap) else { continue };
        let Some(conditions) = conditions_for_all_laps(values, &tested, &second, &ranges, last_lap) else { continue };
        let is_only_lap = values.equals(last_lap, 0);
        let (mut first, mut later) = (tested.with_params(&tested.initial), tested.with_params(&on_last_lap));
        // Choosing at each result, not only at the parameters, lets most choices fold away.
        for &value in stored.iter().chain(&tested.params) {
            if tested.depends_on_params(values, value) {
                let (first, later) = (first.value(values, value), later.value(values, value));
                rewriter.replace(value, values.select(is_only_lap, first, later));
            }
        }
        tested.straighten(function, cfg);
        let guard = |condition| Some(Effect::Guard { condition, exit: Exit::new(resume?, Cause::Hoisted) });
        let block = &mut function[tested.header];
        block.effects.retain(|effect| effect.exit().is_none());
        block.effects.splice(..0, conditions.into_iter().filter_map(guard));
        (block.is_solved, solved_any) = (true, true);
    }
    rewriter.apply(function);
    solved_any
}

#[derive(Default)]
struct Body {
    stored: Vec<Value>,
    /// Each `I64` that must lie from 0 up to, not including, a limit.
    ranges: Vec<(Value, u64)>,
}

impl Body {
    /// Nothing, unless storing to fixed cells and testing ranges is all that the loop does.
    fn of(function: &mut Function, tested: &TestedLoop) -> Option<Self> {
        let (Function { values, blocks, .. }, mut body) = (function, Self::default());
        for effect in &blocks[tested.header.index()].effects {
            match effect {
                _ if effect.cell().is_some_and(|cell| tested.depends_on_params(values, cell.base)) => return None,
                Effect::Store { value, .. } => body.stored.push(*value),
                Effect::Discard { .. } => {}
                Effect::Check(check) if check.space.is_word() => {
                    body.ranges
                        .push((values.offset(check.base, check.low.wrapping_add(WORD_LIMIT / 2)), WORD_LIMIT as u64));
                }
                Effect::Guard { condition, .. } => {
                    let Node::Binary(BinaryOp::LessUnsigned, value, limit) = values.node(*condition) else {
                        return None;
                    };
                    let limit = values
                        .as_constant(limit)
                        .filter(|&limit| limit <= WORD_LIMIT as u64 && values.ty(value) == Type::I64)?;
                    body.ranges.push((value, limit));
                }
                _ => return None,
            }
        }
        Some(body)
    }
}

/// What must be true before the loop for all its `ranges` to hold on every lap.
fn conditions_for_all_laps(
    values: &mut Values,
    tested: &TestedLoop,
    second: &SecondLap,
    ranges: &[(Value, u64)],
    last_lap: Value,
) -> Option<Vec<Value>> {
    if ranges.is_empty() {
        return Some(Vec::new());
    }
    let (mut first, mut steady) = (tested.with_params(&tested.initial), tested.with_params(&second.settled));
    let steady_next: Vec<Value> = tested.next.iter().map(|&next| steady.value(values, next)).collect();
    let (mut after_steady, mut second) = (tested.with_params(&steady_next), tested.with_params(&second.params));
    let last_lap = values.resize(last_lap, Type::I64);
    let (is_only_lap, steps) = (values.equals(last_lap, 0), values.offset(last_lap, -1));
    let mut conditions = vec![values.binary_with(BinaryOp::LessUnsigned, last_lap, MAX_TESTED)];
    let mut on_later_laps = values.truth(true);
    for &(value, limit) in ranges {
        let [on_first, on_second, before, after] =
            [&mut first, &mut second, &mut steady, &mut after_steady].map(|lap| lap.value(values, value));
        let step = Some(values.sub(after, before)).filter(|&step| !tested.depends_on_params(values, step))?;
        let (distance, raised_step) = (values.mul(steps, step), values.offset(step, MAX_TESTED as i64));
        conditions.push(values.binary_with(BinaryOp::LessUnsigned, on_first, limit));
        for (value, limit) in
            [(on_second, limit), (values.add(on_second, distance), limit), (raised_step, 2 * MAX_TESTED)]
        {
            let holds = values.binary_with(BinaryOp::LessUnsigned, value, limit);
            on_later_laps = values.binary(BinaryOp::And, on_later_laps, holds);
        }
    }
    conditions.push(values.binary(BinaryOp::Or, on_later_laps, is_only_lap));
    Some(conditions)
}

/// The parameters on lap number `lap`, provided that this is not the first.
fn params_on_later_lap(values: &mut Values, tested: &TestedLoop, second: &SecondLap, lap: Value) -> Option<Vec<Value>> {
    let mut steady = tested.with_params(&second.settled);
    let on_lap = |index: usize| {
        let (param, ty) = (tested.params[index], values.ty(tested.params[index]));
        if second.settled[index] != param {
            return Some(second.settled[index]);
        }
        let next = (ty != Type::F64).then(|| steady.value(values, tested.next[index]))?;
        let step = values.sub(next, param);
        (!tested.depends_on_params(values, step)).then(|| {
            let lap = values.resize(lap, ty);
            let steps = values.offset(lap, -1);
            let distance = values.mul(steps, step);
            values.add(second.params[index], distance)
        })
    };
    (0..tested.params.len()).map(on_lap).collect()
}

struct SecondLap {
    params: Vec<Value>,
    /// For each parameter, its value if that stays the same from the second lap on, or else itself.
    settled: Vec<Value>,
}

impl SecondLap {
    fn of(values: &mut Values, tested: &TestedLoop) -> Self {
        let mut first = tested.with_params(&tested.initial);
        let params: Vec<Value> = tested.next.iter().map(|&next| first.value(values, next)).collect();
        let mut settled = tested.params.clone();
        loop {
            let before = settled.clone();
            for (index, &param) in tested.params.iter().enumerate() {
                if settled[index] == param {
                    settled[index] = params[index];
                    if tested.with_params(&settled).value(values, tested.next[index]) != params[index] {
                        settled[index] = param;
                    }
                }
            }
            if settled == before {
                return Self { params, settled };
            }
        }
    }
}
