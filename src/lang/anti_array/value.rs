//! A value in 64 bits. The top two are its type.

use super::token::Operator;
use crate::runtime::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(pub u64);

impl Value {
    pub const TAG_SHIFT: u64 = 62;
    pub const TAG: u64 = 3 << Self::TAG_SHIFT;
    /// An integer's tag is 0, and so are all its bits above the lowest 32.
    pub const BOOLEAN: u64 = 1 << Self::TAG_SHIFT;
    pub const STRING: u64 = 2 << Self::TAG_SHIFT;

    /// The string `unset`, which the first buffer holds.
    pub const UNSET: Self = Self::string(0, 5);

    #[inline]
    pub const fn integer(integer: i32) -> Self {
        Self(integer as u32 as u64)
    }

    #[inline]
    pub const fn boolean(truth: bool) -> Self {
        Self(Self::BOOLEAN | truth as u64)
    }

    /// The first `length` bytes of one of the buffers of `Strings`.
    pub const fn string(buffer: u32, length: u32) -> Self {
        Self(Self::STRING | (buffer as u64) << 32 | length as u64)
    }

    #[inline]
    pub fn as_integer(self) -> Option<i32> {
        (self.0 & Self::TAG == 0).then_some(self.0 as i32)
    }

    #[inline]
    pub fn as_boolean(self) -> Option<bool> {
        (self.0 & Self::TAG == Self::BOOLEAN).then_some(self.0 & 1 != 0)
    }

    /// The buffer and the length.
    #[inline]
    pub fn as_string(self) -> Option<(usize, usize)> {
        (self.0 & Self::TAG == Self::STRING).then_some((((self.0 & !Self::TAG) >> 32) as usize, self.0 as u32 as usize))
    }

    pub fn kind(self) -> &'static str {
        match self.0 & Self::TAG {
            0 => "an integer",
            Self::BOOLEAN => "a boolean",
            _ => "a string",
        }
    }
}

impl Operator {
    #[inline]
    pub fn on_integers(self, left: i32, right: i32) -> Result<Value, Stop> {
        Ok(match self {
            Self::Divide | Self::Remainder if right == 0 => return Err(Stop::fault("division by zero")),
            Self::Add => Value::integer(left.wrapping_add(right)),
            Self::Subtract => Value::integer(left.wrapping_sub(right)),
            Self::Multiply => Value::integer(left.wrapping_mul(right)),
            Self::Divide => Value::integer(left.wrapping_div(right)),
            Self::Remainder => Value::integer(left.wrapping_rem(right)),
            Self::Less => Value::boolean(left < right),
            Self::Greater => Value::boolean(left > right),
            Self::Equal => Value::boolean(left == right),
            Self::Unequal => Value::boolean(left != right),
        })
    }
}
