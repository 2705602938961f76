//! What compiled Leocode calls.

use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::fast::strings::take_shortcut;
use crate::lang::leocode::instruction::{Action, Bulk};
use crate::lang::leocode::interpret::{Live, World, shuffle};
use crate::lang::leocode::machine::Machine;
use crate::lang::leocode::number::Function;
use crate::runtime::{Env, Helper, Limit, Routine, Stop};

pub static FUNCTION: Helper<Machine> = Helper {
    name: "function",
    routine: Routine::Repeatable(|_, _, [function, a, b]| {
        Ok(Function::ALL[function as usize].apply(f64::from_bits(a), f64::from_bits(b)).to_bits())
    }),
};

pub static HEADING: Helper<Machine> =
    Helper { name: "heading", routine: Routine::Effectful(|_, env, _| Ok(env.chance.u8(..4).into())) };

// Only the interpreter may move the window, so these decline when it is time to consider that.
pub static LOAD_DISTANT: Helper<Machine> = Helper {
    name: "load_distant",
    routine: Routine::Repeatable(|machine, _, [index, ..]| {
        let tape = &machine.state.tape;
        if tape.miss() { Err(Stop::Declined) } else { Ok(tape.get_distant(index as i64).to_bits()) }
    }),
};

pub static STORE_DISTANT: Helper<Machine> = Helper {
    name: "store_distant",
    routine: Routine::Effectful(|machine, env, [index, value, _]| {
        let tape = &machine.state.tape;
        if tape.miss() {
            return Err(Stop::Declined);
        }
        tape.set_distant(index as i64, f64::from_bits(value), &mut env.memory).map(|()| 0).map_err(leave_memory_limit)
    }),
};

/// Gives 0, and changes nothing, if the interpreter is to do it: only that can find more memory.
pub static BULK: Helper<Machine> = Helper {
    name: "bulk",
    routine: Routine::Mutating(|machine, env, [player, modes, bulk]| {
        let (mut stack, bulk) = (machine.state.stack(player as u8), Bulk::ALL[bulk as usize]);
        // One may follow another, with no loop in between to look at the alarm.
        if env.alarm.check().is_err() || stack.make_room(1, &mut env.memory).is_err() {
            return Ok(0);
        }
        stack.begin(Modes(modes as u8));
        if !take_shortcut(&mut stack, bulk)
            && stack.execute_bulk(bulk, &machine.segments.field, &mut env.memory).is_err()
        {
            return Ok(0);
        }
        stack.commit();
        Ok(1)
    }),
};

/// Gives 0 if the alarm has cut it short, which the interpreter then finds too.
pub static SHUFFLE: Helper<Machine> = Helper {
    name: "shuffle",
    routine: Routine::Mutating(|machine, env, [player, ..]| {
        let mut world = Live { files: machine.files.get_mut(), env, claimant: None };
        Ok(shuffle(machine.state.stack(player as u8).values(), &mut world).is_ok().into())
    }),
};

pub fn consumer(action: Action) -> &'static Helper<Machine> {
    fn consume(action: Action, machine: &Machine, env: &mut Env, value: u64) -> Result<u64, Stop> {
        let files = &mut machine.files.borrow_mut();
        Live { files, env, claimant: None }.consume(action, f64::from_bits(value)).map(|()| 0)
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
        let files = &mut machine.files.borrow_mut();
        Live { files, env, claimant: None }.produce(action).map(f64::to_bits).map_err(leave_memory_limit)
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

/// The interpreter may yet find the memory.
fn leave_memory_limit(stop: Stop) -> Stop {
    if matches!(stop, Stop::Limit(Limit::Memory)) { Stop::Declined } else { stop }
}
