//! A value in 64 bits. The top two are its type, and a string's next two say how it is held.
//!
//! | top bits | value | the other bits |
//! | --- | --- | --- |
//! | `00` | an integer | zeros, then its 32 bits |
//! | `01` | a boolean | 0 or 1 |
//! | `1000` | a string on the heap, of 8 bytes or more | its buffer and its length |
//! | `1001` | an interned one: no other that is interned has its text | the same |
//! | `1010` | a short string | whether it has a digit, its length, and up to 7 bytes, the first lowest |
//! | `1011` | a formatted string | its form and its numbers; see `strings/form.rs` |

use super::token::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tagged(pub u64);

impl Tagged {
    pub const TAG_SHIFT: u64 = 62;
    pub const TAG: u64 = 3 << Self::TAG_SHIFT;
    pub const INTEGER: u64 = 0;
    pub const BOOLEAN: u64 = 1 << Self::TAG_SHIFT;
    pub const STRING: u64 = 2 << Self::TAG_SHIFT;

    /// The tag together with the way in which a string is held.
    pub const CLASS: u64 = 0xf << 60;
    pub const HEAP: u64 = 0x8 << 60;
    pub const INTERNED: u64 = 0x9 << 60;
    pub const SHORT: u64 = 0xa << 60;
    pub const FORMATTED: u64 = 0xb << 60;

    pub const MAX_SHORT: usize = 7;
    pub const SHORT_LENGTH_SHIFT: u64 = 56;
    pub const HAS_DIGIT: u64 = 8 << Self::SHORT_LENGTH_SHIFT;
    pub const SHORT_BYTES: u64 = (1 << Self::SHORT_LENGTH_SHIFT) - 1;

    pub const EMPTY: Self = Self::short(0, 0);
    pub const UNSET: Self = Self::short(u64::from_le_bytes(*b"unset\0\0\0"), 5);

    #[inline]
    pub const fn integer(integer: i32) -> Self {
        Self(integer as u32 as u64)
    }

    #[inline]
    pub const fn boolean(truth: bool) -> Self {
        Self(Self::BOOLEAN | truth as u64)
    }

    /// The bytes beyond `length` are 0. They may come with `HAS_DIGIT`.
    #[inline]
    pub const fn short(bytes: u64, length: usize) -> Self {
        Self(Self::SHORT | (length as u64) << Self::SHORT_LENGTH_SHIFT | bytes)
    }

    /// The first `length` bytes of a buffer.
    #[inline]
    pub const fn heap(buffer: usize, length: usize) -> Self {
        Self(Self::HEAP | (buffer as u64) << 32 | length as u64)
    }

    #[inline]
    pub fn class(self) -> u64 {
        self.0 & Self::CLASS
    }

    #[inline]
    pub fn is_string(self) -> bool {
        self.0 & Self::TAG == Self::STRING
    }

    #[inline]
    pub fn as_integer(self) -> Option<i32> {
        (self.0 & Self::TAG == Self::INTEGER).then_some(self.0 as i32)
    }

    #[inline]
    pub fn as_boolean(self) -> Option<bool> {
        (self.0 & Self::TAG == Self::BOOLEAN).then_some(self.0 & 1 != 0)
    }

    /// The bytes and the length.
    #[inline]
    pub fn as_short(self) -> Option<(u64, usize)> {
        let length = (self.0 >> Self::SHORT_LENGTH_SHIFT) as usize & Self::MAX_SHORT;
        (self.class() == Self::SHORT).then_some((self.0 & Self::SHORT_BYTES, length))
    }

    /// The buffer and the length, also of an interned string.
    #[inline]
    pub fn as_heap(self) -> Option<(usize, usize)> {
        let buffer = ((self.0 & !Self::CLASS) >> 32) as usize;
        matches!(self.class(), Self::HEAP | Self::INTERNED).then_some((buffer, self.0 as u32 as usize))
    }

    pub fn kind(self) -> &'static str {
        match self.0 & Self::TAG {
            Self::INTEGER => "an integer",
            Self::BOOLEAN => "a boolean",
            _ => "a string",
        }
    }
}

impl Operator {
    /// Gives nothing for a division by zero.
    #[inline(always)]
    pub fn on_integers(self, left: i32, right: i32) -> Option<Tagged> {
        Some(match self {
            Self::Divide | Self::Remainder if right == 0 => return None,
            Self::Add => Tagged::integer(left.wrapping_add(right)),
            Self::Subtract => Tagged::integer(left.wrapping_sub(right)),
            Self::Multiply => Tagged::integer(left.wrapping_mul(right)),
            Self::Divide => Tagged::integer(left.wrapping_div(right)),
            Self::Remainder => Tagged::integer(left.wrapping_rem(right)),
            Self::Less => Tagged::boolean(left < right),
            Self::Greater => Tagged::boolean(left > right),
            Self::Equal => Tagged::boolean(left == right),
            Self::Unequal => Tagged::boolean(left != right),
        })
    }
}
