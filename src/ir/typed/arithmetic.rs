//! Pure operations, which `ir::op` defines. All are total.
//!
//! An operator or a comparison means what it does in Rust for the same type, except that integers wrap. The methods
//! that end in `_unsigned` ignore the sign of the type.

use std::ops::{Add, BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, Div, Mul, Neg, Not, Rem, Shl, Shr, Sub};

use super::{Bitwise, Integer, Number, Operand, Scalar, Typed};
use crate::ir::{BinaryOp, Bits, Node, Type, UnaryOp};

macro_rules! operators {
    ($($bound:ident: $operator:ident::$method:ident($left:ident, $right:ident) = $result:expr;)*) => {$(
        impl<T: $bound, R: Operand<T>> $operator<R> for Typed<'_, T> {
            type Output = Self;

            fn $method(self, $right: R) -> Self {
                let $left = self;
                $result
            }
        }
    )*};
}

operators! {
    Number: Add::add(a, b) = a.binary(for_type::<T>(BinaryOp::Add, BinaryOp::Add, BinaryOp::FloatAdd), b);
    Number: Sub::sub(a, b) = a.difference(b);
    Number: Mul::mul(a, b) = a.binary(for_type::<T>(BinaryOp::Mul, BinaryOp::Mul, BinaryOp::FloatMul), b);
    Number: Div::div(a, b) = a.binary(for_type::<T>(BinaryOp::DivUnsigned, BinaryOp::DivSigned, BinaryOp::FloatDiv), b);
    Integer: Rem::rem(a, b) = a - a / b * b;
    Integer: Shl::shl(a, b) = a.binary(BinaryOp::ShiftLeft, b);
    Integer: Shr::shr(a, b) = if T::IS_SIGNED { a.binary(BinaryOp::ShiftRightSigned, b) } else { a.shr_unsigned(b) };
    Bitwise: BitAnd::bitand(a, b) = a.binary(BinaryOp::And, b);
    Bitwise: BitOr::bitor(a, b) = a.binary(BinaryOp::Or, b);
    Bitwise: BitXor::bitxor(a, b) = a.binary(BinaryOp::Xor, b);
}

fn for_type<T: Scalar>(unsigned: BinaryOp, signed: BinaryOp, float: BinaryOp) -> BinaryOp {
    match (T::TYPE, T::IS_SIGNED) {
        (Type::F64, _) => float,
        (_, true) => signed,
        (_, false) => unsigned,
    }
}

impl<T: Bitwise, R: Operand<T>> BitAndAssign<R> for Typed<'_, T> {
    fn bitand_assign(&mut self, other: R) {
        *self = *self & other;
    }
}

impl<T: Bitwise, R: Operand<T>> BitOrAssign<R> for Typed<'_, T> {
    fn bitor_assign(&mut self, other: R) {
        *self = *self | other;
    }
}

impl<T: Bitwise> Not for Typed<'_, T> {
    type Output = Self;

    fn not(self) -> Self {
        self ^ T::from_bits(u64::MAX)
    }
}

impl<T: Number> Neg for Typed<'_, T> {
    type Output = Self;

    fn neg(self) -> Self {
        match T::TYPE {
            Type::F64 => self.unary(UnaryOp::FloatNegate),
            _ => self.builder.make(|site| site.negate(self.value)),
        }
    }
}

impl<'a, T: Scalar> Typed<'a, T> {
    pub fn as_constant(self) -> Option<T> {
        self.builder.site().as_constant(self.value).map(T::from_bits)
    }

    pub fn equals(self, other: impl Operand<T>) -> Typed<'a, bool> {
        self.binary(for_type::<T>(BinaryOp::Equal, BinaryOp::Equal, BinaryOp::FloatEqual), other)
    }

    pub fn differs(self, other: impl Operand<T>) -> Typed<'a, bool> {
        self.binary(for_type::<T>(BinaryOp::NotEqual, BinaryOp::NotEqual, BinaryOp::FloatNotEqual), other)
    }

    fn binary<R>(self, op: BinaryOp, right: impl Operand<T>) -> Typed<'a, R> {
        let right = self.builder.value(right);
        self.builder.make(|site| site.binary(op, self.value, right))
    }

    fn unary<R: Scalar>(self, op: UnaryOp) -> Typed<'a, R> {
        self.builder.make(|site| site.unary(op, self.value, R::TYPE))
    }

    fn with(self, other: impl Operand<T>) -> Self {
        self.builder.make(|site| other.value(site))
    }
}

