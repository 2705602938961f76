//! Finds where the present loop is left, by watching the run go on.
//!
//! The loop is what one lap visits. A way out of that may be only a branch that the lap did not take.
//! It is the real way out if it leads to earlier text, as an outer loop does, or does not come back.

use rustc_hash::FxHashSet;

/// A lap or a detour of more steps is taken never to come back.
const PATIENCE: u64 = 200_000;

pub struct LoopExit {
    start: (u32, u64),
    /// Offsets in the source.
    visited: FxHashSet<u32>,
    earliest: u32,
    has_lapped: bool,
    /// The step at which the loop was left, if the run has not come back since.
    left_at: Option<u64>,
    detour: Vec<u32>,
}

pub enum Verdict {
    /// The first step outside.
    Left(u64),
    /// The run never comes back to where it was at this step.
    NoLoop(u64),
}

impl LoopExit {
    pub fn new(offset: u32, step: u64) -> Self {
        Self {
            start: (offset, step),
            visited: FxHashSet::from_iter([offset]),
            earliest: offset,
            has_lapped: false,
            left_at: None,
            detour: Vec::new(),
        }
    }

    /// Takes the position after each step.
    pub fn watch(&mut self, offset: u32, step: u64, has_ended: bool) -> Option<Verdict> {
        if !self.has_lapped {
            self.visited.insert(offset);
            (self.earliest, self.has_lapped) = (self.earliest.min(offset), offset == self.start.0 && !has_ended);
            return (has_ended || step - self.start.1 > PATIENCE).then_some(Verdict::NoLoop(self.start.1));
        }
        if self.visited.contains(&offset) && !has_ended {
            self.visited.extend(self.detour.drain(..));
            self.left_at = None;
            return None;
        }
        let left_at = *self.left_at.get_or_insert(step);
        self.detour.push(offset);
        (has_ended || offset < self.earliest || step - left_at > PATIENCE).then_some(Verdict::Left(left_at))
    }
}
