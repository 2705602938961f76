//! Integer comparisons.

use crate::ir::{BinaryOp, Node, Type, UnaryOp, Value, Values};

impl Values {
    pub(super) fn fold_comparison(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Value> {
        let (left_bits, right_bits) = (self.bits(left), self.bits(right));
        if left == right {
            return Some(self.byte(op.evaluate(Type::I8, 0, 0) as u8));
        }
        match op {
            BinaryOp::Equal | BinaryOp::NotEqual => self.fold_equality(op, left, right),
            BinaryOp::LessUnsigned | BinaryOp::AtMostUnsigned => {
                let at_worst = op.evaluate(Type::I64, left_bits.max(), right_bits.value);
                let at_best = op.evaluate(Type::I64, left_bits.value, right_bits.max());
                match (op, left_bits.constant(), right_bits.constant()) {
                    _ if at_worst == at_best => Some(self.byte(at_best as u8)),
                    (BinaryOp::LessUnsigned, Some(0), _) => Some(self.differs(right, 0)),
                    (BinaryOp::LessUnsigned, _, Some(1)) | (BinaryOp::AtMostUnsigned, _, Some(0)) => {
                        Some(self.equals(left, 0))
                    }
                    _ => None,
                }
            }
            _ => {
                let unsigned =
                    if op == BinaryOp::LessSigned { BinaryOp::LessUnsigned } else { BinaryOp::AtMostUnsigned };
                let never_negative = (left_bits.max() | right_bits.max()) <= self.ty(left).mask() >> 1;
                never_negative.then(|| self.binary(unsigned, left, right))
            }
        }
    }

    /// The comparison that holds exactly when `left op right` does not.
    pub(super) fn opposite(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Value> {
        let (op, left, right) = match op {
            BinaryOp::Equal => (BinaryOp::NotEqual, left, right),
            BinaryOp::NotEqual => (BinaryOp::Equal, left, right),
            BinaryOp::LessUnsigned => (BinaryOp::AtMostUnsigned, right, left),
            BinaryOp::AtMostUnsigned => (BinaryOp::LessUnsigned, right, left),
            BinaryOp::LessSigned => (BinaryOp::AtMostSigned, right, left),
            BinaryOp::AtMostSigned => (BinaryOp::LessSigned, right, left),
            BinaryOp::FloatEqual => (BinaryOp::FloatNotEqual, left, right),
            BinaryOp::FloatNotEqual => (BinaryOp::FloatEqual, left, right),
            _ => return None,
        };
        Some(self.binary(op, left, right))
    }

    fn fold_equality(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Value> {
        let (left_bits, right_bits) = (self.bits(left), self.bits(right));
        let ((left_base, _), (right_base, _)) = (self.split_offset(left), self.split_offset(right));
        let a_known_bit_differs = (left_bits.value ^ right_bits.value) & left_bits.known & right_bits.known != 0;
        if a_known_bit_differs || left_base == right_base {
            return Some(self.truth(op == BinaryOp::NotEqual));
        }
        let Some(constant) = right_bits.constant() else {
            return match (self.node(left), self.node(right)) {
                (Node::Unary(UnaryOp::ZeroExtend, left), Node::Unary(UnaryOp::ZeroExtend, right)) => {
                    (self.ty(left) == self.ty(right)).then(|| self.binary(op, left, right))
                }
                _ => None,
            };
        };
        match self.node(left) {
            _ if self.ty(left) == Type::I8 && left_bits.max() == 1 => {
                Some(if (op == BinaryOp::Equal) == (constant == 1) { left } else { self.not(left) })
            }
            Node::Unary(UnaryOp::ZeroExtend, narrow) => Some(self.binary_with(op, narrow, constant)),
            Node::Binary(BinaryOp::Xor, first, second) if constant == 0 => Some(self.binary(op, first, second)),
            Node::Binary(BinaryOp::Or, first, tag) => {
                // A tag in bits that the rest cannot have says nothing more.
                let tag = self.as_constant(tag).filter(|tag| tag & self.bits(first).max() == 0)?;
                Some(self.binary_with(op, first, constant & !tag))
            }
            _ => None,
        }
    }
}
