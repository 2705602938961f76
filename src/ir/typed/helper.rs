//! Rust functions that compiled code calls.

use std::marker::PhantomData;

use smallvec::{SmallVec, smallvec};

use super::{Operand, Scalar};
use crate::ir::{Value, Values};
use crate::runtime::{self, Env, Routine, Stop, Words};

/// A function of the machine `M` and the tuple `A` that gives an `R`.
///
/// When it fails, compiled code leaves at the last checkpoint. With [`Stop::Declined`] the interpreter then runs the
/// command; with any other stop the run ends there.
pub struct Helper<M, A, R = ()>(pub(super) runtime::RawHelper<M>, PhantomData<fn(A) -> R>);

impl<M, A: Words, R: Scalar> Helper<M, A, R> {
    /// It has no effect that the program can see, so the command may still be rolled back after it. It must not look
    /// at slots and areas, whose newest values may be in registers.
    pub const fn repeatable(
        name: &'static str,
        routine: impl Fn(&M, &mut Env, A) -> Result<R, Stop> + Copy + Sync,
    ) -> Self {
        Self(runtime::RawHelper { name, routine: Routine::repeatable(routine) }, PhantomData)
    }

    /// The same, but it does input, output or the like, which must happen only once.
    pub const fn effectful(
        name: &'static str,
        routine: impl Fn(&M, &mut Env, A) -> Result<R, Stop> + Copy + Sync,
    ) -> Self {
        Self(runtime::RawHelper { name, routine: Routine::effectful(routine) }, PhantomData)
    }

    /// It sees the whole machine, and may change any area and the slots that the call lists. It must not decline, and
    /// when it fails it must leave the machine where the interpreter would.
    pub const fn mutating(
        name: &'static str,
        routine: impl Fn(&mut M, &mut Env, A) -> Result<R, Stop> + Copy + Sync,
    ) -> Self {
        Self(runtime::RawHelper { name, routine: Routine::mutating(routine) }, PhantomData)
    }
}

/// A tuple with an [`Operand`] for each type in the tuple `A`.
pub trait Arguments<A> {
    fn values(self, values: &mut Values) -> SmallVec<[Value; 3]>;
}

macro_rules! tuples_of_operands {
    ($(($($operand:ident $scalar:ident $index:tt),*)),*) => {$(
        impl<$($scalar, $operand: Operand<$scalar>),*> Arguments<($($scalar,)*)> for ($($operand,)*) {
            fn values(self, _values: &mut Values) -> SmallVec<[Value; 3]> {
                smallvec![$(self.$index.value(_values)),*]
            }
        }
    )*};
}
tuples_of_operands!((), (X A 0), (X A 0, Y B 1), (X A 0, Y B 1, Z C 2));
