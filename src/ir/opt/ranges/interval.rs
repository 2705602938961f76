//! The least and the greatest that an integer can be, read as signed.

use crate::ir::{BinaryOp, Node, Type, UnaryOp, Value, Values, WORD_LIMIT};

/// A bound that a loop moves is widened to the next of these sizes.
const THRESHOLDS: [i128; 4] = [0, i32::MAX as i128, WORD_LIMIT as i128 / 4 - 1, i64::MAX as i128];

/// Wide enough that no operation on two intervals overflows. One whose ends have crossed stands for
/// code that cannot be reached, where any answer is right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval(pub i128, pub i128);

impl Interval {
    pub fn all(ty: Type) -> Self {
        let most = i128::from(ty.mask() >> 1);
        Self(-most - 1, most)
    }

    pub fn join(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    pub fn meet(self, other: Self) -> Self {
        Self(self.0.max(other.0), self.1.min(other.1))
    }

    pub fn holds(self, other: Self) -> bool {
        self.join(other) == self
    }

    pub fn shifted(self, by: i128) -> Self {
        Self(self.0 + by, self.1 + by)
    }

    pub fn widen(self, other: Self) -> Self {
        let reach = |size: i128| THRESHOLDS.into_iter().find(|&threshold| threshold >= size).unwrap_or(size);
        Self(
            if other.0 < self.0 { -reach(-other.0) } else { self.0 },
            if other.1 > self.1 { reach(other.1) } else { self.1 },
        )
    }

    /// The interval of `value`, given those of its operands.
    pub fn of_node(values: &Values, value: Value, mut of: impl FnMut(Value) -> Self) -> Self {
        let (ty, all) = (values.ty(value), Self::all(values.ty(value)));
        let unwrapped = match values.node(value) {
            _ if ty == Type::F64 => return all,
            Node::Const(bits) => Self(ty.signed(bits).into(), ty.signed(bits).into()),
            Node::Select(_, then, otherwise) => of(then).join(of(otherwise)),
            Node::Unary(UnaryOp::SignExtend | UnaryOp::Narrow, operand) => of(operand),
            Node::Unary(UnaryOp::ZeroExtend, operand) => Some(of(operand)).filter(|known| known.0 >= 0).unwrap_or(all),
            Node::Binary(BinaryOp::Add, left, right) => {
                let (left, right) = (of(left), of(right));
                Self(left.0 + right.0, left.1 + right.1)
            }
            Node::Binary(BinaryOp::Mul, left, right) if left == right => {
                let Self(low, high) = of(left);
                Self(0, (low * low).max(high * high))
            }
            Node::Binary(BinaryOp::Mul, left, right) => {
                let (Self(low, high), right) = (of(left), of(right));
                let corners = [low * right.0, low * right.1, high * right.0, high * right.1];
                corners.into_iter().fold(Self(corners[0], corners[0]), |all, corner| all.join(Self(corner, corner)))
            }
            Node::Binary(BinaryOp::ShiftRightSigned, left, count) if let Some(count) = values.as_constant(count) => {
                let (left, count) = (of(left), count % u64::from(ty.bits()));
                Self(left.0 >> count, left.1 >> count)
            }
            _ => all,
        };
        let by_bits = Some(Self(0, values.bits(value).max().into())).filter(|&known| all.holds(known)).unwrap_or(all);
        if all.holds(unwrapped) && unwrapped.0 <= unwrapped.1 { unwrapped.meet(by_bits) } else { by_bits }
    }
}
