//! Instructions for pure values.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, types};

use super::{Emitter, clif_type};
use crate::ir::{BinaryOp, Node, Type, UnaryOp, Value};

impl Emitter<'_> {
    pub(super) fn value(&mut self, value: Value) -> clif::Value {
        if let Some(computed) = self.computed[value.index()] {
            return computed;
        }
        let values = &self.function.values;
        for operand in values.tall_operands(value, |operand| self.computed[operand.index()].is_some()) {
            self.value(operand);
        }
        let ty = clif_type(values.ty(value));
        let computed = match values.node(value) {
            // Made again at each use, where most become immediates.
            Node::Const(bits) if ty == types::F64 => return self.builder.ins().f64const(f64::from_bits(bits)),
            Node::Const(bits) => return self.builder.ins().iconst(ty, bits as i64),
            Node::Opaque => unreachable!("the verifier allows no use before a definition"),
            Node::Unary(op, operand) => self.unary(op, operand, ty),
            Node::Binary(BinaryOp::Add, left, right) => self.sum(left, right),
            Node::Binary(BinaryOp::Mul, left, right) => self.product(left, right),
            Node::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right)
                if values.as_constant(right) == Some(0)
                    && let Some((shifted, count)) = values.constant_operand(BinaryOp::ShiftRightUnsigned, left) =>
            {
                self.high_bits_are_clear(shifted, count, op == BinaryOp::Equal)
            }
            Node::Binary(op, left, right) => self.binary(op, left, right),
            Node::Select(condition, then, otherwise) => {
                let [then, otherwise, condition] = [then, otherwise, condition].map(|operand| self.value(operand));
                self.builder.ins().select(condition, then, otherwise)
            }
        };
        self.define(value, computed);
        computed
    }

    /// How many operations it would take to compute `value` here, counted up to `limit`.
    pub(super) fn cost(&self, value: Value, limit: usize) -> usize {
        let node = self.function.values.node(value);
        if limit == 0 || self.computed[value.index()].is_some() || matches!(node, Node::Const(_)) {
            return 0;
        }
        node.operands().fold(1, |cost, operand| cost + self.cost(operand, limit - cost))
    }

    fn unary(&mut self, op: UnaryOp, operand: Value, to: clif::Type) -> clif::Value {
        let operand = self.value(operand);
        let ins = self.builder.ins();
        match op {
            UnaryOp::ZeroExtend => ins.uextend(to, operand),
            UnaryOp::SignExtend => ins.sextend(to, operand),
            UnaryOp::Narrow => ins.ireduce(to, operand),
            UnaryOp::TrailingZeros => ins.ctz(operand),
            UnaryOp::IntToFloat => ins.fcvt_from_sint(to, operand),
            UnaryOp::FloatToInt => ins.fcvt_to_sint_sat(to, operand),
            UnaryOp::FloatNegate => ins.fneg(operand),
            UnaryOp::FloatAbs => ins.fabs(operand),
            UnaryOp::Floor => ins.floor(operand),
            UnaryOp::Ceil => ins.ceil(operand),
            UnaryOp::Trunc => ins.trunc(operand),
        }
    }

    /// Whether `value >> count == 0` is `wanted`, without the shift.
    fn high_bits_are_clear(&mut self, value: Value, count: u64, wanted: bool) -> clif::Value {
        let (ty, value) = (self.function.values.ty(value), self.value(value));
        let limit = self.builder.ins().iconst(clif_type(ty), 1 << (count % u64::from(ty.bits())));
        let comparison = if wanted { IntCC::UnsignedLessThan } else { IntCC::UnsignedGreaterThanOrEqual };
        self.builder.ins().icmp(comparison, value, limit)
    }

    fn sum(&mut self, left: Value, right: Value) -> clif::Value {
        let (values, ty) = (&self.function.values, self.function.values.ty(left));
        for (one, other) in [(left, right), (right, left)] {
            if let Some((subtrahend, factor)) = values.constant_operand(BinaryOp::Mul, other)
                && let size = factor.wrapping_neg() & ty.mask()
                && is_cheap_factor(size)
                && self.computed[other.index()].is_none()
            {
                let (minuend, subtrahend) = (self.value(one), self.scaled(subtrahend, size));
                return self.builder.ins().isub(minuend, subtrahend);
            }
        }
        self.binary(BinaryOp::Add, left, right)
    }

    fn product(&mut self, left: Value, right: Value) -> clif::Value {
        if let Some(factor) = self.function.values.as_constant(right) {
            return self.scaled(left, factor);
        }
        let (ty, operands) = (self.function.values.ty(left), [left, right].map(|operand| self.value(operand)));
        self.in_32_bits(ty, operands, |emitter, [left, right]| emitter.builder.ins().imul(left, right))
    }

    fn scaled(&mut self, value: Value, factor: u64) -> clif::Value {
        let (ty, value) = (self.function.values.ty(value), self.value(value));
        match factor {
            1 => value,
            2 => self.builder.ins().iadd(value, value),
            _ if factor == ty.mask() => self.builder.ins().ineg(value),
            _ if factor.is_power_of_two() => self.shift_left(value, factor.ilog2()),
            _ => self.in_32_bits(ty, [value], |emitter, [value]| {
                if !is_cheap_factor(factor) {
                    let ty = emitter.builder.func.dfg.value_type(value);
                    let factor = emitter.builder.ins().iconst(ty, factor as i64);
                    return emitter.builder.ins().imul(value, factor);
                }
                let twos = factor.trailing_zeros();
                let shifted = emitter.shift_left(value, (factor >> twos).ilog2());
                let odd = emitter.builder.ins().iadd(value, shifted);
                if twos == 0 { odd } else { emitter.shift_left(odd, twos) }
            }),
        }
    }

    pub(super) fn shift_left(&mut self, value: clif::Value, count: u32) -> clif::Value {
        let count = self.builder.ins().iconst(types::I8, i64::from(count));
        self.builder.ins().ishl(value, count)
    }

    /// x86 multiplies and divides bytes only in one fixed register, and has no `lea` for them.
    fn in_32_bits<const COUNT: usize>(
        &mut self,
        ty: Type,
        operands: [clif::Value; COUNT],
        operation: impl FnOnce(&mut Self, [clif::Value; COUNT]) -> clif::Value,
    ) -> clif::Value {
        if ty != Type::I8 {
            return operation(self, operands);
        }
        let operands = operands.map(|operand| self.builder.ins().uextend(types::I32, operand));
        let result = operation(self, operands);
        self.builder.ins().ireduce(types::I8, result)
    }

    fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> clif::Value {
        let ty = self.function.values.ty(left);
        let (left, right) = (self.value(left), self.value(right));
        let ins = self.builder.ins();
        match op {
            BinaryOp::Add => ins.iadd(left, right),
            BinaryOp::Mul => ins.imul(left, right),
            BinaryOp::MulHigh => ins.umulhi(left, right),
            BinaryOp::DivUnsigned => self.in_32_bits(ty, [left, right], Self::divide_unsigned),
            BinaryOp::DivSigned => self.divide_signed(clif_type(ty), left, right),
            BinaryOp::And => ins.band(left, right),
            BinaryOp::Or => ins.bor(left, right),
            BinaryOp::Xor => ins.bxor(left, right),
            BinaryOp::ShiftLeft => ins.ishl(left, right),
            BinaryOp::ShiftRightUnsigned => ins.ushr(left, right),
            BinaryOp::ShiftRightSigned => ins.sshr(left, right),
            BinaryOp::RotateLeft => ins.rotl(left, right),
            BinaryOp::Equal => ins.icmp(IntCC::Equal, left, right),
            BinaryOp::NotEqual => ins.icmp(IntCC::NotEqual, left, right),
            BinaryOp::LessUnsigned => ins.icmp(IntCC::UnsignedLessThan, left, right),
            BinaryOp::AtMostUnsigned => ins.icmp(IntCC::UnsignedLessThanOrEqual, left, right),
            BinaryOp::LessSigned => ins.icmp(IntCC::SignedLessThan, left, right),
            BinaryOp::AtMostSigned => ins.icmp(IntCC::SignedLessThanOrEqual, left, right),
            BinaryOp::FloatAdd => ins.fadd(left, right),
            BinaryOp::FloatSub => ins.fsub(left, right),
            BinaryOp::FloatMul => ins.fmul(left, right),
            BinaryOp::FloatDiv => ins.fdiv(left, right),
            BinaryOp::FloatEqual => ins.fcmp(FloatCC::Equal, left, right),
            BinaryOp::FloatNotEqual => ins.fcmp(FloatCC::NotEqual, left, right),
            BinaryOp::FloatLess => ins.fcmp(FloatCC::LessThan, left, right),
        }
    }

    fn divide_unsigned(&mut self, [dividend, divisor]: [clif::Value; 2]) -> clif::Value {
        let ty = self.builder.func.dfg.value_type(divisor);
        let one = self.builder.ins().iconst(ty, 1);
        let divisor = self.builder.ins().umax(divisor, one);
        self.builder.ins().udiv(dividend, divisor)
    }

    /// The instruction traps on 0, and on the least number divided by -1.
    fn divide_signed(&mut self, ty: clif::Type, dividend: clif::Value, divisor: clif::Value) -> clif::Value {
        let [zero, one] = [0, 1].map(|constant| self.builder.ins().iconst(ty, constant));
        let successor = self.builder.ins().iadd(divisor, one);
        let is_safe = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, successor, one);
        let safe_divisor = self.builder.ins().select(is_safe, divisor, one);
        let quotient = self.builder.ins().sdiv(dividend, safe_divisor);
        let negated = self.builder.ins().ineg(dividend);
        let is_minus_one = self.builder.ins().icmp(IntCC::Equal, successor, zero);
        self.builder.ins().select(is_minus_one, negated, quotient)
    }
}

/// An address computation and a shift multiply by it, sooner than a multiplication would.
fn is_cheap_factor(factor: u64) -> bool {
    factor != 0 && matches!(factor >> factor.trailing_zeros(), 1 | 3 | 5 | 9)
}
