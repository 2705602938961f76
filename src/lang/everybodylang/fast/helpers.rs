//! What compiled EverybodyLang calls.

use crate::engine::Machine as _;
use crate::ir::Point;
use crate::lang::everybodylang::interpret::{ARE, print_small};
use crate::lang::everybodylang::machine::Machine;
use crate::lang::everybodylang::program::Command;
use crate::lang::everybodylang::register::Register;
use crate::runtime::{Helper, Limit, Routine, Stop};

/// What the arithmetic commands from `start` up to `end` make of a cell, which is used up.
// Only the interpreter collects garbage, so a helper that would add to it declines when that is due.
pub static CALCULATE: Helper<Machine> = Helper {
    name: "calculate",
    routine: Routine::Effectful(|Machine { program, state, .. }, env, [start, end, cell]| {
        let (commands, cell) = (&program.commands[start as usize..end as usize], cell as i64);
        let mut heap = state.heap.borrow_mut();
        if heap.needs_collection() {
            return Err(Stop::Declined);
        }
        if let Some(number) = heap.as_double_word(cell).and_then(|number| on_double_word(number, commands)) {
            return heap.put_double_word(number, &mut env.memory).map(i64::cast_unsigned).map_err(decline_at_limit);
        }
        // If a later command may meet a limit, the cell must still hold its number then.
        let is_kept =
            runs(commands).any(|command| command == Command::Square) || !heap.has_room_to_add(cell, &env.memory);
        if is_kept {
            heap.share(cell);
        }
        drop(heap);
        env.alarm.check()?;
        let result = runs(commands).try_fold(cell, |cell, command| state.calculate(command, cell, program, env));
        result.map(i64::cast_unsigned).map_err(|stop| if is_kept { decline_at_limit(stop) } else { stop })
    }),
};

/// The interpreter meets the limit again, and knows at which command.
fn decline_at_limit(stop: Stop) -> Stop {
    match stop {
        Stop::Limit(Limit::Fixed(_) | Limit::Memory) => Stop::Declined,
        _ => stop,
    }
}

/// Most numbers that are not small still fit two words, and need no call into the library.
#[inline(always)]
fn on_double_word(mut number: i128, commands: &[Command]) -> Option<i128> {
    for command in runs(commands) {
        number = match command {
            Command::Halve(count) => number >> count.min(127),
            Command::Square => i64::try_from(number).map(|word| i128::from(word) * i128::from(word)).ok()?,
            Command::Add(amount) => number.checked_add(amount.into())?,
            _ => return None,
        };
    }
    Some(number)
}

/// The first of each run of one command.
#[inline(always)]
fn runs(mut commands: &[Command]) -> impl Iterator<Item = Command> {
    std::iter::from_fn(move || commands.first().copied().inspect(|first| commands = &commands[first.run() as usize..]))
}

pub static READ_NUMBER: Helper<Machine> = Helper {
    name: "read_number",
    routine: Routine::Effectful(|Machine { program, state, .. }, env, _| {
        if state.heap.borrow().needs_collection() {
            return Err(Stop::Declined);
        }
        state.calculate(Command::ReadNumber, 0, program, env).map(i64::cast_unsigned)
    }),
};

pub static RANDOM: Helper<Machine> =
    Helper { name: "random", routine: Routine::Effectful(|_, env, _| Ok(env.chance.u8(..).into())) };

pub static PRINT_ARE: Helper<Machine> =
    Helper { name: "print_are", routine: Routine::Effectful(|_, env, _| env.output.text(ARE).map(|()| 0)) };

pub static PRINT: Helper<Machine> = Helper {
    name: "print",
    routine: Routine::Effectful(|Machine { program, state, .. }, env, [at, operand, _]| {
        let Command::Print(printed) = program.command(at as u32) else { return Err(Stop::Declined) };
        state.print(printed, operand as i64, program, env).map(|()| 0)
    }),
};

pub static PRINT_SMALL: Helper<Machine> = Helper {
    name: "print_small",
    routine: Routine::Effectful(|_, env, [number, ..]| print_small(number as i64, env).map(|()| 0)),
};

pub static STORE_CELL: Helper<Machine> = Helper {
    name: "store_cell",
    routine: Routine::Effectful(|machine, env, [cell, ..]| {
        machine.state.store_cell(cell as i64, env).map(Register::to_bits)
    }),
};

pub static STORE_LINE: Helper<Machine> = Helper {
    name: "store_line",
    routine: Routine::Effectful(|machine, env, _| machine.state.store_line(env).map(Register::to_bits)),
};

pub static SHARE: Helper<Machine> = Helper {
    name: "share",
    routine: Routine::Repeatable(|machine, _, [cell, ..]| {
        machine.state.heap.borrow_mut().share(cell as i64);
        Ok(0)
    }),
};

pub static FETCH: Helper<Machine> = Helper {
    name: "fetch",
    routine: Routine::Mutating(|machine, _, [address, ..]| Ok(machine.state.fetch(address as i64) as u64)),
};

/// What a loop such as `[->+<]` makes of its one other cell. Both cells are used up.
pub static POUR: Helper<Machine> = Helper {
    name: "pour",
    routine: Routine::Effectful(|machine, env, arguments| {
        let ([target, counter, amount], mut heap) = (arguments.map(u64::cast_signed), machine.state.heap.borrow_mut());
        env.alarm.check()?;
        let sum = match (target, amount) {
            _ if heap.needs_collection() || heap.is_negative(counter) => return Err(Stop::Declined),
            _ if counter == 0 => target,
            (0, 1) => counter,
            _ => {
                let sum = heap.add_multiple(target, counter, amount, &mut env.memory).map_err(decline_at_limit)?;
                heap.release(counter, &mut env.memory);
                sum
            }
        };
        Ok(sum as u64)
    }),
};

pub static SOLVE: Helper<Machine> = Helper {
    name: "solve",
    routine: Routine::Mutating(|machine, env, [place, at, index]| {
        machine.resume_at(Point::inside(place as u32, at as u32));
        machine.state.solve_for_any_size(machine.program.transfers.get(index as u32), env).map(u64::from)
    }),
};
