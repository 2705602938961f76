//! Chooses the values that are computed before a loop. All others are computed where first needed.

use rustc_hash::FxHashSet;

use super::{BinaryOp, BlockId, Cfg, Function, Node, Type, UnaryOp, Value, Values};

/// More would be spilled, and then reloaded on every path through the loop, whether that uses them or not.
const MAX_HOISTED_CONSTANTS: usize = 10;

/// For each block, the values to compute at its end because a loop after it uses them on every lap.
pub fn hoisted_values(function: &Function, cfg: &Cfg) -> Vec<Vec<Value>> {
    let invariance = cfg.invariance(function);
    let mut hoisted = vec![Vec::new(); function.blocks.len()];
    let mut visited: FxHashSet<(Value, BlockId)> = FxHashSet::default();
    for &block in &cfg.order {
        let Some(header) = cfg.loops_around(block).next().map(|around| around.header) else { continue };
        let mut waiting: Vec<Value> = function[block].end.selector().into_iter().collect();
        waiting.extend(function[block].end.arguments());
        function[block].effects.iter().for_each(|effect| effect.each_use(|value| waiting.push(value)));
        while let Some(value) = waiting.pop() {
            if !visited.insert((value, header)) {
                continue;
            }
            // Only out of the innermost loop: further out, a register costs more than it saves.
            if invariance.is_invariant(cfg, value, header) && is_worth_a_register(&function.values, value) {
                hoisted[cfg.preheader(header).index()].push(value);
            } else {
                waiting.extend(function.values.node(value).operands());
            }
        }
    }
    let is_constant = |value: &Value| function.values.as_constant(*value).is_some();
    for values in hoisted.iter_mut() {
        if values.iter().filter(|value| is_constant(value)).count() > MAX_HOISTED_CONSTANTS {
            values.retain(|value| !is_constant(value));
        }
    }
    hoisted
}

fn is_worth_a_register(values: &Values, value: Value) -> bool {
    match values.node(value) {
        Node::Opaque | Node::Unary(UnaryOp::Narrow, _) => false,
        Node::Const(_) => values.ty(value) == Type::F64,
        Node::Binary(op, ..) if op.is_comparison() => false,
        _ => values.constant_operand(BinaryOp::Add, value).is_none(),
    }
}
