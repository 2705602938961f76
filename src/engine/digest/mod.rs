//! A fast tier 0 for code that only moves along a tape and adds to its cells.
//!
//! A *digest* does what a piece of such code does, up to a branch on whether a cell is 0. Its moves are
//! folded into offsets and its inner loops are solved. What is left is a list of updates that all have
//! one form, so running it takes no dispatch. A language writes a [`Draft`] when it first comes to a
//! place, and leaves to its plain interpreter whatever has no digest, or is declined by one.

mod draft;
mod store;
#[cfg(test)]
mod tests;

pub use self::draft::Draft;
pub use self::store::{Cursor, Digests};
use crate::ir::Point;
use crate::ir::typed::{Area, Builder, Slot};
use crate::runtime::Element;

/// What a tape's cells are.
pub trait Number: Element {
    /// Otherwise a digest declines cells that are so large that a sum might not fit.
    const WRAPS: bool;

    fn widen(self) -> i64;

    fn narrow(wide: i64) -> Self;
}

impl Number for u8 {
    const WRAPS: bool = true;

    #[inline(always)]
    fn widen(self) -> i64 {
        self.into()
    }

    #[inline(always)]
    fn narrow(wide: i64) -> Self {
        wide as u8
    }
}

impl Number for i64 {
    const WRAPS: bool = false;

    #[inline(always)]
    fn widen(self) -> i64 {
        self
    }

    #[inline(always)]
    fn narrow(wide: i64) -> Self {
        wide
    }
}

/// A digest's own numbers are below this size, and a cell that does not wrap must lie in a range twice as wide.
const LIMIT: i32 = 1 << 30;

/// `cell[to] = (cell[to] & keep) + cell[from] * factor + addend`.
#[derive(Clone, Copy, Debug)]
struct Update {
    to: u16,
    from: u16,
    /// All bits, or none.
    keep: i8,
    /// The old value has counted the laps of a loop, so it may not be negative.
    counts_laps: bool,
    factor: i32,
    addend: i32,
    /// The least old value that is accepted. It is 0 until the plain interpreter has been shown a negative one.
    least: i32,
    /// The old value on the last run, in case a later update declines.
    old: i32,
}

/// The bits of a language's own state that a digest was made for, and leaves as they are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Context {
    pub mask: u64,
    pub bits: u64,
}

#[derive(Debug)]
pub struct Digest {
    start: Point,
    pub context: Context,
    /// Their indexes count from the offset `lowest`, and are below `width`.
    updates: Box<[Update]>,
    lowest: i32,
    width: u32,
    /// How far the pointer moves.
    shift: i32,
    /// It does nothing but move on until it finds a 0.
    is_scan: bool,
    /// Where the program goes on, by the cell that the pointer ends on.
    pub if_zero: Point,
    pub otherwise: Point,
}

/// Why a digest has changed nothing.
enum Declined {
    /// It may well work next time.
    ForNow,
    /// A cell is too large, or a loop would not end.
    Unfit,
}

impl Digest {
    /// Makes the updates, or none of them, around the pointer's `index` in `cells`.
    #[inline(always)]
    fn update<T: Number>(&mut self, cells: &mut [T], index: usize) -> Result<(), Declined> {
        let start = index.wrapping_add_signed(self.lowest as isize);
        let window = cells.get_mut(start..start.wrapping_add(self.width as usize)).ok_or(Declined::ForNow)?;
        for (done, update) in self.updates.iter_mut().enumerate() {
            let (old, source) = (window[usize::from(update.to)].widen(), window[usize::from(update.from)].widen());
            if !T::WRAPS {
                if old.wrapping_sub(update.least.into()) as u64 >= 2 * LIMIT as u64 - 1 {
                    return Err(self.undo(window, done));
                }
                update.old = old as i32;
            }
            // A source that is too large spoils the product, but the update that clears it then declines.
            let product = source.wrapping_mul(update.factor.into());
            let new = product.wrapping_add((old & i64::from(update.keep)) + i64::from(update.addend));
            window[usize::from(update.to)] = T::narrow(new);
        }
        Ok(())
    }

    /// Takes back the updates before the one that has `failed`.
    #[cold]
    fn undo<T: Number>(&mut self, window: &mut [T], failed: usize) -> Declined {
        let update = &mut self.updates[failed];
        let is_first_negative = update.least == 0
            && !update.counts_laps
            && (-i64::from(LIMIT)..0).contains(&window[usize::from(update.to)].widen());
        if is_first_negative {
            update.least = -LIMIT;
        }
        for update in self.updates[..failed].iter().rev() {
            window[usize::from(update.to)] = T::narrow(update.old.into());
        }
        if is_first_negative { Declined::ForNow } else { Declined::Unfit }
    }

    /// The same in IR, for a tape of bytes, as one command that ends the path. The caller guards the context.
    pub fn lower(&self, builder: Builder, tape: Area<u8>, pointer: Slot<i64>, mut jump: impl FnMut(Point)) {
        let start = builder.get(pointer);
        for update in &self.updates {
            let [to, from] = [update.to, update.from].map(|index| start + (i64::from(self.lowest) + i64::from(index)));
            let mut sum = builder.constant(update.addend as u8);
            for (position, factor) in [(to, i32::from(update.keep != 0)), (from, update.factor)] {
                if factor != 0 {
                    sum = sum + builder.load(tape, position) * factor as u8;
                }
            }
            builder.store(tape, to, sum);
        }
        let end = start + i64::from(self.shift);
        builder.set(pointer, end);
        if self.if_zero != self.otherwise {
            let is_zero = builder.load(tape, end).equals(0);
            builder.commit();
            builder.when(is_zero, || jump(self.if_zero));
        }
        jump(self.otherwise);
    }
}
