//! What is only there for speed.

pub mod analysis;
pub mod decoded;
pub mod digests;
pub mod tables;
pub mod versions;
