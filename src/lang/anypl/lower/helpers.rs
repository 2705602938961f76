//! What compiled AnyPL calls.

use crate::engine::Machine as _;
use crate::ir::Point;
use crate::lang::anypl::machine::{Machine, Progress};
use crate::lang::anypl::program::{Column, RowId};
use crate::runtime::{Helper, Routine};

/// Executes the one command at a point.
pub static EXECUTE: Helper<Machine> = Helper {
    name: "execute",
    routine: Routine::Mutating(|machine, env, [place, offset, _]| {
        machine.resume_at(Point::inside(place as u32, offset as u32));
        machine.state.execute_next(&machine.program, env)?;
        machine.prepare(env);
        Ok(0)
    }),
};

/// Does the whole 2D run of a row.
pub static RUN: Helper<Machine> = Helper {
    name: "run",
    routine: Routine::Mutating(|machine, env, [row, ..]| {
        machine.resume_at(Progress::At(Column::JUMP).in_row(RowId(row as u32)));
        machine.advance::<false>(env)?;
        machine.prepare(env);
        Ok(0)
    }),
};
