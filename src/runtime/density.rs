//! When a table that stands for a sparse map is worth its memory.

const MAX_CELLS_PER_VALUE: u64 = 16;

/// Whether a table of `length` cells is full enough with so many `values`, if `free` cells may be empty anyway.
pub fn is_dense(length: u64, values: u64, free: u64) -> bool {
    length <= free + values * MAX_CELLS_PER_VALUE
}
