//! Makes every cycle look at the alarm, except an innermost loop that is sure to end soon: one that
//! has few laps or counts up to a small limit, or that walks along an area and so must reach its end.

use super::counted::TestedLoop;
use crate::ir::{BinaryOp, Cause, Cfg, Effect, Exit, Function, Space, Value};

const MAX_UNPOLLED_LAPS: u64 = 1 << 14;

pub fn insert_polls(function: &mut Function, cfg: &Cfg) {
    for &block in cfg.order.iter().filter(|&&block| cfg.has_back_edge(block)) {
        let innermost = cfg.loop_headed_by(block).filter(|found| found.is_innermost);
        // A call or a scan may take long on each lap.
        let is_plain = innermost.is_some_and(|found| {
            let calls = |effect: &Effect| matches!(effect, Effect::Call(_) | Effect::Scan { .. });
            !found.blocks.iter().flat_map(|&block| &function[block].effects).any(calls)
        });
        let tested = innermost.filter(|_| is_plain).and_then(|found| TestedLoop::of(function, cfg, found));
        if !tested.is_some_and(|tested| {
            has_few_laps(function, &tested) || counts_to_a_limit(function, &tested) || walks_an_area(function, &tested)
        }) {
            let point = function[block].resume.expect("a jump leads to a site");
            let poll = Effect::Poll { exit: Exit::new(point, Cause::Poll) };
            match *cfg.predecessors(block) {
                // An outer loop often runs just once, and then never gets to its back edge.
                [_, latch] if innermost.is_none() => function[latch].effects.push(poll),
                _ => function[block].effects.insert(0, poll),
            }
        }
    }
}

fn has_few_laps(function: &mut Function, tested: &TestedLoop) -> bool {
    let values = &mut function.values;
    let is_counted = tested.compared.is_some_and(|(counter, bound)| {
        tested.params.contains(&values.split_offset(counter).0) && values.as_constant(bound).is_some()
    });
    is_counted && tested.last_lap(values).is_some_and(|last| values.bits(last).max() < MAX_UNPOLLED_LAPS)
}

fn counts_to_a_limit(function: &Function, tested: &TestedLoop) -> bool {
    let Some((counter, limit)) = function.values.constant_operand(BinaryOp::LessUnsigned, tested.goes_on) else {
        return false;
    };
    let (counter, _) = function.values.split_offset(counter);
    let rises =
        |(&param, &next): (&Value, &Value)| param == counter && function.values.split_offset(next) == (param, 1);
    limit <= MAX_UNPOLLED_LAPS && tested.params.iter().zip(&tested.next).any(rises)
}

fn walks_an_area(function: &Function, tested: &TestedLoop) -> bool {
    let moves = |base: Value| {
        let mut steps = tested.params.iter().zip(&tested.next);
        steps.any(|(&param, &next)| param == base && next != base && function.values.split_offset(next).0 == base)
    };
    function[tested.header].effects.iter().any(|effect| match effect {
        Effect::Check(check) => matches!(check.space, Space::Area(_)) && moves(check.base),
        _ => false,
    })
}
