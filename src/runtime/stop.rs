//! The ways in which a run ends.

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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps,
    Time,
    Memory,
    /// One that no flag changes, in words: "a number has more than ... bits".
    Fixed(&'static str),
}
