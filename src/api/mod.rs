//! The types that `lib.rs` makes public.

mod analysis;
mod language;
mod message;
mod options;
mod outcome;
mod program;

pub(crate) use analysis::Analysis;
pub use language::Language;
pub use message::{LoadError, Message};
pub use options::{LoadOptions, Options};
pub(crate) use outcome::describe_time_limit;
pub use outcome::{Outcome, Status};
pub use program::Program;
pub(crate) use program::decode;
