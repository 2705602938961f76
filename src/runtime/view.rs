//! How a machine shows its data to compiled code.
//!
//! A machine has *slots*, which are 64-bit variables, and *areas*, which are arrays. An [`Exposure`]
//! borrows them all at once and notes their addresses, so those hold until the machine is next
//! borrowed mutably.

use std::marker::PhantomData;

use super::{Stack, Tape};

/// The most areas that one machine may have.
pub const MAX_AREAS: usize = 64;

/// The widest range of a tape or stack that one comparison checks. Both keep that much room ahead.
pub const SLACK: usize = 512;

/// How many cells at each end of a tape always hold zero, so that a scan needs no bounds check.
pub const FENCE: usize = 128;

/// A number for which every bit pattern is valid, so that compiled code may store anything.
pub trait Element: Copy + Default + PartialEq + sealed::Sealed {}

mod sealed {
    pub trait Sealed {}
}

macro_rules! elements {
    ($($number:ty),*) => {$(
        impl sealed::Sealed for $number {}
        impl Element for $number {}
    )*};
}
elements!(u8, u32, u64, i64, f64);

/// An area as compiled code reads it. The indexes `first..first + len` are valid.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct RawView {
    /// The address that index 0 has, or would have.
    pub origin: usize,
    pub first: i64,
    pub len: usize,
    /// The lowest and the highest index that have [`SLACK`] more beyond them.
    pub roomy_first: i64,
    pub roomy_last: i64,
    /// `len` less [`SLACK`], or 0.
    pub roomy_len: usize,
    pub element_bytes: usize,
    pub fenced: bool,
}

impl RawView {
    #[inline]
    pub fn extent(&self) -> Extent {
        Extent { first: self.first, len: self.len }
    }

    #[inline(always)]
    fn is_same(&self, other: &Self) -> bool {
        (self.origin, self.extent(), self.element_bytes, self.fenced)
            == (other.origin, other.extent(), other.element_bytes, other.fenced)
    }
}

/// The indexes `first..first + len`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub first: i64,
    pub len: usize,
}

impl Extent {
    #[inline]
    pub fn covers(self, other: Self) -> bool {
        self.first <= other.first && other.first.abs_diff(self.first) as usize + other.len <= self.len
    }
}

/// What became of the views that [`Exposure::take`] has overwritten.
#[derive(Clone, Copy)]
pub struct Taken {
    /// How many areas the machine has.
    pub count: usize,
    /// Each new view has the shape of the old one, and covers it.
    pub covers_old: bool,
}

/// A machine whose data compiled code can work on. A language implements this with [`expose`].
///
/// # Safety
///
/// What it shows cannot be moved or freed through a shared reference to the machine.
pub unsafe trait Exposed {
    /// Shows the slots, and then each area in the order of their numbers.
    fn expose<'a>(&'a mut self, exposure: &mut Exposure<'a>);

    /// A part of a machine has none.
    fn slots(&self) -> &[u64] {
        &[]
    }
}

/// Implements [`Exposed`] by a list of [`Exposure`]'s methods, each with the path of a field:
///
/// ```text
/// expose!(Machine: slots(state.slots), area(state.tape), window(state.cells, state.first), each(state.stacks));
/// ```
///
/// `offset_of!` accepts only fields that lie in the struct itself, and the methods only types that own their elements
/// outright. So no `RefCell` or the like is on the way, and whoever has the machine shared cannot move its data.
macro_rules! expose {
    (@getter slots $($field:ident).+) => {
        #[inline]
        fn slots(&self) -> &[u64] {
            &self.$($field).+
        }
    };
    (@getter $method:ident $($field:ident).+) => {};
    ($machine:ty: $($method:ident($($field:ident).+ $(, $($argument:ident).+)?)),+ $(,)?) => {
        $(const _: usize = std::mem::offset_of!($machine, $($field).+);)+

        #[allow(unsafe_code)]
        // SAFETY: see above.
        unsafe impl $crate::runtime::Exposed for $machine {
            #[inline(always)]
            fn expose<'a>(&'a mut self, exposure: &mut $crate::runtime::Exposure<'a>) {
                $(exposure.$method(&mut self.$($field).+ $(, self.$($argument).+)?);)+
            }

            $($crate::runtime::expose!(@getter $method $($field).+);)+
        }
    };
}
pub(crate) use expose;

/// An array that only its owner can move.
pub trait Array: sealed::Sealed {
    type Item;

