//! Digests of the places that start with Brainfuck's own commands.
//!
//! A digest stays within its place, so the engine sees every place that the lowering will jump to.

use crate::engine::digest::{Context, Cursor, Digest, Draft};
use crate::ir::Point;
use crate::lang::everybodylang::machine::{Machine, POINTER};
use crate::lang::everybodylang::program::{Command, Program, UNMATCHED};

#[inline(always)]
pub fn run(Machine { program, state, digests, .. }: &mut Machine, arrivals: u64) -> u64 {
    if digests.is_untried(state.point.place) && !state.point.inside {
        digests.insert(state.point.place, digest(program, state.point));
    }
    let mut cursor = Cursor { point: state.point, pointer: state.pointer() };
    let made = digests.run(&mut cursor, &mut state.tape, 0, arrivals);
    (state.point, state.slots[POINTER]) = (cursor.point, cursor.pointer as u64);
    made
}

#[inline(never)]
fn digest(program: &Program, start: Point) -> Option<Digest> {
    let (mut draft, mut at) = (Draft::<i64>::default(), start.offset);
    let [if_zero, otherwise] = loop {
        let (command, stop) = (program.command(at), [Point::inside(start.place.0, at); 2]);
        let mut next = at + command.run();
        match command {
            Command::Nothing(_) => {}
            Command::Add(amount) => draft.add(amount.into()),
            Command::Move(distance) => draft.shift(distance.into()),
            Command::Set(value) => draft.set(value.into()),
            Command::Transfer(index) => {
                let transfer = program.transfers.get(index);
                if !draft
                    .transfer(transfer.step, transfer.terms.iter().map(|term| (term.offset.into(), term.amount.into())))
                {
                    break stop;
                }
                next = transfer.after;
            }
            Command::Jump(UNMATCHED) | Command::JumpIfZero(UNMATCHED) | Command::JumpUnlessZero(UNMATCHED) => {
                break stop;
            }
            Command::Jump(target) => break [program.arrival(target); 2],
            Command::JumpIfZero(target) => break [program.arrival(target), program.arrival(next)],
            Command::JumpUnlessZero(target) => break [program.arrival(next), program.arrival(target)],
            _ => break stop,
        }
        if program.joins.contains(next) {
            break [program.arrival(next); 2];
        }
        at = next;
    };
    let is_worth_it = !if_zero.inside || !draft.is_empty();
    draft.finish(start, Context::default(), if_zero, otherwise).filter(|_| is_worth_it)
}
