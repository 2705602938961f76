//! Calls of helpers, and the reads and writes that mostly do without one.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use cranelift_codegen::isa::CallConv;

use super::{Emitter, clif_type};
use crate::codegen::Context;
use crate::codegen::trampoline::{helper_signature, words};
use crate::ir::{Call, StreamOp, Type, Value};
use crate::runtime::{Buffer, Env};

const ASCII_CODES: i64 = 0x80;

impl Emitter<'_> {
    pub(super) fn call(&mut self, call: &Call) {
        let raw = match call.stream_op {
            Some(stream_op) => self.stream_op(stream_op, call),
            None => self.call_directly(call),
        };
        let result = match self.function.values.ty(call.result) {
            Type::I64 => raw,
            Type::F64 => self.builder.ins().bitcast(types::F64, MemFlagsData::new(), raw),
            narrow => self.builder.ins().ireduce(clif_type(narrow), raw),
        };
        self.define(call.result, result);
    }

    fn call_directly(&mut self, call: &Call) -> clif::Value {
        let signature = self.builder.import_signature(helper_signature(self.builder.func.signature.call_conv));
        let [context, helper] = self.context_and_helper(call);
        let mut arguments = [context, helper, helper, helper, helper];
        for (raw, &argument) in arguments[2..].iter_mut().zip(&call.arguments) {
            *raw = self.raw_bits(argument);
        }
        let callee = self.builder.ins().iconst(types::I64, self.linkage.call_helper as i64);
        let instruction = self.builder.ins().call_indirect(signature, callee, &arguments);
        self.leave_if_failed(call);
        self.builder.inst_results(instruction)[0]
    }

    fn stream_op(&mut self, stream_op: StreamOp, call: &Call) -> clif::Value {
        let written = call.arguments.first().map(|&argument| self.value(argument));
        let [slow, done] = [(); 2].map(|()| self.builder.create_block());
        let result = self.builder.append_block_param(done, types::I64);
        let moved = self.stream_op_inline(stream_op, written, slow);
        self.builder.ins().jump(done, &[moved.into()]);
        self.builder.set_cold_block(slow);
        self.builder.switch_to_block(slow);
        let returned = self.call_through_trampoline(call);
        self.builder.ins().jump(done, &[returned.into()]);
        self.builder.switch_to_block(done);
        result
    }

    /// Reads a byte, or writes `written`, as [`Buffer`] allows. Goes to `slow` if that will not do.
    fn stream_op_inline(
        &mut self,
        stream_op: StreamOp,
        written: Option<clif::Value>,
        slow: clif::Block,
    ) -> clif::Value {
        let buffer = if written.is_some() { Env::OUTPUT_BUFFER } else { Env::INPUT_BUFFER };
        let (flags, field) = (MemFlagsData::trusted(), |offset: usize| (buffer + offset) as i32);
        let env = self.builder.ins().stack_load(types::I64, types::I64, self.saved, Self::SAVED_ENV);
        let [position, limit] = [Buffer::POSITION, Buffer::LIMIT]
            .map(|offset| self.builder.ins().load(types::I64, flags, env, field(offset)));
        self.divert_unless_below(position, limit, slow);
        let origin = self.builder.ins().load(types::I64, flags, env, field(Buffer::ORIGIN));
        let address = self.builder.ins().iadd(origin, position);
        let code = written.unwrap_or_else(|| self.builder.ins().uload8(types::I64, flags, address, 0));
        if matches!(stream_op, StreamOp::ReadCharacter | StreamOp::WriteCharacter) {
            let ascii_codes = self.builder.ins().iconst(types::I64, ASCII_CODES);
            self.divert_unless_below(code, ascii_codes, slow);
        }
        match stream_op {
            StreamOp::WriteByte => _ = self.builder.ins().store(flags, code, address, 0),
            StreamOp::WriteCharacter => _ = self.builder.ins().istore8(flags, code, address, 0),
            StreamOp::ReadByte | StreamOp::ReadCharacter => {}
        }
        let next = self.plus(position, 1);
        self.builder.ins().store(flags, next, env, field(Buffer::POSITION));
        if written.is_some() { next } else { code }
    }

    fn divert_unless_below(&mut self, value: clif::Value, limit: clif::Value, slow: clif::Block) {
        let fast = self.builder.create_block();
        let is_below = self.builder.ins().icmp(IntCC::UnsignedLessThan, value, limit);
        self.builder.ins().brif(is_below, fast, &[], slow, &[]);
        self.builder.switch_to_block(fast);
    }

    /// A call with at most one argument, in a cold block.
    fn call_through_trampoline(&mut self, call: &Call) -> clif::Value {
        let mark = self.history.len();
        let signature = self.builder.import_signature(words(3, 0, CallConv::PreserveAll));
        let [context, helper] = self.context_and_helper(call);
        let argument = call.arguments.first().map_or(helper, |&argument| self.raw_bits(argument));
        let callee = self.builder.ins().iconst(types::I64, self.linkage.trampoline as i64);
        self.builder.ins().call_indirect(signature, callee, &[context, helper, argument]);
        self.leave_if_failed(call);
        let returned = self.builder.current_block().expect("the code goes on after a call");
        self.builder.set_cold_block(returned);
        self.forget_since(mark);
        self.with_saved_context(|emitter| emitter.context_field(offset_of!(Context, returned)))
    }

    fn context_and_helper(&mut self, call: &Call) -> [clif::Value; 2] {
        let helper = std::ptr::from_ref(call.helper).expose_provenance();
        [self.with_saved_context(|emitter| emitter.context), self.builder.ins().iconst(types::I64, helper as i64)]
    }

    fn raw_bits(&mut self, argument: Value) -> clif::Value {
        let value = self.value(argument);
        match self.function.values.ty(argument) {
            Type::I64 => value,
            Type::F64 => self.builder.ins().bitcast(types::I64, MemFlagsData::new(), value),
            Type::I8 | Type::I32 => self.builder.ins().uextend(types::I64, value),
        }
    }

    fn leave_if_failed(&mut self, call: &Call) {
        let failed = self.with_saved_context(|emitter| emitter.context_field(offset_of!(Context, failed)));
        self.leave_if(failed, &call.exit);
    }
}
