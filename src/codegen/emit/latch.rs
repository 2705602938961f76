//! Lets the branch at the end of a lap go straight back to the loop's header.
//!
//! If the next lap's values were computed after the branch, each lap would take a second jump. So they are computed
//! before it. A pointer that has moved on is then found again from its new value where the loop is left: keeping the
//! old one too would cost a move on each lap.

use cranelift_codegen::ir as clif;

use super::Emitter;
use crate::ir::{BlockId, Cfg, Terminator, Type, Value};

pub struct Moved {
    param: Value,
    next: clif::Value,
    step: i64,
}

impl Emitter<'_> {
    pub(super) fn prepare_next_lap(&mut self, cfg: &Cfg, block: BlockId) {
        let (function, values) = (self.function, &self.function.values);
        let Terminator::Branch { condition, then: after, otherwise: latch } = function[block].end else { return };
        let Terminator::Jump { target: header, ref arguments } = function[latch].end else { return };
        if !cfg.is_back_edge(latch, header) || !function[latch].effects.is_empty() {
            return;
        }
        values.node(condition).operands().for_each(|operand| _ = self.value(operand));
        let mut moved = Vec::new();
        for (param, &argument) in function[header].params.iter().zip(arguments) {
            let (next, (base, step)) = (self.value(argument), values.split_offset(argument));
            if base == param.value && step != 0 && values.ty(base) == Type::I64 {
                moved.push(Moved { param: base, next, step });
            }
        }
        self.moved.insert(after, moved);
    }

    pub(super) fn recover_pointers(&mut self, block: BlockId) {
        for Moved { param, next, step } in self.moved.remove(&block).unwrap_or_default() {
            let earlier = self.plus(next, step.wrapping_neg());
            self.define(param, earlier);
        }
    }
}
