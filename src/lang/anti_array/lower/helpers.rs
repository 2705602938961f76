//! What compiled Anti-Array calls.
//!
//! Garbage cannot be collected while values are in machine registers, so a helper that would add to
//! it declines when a collection is due.

use crate::ir::Point;
use crate::lang::anti_array::code::BlockId;
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::template::Template;
use crate::lang::anti_array::value::Value;
use crate::lang::anti_array::variables::NEXT;
use crate::runtime::{Helper, Routine, Stop};

pub static JOIN: Helper<Machine> = Helper {
    name: "join",
    routine: Routine::Repeatable(|machine, env, [left, right, _]| {
        let (mut strings, [left, right]) = (machine.strings.borrow_mut(), [left, right].map(Value));
        if strings.is_crowded() || left.as_boolean().or(right.as_boolean()).is_some() {
            return Err(Stop::Declined);
        }
        Ok(strings.join(left, right, &mut env.memory)?.0)
    }),
};

pub static EQUAL: Helper<Machine> = Helper {
    name: "equal",
    routine: Routine::Repeatable(|machine, _, [left, right, _]| {
        Ok(machine.are_equal(Value(left), Value(right)).into())
    }),
};

pub static NUMBERS: Helper<Machine> = Helper {
    name: "numbers",
    routine: Routine::Repeatable(|machine, _, [part, example, count]| {
        let template = Template { example: Value(example), count: count as usize };
        Ok(machine.strings.borrow_mut().numbers(Value(part), template))
    }),
};

pub static READ: Helper<Machine> = Helper {
    name: "read",
    routine: Routine::Effectful(|machine, env, _| {
        if machine.strings.borrow().is_crowded() {
            return Err(Stop::Declined);
        }
        Ok(machine.read_input(env)?.0)
    }),
};

pub static PRINT: Helper<Machine> = Helper {
    name: "print",
    routine: Routine::Effectful(|machine, env, [value, ..]| machine.print(Value(value), env).map(|()| 0)),
};

/// Executes the one op at a point.
pub static EXECUTE: Helper<Machine> = Helper {
    name: "execute",
    routine: Routine::Mutating(|machine, env, [place, offset, _]| {
        machine.point = Point::inside(place as u32, offset as u32);
        machine.execute(BlockId(place as u32), offset as usize, env).map(|()| 0)
    }),
};

/// Sets `NEXT` for the `asCode` that ends a block. Gives 0 instead if the code must be started afresh.
pub static EXPAND: Helper<Machine> = Helper {
    name: "expand",
    routine: Routine::Mutating(|machine, env, [place, ..]| {
        if machine.is_code_crowded(env) {
            return Ok(0);
        }
        let id = BlockId(place as u32);
        machine.point = Point::inside(id.0, machine.code[id].ops.len() as u32);
        machine.variables.slots[NEXT.index()] = machine.expand_in_place(id, env)?.0.into();
        Ok(1)
    }),
};
