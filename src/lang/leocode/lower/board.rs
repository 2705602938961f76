//! Leocode in IR: the tables of the board, and comparing clocks.

use crate::ir::{BinaryOp, Builder, Value};
use crate::lang::leocode::machine::BOARD;

/// The index in the board of a table's row, which is taken modulo `rows`, a power of two.
pub fn index_in(builder: &mut Builder, table: usize, rows: usize, row: Value) -> Value {
    let row = builder.binary_with(BinaryOp::And, row, rows as u64 - 1);
    builder.offset(row, table as i64)
}

pub fn read(builder: &mut Builder, index: usize) -> Value {
    let index = builder.index(index as i64);
    builder.load(BOARD, index)
}

pub fn write(builder: &mut Builder, index: usize, word: Value) {
    let index = builder.index(index as i64);
    builder.store(BOARD, index, word);
}

pub fn is_before(builder: &mut Builder, one: Value, other: Value) -> Value {
    builder.binary(BinaryOp::LessUnsigned, one, other)
}

pub fn earlier(builder: &mut Builder, one: Value, other: Value) -> Value {
    let is_first = is_before(builder, one, other);
    builder.select(is_first, one, other)
}
