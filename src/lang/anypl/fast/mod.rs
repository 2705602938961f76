//! What is only there for speed.

pub mod decoded;
pub mod digests;
pub mod survey;
pub mod tables;
pub mod versions;
