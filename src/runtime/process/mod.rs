//! State that belongs to the whole process. Only the command line uses it: the library has none.

pub mod signals;
