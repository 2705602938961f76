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
    /// `first + len`.
    pub end: i64,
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

/// A machine whose data compiled code can work on.
pub trait Exposed {
    /// Shows the slots, and then each area in the order of their numbers.
    fn expose<'a>(&'a mut self, exposure: &mut Exposure<'a>);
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
    pub fn slots(&mut self, slots: &'a mut [u64]) {
        *self.slots = view(slots, 0, 0);
    }

    #[inline(always)]
    pub fn table<T: Element>(&mut self, cells: &'a mut [T]) {
        self.window(cells, 0);
    }

    /// An array whose first element has the index `first`.
    #[inline(always)]
    pub fn window<T: Element>(&mut self, cells: &'a mut [T], first: i64) {
        self.push(view(cells, first, 0));
    }

    #[inline(always)]
    pub fn stack<T: Element>(&mut self, stack: &'a mut Stack<T>) {
        self.table(stack.storage());
    }

    #[inline(always)]
    pub fn tape<T: Element>(&mut self, tape: &'a mut Tape<T>) {
        let (cells, first) = tape.fenced_storage();
        self.push(view(cells, first, FENCE));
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
        end: first.saturating_add(len as i64),
        roomy_len: len.saturating_sub(SLACK),
        element_bytes: size_of::<T>(),
        fenced: fence > 0,
    }
}
