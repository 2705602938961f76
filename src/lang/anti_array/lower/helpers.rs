//! What compiled Anti-Array calls.
//!
//! Garbage cannot be collected while values are in machine registers, so a helper that would add to
//! it declines when a collection is due.

use crate::ir::Point;
use crate::ir::typed::Helper;
use crate::lang::anti_array::fragment::FragmentId;
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::NEXT;
use crate::runtime::Stop;

pub static JOIN: Helper<Machine, (u64, u64), u64> =
    Helper::repeatable("join", |machine: &Machine, env, (left, right)| {
        let (left, right) = (Tagged(left), Tagged(right));
        if machine.strings.borrow().heap.needs_collection() || left.as_boolean().or(right.as_boolean()).is_some() {
            return Err(Stop::Declined);
        }
        Ok(machine.join(left, right, env)?.0)
    });

pub static EQUAL: Helper<Machine, (u64, u64), bool> =
    Helper::repeatable("equal", |machine: &Machine, env, (left, right)| {
        machine.are_equal(Tagged(left), Tagged(right), env)
    });

pub static LOOK_UP: Helper<Machine, (u32, u64, u64), u64> =
    Helper::repeatable("look_up", |machine: &Machine, _, (layout, one, other)| {
        Ok(machine.look_up_name(layout, [Tagged(one), Tagged(other)]))
    });

pub static READ: Helper<Machine, (), u64> = Helper::effectful("read", |machine: &Machine, env, ()| {
    if machine.strings.borrow().heap.needs_collection() {
        return Err(Stop::Declined);
    }
    Ok(machine.read_input(env)?.0)
});

pub static PRINT: Helper<Machine, (u64,)> =
    Helper::effectful("print", |machine: &Machine, env, (value,)| machine.print(Tagged(value), env));

/// Executes the one op at a point.
pub static EXECUTE: Helper<Machine, (Point,)> =
    Helper::mutating("execute", |machine: &mut Machine, env, (point,): (Point,)| {
        machine.point = point;
        machine.execute(FragmentId(point.place.0), point.offset as usize, env)
    });

/// Sets `NEXT` for the `asCode` at a point, unless code must first be flushed, and says whether it has.
/// Unless the second argument is 0, it may run the text, and set variables in the slots below that.
pub static EXPAND: Helper<Machine, (Point, usize), bool> =
    Helper::mutating("expand", |machine: &mut Machine, env, (point, slots): (Point, usize)| {
        if machine.due_flush(env.memory.left()).is_some() {
            return Ok(false);
        }
        machine.point = point;
        let (id, writes) = (FragmentId(point.place.0), (slots > 0).then_some(slots));
        let next = machine.expand_by_cache(id).map_or_else(|| machine.expand_by_text(id, writes, env), Ok)?;
        machine.variables.slots[NEXT] = next.0.into();
        Ok(true)
    });
