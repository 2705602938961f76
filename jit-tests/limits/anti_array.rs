//! Anti-Array programs that press on a limit.
