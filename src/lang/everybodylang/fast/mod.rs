//! What is only there for speed.

pub mod digests;
pub mod sums;
