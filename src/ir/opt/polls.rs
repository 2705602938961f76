//! Makes every cycle look at the alarm, except an innermost loop that counts a byte.

use super::counted::TestedLoop;
use crate::ir::{Cause, Cfg, Effect, Exit, Function, Type};

pub fn insert_polls(function: &mut Function) {
    let cfg = Cfg::of(function);
    for &block in cfg.order.iter().filter(|&&block| cfg.has_back_edge(block)) {
        let innermost = cfg.loop_headed_by(block).filter(|found| found.is_innermost);
        let tested = innermost.and_then(|found| TestedLoop::of(function, &cfg, found));
        if !tested.is_some_and(|tested| counts_a_byte(function, &tested)) {
            let point = function[block].resume.expect("a jump leads to a site");
            function[block].effects.insert(0, Effect::Poll { exit: Exit::new(point, Cause::Alarm) });
        }
    }
}

fn counts_a_byte(function: &mut Function, tested: &TestedLoop) -> bool {
    let (counter, bound) = tested.compared;
    let values = &mut function.values;
    values.ty(counter) == Type::I8
        && tested.params.contains(&values.split_offset(counter).0)
        && values.as_constant(bound).is_some()
        && tested.last_lap(values).is_some()
}
