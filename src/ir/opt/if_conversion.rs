//! Turns a branch with short arms into straight code that runs both.
//!
//! Each store in an arm becomes a store of either the new value or what the cell held. That touches
//! cells which the program might not have, so all of them must be in range before the branch. A
//! guard in an arm is made to pass unless that arm is taken, so its exit stays right.

use super::coverage::Coverage;
use crate::ir::rewrite::Rewriter;
use crate::ir::{BinaryOp, Bits, Block, BlockId, Cfg, Effect, Function, Node, Terminator, Type, Value, Values};

/// The most stores in both arms together; a loop that was solved may have more.
const MAX_STORES: usize = 6;
const MAX_SOLVED_STORES: usize = 16;
const MAX_GUARDS: usize = 3;

/// So few stores cost little even if the branch predicts well, which an early count can only suggest.
const MAX_STORES_IF_BIASED: usize = 3;

/// A branch that goes one way less than once in so many times predicts well.
const PREDICTABLE_ODDS: u64 = 12;

pub fn convert_branches(function: &mut Function, cfg: &Cfg) -> bool {
    let mut coverage = Coverage::default();
    let (mut rewriter, mut converted_any) = (Rewriter::default(), false);
    for &block in &cfg.order {
        for effect in &function[block].effects {
            if let Effect::Check(check) = effect {
                coverage.note(block, check);
            }
        }
        let Terminator::Branch { condition, then, otherwise } = function[block].end else { continue };
        let (Terminator::Jump { target, .. }, Terminator::Jump { target: other, .. }) =
            (&function[then].end, &function[otherwise].end)
        else {
            continue;
        };
        let may_run_anyway = |effect: &Effect| match *effect {
            Effect::Load { cell, .. } | Effect::Store { cell, .. } | Effect::Discard { cell } => {
                coverage.includes(&function.values, cfg, cell, block)
            }
            _ => is_guard(effect),
        };
        let (target, arms) = (*target, [&function[then], &function[otherwise]]);
        if target == *other
            && arms.iter().flat_map(|arm| &arm.effects).all(may_run_anyway)
            && pays(function, block, arms)
        {
            let opposite = function.values.not(condition);
            let passed = [(then, condition), (otherwise, opposite)]
                .map(|(arm, taken)| absorb(function, block, arm, taken, &mut rewriter));
            let arguments = passed[0]
                .iter()
                .zip(&passed[1])
                .map(|(&one, &other)| function.values.select(condition, one, other))
                .collect();
            function[block].end = Terminator::Jump { target, arguments };
            converted_any = true;
        }
    }
    rewriter.apply(function);
    converted_any
}

fn is_guard(effect: &Effect) -> bool {
    matches!(effect, Effect::Guard { .. }) || matches!(effect, Effect::Check(check) if check.space.is_word())
}

fn pays(function: &Function, block: BlockId, arms: [&Block; 2]) -> bool {
    if arms.iter().flat_map(|arm| &arm.effects).filter(|effect| is_guard(effect)).count() > MAX_GUARDS {
        return false;
    }
    let stored = arms.iter().flat_map(|arm| &arm.effects).filter_map(|effect| match effect {
        Effect::Store { value, .. } => Some(*value),
        _ => None,
    });
    let stored: Vec<Value> = stored.collect();
    if arms.iter().any(|arm| arm.is_solved) {
        return stored.len() <= MAX_SOLVED_STORES;
    }
    let before = &function[block];
    let is_biased = |arm: &&Block| {
        !arm.effects.is_empty() && arm.heat.min(before.heat.saturating_sub(arm.heat)) < before.heat / PREDICTABLE_ODDS
    };
    stored.len() <= if arms.iter().any(is_biased) { MAX_STORES_IF_BIASED } else { MAX_STORES }
        && stored.iter().all(|&value| is_cheap(&function.values, value, 4))
}

/// Floats are chosen by branching anyway, and a division is slower than a missed branch.
fn is_cheap(values: &Values, value: Value, depth: u32) -> bool {
    let node = values.node(value);
    values.ty(value) != Type::F64
        && !matches!(node, Node::Binary(BinaryOp::DivSigned | BinaryOp::DivUnsigned, ..))
        && (depth == 0 || node.operands().all(|operand| is_cheap(values, operand, depth - 1)))
}

/// Appends the arm to `block`, to take effect if `taken`. Returns what the arm passes on.
fn absorb(function: &mut Function, block: BlockId, arm: BlockId, taken: Value, rewriter: &mut Rewriter) -> Vec<Value> {
    let arm = std::mem::take(&mut function[arm]);
    for mut effect in arm.effects {
        let (Effect::Load { result: value, cell } | Effect::Store { cell, value }) = effect else {
            let values = &mut function.values;
            match &mut effect {
                Effect::Guard { condition, .. } => {
                    let is_skipped = values.not(taken);
                    *condition = values.binary(BinaryOp::Or, *condition, is_skipped);
                }
                Effect::Check(check) => {
                    let harmless = values.index(check.low.wrapping_neg());
                    check.base = values.select(taken, check.base, harmless);
                }
                _ => continue,
            }
            effect.exit_mut().into_iter().for_each(|exit| exit.is_conditional = true);
            function[block].effects.push(effect);
            continue;
        };
        // A new value, because what was known of a load's bits may hold only inside the arm.
        let held = function.values.opaque(function.values.ty(value), Bits::UNKNOWN);
        function[block].effects.push(Effect::Load { result: held, cell });
        if matches!(effect, Effect::Load { .. }) {
            rewriter.replace(value, held);
        } else {
            let value = function.values.select(taken, value, held);
            function[block].effects.push(Effect::Store { cell, value });
        }
    }
    arm.end.arguments().to_vec()
}
