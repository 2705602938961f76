//! Division by a constant, without dividing.
//!
//! With `m = 2^s / d + 1`, the product `n * m / 2^s` exceeds `n / d` by less than `n / 2^s`. While
//! that is below `1 / d`, both have the same whole part.

use crate::ir::{BinaryOp, Type, UnaryOp, Value, Values};

impl Values {
    pub(super) fn fold_unsigned_division(&mut self, dividend: Value, divisor: Value) -> Option<Value> {
        let divisor = self.as_constant(divisor)?.max(1);
        if divisor.is_power_of_two() {
            return Some(self.binary_with(BinaryOp::ShiftRightUnsigned, dividend, divisor.ilog2().into()));
        }
        let (ty, largest) = (self.ty(dividend), self.bits(dividend).max());
        if largest < divisor {
            return Some(self.constant(ty, 0));
        }
        if largest > i32::MAX as u64 {
            return (ty == Type::I64 && largest <= i64::MAX as u64).then(|| {
                let factor = (1_u128 << (64 + divisor.ilog2())) / u128::from(divisor) + 1;
                let product = self.binary_with(BinaryOp::MulHigh, dividend, factor as u64);
                self.binary_with(BinaryOp::ShiftRightUnsigned, product, divisor.ilog2().into())
            });
        }
        let shift = largest.ilog2() + 1 + divisor.ilog2() + 1;
        let wide = self.resize(dividend, if ty == Type::I8 { Type::I32 } else { Type::I64 });
        let product = self.binary_with(BinaryOp::Mul, wide, (1 << shift) / divisor + 1);
        let quotient = self.binary_with(BinaryOp::ShiftRightUnsigned, product, shift.into());
        Some(self.resize(quotient, ty))
    }

    pub(super) fn fold_signed_division(&mut self, dividend: Value, divisor: Value) -> Option<Value> {
        let ty = self.ty(dividend);
        let divisor = ty.signed(self.as_constant(divisor)?);
        let (size, top) = (divisor.unsigned_abs().max(1), u64::from(ty.bits() - 1));
        let quotient = if size == 1 {
            dividend
        } else if self.bits(dividend).max() <= ty.mask() >> 1 {
            self.binary_with(BinaryOp::DivUnsigned, dividend, size)
        } else if size.is_power_of_two() {
            // A shift rounds down, so a negative dividend is first raised by `size - 1`.
            let shift = u64::from(size.ilog2());
            let sign = self.binary_with(BinaryOp::ShiftRightSigned, dividend, top);
            let bias = self.binary_with(BinaryOp::ShiftRightUnsigned, sign, top + 1 - shift);
            let raised = self.add(dividend, bias);
            self.binary_with(BinaryOp::ShiftRightSigned, raised, shift)
        } else if ty == Type::I32 {
            let shift = u64::from(32 + size.ilog2());
            let wide = self.unary(UnaryOp::SignExtend, dividend, Type::I64);
            let product = self.binary_with(BinaryOp::Mul, wide, (1 << shift) / size + 1);
            let rounded_down = self.binary_with(BinaryOp::ShiftRightSigned, product, shift);
            let rounded_down = self.resize(rounded_down, ty);
            let is_negative = self.binary_with(BinaryOp::ShiftRightUnsigned, dividend, top);
            self.add(rounded_down, is_negative)
        } else {
            return None;
        };
        Some(if divisor < 0 { self.negate(quotient) } else { quotient })
    }
}
