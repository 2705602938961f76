//! The cap on a program's own data.

use super::{Limit, Stop};

/// Counts the bytes that a program holds. Whatever can grow without end is charged here first.
#[derive(Debug)]
pub struct Budget {
    left: usize,
}

impl Budget {
    pub fn new(bytes: usize) -> Self {
        Self { left: bytes }
    }

    pub fn left(&self) -> usize {
        self.left
    }

    #[inline]
    pub fn charge(&mut self, bytes: usize) -> Result<(), Stop> {
        let Some(left) = self.left.checked_sub(bytes) else { return Err(Stop::Limit(Limit::Memory)) };
        self.left = left;
        Ok(())
    }

    pub fn release(&mut self, bytes: usize) {
        self.left = self.left.saturating_add(bytes);
    }

    /// Appends at least `needed` copies of `fill`, and returns how many.
    ///
    /// It doubles the length while the budget is ample, and leaves half of what remains for the
    /// program's other data when it is not.
    pub fn extend<T: Clone>(&mut self, items: &mut Vec<T>, needed: usize, fill: T) -> Result<usize, Stop> {
        let added = needed.max(items.len().min(self.left / size_of::<T>() / 2));
        let bytes = added.saturating_mul(size_of::<T>());
        self.charge(bytes)?;
        if items.try_reserve_exact(added).is_err() {
            self.release(bytes);
            return Err(Stop::Limit(Limit::Memory));
        }
        items.resize(items.len() + added, fill);
        Ok(added)
    }
}
