//! Which bits of a value are the same on every run.

use super::{BinaryOp, Type, UnaryOp};

/// The bits in `known` are as in `value`; the others are 0 there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bits {
    pub known: u64,
    pub value: u64,
}

impl Bits {
    pub const UNKNOWN: Self = Self { known: 0, value: 0 };

    pub const fn exactly(value: u64) -> Self {
        Self { known: u64::MAX, value }
    }

    pub fn constant(self) -> Option<u64> {
        (self.known == u64::MAX).then_some(self.value)
    }

    /// Forgets all but the bits in `mask`.
    pub fn only(self, mask: u64) -> Self {
        Self { known: self.known & mask, value: self.value & mask }
    }

    /// What holds for a value that is described by either.
    pub fn either(self, other: Self) -> Self {
        self.only(other.known & !(self.value ^ other.value))
    }

    /// The largest value that is possible, which also has every bit set that can be.
    pub fn max(self) -> u64 {
        self.value | !self.known
    }

    /// The same, with the bits above the type known to be 0.
    pub(super) fn within(self, ty: Type) -> Self {
        Self { known: self.known | !ty.mask(), value: self.value & ty.mask() }
    }

    pub(super) fn unary(self, op: UnaryOp, from: Type) -> Self {
        match op {
            UnaryOp::ZeroExtend | UnaryOp::Narrow => self,
            UnaryOp::SignExtend => self.map(|bits| from.signed(bits) as u64),
            _ => Self::UNKNOWN,
        }
    }

    pub(super) fn binary(self, op: BinaryOp, ty: Type, right: Self) -> Self {
        let from_bounds = |ones: u64, possible: u64| Self { known: ones | !possible, value: ones };
        match (op, right.constant()) {
            _ if op.is_comparison() => Self::at_most(1),
            (BinaryOp::And, _) => from_bounds(self.value & right.value, self.max() & right.max()),
            (BinaryOp::Or, _) => from_bounds(self.value | right.value, self.max() | right.max()),
            (BinaryOp::Xor, _) => Self::exactly(self.value ^ right.value).only(self.known & right.known),
            (BinaryOp::Add, _) => {
                let lowest = self.value.wrapping_add(right.value);
                let highest = self.max().wrapping_add(right.max());
                Self::exactly(lowest).only(self.known & right.known & !(lowest ^ highest))
            }
            (BinaryOp::Mul, Some(factor)) if factor.is_power_of_two() => {
                from_bounds(self.value.wrapping_mul(factor), self.max().wrapping_mul(factor))
            }
            (BinaryOp::Mul, _) => {
                let low_zeros = self.max().trailing_zeros() + right.max().trailing_zeros();
                let bound = Self::at_most(self.max().saturating_mul(right.max()));
                from_bounds(0, bound.max() & u64::MAX.unbounded_shl(low_zeros))
            }
            (BinaryOp::DivUnsigned, _) => Self::at_most(self.max() / right.value.max(1)),
            (BinaryOp::ShiftRightUnsigned | BinaryOp::ShiftRightSigned | BinaryOp::RotateLeft, Some(count)) => {
                from_bounds(op.evaluate(ty, self.value, count), op.evaluate(ty, self.max(), count))
            }
            _ => Self::UNKNOWN,
        }
    }

    fn at_most(bound: u64) -> Self {
        Self { known: !u64::MAX.unbounded_shr(bound.leading_zeros()), value: 0 }
    }

    fn map(self, change: impl Fn(u64) -> u64) -> Self {
        Self { known: change(self.known), value: change(self.value) }
    }
}
