//! The program's input and output, a byte or a character at a time.
//!
//! Each is an effectful call, so no guard may follow it before the next checkpoint. The call is only made to refill
//! or to flush a buffer, and for a character beyond ASCII.

use super::SiteBuilder;
use crate::ir::{Effect, StreamOp, Type, Value};
use crate::runtime::RawHelper;

impl SiteBuilder<'_> {
    pub fn read_byte<M: 'static>(&mut self) -> Value {
        self.stream_op(StreamOp::ReadByte, const { &RawHelper::<M>::READ_BYTE }, &[], Type::I8)
    }

    pub fn read_character<M: 'static>(&mut self) -> Value {
        self.stream_op(StreamOp::ReadCharacter, const { &RawHelper::<M>::READ_CHARACTER }, &[], Type::I64)
    }

    pub fn write_byte<M: 'static>(&mut self, byte: Value) {
        self.stream_op(StreamOp::WriteByte, const { &RawHelper::<M>::WRITE_BYTE }, &[byte], Type::I8);
    }

    pub fn write_character<M: 'static>(&mut self, code: Value) {
        self.stream_op(StreamOp::WriteCharacter, const { &RawHelper::<M>::WRITE_CHARACTER }, &[code], Type::I8);
    }

    fn stream_op<M: 'static>(
        &mut self,
        stream_op: StreamOp,
        helper: &'static RawHelper<M>,
        arguments: &[Value],
        ty: Type,
    ) -> Value {
        let result = self.call(helper, arguments, ty);
        if let Some(Effect::Call(call)) = self.path.block.and_then(|block| self.function[block].effects.last_mut()) {
            call.stream_op = Some(stream_op);
        }
        result
    }
}
