//! What is only there for speed. None of it changes what a program does.

pub mod ownership;
pub mod run_ahead;
pub mod spin;
pub mod strings;
pub mod terms;
mod turns;
