//! Types and operations, and what each computes. Every operation is total, so it may run anywhere.

/// A truth value is an `I8` that is 0 or 1. Bits are kept zero-extended in a `u64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    I8,
    I32,
    I64,
    F64,
}

impl Type {
    pub const fn bits(self) -> u32 {
        match self {
            Self::I8 => 8,
            Self::I32 => 32,
            Self::I64 | Self::F64 => 64,
        }
    }

    pub const fn bytes(self) -> usize {
        self.bits() as usize / 8
    }

    pub const fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits())
    }

    pub const fn signed(self, bits: u64) -> i64 {
        let unused = 64 - self.bits();
        ((bits << unused) as i64) >> unused
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    ZeroExtend,
    SignExtend,
    Narrow,
    /// The width for 0.
    TrailingZeros,
    /// From a signed `I64`.
    IntToFloat,
    /// To a signed `I64`: cut toward zero, saturated, and 0 for NaN.
    FloatToInt,
    FloatNegate,
    FloatAbs,
    Floor,
    Ceil,
    Trunc,
}

impl UnaryOp {
    pub fn evaluate(self, from: Type, to: Type, bits: u64) -> u64 {
        let float = f64::from_bits(bits);
        to.mask()
            & match self {
                Self::ZeroExtend | Self::Narrow => bits,
                Self::TrailingZeros => bits.trailing_zeros().min(from.bits()).into(),
                Self::SignExtend => from.signed(bits) as u64,
                Self::IntToFloat => (bits as i64 as f64).to_bits(),
                Self::FloatToInt => float as i64 as u64,
                Self::FloatNegate => (-float).to_bits(),
                Self::FloatAbs => float.abs().to_bits(),
                Self::Floor => float.floor().to_bits(),
                Self::Ceil => float.ceil().to_bits(),
                Self::Trunc => float.trunc().to_bits(),
            }
    }
}

/// Both operands have one type. Integers wrap, and shift counts are taken modulo the width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Mul,
    /// The upper half of the unsigned product.
    MulHigh,
    /// Dividing by 0 divides by 1 instead, here and in `DivSigned`.
    DivUnsigned,
    DivSigned,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRightUnsigned,
    ShiftRightSigned,
    RotateLeft,
    Equal,
    NotEqual,
    LessUnsigned,
    AtMostUnsigned,
    LessSigned,
    AtMostSigned,
    FloatAdd,
    FloatSub,
    FloatMul,
    FloatDiv,
    FloatEqual,
    FloatNotEqual,
    FloatLess,
}

impl BinaryOp {
    pub fn is_comparison(self) -> bool {
        self.is_integer_comparison() || matches!(self, Self::FloatEqual | Self::FloatNotEqual | Self::FloatLess)
    }

    pub fn is_integer_comparison(self) -> bool {
        matches!(
            self,
            Self::Equal
                | Self::NotEqual
                | Self::LessUnsigned
                | Self::AtMostUnsigned
                | Self::LessSigned
                | Self::AtMostSigned
        )
    }

    pub fn is_commutative(self) -> bool {
        matches!(
            self,
            Self::Add
                | Self::Mul
                | Self::And
                | Self::Or
                | Self::Xor
                | Self::Equal
                | Self::NotEqual
                | Self::FloatEqual
                | Self::FloatNotEqual
        )
    }

    pub fn evaluate(self, ty: Type, left: u64, right: u64) -> u64 {
        let (signed_left, signed_right) = (ty.signed(left), ty.signed(right));
        let (float_left, float_right) = (f64::from_bits(left), f64::from_bits(right));
        let count = right as u32 % ty.bits();
        ty.mask()
            & match self {
                Self::Add => left.wrapping_add(right),
                Self::Mul => left.wrapping_mul(right),
                Self::MulHigh => ((u128::from(left) * u128::from(right)) >> ty.bits()) as u64,
                Self::DivUnsigned => left / right.max(1),
                Self::DivSigned if right == 0 => left,
                Self::DivSigned => signed_left.wrapping_div(signed_right) as u64,
                Self::And => left & right,
                Self::Or => left | right,
                Self::Xor => left ^ right,
                Self::ShiftLeft => left << count,
                Self::ShiftRightUnsigned => left >> count,
                Self::ShiftRightSigned => (signed_left >> count) as u64,
                Self::RotateLeft => left << count | left >> ((ty.bits() - count) % ty.bits()),
                Self::Equal => u64::from(left == right),
                Self::NotEqual => u64::from(left != right),
                Self::LessUnsigned => u64::from(left < right),
                Self::AtMostUnsigned => u64::from(left <= right),
                Self::LessSigned => u64::from(signed_left < signed_right),
                Self::AtMostSigned => u64::from(signed_left <= signed_right),
                Self::FloatAdd => (float_left + float_right).to_bits(),
                Self::FloatSub => (float_left - float_right).to_bits(),
                Self::FloatMul => (float_left * float_right).to_bits(),
                Self::FloatDiv => (float_left / float_right).to_bits(),
                Self::FloatEqual => u64::from(float_left == float_right),
                Self::FloatNotEqual => u64::from(float_left != float_right),
                Self::FloatLess => u64::from(float_left < float_right),
            }
    }
}
