//! Storage for a stack.

use super::{Budget, Element, SLACK, Stop};

/// The storage that a stack starts with, which is not charged for.
const FREE_LENGTH: usize = 4 * SLACK;

/// The elements of a stack. Its height is kept by the machine, in a slot, so that compiled code can
/// hold it in a register. Whatever lies above that height is stale.
#[derive(Clone, Debug)]
pub struct Stack<T> {
    storage: Vec<T>,
}

impl<T: Element> Default for Stack<T> {
    fn default() -> Self {
        Self { storage: vec![T::default(); FREE_LENGTH] }
    }
}

impl<T: Element> Stack<T> {
    #[inline]
    pub fn push(&mut self, height: &mut u64, value: T, budget: &mut Budget) -> Result<(), Stop> {
        if self.is_short_of_room(*height) {
            self.grow(budget)
                .or_else(|full| if (*height as usize) < self.storage.len() { Ok(()) } else { Err(full) })?;
        }
        self.storage[*height as usize] = value;
        *height += 1;
        Ok(())
    }

    #[inline]
    pub fn pop(&self, height: &mut u64) -> Option<T> {
        *height = height.checked_sub(1)?;
        Some(self.storage[*height as usize])
    }

    /// The elements, oldest first.
    pub fn items(&self, height: u64) -> &[T] {
        &self.storage[..height as usize]
    }

    /// Makes room above `height` if the budget allows. A push does the same, so every tier takes the same memory.
    #[inline]
    pub fn make_room(&mut self, height: u64, budget: &mut Budget) {
        if height > 0 && self.is_short_of_room(height - 1) {
            let _ = self.grow(budget);
        }
    }

    /// Takes memory for at least `length` elements, if the budget allows.
    pub fn reserve(&mut self, length: usize, budget: &mut Budget) {
        if let Some(missing @ 1..) = length.checked_sub(self.storage.len()) {
            let _ = budget.extend(&mut self.storage, missing, T::default());
        }
    }

    /// Gives back the memory above `height`.
    pub fn trim(&mut self, height: u64, budget: &mut Budget) {
        let length = FREE_LENGTH.max(height as usize);
        budget.release((self.storage.len() - length) * size_of::<T>());
        self.storage.truncate(length);
        self.storage.shrink_to_fit();
    }

    /// Every element that memory has been taken for, stale ones too.
    pub fn storage(&mut self) -> &mut [T] {
        &mut self.storage
    }

    #[inline]
    fn is_short_of_room(&self, height: u64) -> bool {
        height as usize + 2 * SLACK >= self.storage.len()
    }

    #[cold]
    fn grow(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        budget.extend(&mut self.storage, 2 * SLACK, T::default()).map(drop)
    }
}
