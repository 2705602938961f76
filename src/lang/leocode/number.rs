//! Arithmetic on floats, and their text.

use super::cursor::Modes;
use super::instruction::{Binary, Unary};
use crate::ir::typed::scalar_enum;

scalar_enum! {
    /// The functions that compiled code calls for.
    pub enum Function {
        Sin,
        Sinh,
        Asin,
        Asinh,
        Cos,
        Cosh,
        Acos,
        Acosh,
        Tan,
        Tanh,
        Atan,
        Atanh,
        Remainder,
        Modulo,
        Power,
        Logarithm,
        ShiftInZeros,
    }
}

impl Function {
    /// Those of one operand ignore the second.
    #[inline(never)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Sin => a.sin(),
            Self::Sinh => a.sinh(),
            Self::Asin => a.asin(),
            Self::Asinh => libm::asinh(a),
            Self::Cos => a.cos(),
            Self::Cosh => a.cosh(),
            Self::Acos => a.acos(),
            Self::Acosh => libm::acosh(a),
            Self::Tan => a.tan(),
            Self::Tanh => a.tanh(),
            Self::Atan => a.atan(),
            Self::Atanh => libm::atanh(a),
            Self::Remainder => remainder(a, b),
            Self::Modulo => modulo(a, b),
            Self::Power => a.powf(b),
            Self::Logarithm => logarithm(a, b),
            Self::ShiftInZeros => (a as i64 as u64).wrapping_shr(b as i64 as u32) as f64,
        }
    }
}

impl Unary {
    #[inline]
    pub fn function(self, modes: Modes) -> Option<Function> {
        let forms = match self {
            Self::Sine => [[Function::Sin, Function::Sinh], [Function::Asin, Function::Asinh]],
            Self::Cosine => [[Function::Cos, Function::Cosh], [Function::Acos, Function::Acosh]],
            Self::Tangent => [[Function::Tan, Function::Tanh], [Function::Atan, Function::Atanh]],
            _ => return None,
        };
        Some(forms[usize::from(modes.has(Modes::INVERSE))][usize::from(modes.has(Modes::HYPERBOLIC))])
    }

    #[inline(always)]
    pub fn apply(self, a: f64, modes: Modes) -> f64 {
        match self {
            Self::Decrement => a - 1.0,
            Self::Increment => a + 1.0,
            Self::Negate => -a,
            Self::Not => (!is_true(a)).into(),
            Self::Invert => !(a as i64) as f64,
            Self::Floor => a.floor(),
            Self::Trunc => a.trunc(),
            Self::Ceil => a.ceil(),
            Self::Sine | Self::Cosine | Self::Tangent => {
                self.function(modes).map_or(a, |function| function.apply(a, a))
            }
        }
    }
}

impl Binary {
    #[inline]
    pub fn function(self, modes: Modes) -> Option<Function> {
        match (self, modes.has(Modes::LOGICAL)) {
            (Self::Remainder, false) => Some(Function::Remainder),
            (Self::Remainder, true) => Some(Function::Modulo),
            (Self::Power, _) => Some(Function::Power),
            (Self::Logarithm, _) => Some(Function::Logarithm),
            (Self::ShiftRight, true) => Some(Function::ShiftInZeros),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn apply(self, a: f64, b: f64, modes: Modes) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Less => (a < b).into(),
            Self::Equal => (a == b).into(),
            Self::Greater => (a > b).into(),
            Self::Both => (is_true(a) && is_true(b)).into(),
            Self::Either => (is_true(a) || is_true(b)).into(),
            Self::And => (a as i64 & b as i64) as f64,
            Self::Or => (a as i64 | b as i64) as f64,
            Self::Xor => (a as i64 ^ b as i64) as f64,
            Self::ShiftLeft => (a as i64).wrapping_shl(b as i64 as u32) as f64,
            Self::ShiftRight if !modes.has(Modes::LOGICAL) => (a as i64).wrapping_shr(b as i64 as u32) as f64,
            Self::Remainder | Self::Power | Self::Logarithm | Self::ShiftRight => {
                self.function(modes).map_or(a, |function| function.apply(a, b))
            }
        }
    }
}

#[inline]
pub fn is_true(value: f64) -> bool {
    value.abs() > 0.0
}

/// Up to this, every whole number is a float.
pub const EXACT_LIMIT: i64 = 1 << f64::MANTISSA_DIGITS;

/// Whether both forms of `a % b` are `a` less a multiple of `b` that whole numbers can find.
#[inline]
pub fn is_plain_remainder(a: f64, b: f64) -> bool {
    let exact = EXACT_LIMIT as f64;
    (0.0..exact).contains(&a) && (1.0..exact).contains(&b) && b as i64 as f64 == b
}

fn remainder(a: f64, b: f64) -> f64 {
    // Dividing whole numbers is exact too, and several times as fast as `fmod`.
    let (whole_a, whole_b) = (a as i64, b as i64);
    let are_whole = whole_a as f64 == a && whole_b as f64 == b && whole_a != i64::MAX && whole_b != i64::MAX;
    whole_a.checked_rem(whole_b).filter(|_| are_whole).map_or_else(|| a % b, |rest| (rest as f64).copysign(a))
}

fn modulo(a: f64, b: f64) -> f64 {
    let rest = remainder(a, b);
    if rest != 0.0 && (rest < 0.0) != (b < 0.0) { rest + b } else { rest }
}

fn logarithm(a: f64, base: f64) -> f64 {
    match base {
        2.0 => a.log2(),
        10.0 => a.log10(),
        _ => a.ln() / base.ln(),
    }
}

/// The character whose code is the whole part of `value`.
pub fn character(value: f64) -> Option<char> {
    u32::try_from(value as i64).ok().filter(|_| !value.is_nan()).and_then(char::from_u32)
}

/// Hands `take` the number as JavaScript writes it.
#[inline]
pub fn spell<T>(value: f64, take: impl FnOnce(&str) -> T) -> T {
    let (mut whole, mut general) = (itoa::Buffer::new(), ryu_js::Buffer::new());
    let is_whole = value as i64 as f64 == value && value.abs() < EXACT_LIMIT as f64;
    take(if is_whole { whole.format(value as i64) } else { general.format(value) })
}

pub fn format(value: f64) -> String {
    spell(value, str::to_owned)
}

/// NaN unless `text` is a decimal number or `Infinity`.
pub fn parse(text: &str) -> f64 {
    let text = text.trim_matches([' ', '\t']);
    let size = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_number = size == "Infinity" || size.starts_with(|first: char| first.is_ascii_digit() || first == '.');
    text.parse().ok().filter(|_| is_number).unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_remainder_agrees_with_fmod() {
        let numbers =
            [0.0, -0.0, 1.0, -1.0, 7.0, -6.0, 2.5, 2f64.powi(63), -(2f64.powi(63)), 2f64.powi(62), 1e30, f64::INFINITY];
        for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
            assert_eq!(format!("{:?}", super::remainder(a, b)), format!("{:?}", a % b), "{a} % {b}");
        }
    }
}
