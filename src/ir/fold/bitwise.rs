//! Logic, shifts and rotations.

use crate::ir::{BinaryOp, Node, Type, UnaryOp, Value, Values};

impl Values {
    pub(super) fn fold_logic(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Value> {
        if left == right {
            return Some(if op == BinaryOp::Xor { self.constant(self.ty(left), 0) } else { left });
        }
        for (one, other) in [(left, right), (right, left)] {
            let (bits, other_bits) = (self.bits(one), self.bits(other));
            let changes_nothing = match op {
                BinaryOp::And => bits.max() & !other_bits.value == 0,
                BinaryOp::Or => other_bits.max() & !bits.value == 0,
                _ => other_bits.max() == 0,
            };
            if changes_nothing {
                return Some(one);
            }
            match self.node(one) {
                Node::Binary(inner, first, second) if inner == op && (first == other || second == other) => {
                    let remaining = if first == other { second } else { first };
                    return Some(if op == BinaryOp::Xor { remaining } else { one });
                }
                _ => {}
            }
        }
        let constant = self.as_constant(right)?;
        if let Some((inner, first)) = self.constant_operand(op, left) {
            return Some(self.binary_with(op, inner, op.evaluate(self.ty(left), first, constant)));
        }
        match (op, self.node(left)) {
            (BinaryOp::Xor, Node::Binary(inner, first, second)) if constant == 1 => self.opposite(inner, first, second),
            (BinaryOp::And, Node::Binary(BinaryOp::Or | BinaryOp::Xor, first, second)) => {
                let masked_out = |value| self.bits(value).max() & constant == 0;
                let kept = if masked_out(second) { first } else { masked_out(first).then_some(second)? };
                Some(self.binary(op, kept, right))
            }
            _ => None,
        }
    }

    pub(super) fn fold_shift(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Value> {
        let ty = self.ty(left);
        let width = u64::from(ty.bits());
        let count = self.as_constant(right)? % width;
        if count == 0 {
            return Some(left);
        }
        if op == BinaryOp::ShiftLeft {
            return Some(self.binary_with(BinaryOp::Mul, left, 1 << count));
        }
        if let Some((inner, earlier)) = self.constant_operand(op, left) {
            let total = earlier % width + count;
            return Some(match op {
                BinaryOp::ShiftRightUnsigned if total >= width => self.constant(ty, 0),
                BinaryOp::ShiftRightSigned => self.binary_with(op, inner, total.min(width - 1)),
                _ => self.binary_with(op, inner, total % width),
            });
        }
        // The high byte of a byte times a power of two is a shift of that byte.
        let (wide, factor) = self.constant_operand(BinaryOp::Mul, left)?;
        let Node::Unary(UnaryOp::ZeroExtend, byte) = self.node(wide) else { return None };
        let raised = u64::from(factor.trailing_zeros());
        let fits = self.ty(byte) == Type::I8 && factor.is_power_of_two() && raised + 8 <= width;
        (op == BinaryOp::ShiftRightUnsigned && fits && (raised..raised + 8).contains(&count)).then(|| {
            let shifted = self.binary_with(op, byte, count - raised);
            self.resize(shifted, ty)
        })
    }
}
