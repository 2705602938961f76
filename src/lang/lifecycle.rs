//! What happens to a machine between runs and after them.

use crate::runtime::Stop;
use crate::source::Source;

/// The defaults suit a machine that has its whole program from the start, and no files.
pub trait Lifecycle {
    /// Writes out whatever the machine itself has buffered, at the end of a run.
    fn close(&mut self) -> Result<(), Stop> {
        Ok(())
    }

    /// After an error in a program that is being typed, drops what was running. Says whether it can.
    fn recover(&mut self) -> bool {
        false
    }

    /// The text read so far, if the program arrives while it runs.
    fn streamed_source(&self) -> Option<Source> {
        None
    }
}