impl<'a, T: Number> Typed<'a, T> {
    pub fn less(self, other: impl Operand<T>) -> Typed<'a, bool> {
        self.binary(for_type::<T>(BinaryOp::LessUnsigned, BinaryOp::LessSigned, BinaryOp::FloatLess), other)
    }

    pub fn greater(self, other: impl Operand<T>) -> Typed<'a, bool> {
        self.with(other).less(self)
    }

    fn difference(self, other: impl Operand<T>) -> Self {
        if T::TYPE == Type::F64 { self.binary(BinaryOp::FloatSub, other) } else { self + -self.with(other) }
    }
}

impl<'a, T: Bitwise> Typed<'a, T> {
    pub fn bits(self) -> Bits {
        self.builder.site().bits(self.value)
    }

    /// Zero-extends an integer or a truth value, or cuts it down, or only reads it with the other sign.
    pub fn resize<U: Integer>(self) -> Typed<'a, U> {
        self.builder.make(|site| site.resize(self.value, U::TYPE))
    }
}

impl<'a, T: Integer> Typed<'a, T> {
    pub fn at_most(self, other: impl Operand<T>) -> Typed<'a, bool> {
        if T::IS_SIGNED { self.binary(BinaryOp::AtMostSigned, other) } else { self.at_most_unsigned(other) }
    }

    pub fn at_least(self, other: impl Operand<T>) -> Typed<'a, bool> {
        self.with(other).at_most(self)
    }

    pub fn min(self, other: impl Operand<T>) -> Self {
        self.less(other).select(self, other)
    }

    pub fn max(self, other: impl Operand<T>) -> Self {
        self.less(other).select(other, self)
    }

    pub fn less_unsigned(self, other: impl Operand<T>) -> Typed<'a, bool> {
        self.binary(BinaryOp::LessUnsigned, other)
    }

    pub fn at_most_unsigned(self, other: impl Operand<T>) -> Typed<'a, bool> {
        self.binary(BinaryOp::AtMostUnsigned, other)
    }

    pub fn div_unsigned(self, divisor: impl Operand<T>) -> Self {
        self.binary(BinaryOp::DivUnsigned, divisor)
    }

    pub fn shr_unsigned(self, count: impl Operand<T>) -> Self {
        self.binary(BinaryOp::ShiftRightUnsigned, count)
    }

    pub fn rotate_left(self, count: impl Operand<T>) -> Self {
        self.binary(BinaryOp::RotateLeft, count)
    }

    pub fn trailing_zeros(self) -> Self {
        self.unary(UnaryOp::TrailingZeros)
    }
}

impl<'a> Typed<'a, bool> {
    pub fn select<T: Scalar>(self, then: impl Operand<T>, otherwise: impl Operand<T>) -> Typed<'a, T> {
        let (then, otherwise) = (self.builder.value(then), self.builder.value(otherwise));
        self.builder.make(|site| site.select(self.value, then, otherwise))
    }

    /// The same, but `otherwise` is not lowered if it is known not to be needed.
    pub fn select_lazily<T: Scalar>(
        self,
        then: Typed<'a, T>,
        otherwise: impl FnOnce() -> Typed<'a, T>,
    ) -> Typed<'a, T> {
        if self.as_constant() == Some(true) { then } else { self.select(then, otherwise()) }
    }
}

impl<'a> Typed<'a, i64> {
    pub fn to_float(self) -> Typed<'a, f64> {
        self.unary(UnaryOp::IntToFloat)
    }
}

impl<'a> Typed<'a, f64> {
    /// As `as i64`.
    pub fn to_integer(self) -> Typed<'a, i64> {
        self.unary(UnaryOp::FloatToInt)
    }

    /// The integer that it was converted from, if that is how it came about.
    pub fn as_converted_integer(self) -> Option<Typed<'a, i64>> {
        let Node::Unary(UnaryOp::IntToFloat, whole) = self.builder.site().node(self.value) else { return None };
        Some(self.builder.make(|_| whole))
    }

    pub fn abs(self) -> Self {
        self.unary(UnaryOp::FloatAbs)
    }

    pub fn floor(self) -> Self {
        self.unary(UnaryOp::Floor)
    }

    pub fn ceil(self) -> Self {
        self.unary(UnaryOp::Ceil)
    }

    pub fn trunc(self) -> Self {
        self.unary(UnaryOp::Trunc)
    }
}
