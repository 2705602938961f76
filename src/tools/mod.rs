//! What the commands do besides running a program.

pub mod bench;
pub mod debug;
pub mod explain;
pub mod lsp;
pub mod profile;
pub mod trace;
