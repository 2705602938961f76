//! The register for text. It fits a slot, so setting it to a small number or a string of the program
//! costs one store. The text is only made if it is printed.

use super::number::is_small;

#[derive(Clone, Copy, Debug)]
pub enum Register {
    /// The text in the machine's buffer.
    Buffer,
    /// One of the program's strings.
    String(u32),
    /// A small number, in decimal.
    Number(i64),
}

impl Register {
    #[inline]
    pub fn decode(slot: i64) -> Self {
        match slot {
            number if is_small(number) => Self::Number(number),
            i64::MAX => Self::Buffer,
            _ => Self::String(slot as u32),
        }
    }

    #[inline]
    pub fn encode(self) -> i64 {
        match self {
            Self::Buffer => i64::MAX,
            Self::String(index) => i64::MIN + i64::from(index),
            Self::Number(number) => number,
        }
    }
}
