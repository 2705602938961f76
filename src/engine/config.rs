//! What the engine is asked to do, and what it tells.

use super::Location;
use crate::codegen::Listing;
use crate::ir::Reason;

/// When code is compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Jit {
    /// Interpret cold code, and compile what gets hot on a second thread.
    #[default]
    Auto,
    /// Compile code when it is first reached, and wait for it.
    Eager,
    /// Interpret only. No executable memory is ever mapped.
    Off,
}

#[derive(Clone, Debug, Default)]
pub struct Config {
    pub jit: Jit,
    /// How many arrivals make a place hot. When it is given, the run waits for each compile.
    pub threshold: Option<u64>,
    /// Steps are paid for with `Env::fuel`.
    pub metered: bool,
    /// Time in machine code is measured, at the cost of reading the clock on each entry.
    pub timed: bool,
    /// Arrivals are counted for each place and tier, at the cost of most optimisation.
    pub tallies: bool,
    pub listing: Option<Listing>,
}

#[derive(Debug)]
pub enum Event {
    Compiled {
        at: Location,
        why: &'static str,
        places: usize,
        bytes: usize,
        /// Its lines, each with the command whose code starts there.
        listing: Option<Vec<(String, Option<Location>)>>,
    },
    Invalidated {
        at: Location,
        reason: Reason,
    },
    Evicted {
        at: Location,
        why: &'static str,
    },
    /// Nothing more will be compiled in this run.
    CompileFailed {
        why: String,
    },
}
