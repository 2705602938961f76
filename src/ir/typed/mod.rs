//! The IR as a language sees it. Values, slots, areas and helpers carry their Rust types, so that a use of the wrong
//! width does not compile.

mod arithmetic;
mod builder;
mod helper;
#[cfg(test)]
mod tests;

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

pub use self::builder::Builder;
pub use self::helper::Helper;
use super::{AreaKind, Place, Point, Type, Value, Values};
use crate::runtime::Word;

/// A Rust type that compiled code holds in a register.
pub trait Scalar: Word {
    const TYPE: Type;
    const IS_SIGNED: bool = false;
}

/// What a slot or an area may hold: any bits will do.
pub trait Stored: Scalar {}

/// What has the operations of logic, bit by bit.
pub trait Bitwise: Scalar {}

/// What has arithmetic and an order.
pub trait Number: Stored {}

pub trait Integer: Bitwise + Number {}

macro_rules! scalars {
    ($($scalar:ty: $ty:ident, signed = $is_signed:literal $(, $marker:ident)*;)*) => {$(
        impl Scalar for $scalar {
            const TYPE: Type = Type::$ty;
            const IS_SIGNED: bool = $is_signed;
        }
        $(impl $marker for $scalar {})*
    )*};
}

scalars! {
    (): I8, signed = false;
    bool: I8, signed = false, Bitwise;
    u8: I8, signed = false, Stored, Number, Bitwise, Integer;
    u32: I32, signed = false, Stored, Number, Bitwise, Integer;
    i32: I32, signed = true, Stored, Number, Bitwise, Integer;
    u64: I64, signed = false, Stored, Number, Bitwise, Integer;
    i64: I64, signed = true, Stored, Number, Bitwise, Integer;
    usize: I64, signed = false;
    f64: F64, signed = true, Stored, Number;
    Point: I64, signed = false;
}

/// Declares an enum without fields that can be passed to a helper. `ALL` lists its variants.
macro_rules! scalar_enum {
    ($(#[$attribute:meta])* pub enum $name:ident { $($variant:ident),+ $(,)? }) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($variant),+
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),+];
        }

        impl $crate::ir::typed::Scalar for $name {
            const TYPE: $crate::ir::Type = $crate::ir::Type::I64;
        }

        impl $crate::runtime::Word for $name {
            fn to_bits(self) -> u64 {
                self as u64
            }

            #[inline(always)]
            fn from_bits(bits: u64) -> Self {
                Self::ALL[bits as usize]
            }
        }
    };
}
pub(crate) use scalar_enum;

impl Word for Point {
    fn to_bits(self) -> u64 {
        assert!(self.place.0 < 1 << 31, "no program has so many places");
        u64::from(self.place.0) << 33 | u64::from(self.inside) << 32 | u64::from(self.offset)
    }

    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        Self { place: Place((bits >> 33) as u32), inside: bits >> 32 & 1 != 0, offset: bits as u32 }
    }
}

/// A value of the type `T`. Its lifetime keeps it from being used in any site but its own.
#[derive(Clone, Copy)]
pub struct Typed<'a, T> {
    value: Value,
    builder: Builder<'a>,
    ty: PhantomData<T>,
}

/// A value of the type `T`, or a plain `T`, which stands for a constant.
pub trait Operand<T>: Copy {
    fn value(self, values: &mut Values) -> Value;
}

impl<T: Scalar> Operand<T> for Typed<'_, T> {
    fn value(self, _: &mut Values) -> Value {
        self.value
    }
}

impl<T: Scalar> Operand<T> for T {
    fn value(self, values: &mut Values) -> Value {
        values.constant(T::TYPE, self.to_bits())
    }
}

/// One of a machine's variables. It lies in the low bytes of a `u64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot<T>(super::SlotId, PhantomData<T>);

impl<T: Stored> Slot<T> {
    pub const fn new(number: u32) -> Self {
        Self(super::SlotId(number), PhantomData)
    }

    /// What the engine knows it by.
    pub const fn id(self) -> super::SlotId {
        self.0
    }

    pub const fn index(self) -> usize {
        self.0.index()
    }
}

macro_rules! indexed_by_slots {
    ($($slots:ty),*) => {$(
        impl<T: Stored> Index<Slot<T>> for $slots {
            type Output = u64;

            #[inline]
            fn index(&self, slot: Slot<T>) -> &u64 {
                &self[slot.index()]
            }
        }

        impl<T: Stored> IndexMut<Slot<T>> for $slots {
            #[inline]
            fn index_mut(&mut self, slot: Slot<T>) -> &mut u64 {
                &mut self[slot.index()]
            }
        }
    )*};
}
indexed_by_slots!([u64], Vec<u64>);

/// One of a machine's arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area<T>(super::AreaShape, PhantomData<T>);

impl<T: Stored> Area<T> {
    /// `number` is its position among those that the machine exposes.
    pub const fn new(number: u8, kind: AreaKind) -> Self {
        Self(super::AreaShape { number, kind, element: T::TYPE, min_len: 0 }, PhantomData)
    }

    /// A table that never has fewer than `min_len` elements. Indexes that are sure to lie below that need no check.
    pub const fn table(number: u8, min_len: u32) -> Self {
        Self(super::AreaShape { number, kind: AreaKind::Table, element: T::TYPE, min_len }, PhantomData)
    }
}
