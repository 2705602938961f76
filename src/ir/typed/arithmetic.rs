//! Pure operations. `ir::op` says what each computes; all are total.

use super::{Bitwise, Builder, Integer, Operand, Scalar, Typed};
use crate::ir::{BinaryOp, Bits, Node, UnaryOp};

macro_rules! binary {
    ($bound:ident -> $result:ty: $($name:ident $op:ident),*) => {$(
        pub fn $name<T: $bound>(&mut self, left: impl Operand<T>, right: impl Operand<T>) -> Typed<$result> {
            self.binary(BinaryOp::$op, left, right)
        }
    )*};
}

macro_rules! binary_of_floats {
    ($result:ty: $($name:ident $op:ident),*) => {$(
        pub fn $name(&mut self, left: impl Operand<f64>, right: impl Operand<f64>) -> Typed<$result> {
            self.binary(BinaryOp::$op, left, right)
        }
    )*};
}

macro_rules! unary {
    ($from:ty => $to:ty: $($name:ident $op:ident),*) => {$(
        pub fn $name(&mut self, operand: Typed<$from>) -> Typed<$to> {
            self.unary(UnaryOp::$op, operand)
        }
    )*};
}

impl Builder<'_> {
    binary!(Integer -> T: add Add, mul Mul, div_unsigned DivUnsigned, div_signed DivSigned);
    binary!(Integer -> T: shift_left ShiftLeft, rotate_left RotateLeft);
    binary!(Integer -> T: shift_right_unsigned ShiftRightUnsigned, shift_right_signed ShiftRightSigned);
    binary!(Integer -> bool: less_unsigned LessUnsigned, at_most_unsigned AtMostUnsigned);
    binary!(Integer -> bool: less_signed LessSigned, at_most_signed AtMostSigned);
    binary!(Bitwise -> T: and And, or Or, xor Xor);
    binary!(Bitwise -> bool: equals Equal, differs NotEqual);
    binary_of_floats!(f64: float_add FloatAdd, float_sub FloatSub, float_mul FloatMul, float_div FloatDiv);
    binary_of_floats!(bool: float_equals FloatEqual, float_differs FloatNotEqual, float_less FloatLess);
    unary!(f64 => f64: float_negate FloatNegate, float_abs FloatAbs, floor Floor, ceil Ceil, trunc Trunc);
    unary!(i64 => f64: convert_to_float IntToFloat);
    unary!(f64 => i64: convert_to_integer FloatToInt);

    pub fn constant<T: Scalar>(&mut self, constant: T) -> Typed<T> {
        Typed::new(constant.value(&mut self.site))
    }

    pub fn as_constant<T: Scalar>(&self, value: Typed<T>) -> Option<T> {
        self.site.as_constant(value.0).map(T::from_bits)
    }

    /// The integer that a float was converted from, if that is how it came about.
    pub fn as_converted_integer(&self, number: Typed<f64>) -> Option<Typed<i64>> {
        match self.site.node(number.0) {
            Node::Unary(UnaryOp::IntToFloat, whole) => Some(Typed::new(whole)),
            _ => None,
        }
    }

    pub fn bits<T: Bitwise>(&self, value: Typed<T>) -> Bits {
        self.site.bits(value.0)
    }

    pub fn sub<T: Integer>(&mut self, left: impl Operand<T>, right: impl Operand<T>) -> Typed<T> {
        let (left, right) = (left.value(&mut self.site), right.value(&mut self.site));
        Typed::new(self.site.sub(left, right))
    }

    pub fn negate<T: Integer>(&mut self, value: Typed<T>) -> Typed<T> {
        Typed::new(self.site.negate(value.0))
    }

    pub fn not(&mut self, condition: Typed<bool>) -> Typed<bool> {
        self.xor(condition, true)
    }

    pub fn trailing_zeros<T: Integer>(&mut self, value: Typed<T>) -> Typed<T> {
        self.unary(UnaryOp::TrailingZeros, value)
    }

    /// Zero-extends an integer or a truth value, or cuts it down, or only reads it with the other sign.
    pub fn resize<U: Integer>(&mut self, value: Typed<impl Bitwise>) -> Typed<U> {
        Typed::new(self.site.resize(value.0, U::TYPE))
    }

    pub fn select<T: Scalar>(
        &mut self,
        condition: Typed<bool>,
        then: impl Operand<T>,
        otherwise: impl Operand<T>,
    ) -> Typed<T> {
        let (then, otherwise) = (then.value(&mut self.site), otherwise.value(&mut self.site));
        Typed::new(self.site.select(condition.0, then, otherwise))
    }

    fn binary<T, R>(&mut self, op: BinaryOp, left: impl Operand<T>, right: impl Operand<T>) -> Typed<R> {
        let (left, right) = (left.value(&mut self.site), right.value(&mut self.site));
        Typed::new(self.site.binary(op, left, right))
    }

    fn unary<T, R: Scalar>(&mut self, op: UnaryOp, operand: Typed<T>) -> Typed<R> {
        Typed::new(self.site.unary(op, operand.0, R::TYPE))
    }
}
