//! What the commands do besides running a program.

pub mod bench;
pub mod explain;
