//! What compiled EverybodyLang calls.

use crate::engine::Machine as _;
use crate::ir::Point;
use crate::lang::everybodylang::interpret::ARE;
use crate::lang::everybodylang::machine::Machine;
use crate::lang::everybodylang::number::is_small;
use crate::lang::everybodylang::program::{Command, Op};
use crate::runtime::{Helper, Limit, Routine, Stop};

// Only the interpreter collects garbage, so a helper that would add to it declines when that is due.
pub static CALCULATE: Helper<Machine> = Helper {
    name: "calculate",
    routine: Routine::Repeatable(|Machine { program, state }, env, [start, end, cell]| {
        if state.heap.borrow().is_crowded() {
            return Err(Stop::Declined);
        }
        let (ops, cell) = (&program.ops[start as usize..end as usize], cell as i64);
        let double_word = state.heap.borrow().as_double_word(cell).and_then(|number| on_double_word(number, ops));
        let result = match double_word {
            Some(number) => state.heap.borrow_mut().put_double_word(number, &mut env.memory),
            None => runs(ops).try_fold(cell, |cell, op| state.calculate(op.command, op.run, cell, program, env)),
        };
        // The interpreter finds out which of the commands meets the limit.
        result.map(i64::cast_unsigned).map_err(|stop| match stop {
            Stop::Limit(Limit::Fixed(_) | Limit::Memory) => Stop::Declined,
            _ => stop,
        })
    }),
};

/// Most numbers that are not small still fit two words, and need no call into the library.
#[inline(always)]
fn on_double_word(mut number: i128, ops: &[Op]) -> Option<i128> {
    for op in runs(ops) {
        number = match op.command {
            Command::Halve => number >> op.run.min(127),
            Command::Square => i64::try_from(number).map(|word| i128::from(word) * i128::from(word)).ok()?,
            Command::Add(amount) => number.checked_add((i64::from(amount) * i64::from(op.run)).into())?,
            _ => return None,
        };
    }
    Some(number)
}

/// The first of each run of one command.
#[inline(always)]
fn runs(mut ops: &[Op]) -> impl Iterator<Item = &Op> {
    std::iter::from_fn(move || ops.first().inspect(|op| ops = &ops[op.run.into()..]))
}

pub static READ_NUMBER: Helper<Machine> = Helper {
    name: "read_number",
    routine: Routine::Effectful(|Machine { program, state }, env, _| {
        if state.heap.borrow().is_crowded() {
            return Err(Stop::Declined);
        }
        state.calculate(Command::ReadNumber, 1, 0, program, env).map(i64::cast_unsigned)
    }),
};

pub static READ_CHARACTER: Helper<Machine> = Helper {
    name: "read_character",
    routine: Routine::Effectful(|_, env, _| env.read_character().map(i64::cast_unsigned)),
};

pub static RANDOM: Helper<Machine> =
    Helper { name: "random", routine: Routine::Effectful(|_, env, _| Ok(env.chance.u8(..).into())) };

pub static PRINT_ARE: Helper<Machine> =
    Helper { name: "print_are", routine: Routine::Effectful(|_, env, _| env.output.text(ARE).map(|()| 0)) };

pub static TEXT: Helper<Machine> = Helper {
    name: "text",
    routine: Routine::Effectful(|Machine { program, state }, env, [at, cell, _]| {
        match program.ops[at as usize].command {
            Command::Text(command) => state.text_command(command, cell as i64, program, env).map(|()| 0),
            _ => Err(Stop::Declined),
        }
    }),
};

pub static FETCH: Helper<Machine> = Helper {
    name: "fetch",
    routine: Routine::Mutating(|machine, _, [address, ..]| {
        Ok(if is_small(address as i64) { machine.state.tape.get(address as i64) as u64 } else { 0 })
    }),
};

pub static SOLVE: Helper<Machine> = Helper {
    name: "solve",
    routine: Routine::Mutating(|machine, env, [place, at, _]| {
        machine.resume_at(Point::inside(place as u32, at as u32));
        let Machine { program, state } = machine;
        let Command::Transfer(index) = program.ops[at as usize].command else { return Ok(0) };
        state.solve(&program.transfers[index as usize], at as u32, env).map(u64::from)
    }),
};
