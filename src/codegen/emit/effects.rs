//! Instructions for effects.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, MemFlagsData, Signature, types};

use super::{Emitter, clif_type};
use crate::codegen::Context;
use crate::ir::{Area, AreaKind, Call, Check, Effect, Exit, Space, Type, WORD_LIMIT};
use crate::runtime::RawView;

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
            Effect::Discard { .. } => {}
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
    fn leave_unless(&mut self, exit: &Exit, decide: impl FnOnce(&mut Self, clif::Block, clif::Block)) {
        let [stay, leave] = [(); 2].map(|()| self.builder.create_block());
        decide(self, stay, leave);
        self.builder.set_cold_block(leave);
        self.builder.switch_to_block(leave);
        self.leave(exit);
        self.builder.switch_to_block(stay);
    }

    fn leave_if(&mut self, condition: clif::Value, exit: &Exit) {
        self.leave_unless(exit, |emitter, stay, leave| {
            emitter.builder.ins().brif(condition, leave, &[], stay, &[]);
        });
    }

    fn check(&mut self, check: &Check) {
        let base = self.value(check.base);
        let lowest = self.plus(base, check.low);
        let fails = match check.space {
            Space::Area(area) => return self.check_area(area, lowest, check),
            Space::Fuel => self.compare_with(IntCC::SignedLessThan, lowest, 0),
            Space::Word => {
                // Within half the limit the top bits are all equal, and small offsets need no thought.
                let tested = if check.low.unsigned_abs() <= u64::from(u32::MAX) { base } else { lowest };
                let count = self.builder.ins().iconst(types::I8, i64::from(WORD_LIMIT.ilog2() - 1));
                let top = self.builder.ins().sshr(tested, count);
                let top = self.plus(top, 1);
                self.compare_with(IntCC::UnsignedGreaterThan, top, 1)
            }
        };
        self.leave_if(fails, &check.exit);
    }

    fn check_area(&mut self, area: Area, mut lowest: clif::Value, check: &Check) {
        if matches!(area.kind, AreaKind::Tape | AreaKind::Window) {
            let first = self.view_field(area, offset_of!(RawView, first));
            lowest = self.builder.ins().isub(lowest, first);
        }
        let span = check.high.wrapping_sub(check.low);
        let keeps_room = matches!(area.kind, AreaKind::Tape | AreaKind::Stack);
        let len = self.view_field(
            area,
            if keeps_room && span > 0 { offset_of!(RawView, roomy_len) } else { offset_of!(RawView, len) },
        );
        self.leave_unless(&check.exit, |emitter, stay, leave| {
            let mut tested = lowest;
            if span > 0 && !keeps_room {
                let next = emitter.builder.create_block();
                let is_inside = emitter.builder.ins().icmp(IntCC::UnsignedLessThan, lowest, len);
                emitter.builder.ins().brif(is_inside, next, &[], leave, &[]);
                emitter.builder.switch_to_block(next);
                tested = emitter.plus(lowest, span);
            }
            let is_inside = emitter.builder.ins().icmp(IntCC::UnsignedLessThan, tested, len);
            emitter.builder.ins().brif(is_inside, stay, &[], leave, &[]);
        });
    }

    fn compare_with(&mut self, comparison: IntCC, value: clif::Value, constant: i64) -> clif::Value {
        let constant = self.builder.ins().iconst(types::I64, constant);
        self.builder.ins().icmp(comparison, value, constant)
    }

    fn call(&mut self, call: &Call) {
        let word = AbiParam::new(types::I64);
        let signature =
            Signature { params: vec![word; 5], returns: vec![word], call_conv: self.builder.func.signature.call_conv };
        let signature = self.builder.import_signature(signature);
        let helper = self.builder.ins().iconst(types::I64, std::ptr::from_ref(call.helper).expose_provenance() as i64);
        let mut arguments = [self.context, helper, helper, helper, helper];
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
        let failed = self.context_field(offset_of!(Context, failed));
        self.leave_if(failed, &call.exit);
        let result = match self.function.values.ty(call.result) {
            Type::I64 => raw,
            Type::F64 => self.builder.ins().bitcast(types::F64, MemFlagsData::new(), raw),
            narrow => self.builder.ins().ireduce(clif_type(narrow), raw),
        };
        self.define(call.result, result);
    }
}
