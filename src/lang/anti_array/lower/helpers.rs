//! What compiled Anti-Array calls.
//!
//! Garbage cannot be collected while values are in machine registers, so a helper that would add to
//! it declines when a collection is due.

use crate::ir::Point;
use crate::lang::anti_array::fragment::FragmentId;
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::NEXT;
use crate::runtime::{Helper, Routine, Stop};

pub static JOIN: Helper<Machine> = Helper {
    name: "join",
    routine: Routine::Repeatable(|machine, env, [left, right, _]| {
        let [left, right] = [left, right].map(Tagged);
        if machine.strings.borrow().heap.needs_collection() || left.as_boolean().or(right.as_boolean()).is_some() {
            return Err(Stop::Declined);
        }
        Ok(machine.join(left, right, env)?.0)
    }),
};

pub static EQUAL: Helper<Machine> = Helper {
    name: "equal",
    routine: Routine::Repeatable(|machine, env, [left, right, _]| {
        Ok(machine.are_equal(Tagged(left), Tagged(right), env)?.into())
    }),
};

pub static LOOK_UP: Helper<Machine> = Helper {
    name: "look_up",
    routine: Routine::Repeatable(|machine, _, parts| Ok(machine.look_up_name(parts.map(Tagged)))),
};

pub static READ: Helper<Machine> = Helper {
    name: "read",
    routine: Routine::Effectful(|machine, env, _| {
        if machine.strings.borrow().heap.needs_collection() {
            return Err(Stop::Declined);
        }
        Ok(machine.read_input(env)?.0)
    }),
};

pub static PRINT: Helper<Machine> = Helper {
    name: "print",
    routine: Routine::Effectful(|machine, env, [value, ..]| machine.print(Tagged(value), env).map(|()| 0)),
};

/// Executes the one op at a point.
pub static EXECUTE: Helper<Machine> = Helper {
    name: "execute",
    routine: Routine::Mutating(|machine, env, [place, offset, _]| {
        machine.point = Point::inside(place as u32, offset as u32);
        machine.execute(FragmentId(place as u32), offset as usize, env).map(|()| 0)
    }),
};

/// Sets `NEXT` for the `asCode` that ends a fragment. Gives 0 instead if code must first be flushed.
/// Unless the second argument is 0, it may run the text, and set variables in the slots below that.
pub static EXPAND: Helper<Machine> = Helper {
    name: "expand",
    routine: Routine::Mutating(|machine, env, [place, slots, _]| {
        if machine.due_flush(env.memory.left()).is_some() {
            return Ok(0);
        }
        let id = FragmentId(place as u32);
        machine.point = Point::inside(id.0, machine.fragments[id].ops.len() as u32);
        let writes = (slots > 0).then_some(slots as usize);
        let next = machine.expand_by_cache(id).map_or_else(|| machine.expand_by_text(id, writes, env), Ok)?;
        machine.variables[NEXT] = next.0.into();
        Ok(1)
    }),
};
