//! Rust functions that compiled code calls.

use super::{Env, Stop};

/// A named function over the machine `M`. Arguments and result are raw bits, zero-extended. `ir::typed::Helper` makes
/// one from a function with types, and says what each kind may do.
pub struct RawHelper<M> {
    pub name: &'static str,
    pub routine: Routine<M>,
}

type Reading<M> = fn(&M, &mut Env, [u64; 3]) -> Result<u64, Stop>;
type Writing<M> = fn(&mut M, &mut Env, [u64; 3]) -> Result<u64, Stop>;

pub enum Routine<M> {
    Repeatable(Reading<M>),
    Effectful(Reading<M>),
    Mutating(Writing<M>),
}

/// What can be passed to a helper, or back, in one register.
pub trait Word: Copy {
    fn to_bits(self) -> u64;

    fn from_bits(bits: u64) -> Self;
}

macro_rules! integer_words {
    ($($integer:ty as $unsigned:ty),*) => {$(
        impl Word for $integer {
            #[inline(always)]
            fn to_bits(self) -> u64 {
                self as $unsigned as u64
            }

            #[inline(always)]
            fn from_bits(bits: u64) -> Self {
                bits as Self
            }
        }
    )*};
}
integer_words!(u8 as u8, u32 as u32, i32 as u32, u64 as u64, i64 as u64, usize as u64);

impl Word for bool {
    #[inline(always)]
    fn to_bits(self) -> u64 {
        self.into()
    }

    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        bits != 0
    }
}

impl Word for f64 {
    #[inline(always)]
    fn to_bits(self) -> u64 {
        self.to_bits()
    }

    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        Self::from_bits(bits)
    }
}

impl Word for () {
    #[inline(always)]
    fn to_bits(self) -> u64 {
        0
    }

    #[inline(always)]
    fn from_bits(_: u64) {}
}

/// A tuple of up to three [`Word`]s.
pub trait Words {
    fn from_bits(bits: [u64; 3]) -> Self;
}

macro_rules! tuples_of_words {
    ($(($($word:ident $index:tt),*)),*) => {$(
        #[allow(clippy::unused_unit, reason = "one of the tuples is empty")]
        impl<$($word: Word),*> Words for ($($word,)*) {
            #[inline(always)]
            fn from_bits(_bits: [u64; 3]) -> Self {
                ($($word::from_bits(_bits[$index]),)*)
            }
        }
    )*};
}
tuples_of_words!((), (A 0), (A 0, B 1), (A 0, B 1, C 2));

/// Each takes a function, or a closure that captures nothing, and makes it work on raw bits.
impl<M> Routine<M> {
    pub const fn repeatable<A: Words, R: Word, F: Fn(&M, &mut Env, A) -> Result<R, Stop> + Copy + Sync>(_: F) -> Self {
        Self::Repeatable(|machine, env, bits| {
            // SAFETY: an `F` has just been given.
            let routine = unsafe { copy_of::<F>() };
            routine(machine, env, A::from_bits(bits)).map(R::to_bits)
        })
    }

    pub const fn effectful<A: Words, R: Word, F: Fn(&M, &mut Env, A) -> Result<R, Stop> + Copy + Sync>(_: F) -> Self {
        Self::Effectful(|machine, env, bits| {
            // SAFETY: an `F` has just been given.
            let routine = unsafe { copy_of::<F>() };
            routine(machine, env, A::from_bits(bits)).map(R::to_bits)
        })
    }

    pub const fn mutating<A: Words, R: Word, F: Fn(&mut M, &mut Env, A) -> Result<R, Stop> + Copy + Sync>(
        _: F,
    ) -> Self {
        Self::Mutating(|machine, env, bits| {
            // SAFETY: an `F` has just been given.
            let routine = unsafe { copy_of::<F>() };
            routine(machine, env, A::from_bits(bits)).map(R::to_bits)
        })
    }
}

/// The one value of a type that holds nothing.
///
/// # Safety
///
/// The caller must have been given an `F`.
#[inline(always)]
unsafe fn copy_of<F: Copy + Sync>() -> F {
    const { assert!(size_of::<F>() == 0, "a helper captures nothing") };
    // SAFETY: it has no bytes, so this is a copy of the one that the caller was given.
    unsafe { std::mem::zeroed() }
}

/// Those that several languages share.
impl<M> RawHelper<M> {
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
