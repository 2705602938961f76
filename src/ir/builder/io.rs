//! The program's input and output, a byte or a character at a time.
//!
//! Each is an effectful call, so no guard may follow it before the next checkpoint. The call is only made to refill
//! or to flush a buffer, and for a character beyond ASCII.

use super::Builder;
use crate::ir::{Effect, Transfer, Type, Value};
use crate::runtime::Helper;

#[allow(dead_code)]
impl Builder<'_> {
    /// The next byte as an `I8`, or what `--eof` puts in its place.
    pub fn read_byte<M: 'static>(&mut self) -> Value {
        self.transfer(Transfer::ReadByte, const { &Helper::<M>::READ_BYTE }, &[], Type::I8)
    }

    /// The next character's code as an `I64`, or what `--eof` puts in its place.
    pub fn read_character<M: 'static>(&mut self) -> Value {
        self.transfer(Transfer::ReadCharacter, const { &Helper::<M>::READ_CHARACTER }, &[], Type::I64)
    }

    pub fn write_byte<M: 'static>(&mut self, byte: Value) {
        self.transfer(Transfer::WriteByte, const { &Helper::<M>::WRITE_BYTE }, &[byte], Type::I8);
    }

    /// Writes the character with this `I64` code. Leaves at the checkpoint if there is none.
    pub fn write_character<M: 'static>(&mut self, code: Value) {
        self.transfer(Transfer::WriteCharacter, const { &Helper::<M>::WRITE_CHARACTER }, &[code], Type::I8);
    }

    fn transfer<M: 'static>(
        &mut self,
        transfer: Transfer,
        helper: &'static Helper<M>,
        arguments: &[Value],
        ty: Type,
    ) -> Value {
        let result = self.call(helper, arguments, ty);
        if let Some(Effect::Call(call)) = self.path.block.and_then(|block| self.function[block].effects.last_mut()) {
            call.transfer = Some(transfer);
        }
        result
    }
}
