//! Rows with their dots taken out, their commands decoded and their jumps worked out.
//!
//! That holds while nothing is masked or swapped. A decoded row stops short at a command that could change
//! either, and the plain interpreter goes on from there.

use crate::lang::anypl::command::{Command, Condition, M8};
use crate::lang::anypl::machine::{LOCKS, Machine, count_slot};
use crate::lang::anypl::order::Order;
use crate::lang::anypl::program::{Column, Program, RowId};
use crate::lang::anypl::progress::Progress;
use crate::runtime::{Env, Stop};

#[derive(Default)]
pub struct DecodedRows {
    /// Each is decoded when it is first run.
    rows: Vec<Option<Decoded>>,
    /// Each with its column.
    commands: Vec<(Command, u8)>,
}

#[derive(Clone, Copy)]
struct Decoded {
    first: u32,
    count: u8,
    finish: Finish,
}

#[derive(Clone, Copy)]
enum Finish {
    /// To that column of that row if the condition holds, and else to the next row.
    Jump(Condition, RowId, u8),
    /// The plain interpreter goes on at this column.
    Resume(u8),
}

impl Machine {
    /// Goes on up to the next arrival at a row, as `State::finish_row` does.
    #[inline(always)]
    pub fn finish_decoded_row(&mut self, env: &mut Env) -> Result<(), Stop> {
        let (state, program) = (&mut self.state, &*self.program);
        let row = state.row;
        if state.progress != Progress::Arriving(Column::FIRST)
            || state.get(M8) != 0
            || (program.has_swaps && state.order(row).arrangement() != Order::AS_WRITTEN.arrangement())
        {
            return state.finish_row::<false>(program, env);
        }
        if !state.admit(program) {
            return Ok(());
        }
        state.feedback.locks |= state.slots[LOCKS] as u8;
        let (commands, finish) = self.decoded.row(row, program);
        for (command, column) in commands {
            // One test here spares one at each use of a slot.
            assert!(state.slots.len() > count_slot(0).index());
            state
                .execute(command, row, program, env)
                .inspect_err(|_| state.progress = Progress::At(Column((*column).into())))?;
        }
        match finish {
            Finish::Jump(condition, target, column) if state.holds(condition) => {
                state.leave_for(target, Column(column.into()))
            }
            Finish::Jump(..) => state.leave_for(program.after(row), Column::FIRST),
            Finish::Resume(column) => return state.finish_from::<false>(Column(column.into()), program, env),
        }
        Ok(())
    }
}

impl DecodedRows {
    #[inline(always)]
    fn row(&mut self, row: RowId, program: &Program) -> (&[(Command, u8)], Finish) {
        let Decoded { first, count, finish } = match self.rows.get(row.index()) {
            Some(&Some(decoded)) => decoded,
            _ => self.decode(row, program),
        };
        (&self.commands[first as usize..][..count.into()], finish)
    }

    #[cold]
    fn decode(&mut self, id: RowId, program: &Program) -> Decoded {
        let (row, first) = (program.row(id), self.commands.len());
        let stop = row.used_commands().find(|&(_, command)| may_mask_or_swap(command)).map(|(column, _)| column);
        let before = row.used_commands().take_while(|&(column, _)| Some(column) != stop);
        self.commands.extend(before.map(|(column, command)| (command, column as u8)));
        let finish = match (stop, program.fixed_jump(id)) {
            (Some(column), _) => Finish::Resume(column as u8),
            (None, Some((target, column))) => Finish::Jump(row.ending.condition, target, column.0 as u8),
            (None, None) if row.only_falls_through() => Finish::Jump(Condition::Never, id, 0),
            (None, None) => Finish::Resume(Column::JUMP.0 as u8),
        };
        if id.index() >= self.rows.len() {
            self.rows.resize(id.index() + 1, None);
        }
        *self.rows[id.index()].insert(Decoded {
            first: first as u32,
            count: (self.commands.len() - first) as u8,
            finish,
        })
    }
}

fn may_mask_or_swap(command: Command) -> bool {
    match command {
        Command::FetchAndMove(written)
        | Command::AddCell(written)
        | Command::SubtractCell(written)
        | Command::Increment(written)
        | Command::Copy { to: written, .. }
        | Command::Pop(written) => written == M8,
        Command::PopAll(_) | Command::Swap(_) => true,
        _ => false,
    }
}
