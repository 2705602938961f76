//! When a heap's garbage is worth collecting.

use super::{Budget, Stop};

/// Keeps a heap's account with the budget. `MIN_GARBAGE` is the least that is worth a collection, in bytes.
#[derive(Debug, Default)]
pub struct Pacer<const MIN_GARBAGE: usize> {
    charged: usize,
    /// A collection is due when more than this has been charged.
    ceiling: usize,
}

impl<const MIN_GARBAGE: usize> Pacer<MIN_GARBAGE> {
    #[inline]
    pub fn charge(&mut self, bytes: usize, budget: &mut Budget) -> Result<(), Stop> {
        budget.charge(bytes).map(|()| self.note_charged(bytes))
    }

    /// For bytes that the budget has been charged directly.
    #[inline]
    pub fn note_charged(&mut self, bytes: usize) {
        self.charged += bytes;
    }

    #[inline]
    pub fn release(&mut self, bytes: usize, budget: &mut Budget) {
        budget.release(bytes);
        self.charged -= bytes;
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.charged > self.ceiling
    }

    /// Makes a collection due at the next allocation.
    pub fn hurry(&mut self) {
        self.ceiling = 0;
    }

    /// Settles the account after a collection that has looked at `scanned` bytes of roots and tables. It fails only
    /// if more is `live` than had been charged.
    ///
    /// The next is paid for by garbage in proportion to this one's work, but comes while the budget still has room.
    pub fn collected(&mut self, live: usize, scanned: usize, budget: &mut Budget) -> Result<(), Stop> {
        self.release(self.charged, budget);
        self.charge(live, budget)?;
        self.ceiling = live + (live + scanned / 4).max(MIN_GARBAGE).min(budget.left() / 4);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_collection_comes_after_as_much_garbage_as_is_live_unless_memory_is_short() {
        for (limit, garbage) in [(1_000_000, 5000), (13_000, 2000)] {
            let (mut pacer, mut budget) = (Pacer::<100>::default(), Budget::new(limit));
            pacer.charge(9000, &mut budget).unwrap();
            pacer.collected(5000, 0, &mut budget).unwrap();
            assert_eq!(budget.left(), limit - 5000);
            pacer.charge(garbage, &mut budget).unwrap();
            assert!(!pacer.is_due());
            pacer.charge(1, &mut budget).unwrap();
            assert!(pacer.is_due());
        }
    }
}
