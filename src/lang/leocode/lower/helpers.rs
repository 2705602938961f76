//! What compiled Leocode calls.

use super::shortcuts::take_shortcut;
use crate::ir::Point;
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::instruction::{Action, Bulk};
use crate::lang::leocode::machine::Machine;
use crate::lang::leocode::number;
use crate::runtime::{Env, Helper, Routine, Stop};

pub static LIBRARY: Helper<Machine> = Helper {
    name: "library",
    routine: Routine::Repeatable(|_, _, [entry, a, b]| {
        Ok(number::LIBRARY[entry as usize](f64::from_bits(a), f64::from_bits(b)).to_bits())
    }),
};

pub static HEADING: Helper<Machine> =
    Helper { name: "heading", routine: Routine::Effectful(|_, env, _| Ok(env.chance.u8(..4).into())) };

// Only the interpreter may move the window, so these decline when it is time to consider that.
pub static LOAD_DISTANT: Helper<Machine> = Helper {
    name: "load_distant",
    routine: Routine::Repeatable(|Machine { tape, .. }, _, [index, ..]| {
        if tape.miss() { Err(Stop::Declined) } else { Ok(tape.get_distant(index as i64).to_bits()) }
    }),
};

pub static STORE_DISTANT: Helper<Machine> = Helper {
    name: "store_distant",
    routine: Routine::Effectful(|Machine { tape, .. }, env, [index, value, _]| {
        if tape.miss() {
            Err(Stop::Declined)
        } else {
            tape.set_distant(index as i64, f64::from_bits(value), &mut env.memory).map(|()| 0)
        }
    }),
};

/// The most instructions that one call of [`BULK`] plays.
pub const MAX_BULKS: usize = 5;

/// Plays bulk instructions that follow one another from a point on. The first argument has a byte each
/// for the player, its modes, their count and each of them.
pub static BULK: Helper<Machine> = Helper {
    name: "bulk",
    routine: Routine::Mutating(|machine, env, [turns, point, _]| {
        let [player, modes, count, ..] = turns.to_le_bytes();
        let mut pile = machine.stacks.pile(player);
        for index in 0..u32::from(count) {
            let bulk = Bulk::ALL[usize::from((turns >> (24 + 8 * index)) as u8)];
            pile.begin(Modes(modes));
            if !take_shortcut(&mut pile, bulk)
                && let Err(stop) = pile.execute_bulk(bulk, &machine.segments.field, &mut env.memory)
            {
                machine.point = Point::inside(point as u32, (point >> 32) as u32 + index);
                return Err(stop);
            }
        }
        pile.make_room(&mut env.memory);
        Ok(0)
    }),
};

/// Plays the last turn of the segment at a point, whose place and offset are the halves of an argument.
pub static LAST_TURN: Helper<Machine> = Helper {
    name: "last_turn",
    routine: Routine::Mutating(|machine, env, [_, point, _]| {
        machine.point = Point::inside(point as u32, (point >> 32) as u32);
        let Some(mover) = machine.schedule.sites[machine.point.place.index()].mover else { return Ok(0) };
        machine.last_turn(mover, env)?;
        machine.stacks.pile(mover.player).make_room(&mut env.memory);
        Ok(0)
    }),
};

pub fn consumer(action: Action) -> &'static Helper<Machine> {
    fn consume(action: Action, machine: &Machine, env: &mut Env, value: u64) -> Result<u64, Stop> {
        machine.files.borrow_mut().consume(action, f64::from_bits(value), env).map(|()| 0)
    }
    match action {
        Action::WriteNumber => &Helper {
            name: "write_number",
            routine: Routine::Effectful(|machine, env, [value, ..]| consume(Action::WriteNumber, machine, env, value)),
        },
        Action::WriteCharacter => &Helper {
            name: "write_character",
            routine: Routine::Effectful(|machine, env, [value, ..]| {
                consume(Action::WriteCharacter, machine, env, value)
            }),
        },
        _ => &Helper {
            name: "sleep",
            routine: Routine::Effectful(|machine, env, [value, ..]| consume(Action::Sleep, machine, env, value)),
        },
    }
}

pub fn producer(action: Action) -> &'static Helper<Machine> {
    fn produce(action: Action, machine: &Machine, env: &mut Env) -> Result<u64, Stop> {
        machine.files.borrow_mut().produce(action, env).map(f64::to_bits)
    }
    match action {
        Action::ReadNumber => &Helper {
            name: "read_number",
            routine: Routine::Effectful(|machine, env, _| produce(Action::ReadNumber, machine, env)),
        },
        _ => &Helper {
            name: "read_character",
            routine: Routine::Effectful(|machine, env, _| produce(Action::ReadCharacter, machine, env)),
        },
    }
}
