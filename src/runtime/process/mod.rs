//! State that belongs to the whole process. Only the command line uses it: the library has none.
//!
//! A signal, the time limit or a lack of memory must end the process promptly and lose no output. While
//! nothing is buffered, that is done on the spot. While a program runs, the alarm is raised instead, and
//! the command ends by itself. [`Phase`] says which of the two holds.

#![cfg(feature = "cli")]

mod allocator;
mod ending;
pub mod signals;
mod stream;
pub mod terminal;

pub use allocator::{Allocator, name_task};
pub use ending::{Phase, die_if_signalled, enter, is_terminated};
pub use stream::Stream;
