//! Sums and products.

use crate::ir::linear::Linear;
use crate::ir::{BinaryOp, Node, UnaryOp, Value, Values};

/// How many nodes of a sum are searched for terms that cancel or combine.
const SEARCH_NODES: usize = 6;

impl Values {
    pub(super) fn fold_add(&mut self, left: Value, right: Value) -> Option<Value> {
        let left_offset = self.constant_operand(BinaryOp::Add, left);
        if let Some(constant) = self.as_constant(right) {
            return match left_offset {
                _ if constant == 0 => Some(left),
                Some((base, offset)) => Some(self.offset(base, offset.wrapping_add(constant) as i64)),
                None => None,
            };
        }
        for (one, other) in [(left, right), (right, left)] {
            if let Some((base, offset)) = self.constant_operand(BinaryOp::Add, one) {
                let sum = self.add(base, other);
                return Some(self.offset(sum, offset as i64));
            }
        }
        let mut sum = Linear::of(self, left, SEARCH_NODES);
        let addend = Linear::of(self, right, SEARCH_NODES);
        let separate = sum.terms.len() + addend.terms.len();
        sum.add_scaled(&addend, 1);
        (sum.terms.len() < separate).then(|| sum.build(self))
    }

    pub(super) fn fold_mul(&mut self, left: Value, right: Value) -> Option<Value> {
        let Some(factor) = self.as_constant(right) else {
            let ((inner, factor), other) = [(left, right), (right, left)]
                .into_iter()
                .find_map(|(one, other)| Some((self.constant_operand(BinaryOp::Mul, one)?, other)))?;
            let product = self.mul(inner, other);
            return Some(self.binary_with(BinaryOp::Mul, product, factor));
        };
        match (factor, self.node(left)) {
            (0, _) => Some(right),
            (1, _) => Some(left),
            (_, Node::Binary(op @ (BinaryOp::Mul | BinaryOp::Add), inner, constant)) => {
                let scaled = self.as_constant(constant)?.wrapping_mul(factor);
                let inner = if op == BinaryOp::Add { self.mul(inner, right) } else { inner };
                Some(self.binary_with(op, inner, scaled))
            }
            _ => None,
        }
    }

    /// Only rules that give the same number for every input; the payload of a NaN is never seen.
    pub(super) fn fold_float(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Value> {
        let number = f64::from_bits(self.as_constant(right)?);
        let is_power_of_two = number.is_normal() && number.to_bits() << 12 == 0;
        match op {
            // A test of bits then need not wait for their conversion.
            BinaryOp::FloatEqual | BinaryOp::FloatNotEqual
                if number == 0.0
                    && let Node::Unary(UnaryOp::IntToFloat, whole) = self.node(left) =>
            {
                Some(if op == BinaryOp::FloatEqual { self.equals(whole, 0) } else { self.differs(whole, 0) })
            }
            BinaryOp::FloatMul | BinaryOp::FloatDiv if number == 1.0 => Some(left),
            BinaryOp::FloatMul if number == 2.0 => Some(self.binary(BinaryOp::FloatAdd, left, left)),
            BinaryOp::FloatDiv if is_power_of_two && number.recip().is_normal() => {
                Some(self.binary_with(BinaryOp::FloatMul, left, number.recip().to_bits()))
            }
            _ => None,
        }
    }
}
