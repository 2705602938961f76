//! What is only there for speed.

pub mod helpers;