    fn items(&mut self) -> &mut [Self::Item];
}

/// What can be an area.
pub trait Storage: sealed::Sealed {
    fn view(&mut self) -> RawView;
}

macro_rules! arrays {
    ($([$($generics:tt)*] $array:ty),*) => {$(
        impl<$($generics)*> sealed::Sealed for $array {}

        impl<$($generics)*> Array for $array {
            type Item = T;

            #[inline(always)]
            fn items(&mut self) -> &mut [T] {
                &mut self[..]
            }
        }
    )*};
}
arrays!([T] Vec<T>, [T] Box<[T]>, [T, const N: usize] [T; N], [T, const N: usize] Box<[T; N]>);

impl<A: Array<Item: Element>> Storage for A {
    #[inline(always)]
    fn view(&mut self) -> RawView {
        view(self.items(), 0, 0)
    }
}

impl<T> sealed::Sealed for Stack<T> {}

impl<T: Element> Storage for Stack<T> {
    #[inline(always)]
    fn view(&mut self) -> RawView {
        view(self.storage(), 0, 0)
    }
}

impl<T> sealed::Sealed for Tape<T> {}

impl<T: Element> Storage for Tape<T> {
    #[inline(always)]
    fn view(&mut self) -> RawView {
        let (cells, first) = self.fenced_storage();
        view(cells, first, FENCE)
    }
}

// SAFETY: a stack has no interior mutability.
unsafe impl<T: Element> Exposed for Stack<T> {
    #[inline(always)]
    fn expose<'a>(&'a mut self, exposure: &mut Exposure<'a>) {
        exposure.area(self);
    }
}

pub struct Exposure<'a> {
    slots: &'a mut RawView,
    areas: std::slice::IterMut<'a, RawView>,
    covers_old: bool,
    borrowed: PhantomData<fn(&'a ()) -> &'a ()>,
}

impl<'a> Exposure<'a> {
    /// Fills in the views of `machine`.
    #[inline(always)]
    pub fn take(machine: &'a mut impl Exposed, slots: &'a mut RawView, areas: &'a mut [RawView; MAX_AREAS]) -> Taken {
        let old_slots = std::mem::take(&mut slots.len);
        let mut exposure = Self { slots, areas: areas.iter_mut(), covers_old: true, borrowed: PhantomData };
        machine.expose(&mut exposure);
        let covers_old = exposure.covers_old && exposure.slots.len >= old_slots;
        Taken { count: MAX_AREAS - exposure.areas.len(), covers_old }
    }

    #[inline]
    pub fn slots(&mut self, slots: &'a mut impl Array<Item = u64>) {
        *self.slots = view(slots.items(), 0, 0);
    }

    #[inline(always)]
    pub fn area(&mut self, storage: &'a mut impl Storage) {
        self.push(storage.view());
    }

    /// The areas of each of these in turn, as far as there is room for them.
    #[inline(always)]
    pub fn each(&mut self, parts: &'a mut impl Array<Item: Exposed>) {
        parts.items().iter_mut().take(self.areas.len()).for_each(|part| part.expose(self));
    }

    /// An array whose first element has the index `first`.
    #[inline(always)]
    pub fn window(&mut self, cells: &'a mut impl Array<Item: Element>, first: i64) {
        self.push(view(cells.items(), first, 0));
    }

    #[inline(always)]
    fn push(&mut self, view: RawView) {
        if let Some(place) = self.areas.next().filter(|place| !place.is_same(&view)) {
            let has_shape = (place.element_bytes, place.fenced) == (view.element_bytes, view.fenced);
            self.covers_old &= place.element_bytes == 0 || (has_shape && view.extent().covers(place.extent()));
            *place = view;
        }
    }
}

/// `cells` without `fence` elements at each end; the first of the rest has the index `first`.
#[inline]
fn view<T: Element>(cells: &mut [T], first: i64, fence: usize) -> RawView {
    let len = cells.len() - 2 * fence;
    let origin = cells.as_mut_ptr().wrapping_add(fence).wrapping_offset(first.wrapping_neg() as isize);
    RawView {
        origin: origin.expose_provenance(),
        first,
        len,
        roomy_first: first.saturating_add(SLACK as i64),
        roomy_last: first.saturating_add(len as i64 - 1 - SLACK as i64),
        roomy_len: len.saturating_sub(SLACK),
        element_bytes: size_of::<T>(),
        fenced: fence > 0,
    }
}
