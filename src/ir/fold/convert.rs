//! Conversions, and the other operations on one value.

use crate::ir::{BinaryOp, Node, Type, UnaryOp, Value, Values};

impl Values {
    pub fn unary(&mut self, op: UnaryOp, operand: Value, to: Type) -> Value {
        let from = self.ty(operand);
        if let Some(bits) = self.as_constant(operand) {
            return self.constant(to, op.evaluate(from, to, bits));
        }
        self.fold_unary(op, operand, to).unwrap_or_else(|| self.intern(Node::Unary(op, operand), to))
    }

    /// The integer `value` zero-extended or cut to the type `to`.
    pub fn resize(&mut self, value: Value, to: Type) -> Value {
        let op = if to.bits() > self.ty(value).bits() { UnaryOp::ZeroExtend } else { UnaryOp::Narrow };
        self.unary(op, value, to)
    }

    /// How many of the top bits of an integer are sure to equal its sign; at least 1.
    pub fn sign_bits(&self, value: Value) -> u32 {
        self.sign_bits_within(value, 4)
    }

    fn sign_bits_within(&self, value: Value, depth: u32) -> u32 {
        let width = self.ty(value).bits();
        let (bits, unused) = (self.bits(value), 64 - width);
        let of = |operand| if depth == 0 { 1 } else { self.sign_bits_within(operand, depth - 1) };
        let by_shape = match self.node(value) {
            Node::Unary(UnaryOp::SignExtend, narrow) => width - self.ty(narrow).bits() + of(narrow),
            Node::Binary(BinaryOp::ShiftRightSigned, left, count) => {
                of(left) + self.as_constant(count).map_or(0, |count| count as u32 % width)
            }
            Node::Binary(BinaryOp::Add, left, right) => of(left).min(of(right)) - 1,
            Node::Binary(BinaryOp::Mul, left, right) => (of(left) + of(right)).saturating_sub(width + 1),
            Node::Select(_, then, otherwise) => of(then).min(of(otherwise)),
            _ => 1,
        };
        let by_bits = (bits.max() << unused).leading_zeros().max((bits.value << unused).leading_ones());
        by_shape.max(by_bits).clamp(1, width)
    }

    fn fold_unary(&mut self, op: UnaryOp, operand: Value, to: Type) -> Option<Value> {
        use UnaryOp::{Ceil, FloatNegate, FloatToInt, Floor, IntToFloat, Narrow, SignExtend, Trunc, ZeroExtend};
        let from = self.ty(operand);
        match (op, self.node(operand)) {
            (ZeroExtend | SignExtend | Narrow, _) if from == to => Some(operand),
            (_, Node::Select(condition, then, otherwise)) if self.is_choice_of_constants(operand) => {
                let (then, otherwise) = (self.unary(op, then, to), self.unary(op, otherwise, to));
                Some(self.select(condition, then, otherwise))
            }
            (SignExtend, _) if self.bits(operand).max() <= from.mask() >> 1 => Some(self.resize(operand, to)),
            (ZeroExtend | Narrow, Node::Unary(ZeroExtend, inner)) | (Narrow, Node::Unary(Narrow, inner)) => {
                Some(self.resize(inner, to))
            }
            (ZeroExtend, Node::Unary(Narrow, wide)) if self.bits(wide).max() <= from.mask() => {
                Some(self.resize(wide, to))
            }
            (Narrow, Node::Unary(SignExtend, inner)) if self.ty(inner) == to => Some(inner),
            (
                Narrow,
                Node::Binary(inner @ (BinaryOp::Add | BinaryOp::Mul | BinaryOp::And | BinaryOp::Or), left, right),
            ) => {
                let was_narrow = |value| matches!(self.node(value), Node::Const(_) | Node::Unary(ZeroExtend, _));
                (was_narrow(left) && was_narrow(right)).then(|| {
                    let (left, right) = (self.resize(left, to), self.resize(right, to));
                    self.binary(inner, left, right)
                })
            }
            // A float holds every integer of up to 53 bits exactly.
            (FloatToInt, Node::Unary(IntToFloat, whole)) if self.sign_bits(whole) >= 12 => Some(whole),
            (FloatToInt, Node::Unary(Trunc, number)) => Some(self.unary(op, number, to)),
            (Floor | Ceil | Trunc, Node::Unary(IntToFloat | Floor | Ceil | Trunc, _)) => Some(operand),
            (FloatNegate, Node::Unary(FloatNegate, number)) => Some(number),
            _ => None,
        }
    }
}
