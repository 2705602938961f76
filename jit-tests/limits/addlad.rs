//! AddLad programs that press on a limit.
