//! IR to machine code, and running that code. The only place that names Cranelift.

mod code;
mod compiler;
mod context;
mod emit;
mod executable;
mod extents;
mod libcalls;
mod listing;
#[cfg(test)]
mod tests;
mod trampoline;

pub use code::Code;
pub use compiler::Compiler;
pub use context::{Context, Returned};
pub use extents::Extents;
pub use listing::{Line, Listing};
