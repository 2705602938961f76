//! What the tiers did.

use std::time::Duration;

use super::Tally;
use crate::ir::Reason;
use crate::source::Span;

/// What the tiers did in one run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// How many regions became machine code, recompiled ones counted each time.
    pub regions_compiled: u64,
    /// The size of the machine code that was alive at the end.
    pub code_bytes: u64,
    /// How often machine code was left.
    pub side_exits: u64,
    /// How often code was dropped because AnyPL's mask had changed.
    pub mask_invalidations: u64,
    /// How often code was dropped because the program had changed its own text.
    pub self_modification_invalidations: u64,
    /// How often code was dropped because a lock, a type or a steady value had changed.
    pub other_invalidations: u64,
    /// Time in the interpreter. Unless the tiers are timed, this includes time in machine code.
    pub interpreting: Duration,
    /// Time spent compiling, on any thread.
    pub compiling: Duration,
    /// Time in machine code, if the tiers are timed.
    pub native: Duration,
    /// How long the program stood still for the compiler.
    pub(crate) stalled: Duration,
    pub(crate) tallies: Vec<(Span, Tally)>,
}

impl Stats {
    /// All invalidations together.
    pub fn invalidations(&self) -> u64 {
        self.mask_invalidations + self.self_modification_invalidations + self.other_invalidations
    }

    pub(super) fn count_invalidation(&mut self, reason: Reason) {
        *match reason {
            Reason::Mask => &mut self.mask_invalidations,
            Reason::SelfModification => &mut self.self_modification_invalidations,
            Reason::Locks | Reason::Type | Reason::Value => &mut self.other_invalidations,
        } += 1;
    }

    pub(super) fn close(&mut self, elapsed: Duration) {
        self.interpreting = elapsed.saturating_sub(self.native + self.stalled);
    }
}
