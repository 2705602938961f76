//! A tape without end in both directions.

use super::{Budget, Element, FENCE, SLACK, Stop};

/// The cells on each side that are not charged for. Compiled code checks more cells than it writes, and finds room
/// for that here.
const MARGIN: usize = 4 * SLACK;

/// The cells on each side of position 0 that are held from the start.
const FIRST_REACH: usize = 4 * SLACK;

/// Cells by signed position, all zero at first. Only a write takes memory.
#[derive(Clone, Debug)]
pub struct Tape<T> {
    /// The cells that are held, between two margins, between two fences of zeros that are never written.
    storage: Vec<T>,
    /// The position of the first cell that is held.
    first: i64,
}

impl<T: Element> Default for Tape<T> {
    fn default() -> Self {
        Self { storage: vec![T::default(); 2 * (Self::RIM + FIRST_REACH)], first: -(FIRST_REACH as i64) }
    }
}

impl<T: Element> Tape<T> {
    const RIM: usize = FENCE + MARGIN;

    #[inline]
    pub fn get(&self, position: i64) -> T {
        let index = position.wrapping_sub(self.first).wrapping_add(Self::RIM as i64);
        self.storage.get(index as usize).copied().unwrap_or_default()
    }

    #[inline]
    pub fn set(&mut self, position: i64, value: T, budget: &mut Budget) -> Result<(), Stop> {
        if !self.holds(position) {
            self.grow_to(position, budget)?;
        }
        self.storage[(position - self.first) as usize + Self::RIM] = value;
        Ok(())
    }

    /// Whether memory has been charged for this position.
    #[inline]
    pub fn holds(&self, position: i64) -> bool {
        (position.wrapping_sub(self.first) as usize) < self.len()
    }

    /// Takes in the margin that `pointer` has reached, if compiled code has written there and the budget allows. The
    /// interpreter would have done so at that write.
    #[inline]
    pub fn make_room(&mut self, pointer: i64, budget: &mut Budget) {
        if !self.holds(pointer) {
            self.take_in_margin(pointer < self.first, budget);
        }
    }

    #[cold]
    fn take_in_margin(&mut self, is_left: bool, budget: &mut Budget) {
        let (edge, way) = if is_left { (self.first, -1) } else { (self.first + self.len() as i64 - 1, 1) };
        let mut margin = (1..=MARGIN as i64).map(|distance| edge + way * distance);
        if let Some(written) = margin.rfind(|&position| self.get(position) != T::default()) {
            let _ = self.grow_to(written, budget);
        }
    }

    /// The position of the first of [`Self::held_cells_mut`].
    #[inline]
    pub fn first(&self) -> i64 {
        self.first
    }

    /// The cells that memory has been charged for.
    #[inline]
    pub fn held_cells_mut(&mut self) -> &mut [T] {
        let end = Self::RIM + self.len();
        &mut self.storage[Self::RIM..end]
    }

    /// Every cell that may have been written.
    pub fn cells_mut(&mut self) -> &mut [T] {
        let end = self.storage.len() - FENCE;
        &mut self.storage[FENCE..end]
    }

    /// The cells from the first to the last that is not zero, and the position of the first.
    pub fn written(&self) -> (i64, &[T]) {
        let is_written = |cell: &T| *cell != T::default();
        match (self.storage.iter().position(is_written), self.storage.iter().rposition(is_written)) {
            (Some(start), Some(end)) => (self.first + start as i64 - Self::RIM as i64, &self.storage[start..=end]),
            _ => (0, &[]),
        }
    }

    pub(super) fn fenced_storage(&mut self) -> (&mut [T], i64) {
        (&mut self.storage, self.first - MARGIN as i64)
    }

    #[inline]
    fn len(&self) -> usize {
        self.storage.len() - 2 * Self::RIM
    }

    #[cold]
    fn grow_to(&mut self, position: i64, budget: &mut Budget) -> Result<(), Stop> {
        let distance = position.abs_diff(self.first) as usize;
        if position >= self.first {
            let needed = distance - self.len() + 1;
            budget.extend(&mut self.storage, needed, T::default())?;
        } else {
            let added = budget.extend(&mut self.storage, distance, T::default())?;
            self.storage.rotate_right(added);
            self.first -= added as i64;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growth_keeps_cells_and_fences() {
        let (mut tape, mut budget) = (Tape::<u8>::default(), Budget::new(1 << 20));
        for position in [0, 2047, 2048, -2049, 70_000, -70_000] {
            tape.set(position, 7, &mut budget).unwrap();
            let (storage, _) = tape.fenced_storage();
            assert!(storage[..FENCE].iter().chain(&storage[storage.len() - FENCE..]).all(|&cell| cell == 0));
        }
        assert_eq!([2048, -2049, 1, i64::MAX].map(|position| tape.get(position)), [7, 7, 0, 0]);
        assert_eq!(tape.written().0, -70_000);
        assert!(tape.set(1 << 21, 1, &mut budget).is_err());
    }

    #[test]
    fn room_is_made_only_where_something_was_written() {
        let (mut tape, mut budget) = (Tape::<u8>::default(), Budget::new(1 << 20));
        [3000, -500_000].into_iter().for_each(|pointer| tape.make_room(pointer, &mut budget));
        assert_eq!(budget.left(), 1 << 20);
        let (storage, first) = tape.fenced_storage();
        storage[(3000 - first) as usize + FENCE] = 7;
        tape.make_room(3001, &mut budget);
        assert!(tape.holds(3000) && tape.get(3000) == 7);
    }
}
