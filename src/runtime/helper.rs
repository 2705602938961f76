//! Rust functions that compiled code calls.

use super::{Env, Stop};

/// A named function over the machine `M`. Arguments and result are raw bits, zero-extended.
///
/// When it fails, compiled code leaves at the last checkpoint. With [`Stop::Declined`] the
/// interpreter then runs the command; with any other stop the run ends there.
pub struct Helper<M> {
    pub name: &'static str,
    pub routine: Routine<M>,
}

type Reading<M> = fn(&M, &mut Env, [u64; 3]) -> Result<u64, Stop>;
type Writing<M> = fn(&mut M, &mut Env, [u64; 3]) -> Result<u64, Stop>;

/// What a helper may do. Only a `Mutating` one may look at slots and areas: for the others their
/// newest values may still be in registers.
pub enum Routine<M> {
    /// Has no effect that the program can see, so the command may still be rolled back after it.
    Repeatable(Reading<M>),
    /// Does input, output or the like, which must happen only once.
    Effectful(Reading<M>),
    /// Sees the whole machine, and may change any area and the slots that the call lists.
    /// It must not decline, and when it fails it must leave the machine where the interpreter would.
    Mutating(Writing<M>),
}

/// Those that several languages share.
impl<M> Helper<M> {
    pub const READ_BYTE: Self =
        Self { name: "read_byte", routine: Routine::Effectful(|_, env, _| env.read_byte().map(u64::from)) };

    pub const WRITE_BYTE: Self = Self {
        name: "write_byte",
        routine: Routine::Effectful(|_, env, [byte, ..]| env.output.byte(byte as u8).map(|()| 0)),
    };

    pub const READ_CHARACTER: Self = Self {
        name: "read_character",
        routine: Routine::Effectful(|_, env, _| env.read_character().map(i64::cast_unsigned)),
    };

    /// It declines a code that is no Unicode scalar, which each language reports in its own words.
    pub const WRITE_CHARACTER: Self = Self {
        name: "write_character",
        routine: Routine::Effectful(|_, env, [code, ..]| {
            let character = u32::try_from(code).ok().and_then(char::from_u32).ok_or(Stop::Declined)?;
            env.output.character(character).map(|()| 0)
        }),
    };
}
