//! Tells many shapes apart by one jump through a table, where one exact part decides among them.

use super::{GOLDEN_RATIO, Shape};

/// Fewer are tested for in turn.
const MIN_SHAPES: usize = 5;

/// With this much room in the table, one of the first factors nearly always serves.
const CASES_PER_SHAPE: usize = 8;
const MAX_TRIES: u64 = 1000;

/// `part * factor >> shift` is a different small number for each shape.
pub struct PerfectHash {
    pub part: usize,
    pub factor: u64,
    pub shift: u64,
}

impl PerfectHash {
    pub fn of<T>(shapes: &[&Shape<T>]) -> Option<Self> {
        let parts = shapes.get(MIN_SHAPES - 1)?.keys.len();
        let is_exact = |part: usize| shapes.iter().all(|shape| shape.keys[part].mask == u64::MAX);
        let part = (0..parts)
            .find(|&part| is_exact(part) && are_distinct(shapes.iter().map(|shape| shape.keys[part].bits)))?;
        let shift = u64::from(u64::BITS - (CASES_PER_SHAPE * shapes.len()).ilog2());
        let hashes =
            (0..MAX_TRIES).map(|round| Self { part, factor: GOLDEN_RATIO.wrapping_pow(round as u32 + 1), shift });
        hashes.into_iter().find(|hash| are_distinct(shapes.iter().map(|shape| hash.case(shape))))
    }

    pub fn case<T>(&self, shape: &Shape<T>) -> u64 {
        shape.keys[self.part].bits.wrapping_mul(self.factor) >> self.shift
    }
}

fn are_distinct(mut numbers: impl Iterator<Item = u64>) -> bool {
    let mut met = rustc_hash::FxHashSet::default();
    numbers.all(|number| met.insert(number))
}
