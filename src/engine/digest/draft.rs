//! A digest while it is being written.

use std::marker::PhantomData;

use super::{Context, Digest, LIMIT, Number, Update};
use crate::ir::Point;

/// How many changes back a cell's last one is looked for, which keeps drafting linear.
const LOOK_BACK: usize = 32;

/// An [`Update`], by offsets from where the pointer starts.
#[derive(Clone, Copy, Debug)]
struct Change {
    to: i64,
    keeps: bool,
    counts_laps: bool,
    /// The offset of the cell that is added, and how often.
    product: Option<(i64, i32)>,
    addend: i32,
}

impl Change {
    fn nothing(to: i64) -> Self {
        Self { to, keeps: true, counts_laps: false, product: None, addend: 0 }
    }

    fn constant(&self) -> Option<i64> {
        (!self.keeps && self.product.is_none()).then_some(self.addend.into())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Draft<T> {
    pointer: i64,
    changes: Vec<Change>,
    /// Some number has been too large for a digest.
    has_overflowed: bool,
    cells: PhantomData<T>,
}

impl<T: Number> Draft<T> {
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    pub fn shift(&mut self, distance: i64) {
        self.pointer += distance;
    }

    pub fn add(&mut self, amount: i64) {
        self.add_at(self.pointer, amount);
    }

    pub fn set(&mut self, value: i64) {
        self.set_at(self.pointer, value);
    }

    /// Adds a loop that runs while the cell is not 0. A lap adds `step` to it, and an amount to the cell at
    /// each of the other offsets in `terms`. Adds nothing, and says so, unless its laps are easy to count.
    pub fn transfer(&mut self, step: i64, terms: impl Iterator<Item = (i64, i64)>) -> bool {
        let (counter, known) = (self.pointer, self.constant_at(self.pointer));
        let Some(laps_per_unit) = laps_per_unit::<T>(step).filter(|_| known.is_none_or(|count| count >= 0)) else {
            return false;
        };
        for (offset, amount) in terms {
            let factor = self.number(amount * laps_per_unit);
            match known {
                Some(0) => {}
                Some(count) => self.add_at(counter + offset, count * i64::from(factor)),
                None => self.add_product(counter + offset, counter, factor),
            }
        }
        if known.is_none() && !T::WRAPS {
            self.changes.push(Change { keeps: false, counts_laps: true, ..Change::nothing(counter) });
        } else {
            self.set(0);
        }
        true
    }

    /// Adds a loop that runs `body` while the cell is not 0. Adds nothing, and says so, if it cannot be solved.
    pub fn repeat(&mut self, body: &Self) -> bool {
        let Some(step) = body.step() else { return false };
        let settings = body.changes.iter().filter_map(|change| Some((change.to, change.constant()?)));
        match self.constant_at(self.pointer) {
            Some(1..) => settings.for_each(|(offset, value)| self.set_at(self.pointer + offset, value)),
            None if settings.count() > 0 => return false,
            _ => {}
        }
        self.transfer(step, body.terms())
    }

    /// Gives nothing if a number or an offset is too large.
    pub fn finish(mut self, start: Point, context: Context, if_zero: Point, mut otherwise: Point) -> Option<Digest> {
        // After a loop's first lap, the others set nothing anew.
        if otherwise == start
            && if_zero != start
            && let Some(step) = self.step()
            && self.transfer(step, self.clone().terms())
        {
            otherwise = if_zero;
        }
        self.changes.retain(|change| !change.keeps || change.product.is_some() || change.addend != 0);
        let sources = self.changes.iter().filter_map(|change| Some(change.product?.0));
        let offsets = self.changes.iter().map(|change| change.to).chain(sources);
        let (lowest, highest) = (offsets.clone().min().unwrap_or(0), offsets.max().unwrap_or(-1));
        let width = u16::try_from(highest + 1 - lowest).ok().filter(|_| !self.has_overflowed)?;
        let update = |change: &Change| {
            let (from, factor) = change.product.unwrap_or((change.to, 0));
            let [to, from] = [change.to, from].map(|offset| (offset - lowest) as u16);
            let Change { keeps, counts_laps, addend, .. } = *change;
            Update { to, from, keep: -i8::from(keeps), counts_laps, factor, addend, least: 0, old: 0 }
        };
        Some(Digest {
            start,
            context,
            updates: self.changes.iter().map(update).collect(),
            lowest: lowest.try_into().ok()?,
            width: width.into(),
            shift: self.pointer.try_into().ok()?,
            is_scan: self.changes.is_empty() && otherwise == start && if_zero != start,
            if_zero,
            otherwise,
        })
    }

    /// What this adds to the first cell, if as a loop's body it only adds constants and sets cells to naturals.
    fn step(&self) -> Option<i64> {
        let is_simple = |change: &Change| change.product.is_none() && (change.keeps || change.addend >= 0);
        if self.pointer != 0
            || self.has_overflowed
            || self.changes.len() > LOOK_BACK
            || !self.changes.iter().all(is_simple)
        {
            return None;
        }
        let mut offsets: Vec<i64> = self.changes.iter().map(|change| change.to).collect();
        offsets.sort_unstable();
        let own = self.changes.iter().find(|change| change.to == 0 && change.keeps)?;
        Some(own.addend.into())
            .filter(|&step| offsets.is_sorted_by(|one, next| one < next) && laps_per_unit::<T>(step).is_some())
    }

    fn terms(&self) -> impl Iterator<Item = (i64, i64)> {
        self.changes
            .iter()
            .filter(|change| change.keeps && change.to != 0)
            .map(|change| (change.to, change.addend.into()))
    }

    fn add_at(&mut self, offset: i64, amount: i64) {
        if let Some(value) = self.constant_at(offset) {
            return self.set_at(offset, value + amount);
        }
        let index = self.open_change(offset);
        self.changes[index].addend = self.number(i64::from(self.changes[index].addend) + amount);
    }

    fn set_at(&mut self, offset: i64, value: i64) {
        let addend = self.number(value);
        if self.constant_at(offset) != Some(addend.into()) {
            let index = self.open_change(offset);
            self.changes[index] = Change { keeps: false, product: None, addend, ..self.changes[index] };
        }
    }

    fn add_product(&mut self, to: i64, from: i64, factor: i32) {
        // The source may have changed since, so an earlier change that this one joins moves to the end.
        let earlier = self.unread_change(to).filter(|&index| self.changes[index].product.is_none());
        let change = earlier.map_or(Change::nothing(to), |index| self.changes.remove(index));
        self.changes.push(Change { product: Some((from, factor)), ..change });
    }

    /// The index of a change to the cell that nothing after it depends on.
    fn open_change(&mut self, offset: i64) -> usize {
        self.unread_change(offset).unwrap_or_else(|| {
            self.changes.push(Change::nothing(offset));
            self.changes.len() - 1
        })
    }

    fn unread_change(&self, offset: i64) -> Option<usize> {
        let reads_it = |change: &Change| change.product.is_some_and(|(from, _)| from == offset);
        self.last_change(offset).filter(|&index| !self.changes[index + 1..].iter().any(reads_it))
    }

    fn constant_at(&self, offset: i64) -> Option<i64> {
        self.changes[self.last_change(offset)?].constant()
    }

    fn last_change(&self, offset: i64) -> Option<usize> {
        (0..self.changes.len()).rev().take(LOOK_BACK).find(|&index| self.changes[index].to == offset)
    }

    fn number(&mut self, wide: i64) -> i32 {
        let number = T::narrow(wide).widen();
        self.has_overflowed |= number.unsigned_abs() >= LIMIT as u64;
        number as i32
    }
}

/// By what a cell is multiplied to give the number of times that `step` must be added to make it 0.
fn laps_per_unit<T: Number>(step: i64) -> Option<i64> {
    let most = if T::WRAPS { u8::MAX.into() } else { 1 };
    (1..=most).step_by(2).find(|laps| T::narrow(laps * step + 1) == T::default())
}
