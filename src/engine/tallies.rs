//! How often each piece of the source has run in each tier, when that is asked for.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::ir::typed::{Builder, Helper};
use crate::source::Span;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub interpreted: u64,
    pub native: u64,
}

/// A place's extent is noted when it is run or lowered, since it may change later.
#[derive(Default)]
pub struct Tallies {
    interpreted: FxHashMap<Vec<Span>, u64>,
    /// Compiled code counts in `Env::native_arrivals`, by an index into this.
    lowered: Vec<Vec<Span>>,
}

impl Tallies {
    #[cold]
    pub fn count_interpreted(&mut self, extent: Vec<Span>) {
        *self.interpreted.entry(extent).or_default() += 1;
    }

    pub fn count_natively<M: 'static>(&mut self, extent: Vec<Span>, builder: Builder) {
        builder.call(const { &counter::<M>() }, (self.lowered.len(),));
        self.lowered.push(extent);
    }

    pub fn total(&self, native_arrivals: &[u64]) -> Vec<(Span, Tally)> {
        let mut total: BTreeMap<Span, Tally> = BTreeMap::new();
        for (extent, count) in &self.interpreted {
            extent.iter().for_each(|&span| total.entry(span).or_default().interpreted += count);
        }
        for (extent, count) in self.lowered.iter().zip(native_arrivals) {
            extent.iter().for_each(|&span| total.entry(span).or_default().native += count);
        }
        total.into_iter().collect()
    }
}

const fn counter<M>() -> Helper<M, (usize,)> {
    Helper::repeatable("tally", |_, env, (index,)| {
        let arrivals = &mut env.native_arrivals;
        arrivals.resize(arrivals.len().max(index + 1), 0);
        arrivals[index] += 1;
        Ok(())
    })
}
