//! What is only there for speed.

pub mod tables;
pub mod versions;
