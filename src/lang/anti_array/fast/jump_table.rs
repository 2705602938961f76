//! Tells many shapes apart by one jump, through a perfect hash of the part in which they differ most.

use rustc_hash::FxHashSet;

use super::{GOLDEN_RATIO, Shape};

/// Fewer are tested for in turn.
const MIN_CASES: usize = 5;

/// With this much room in the table, one of the first factors nearly always serves.
const ENTRIES_PER_CASE: usize = 8;
const MAX_TRIES: u32 = 1000;

/// `(part & mask) * factor >> shift` is a small number, and differs wherever the masked keys do.
pub struct JumpTable {
    pub part: usize,
    pub mask: u64,
    pub factor: u64,
    pub shift: u64,
}

impl JumpTable {
    pub fn of<T>(shapes: &[&Shape<T>]) -> Option<Self> {
        let keys_of = |part: usize| {
            let mask = shapes.iter().fold(u64::MAX, |mask, shape| mask & shape.keys[part].mask);
            (part, mask, shapes.iter().map(|shape| shape.keys[part].bits & mask).collect::<FxHashSet<_>>())
        };
        let parts = 0..shapes.get(MIN_CASES - 1)?.keys.len();
        let (part, mask, keys) = parts.map(keys_of).max_by_key(|(.., keys)| keys.len())?;
        let shift = u64::from(u64::BITS - (ENTRIES_PER_CASE * keys.len()).ilog2());
        let is_perfect = |factor: &u64| {
            let mut cases = FxHashSet::default();
            keys.iter().all(|key| cases.insert(key.wrapping_mul(*factor) >> shift))
        };
        let factor = (1..MAX_TRIES).map(|power| GOLDEN_RATIO.wrapping_pow(power)).find(is_perfect)?;
        (keys.len() >= MIN_CASES).then_some(Self { part, mask, factor, shift })
    }

    pub fn case<T>(&self, shape: &Shape<T>) -> u64 {
        (shape.keys[self.part].bits & self.mask).wrapping_mul(self.factor) >> self.shift
    }
}
