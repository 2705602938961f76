//! The ways in which a run ends.

use std::collections::TryReserveError;
use std::io;

/// Why a machine does not go on. The machine itself knows where it stands.
#[derive(Debug)]
pub enum Stop {
    /// The program ended normally.
    Halt,
    /// The program did something undefined.
    Fault(Box<str>),
    /// Text that is parsed as it arrives held a source error.
    Malformed(Box<crate::source::Diagnostic>),
    Limit(Limit),
    Interrupted,
    ReadFailed(io::Error),
    WriteFailed(io::Error),
    /// A helper leaves the command to the interpreter. This never ends a run.
    Declined,
}

impl Stop {
    #[cold]
    pub fn fault(message: impl Into<String>) -> Self {
        Self::Fault(message.into().into())
    }

    /// For a helper that has met a limit on data. The interpreter meets it again and knows at which command, or
    /// finds the memory.
    pub fn declined_at_limit(self) -> Self {
        if matches!(self, Self::Limit(Limit::Fixed(_) | Limit::Memory)) { Self::Declined } else { self }
    }
}

/// The system has refused memory that the program's budget allows.
impl From<TryReserveError> for Stop {
    #[cold]
    fn from(_: TryReserveError) -> Self {
        Self::Limit(Limit::Memory)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps,
    Time,
    Memory,
    /// One that no flag changes, in words: "a number has more than ... bits".
    Fixed(&'static str),
}
