//! A tape without end in both directions.

use super::{Budget, Element, FENCE, SLACK, Stop};

/// The room that compiled code finds on each side of the pointer.
const MARGIN: i64 = 2 * SLACK as i64;

/// Cells by signed position, all zero at first. Only a write takes memory.
#[derive(Clone, Debug)]
pub struct Tape<T> {
    /// The cells, between two fences of zeros that are never written.
    storage: Vec<T>,
    /// The position of the first cell after the left fence.
    first: i64,
}

impl<T: Element> Default for Tape<T> {
    fn default() -> Self {
        Self { storage: vec![T::default(); 2 * (FENCE + 2 * MARGIN as usize)], first: -2 * MARGIN }
    }
}

impl<T: Element> Tape<T> {
    #[inline]
    pub fn get(&self, position: i64) -> T {
        let index = position.wrapping_sub(self.first).wrapping_add(FENCE as i64);
        self.storage.get(index as usize).copied().unwrap_or_default()
    }

    #[inline]
    pub fn set(&mut self, position: i64, value: T, budget: &mut Budget) -> Result<(), Stop> {
        if !self.holds(position) {
            self.grow_to(position, budget)?;
        }
        self.storage[(position - self.first) as usize + FENCE] = value;
        Ok(())
    }

    /// The cell, if memory has been taken for it.
    #[inline]
    pub fn held_mut(&mut self, position: i64) -> Option<&mut T> {
        let index = position.wrapping_sub(self.first) as usize;
        if index < self.len() { self.storage.get_mut(index + FENCE) } else { None }
    }

    /// Whether memory has been taken for this position.
    #[inline]
    pub fn holds(&self, position: i64) -> bool {
        (position.wrapping_sub(self.first) as usize) < self.len()
    }

    /// Makes room around `pointer` if the budget allows. Without room compiled code leaves early,
    /// and the interpreter meets the limit if the program really writes there.
    #[inline]
    pub fn make_room(&mut self, pointer: i64, budget: &mut Budget) {
        for position in [pointer.saturating_sub(MARGIN), pointer.saturating_add(MARGIN)] {
            if !self.holds(position) {
                let _ = self.grow_to(position, budget);
            }
        }
    }

    /// Every cell that memory has been taken for.
    pub fn cells_mut(&mut self) -> &mut [T] {
        let end = FENCE + self.len();
        &mut self.storage[FENCE..end]
    }

    /// The cells from the first to the last that is not zero, and the position of the first.
    pub fn written(&self) -> (i64, &[T]) {
        let is_written = |cell: &T| *cell != T::default();
        match (self.storage.iter().position(is_written), self.storage.iter().rposition(is_written)) {
            (Some(start), Some(end)) => (self.first + (start - FENCE) as i64, &self.storage[start..=end]),
            _ => (0, &[]),
        }
    }

    pub(super) fn fenced_storage(&mut self) -> (&mut [T], i64) {
        (&mut self.storage, self.first)
    }

    #[inline]
    fn len(&self) -> usize {
        self.storage.len() - 2 * FENCE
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
}
