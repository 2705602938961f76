//! Instructions for effects.

use std::mem::offset_of;

use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, MemFlagsData, Signature, types};

use super::{Emitter, clif_type};
use crate::codegen::Context;
use crate::ir::{Call, Check, Effect, Exit, Type};

/// A value that takes more operations than this is computed before the exit that writes it. Otherwise
/// a long chain of arithmetic would be repeated in every exit along it.
const MAX_EXIT_COST: usize = 3;

impl Emitter<'_> {
    pub(super) fn effect(&mut self, effect: &Effect) {
        for &(_, value) in effect.exit().iter().flat_map(|exit| &exit.writes) {
            if self.cost(value, MAX_EXIT_COST + 1) > MAX_EXIT_COST {
                self.value(value);
            }
        }
        match effect {
            &Effect::Load { result, cell } => {
                let loaded = self.load(cell, self.function.values.ty(result));
                self.define(result, loaded);
            }
            &Effect::Store { cell, value } => self.store(cell, value),
            Effect::Discard { .. } | Effect::Check(Check { is_implied: true, .. }) => {}
            Effect::Check(check) => self.check(check),
            Effect::Guard { condition, exit } => {
                self.leave_unless(exit, |emitter, stay, leave| emitter.branch(*condition, stay, leave))
            }
            Effect::Call(call) => self.call(call),
            &Effect::Scan { result, start, stride } => {
                let found = self.scan(start, stride);
                self.define(result, found);
            }
            Effect::Poll { exit } => {
                let address = self.builder.ins().iconst(types::I64, self.linkage.alarm as i64);
                // Cranelift neither merges nor moves this load while its optimiser is off.
                let raised = self.builder.ins().load(types::I8, MemFlagsData::trusted(), address, 0);
                self.leave_if(raised, exit);
            }
        }
    }

    /// `decide` ends the current block with a branch to the first block, to stay, or to the second.
    pub(super) fn leave_unless(&mut self, exit: &Exit, decide: impl FnOnce(&mut Self, clif::Block, clif::Block)) {
        let [stay, leave] = [(); 2].map(|()| self.builder.create_block());
        decide(self, stay, leave);
        self.builder.set_cold_block(leave);
        self.builder.switch_to_block(leave);
        self.leave(exit);
        self.builder.switch_to_block(stay);
    }

    pub(super) fn leave_if(&mut self, condition: clif::Value, exit: &Exit) {
        self.leave_unless(exit, |emitter, stay, leave| {
            emitter.builder.ins().brif(condition, leave, &[], stay, &[]);
        });
    }

    fn call(&mut self, call: &Call) {
        let word = AbiParam::new(types::I64);
        let signature =
            Signature { params: vec![word; 5], returns: vec![word], call_conv: self.builder.func.signature.call_conv };
        let signature = self.builder.import_signature(signature);
        let helper = self.builder.ins().iconst(types::I64, std::ptr::from_ref(call.helper).expose_provenance() as i64);
        let mut arguments = [self.with_saved_context(|emitter| emitter.context), helper, helper, helper, helper];
        for (raw, &argument) in arguments[2..].iter_mut().zip(&call.arguments) {
            let value = self.value(argument);
            *raw = match self.function.values.ty(argument) {
                Type::I64 => value,
                Type::F64 => self.builder.ins().bitcast(types::I64, MemFlagsData::new(), value),
                Type::I8 | Type::I32 => self.builder.ins().uextend(types::I64, value),
            };
        }
        let callee = self.builder.ins().iconst(types::I64, self.linkage.call_helper as i64);
        let instruction = self.builder.ins().call_indirect(signature, callee, &arguments);
        let raw = self.builder.inst_results(instruction)[0];
        let failed = self.with_saved_context(|emitter| emitter.context_field(offset_of!(Context, failed)));
        self.leave_if(failed, &call.exit);
        let result = match self.function.values.ty(call.result) {
            Type::I64 => raw,
            Type::F64 => self.builder.ins().bitcast(types::F64, MemFlagsData::new(), raw),
            narrow => self.builder.ins().ireduce(clif_type(narrow), raw),
        };
        self.define(call.result, result);
    }
}
