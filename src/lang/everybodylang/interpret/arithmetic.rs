//! The definition of EverybodyLang: numbers of any size, and the loops that only add.

use dashu_int::IBig;

use super::text;
use crate::lang::everybodylang::machine::State;
use crate::lang::everybodylang::number;
use crate::lang::everybodylang::program::{Command, Program};
use crate::lang::everybodylang::transfer::Transfer;
use crate::runtime::{Env, Stop};

impl State {
    /// The cell's new value after an arithmetic command. If that succeeds, `cell` is used up.
    #[inline(never)]
    pub fn calculate(&self, command: Command, cell: i64, program: &Program, env: &mut Env) -> Result<i64, Stop> {
        let heap = &mut *self.heap.borrow_mut();
        let words = heap.words(cell) + 1;
        let result = match command {
            Command::Add(amount) => return heap.update(cell, words, &mut env.memory, |sum, _| *sum += amount),
            Command::Halve(count) => {
                return heap.update(cell, words, &mut env.memory, |half, _| *half >>= count as usize);
            }
            Command::Square => number::square(&heap.get(cell), env)?,
            Command::SetLiteral(index) => program.literals[index as usize].value(env)?,
            Command::ReadNumber => text::read_number(env)?,
            _ => (*heap.get(cell) > IBig::ZERO).into(),
        };
        heap.put(result, &mut env.memory)
    }

    /// Does all laps of a loop at once. Does nothing, and says so, if the loop would never end.
    #[inline(never)]
    pub fn solve(&mut self, transfer: Transfer, env: &mut Env) -> Result<bool, Stop> {
        let pointer = self.pointer();
        self.collect_garbage(env)?;
        let Some(laps) = self.heap.get_mut().count_steps(self.tape.get(pointer), transfer.step, &mut env.memory)?
        else {
            return Ok(self.tape.get(pointer) == 0);
        };
        // On the tape, the count outlives a collection.
        self.set(laps, env)?;
        // An empty cell that gets the count once takes the number over, and any further one shares it.
        let mut is_taken_over = false;
        for term in transfer.terms {
            self.collect_garbage(env)?;
            env.alarm.check()?;
            let position = pointer + i64::from(term.offset);
            let (target, laps, heap) = (self.tape.get(position), self.tape.get(pointer), self.heap.get_mut());
            let sum = if (target, term.amount) == (0, 1) {
                if std::mem::replace(&mut is_taken_over, true) {
                    heap.share(laps);
                }
                laps
            } else {
                heap.add_multiple(target, laps, term.amount.into(), &mut env.memory)?
            };
            self.tape.set(position, sum, &mut env.memory)?;
        }
        if !is_taken_over {
            self.heap.get_mut().release(self.tape.get(pointer), &mut env.memory);
        }
        self.set(0, env).map(|()| true)
    }

    /// Only here is every handle on the tape, and none in a register.
    #[inline]
    pub(super) fn collect_garbage(&mut self, env: &mut Env) -> Result<(), Stop> {
        let heap = self.heap.get_mut();
        if heap.needs_collection() { heap.collect(self.tape.cells_mut(), &mut env.memory) } else { Ok(()) }
    }
}
