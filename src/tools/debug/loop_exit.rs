//! Finds where the present loop is left, by watching the run go on.
//!
//! The loop is what one lap visits. A way out of that may be only a branch that the lap did not take.
//! It is the real way out if it leads to earlier text, as an outer loop does, or does not come back.

use rustc_hash::FxHashSet;

use super::stepper::Monitor;
use crate::lang::Session;

/// A lap or a detour of more steps is taken never to come back.
const MAX_LAP_STEPS: u64 = 200_000;

pub struct LoopExit {
    start: (u32, u64),
    /// Offsets in the source.
    visited: FxHashSet<u32>,
    earliest: u32,
    has_lapped: bool,
    /// The step at which the loop was left, if the run has not come back since.
    left_at: Option<u64>,
    detour: Vec<u32>,
    pub verdict: Option<Verdict>,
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
            verdict: None,
        }
    }

    /// The program has ended at this step.
    pub fn note_end(&mut self, step: u64) {
        let left = Verdict::Left(self.left_at.unwrap_or(step));
        self.verdict = Some(if self.has_lapped { left } else { Verdict::NoLoop(self.start.1) });
    }

    /// Takes the position after each step.
    fn watch(&mut self, offset: u32, step: u64) -> Option<Verdict> {
        if !self.has_lapped {
            self.visited.insert(offset);
            (self.earliest, self.has_lapped) = (self.earliest.min(offset), offset == self.start.0);
            return (step - self.start.1 > MAX_LAP_STEPS).then_some(Verdict::NoLoop(self.start.1));
        }
        if self.visited.contains(&offset) {
            self.visited.extend(self.detour.drain(..));
            self.left_at = None;
            return None;
        }
        let left_at = *self.left_at.get_or_insert(step);
        self.detour.push(offset);
        (offset < self.earliest || step - left_at > MAX_LAP_STEPS).then_some(Verdict::Left(left_at))
    }
}

impl Monitor for LoopExit {
    fn needs_every_step(&self) -> bool {
        true
    }

    fn should_pause(&mut self, session: &dyn Session, step: u64) -> bool {
        self.verdict = self.watch(session.location().span.start, step);
        self.verdict.is_some()
    }
}
