//! AnyPL programs that press on a limit.
