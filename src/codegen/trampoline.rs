//! A function that calls a helper and preserves every register.
//!
//! An ordinary call makes a loop keep its values in memory, even if the call is on a path that is never taken.

use std::mem::offset_of;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, MemFlagsData, Signature, types};
use cranelift_codegen::isa::CallConv;

use super::Context;

pub fn words(params: usize, returns: usize, call_conv: CallConv) -> Signature {
    let word = AbiParam::new(types::I64);
    Signature { params: vec![word; params], returns: vec![word; returns], call_conv }
}

/// That of [`call_helper`](super::context::call_helper).
pub fn helper_signature(call_conv: CallConv) -> Signature {
    words(5, 1, call_conv)
}

/// Fills `target` with a function of a context, a helper and one argument. It leaves the result in the context.
pub fn emit(target: &mut clif::Function, call_helper: usize, call_conv: CallConv) {
    target.signature = words(3, 0, CallConv::PreserveAll);
    let (signature, block) = (target.import_signature(helper_signature(call_conv)), target.dfg.make_block());
    let [context, helper, argument] = [(); 3].map(|()| target.dfg.append_block_param(block, types::I64));
    let mut cursor = FuncCursor::new(target);
    cursor.insert_block(block);
    let callee = cursor.ins().iconst(types::I64, call_helper as i64);
    let call = cursor.ins().call_indirect(signature, callee, &[context, helper, argument, argument, argument]);
    let returned = cursor.func.dfg.first_result(call);
    cursor.ins().store(MemFlagsData::trusted(), returned, context, offset_of!(Context, returned) as i32);
    cursor.ins().return_(&[]);
}
