//! What the tests of the passes and of the code generator stand on.

pub mod evaluate;
pub mod parse;
pub mod random;
pub mod sites;
pub mod state;
