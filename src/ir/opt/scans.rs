//! Replaces a loop that walks a tape up to a zero by one [`Effect::Scan`] and its last lap.
//!
//! A scan makes no bounds checks, since it is sure to stop in the fence of zeros at the end of the
//! tape. The last lap keeps its check. The laps before it store only what it overwrites, or what the
//! interpreter would store again.

use super::counted::TestedLoop;
use crate::ir::rewrite::Rewriter;
use crate::ir::{AreaKind, Bits, Cell, Cfg, Check, Effect, Exit, Function, Type};
use crate::runtime::FENCE;

pub fn find_scans(function: &mut Function, cfg: &Cfg) -> bool {
    let (mut rewriter, mut found_any) = (Rewriter::default(), false);
    for found in cfg.loops.iter().filter(|found| found.is_innermost) {
        let Some(tested) = TestedLoop::of(function, cfg, found) else { continue };
        let Some((check, cell, stride)) = as_scan(function, &tested) else { continue };
        let first = function.values.offset(tested.initial[0], cell.offset);
        let (base, offset) = function.values.split_offset(first);
        let result = function.values.opaque(Type::I64, Bits::UNKNOWN);
        rewriter.replace(tested.params[0], function.values.offset(result, -cell.offset));
        let scan = [
            Effect::Check(Check { base, low: offset, high: offset, ..check }),
            Effect::Scan { result, start: Cell { base, offset, ..cell }, stride },
        ];
        function[tested.header].effects.splice(..0, scan);
        tested.straighten(function, cfg);
        found_any = true;
    }
    rewriter.apply(function);
    found_any
}

/// The loop's check, made to leave before the loop, the cell that it tests, and its stride.
fn as_scan(function: &Function, tested: &TestedLoop) -> Option<(Check, Cell, i64)> {
    let (&[pointer], &[next]) = (&tested.params[..], &tested.next[..]) else { return None };
    let (base, stride) = function.values.split_offset(next);
    let moves_pointer = |effect: &&Effect| matches!(effect, Effect::Store { cell, .. } if cell.as_slot().is_some());
    let effects: Vec<&Effect> =
        function[tested.header].effects.iter().filter(|effect| !moves_pointer(effect)).collect();
    let [Effect::Check(check), &Effect::Load { result, cell }] = effects[..] else { return None };
    let is_scan = tested.is_one_block
        && base == pointer
        && (check.base, cell.base) == (pointer, pointer)
        && cell.area()?.kind == AreaKind::Tape
        && (1..=FENCE as u64 / 2).contains(&stride.unsigned_abs())
        && tested.compared.is_some_and(|(left, right)| left == result && function.values.as_constant(right) == Some(0));
    let exit = Exit::new(function[tested.header].resume?, check.exit.cause);
    is_scan.then_some((Check { exit, ..*check }, cell, stride))
}
