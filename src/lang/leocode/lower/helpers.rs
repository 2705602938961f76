//! What compiled Leocode calls.

use crate::ir::typed::Helper;
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::fast::strings::take_shortcut;
use crate::lang::leocode::instruction::{Action, Bulk};
use crate::lang::leocode::interpret::{Live, World, shuffle};
use crate::lang::leocode::machine::Machine;
use crate::lang::leocode::number::Function;
use crate::runtime::{Env, Stop};

pub static FUNCTION: Helper<Machine, (Function, f64, f64), f64> =
    Helper::repeatable("function", |_, _, (function, a, b)| Ok(Function::apply(function, a, b)));

pub static HEADING: Helper<Machine, (), u8> = Helper::effectful("heading", |_, env, ()| Ok(env.rng.u8(..4)));

// Only the interpreter may move the window, so these decline when it is time to consider that.
pub static LOAD_DISTANT: Helper<Machine, (i64,), f64> =
    Helper::repeatable("load_distant", |Machine { state, .. }, _, (index,)| {
        if state.tape.miss() { Err(Stop::Declined) } else { Ok(state.tape.get_distant(index)) }
    });

pub static STORE_DISTANT: Helper<Machine, (i64, f64)> =
    Helper::effectful("store_distant", |Machine { state, .. }, env, (index, value)| {
        if state.tape.miss() {
            return Err(Stop::Declined);
        }
        state.tape.set_distant(index, value, &mut env.memory).map_err(Stop::declined_at_limit)
    });

/// Takes a player, its modes and the instruction. It says whether it has done that; if not, nothing has
/// changed. Only the interpreter can find more memory.
pub static BULK: Helper<Machine, (u8, u8, Bulk), bool> =
    Helper::mutating("bulk", |Machine { state, segments, .. }, env, (player, modes, bulk)| {
        let mut stack = state.stack(player);
        stack.begin(Modes(modes));
        // One may follow another, with no loop in between to look at the alarm.
        let is_done = env.alarm.check().is_ok()
            && stack.make_room(1, &mut env.memory).is_ok()
            && (take_shortcut(&mut stack, bulk) || stack.execute_bulk(bulk, &segments.field, &mut env.memory).is_ok());
        if is_done {
            stack.commit();
        }
        Ok(is_done)
    });

/// Says whether it has finished. If the alarm has cut it short, the interpreter finds that too.
pub static SHUFFLE: Helper<Machine, (u8,), bool> =
    Helper::mutating("shuffle", |Machine { state, files, .. }, env, (player,)| {
        Ok(shuffle(state.stack(player).values(), &mut Live { files: files.get_mut(), env, claimant: None }).is_ok())
    });

pub static WRITE_NUMBER: Helper<Machine, (f64,)> =
    Helper::effectful("write_number", |machine, env, (value,)| consume(Action::WriteNumber, machine, env, value));
pub static WRITE_CHARACTER: Helper<Machine, (f64,)> =
    Helper::effectful("write_character", |machine, env, (value,)| consume(Action::WriteCharacter, machine, env, value));
pub static SLEEP: Helper<Machine, (f64,)> =
    Helper::effectful("sleep", |machine, env, (value,)| consume(Action::Sleep, machine, env, value));
pub static READ_NUMBER: Helper<Machine, (), f64> =
    Helper::effectful("read_number", |machine, env, ()| produce(Action::ReadNumber, machine, env));
pub static READ_CHARACTER: Helper<Machine, (), f64> =
    Helper::effectful("read_character", |machine, env, ()| produce(Action::ReadCharacter, machine, env));

fn consume(action: Action, machine: &Machine, env: &mut Env, value: f64) -> Result<(), Stop> {
    Live { files: &mut machine.files.borrow_mut(), env, claimant: None }.consume(action, value)
}

fn produce(action: Action, machine: &Machine, env: &mut Env) -> Result<f64, Stop> {
    Live { files: &mut machine.files.borrow_mut(), env, claimant: None }
        .produce(action)
        .map_err(Stop::declined_at_limit)
}
