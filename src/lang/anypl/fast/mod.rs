//! What is only there for speed.

pub mod decoded;
mod digests;
pub mod survey;
pub mod tables;
pub mod versions;
