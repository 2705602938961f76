//! Arithmetic on floats, and their text.

use super::cursor::Modes;
use super::instruction::{Binary, Unary};

/// The functions that compiled code calls too. Those of one operand ignore the second.
pub const LIBRARY: [fn(f64, f64) -> f64; 17] = [
    |a, _| a.sin(),
    |a, _| a.sinh(),
    |a, _| a.asin(),
    |a, _| libm::asinh(a),
    |a, _| a.cos(),
    |a, _| a.cosh(),
    |a, _| a.acos(),
    |a, _| libm::acosh(a),
    |a, _| a.tan(),
    |a, _| a.tanh(),
    |a, _| a.atan(),
    |a, _| libm::atanh(a),
    remainder,
    modulo,
    f64::powf,
    logarithm,
    |a, b| (a as i64 as u64).wrapping_shr(b as i64 as u32) as f64,
];

impl Unary {
    /// Its entry in [`LIBRARY`], if it has one.
    #[inline]
    pub fn in_library(self, modes: Modes) -> Option<usize> {
        let family = [Self::Sine, Self::Cosine, Self::Tangent].iter().position(|&family| family == self)?;
        Some(4 * family + usize::from(modes.has(Modes::HYPERBOLIC)) + 2 * usize::from(modes.has(Modes::INVERSE)))
    }

    #[inline]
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
            Self::Sine | Self::Cosine | Self::Tangent => self.in_library(modes).map_or(a, |index| LIBRARY[index](a, a)),
        }
    }
}

impl Binary {
    /// Its entry in [`LIBRARY`], if it has one.
    #[inline]
    pub fn in_library(self, modes: Modes) -> Option<usize> {
        match (self, modes.has(Modes::LOGICAL)) {
            (Self::Remainder, is_modulo) => Some(12 + usize::from(is_modulo)),
            (Self::Power, _) => Some(14),
            (Self::Logarithm, _) => Some(15),
            (Self::ShiftRight, true) => Some(16),
            _ => None,
        }
    }

    #[inline]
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
                self.in_library(modes).map_or(a, |index| LIBRARY[index](a, b))
            }
        }
    }
}

#[inline]
pub fn is_true(value: f64) -> bool {
    value.abs() > 0.0
}

/// Up to this, every whole number is a float.
pub const EXACT_LIMIT: u64 = 1 << f64::MANTISSA_DIGITS;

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
