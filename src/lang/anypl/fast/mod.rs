//! What is only there for speed.

mod digests;
pub mod tables;
pub mod versions;
