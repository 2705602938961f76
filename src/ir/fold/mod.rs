//! Builds values, in the simplest form that is equal for all inputs.
//!
//! Forms are canonical, so that equal computations meet in one node: a constant is the right operand
//! and the outermost term, a difference is a sum with a factor of -1, and a left shift is a product.

mod arithmetic;
mod bitwise;
mod compare;
mod convert;
mod divide;
mod select;
#[cfg(test)]
mod tests;

use super::{BinaryOp, Node, Type, Value, Values};

impl Values {
    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let ty = self.ty(left);
        debug_assert_eq!(ty, self.ty(right), "operands of {op:?}");
        let result_type = if op.is_comparison() { Type::I8 } else { ty };
        let swap = match (self.as_constant(left), self.as_constant(right)) {
            (Some(left), Some(right)) => return self.constant(result_type, op.evaluate(ty, left, right)),
            (Some(_), None) => true,
            (None, Some(_)) => false,
            (None, None) => left > right,
        };
        let (left, right) = if swap && op.is_commutative() { (right, left) } else { (left, right) };
        let folded = self.fold_into_choice(op, left, right).or_else(|| match op {
            BinaryOp::Add => self.fold_add(left, right),
            BinaryOp::Mul => self.fold_mul(left, right),
            BinaryOp::MulHigh => None,
            BinaryOp::DivUnsigned => self.fold_unsigned_division(left, right),
            BinaryOp::DivSigned => self.fold_signed_division(left, right),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => self.fold_logic(op, left, right),
            BinaryOp::ShiftLeft | BinaryOp::ShiftRightUnsigned | BinaryOp::ShiftRightSigned | BinaryOp::RotateLeft => {
                self.fold_shift(op, left, right)
            }
            _ if op.is_integer_comparison() => self.fold_comparison(op, left, right),
            _ => self.fold_float(op, left, right),
        });
        folded.unwrap_or_else(|| self.intern(Node::Binary(op, left, right), result_type))
    }

    /// `left op right`, where `right` is a constant of the same type.
    pub fn binary_with(&mut self, op: BinaryOp, left: Value, right: u64) -> Value {
        let right = self.constant(self.ty(left), right);
        self.binary(op, left, right)
    }

    pub fn add(&mut self, left: Value, right: Value) -> Value {
        self.binary(BinaryOp::Add, left, right)
    }

    pub fn offset(&mut self, value: Value, by: i64) -> Value {
        self.binary_with(BinaryOp::Add, value, by as u64)
    }

    pub fn sub(&mut self, left: Value, right: Value) -> Value {
        let negated = self.negate(right);
        self.add(left, negated)
    }

    pub fn negate(&mut self, value: Value) -> Value {
        self.binary_with(BinaryOp::Mul, value, u64::MAX)
    }

    pub fn mul(&mut self, left: Value, right: Value) -> Value {
        self.binary(BinaryOp::Mul, left, right)
    }

    pub fn equals(&mut self, value: Value, constant: u64) -> Value {
        self.binary_with(BinaryOp::Equal, value, constant)
    }

    pub fn differs(&mut self, value: Value, constant: u64) -> Value {
        self.binary_with(BinaryOp::NotEqual, value, constant)
    }

    /// The opposite of a truth value.
    pub fn not(&mut self, condition: Value) -> Value {
        self.binary_with(BinaryOp::Xor, condition, 1)
    }

    /// `value` as something that is not a constant plus a constant.
    pub fn split_offset(&self, value: Value) -> (Value, i64) {
        let ty = self.ty(value);
        match (self.node(value), self.constant_operand(BinaryOp::Add, value)) {
            (Node::Const(bits), _) if ty == Type::I64 => (Value::ZERO, bits as i64),
            (_, Some((base, offset))) => (base, ty.signed(offset)),
            _ => (value, 0),
        }
    }

    /// The operands of `value`, if it is `op` with a constant on the right.
    pub fn constant_operand(&self, op: BinaryOp, value: Value) -> Option<(Value, u64)> {
        match self.node(value) {
            Node::Binary(found, left, right) if found == op => Some((left, self.as_constant(right)?)),
            _ => None,
        }
    }
}
