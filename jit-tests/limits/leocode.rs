//! Leocode programs that press on a limit.
