//! What is only there for speed.

mod digests;
pub mod helpers;
pub mod sums;
