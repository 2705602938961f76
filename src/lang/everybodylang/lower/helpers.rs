//! What compiled EverybodyLang calls.
//!
//! Only the interpreter collects garbage, so a helper that would add to it declines when that is due.

use crate::engine::Machine as _;
use crate::ir::Point;
use crate::ir::typed;
use crate::lang::everybodylang::interpret::{ARE, print_small};
use crate::lang::everybodylang::machine::Machine;
use crate::lang::everybodylang::program::Command;
use crate::lang::everybodylang::register::Register;
use crate::runtime::{Env, Stop};

type Helper<A, R = ()> = typed::Helper<Machine, A, R>;

pub static CALCULATE: Helper<(u32, u32, i64), i64> = Helper::effectful("calculate", calculate);

pub static TRANSFER_TO_ONE: Helper<(i64, i64, i64), i64> = Helper::effectful("transfer_to_one", transfer_to_one);

/// Does the transfer with this index, which stands at the point, and says whether it ends.
pub static SOLVE: Helper<(Point, u32), bool> = Helper::mutating("solve", |machine, env, (point, index)| {
    machine.resume_at(point);
    machine.state.solve(machine.program.transfers.get(index), env)
});

pub static FETCH: Helper<(i64,), i64> =
    Helper::mutating("fetch", |machine, _, (address,)| Ok(machine.state.fetch(address)));

pub static SHARE: Helper<(i64,)> = Helper::repeatable("share", |machine, _, (cell,)| {
    machine.state.heap.borrow_mut().share(cell);
    Ok(())
});

pub static READ_NUMBER: Helper<(), i64> =
    Helper::effectful("read_number", |Machine { program, state, .. }, env, ()| {
        if state.heap.borrow().needs_collection() {
            return Err(Stop::Declined);
        }
        state.calculate(Command::ReadNumber, 0, program, env)
    });

pub static RANDOM: Helper<(), i64> = Helper::effectful("random", |_, env, ()| Ok(env.rng.u8(..).into()));

/// Does the printing command with this index.
pub static PRINT: Helper<(u32, i64)> =
    Helper::effectful("print", |Machine { program, state, .. }, env, (at, operand)| {
        let Command::Print(printed) = program.command(at) else { return Err(Stop::Declined) };
        state.print(printed, operand, program, env)
    });

pub static PRINT_SMALL: Helper<(i64,)> = Helper::effectful("print_small", |_, env, (number,)| print_small(number, env));

pub static PRINT_ARE: Helper<()> = Helper::effectful("print_are", |_, env, ()| env.output.text(ARE));

pub static STORE_CELL: Helper<(i64,), i64> =
    Helper::effectful("store_cell", |machine, env, (cell,)| machine.state.store_cell(cell, env).map(Register::encode));

pub static STORE_LINE: Helper<(), i64> =
    Helper::effectful("store_line", |machine, env, ()| machine.state.store_line(env).map(Register::encode));

/// What the arithmetic commands from `start` up to `end` make of a cell, which is used up.
fn calculate(
    Machine { program, state, .. }: &Machine,
    env: &mut Env,
    (start, end, cell): (u32, u32, i64),
) -> Result<i64, Stop> {
    let (commands, mut heap) = (&program.commands[start as usize..end as usize], state.heap.borrow_mut());
    if heap.needs_collection() {
        return Err(Stop::Declined);
    }
    if let Some(number) = heap.as_double_word(cell).and_then(|number| on_double_word(number, commands)) {
        return heap.put_double_word(number, &mut env.memory).map_err(Stop::declined_at_limit);
    }
    // If a later command may meet a limit, the cell must still hold its number then.
    let is_kept = runs(commands).any(|command| command == Command::Square) || !heap.has_room_to_add(cell, &env.memory);
    if is_kept {
        heap.share(cell);
    }
    drop(heap);
    env.alarm.check()?;
    let result = runs(commands).try_fold(cell, |cell, command| state.calculate(command, cell, program, env));
    if is_kept { result.map_err(Stop::declined_at_limit) } else { result }
}

/// What a loop such as `[->+<]` makes of its one other cell. Both cells are used up.
fn transfer_to_one(machine: &Machine, env: &mut Env, (target, counter, amount): (i64, i64, i64)) -> Result<i64, Stop> {
    let mut heap = machine.state.heap.borrow_mut();
    env.alarm.check()?;
    match (target, amount) {
        _ if heap.needs_collection() || heap.is_negative(counter) => Err(Stop::Declined),
        _ if counter == 0 => Ok(target),
        (0, 1) => Ok(counter),
        _ => {
            let sum = heap.add_multiple(target, counter, amount, &mut env.memory).map_err(Stop::declined_at_limit)?;
            heap.release(counter, &mut env.memory);
            Ok(sum)
        }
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
