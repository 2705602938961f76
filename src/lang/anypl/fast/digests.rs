//! Digests of rows that only move the pointer and add to cells, as translated Brainfuck does.
//!
//! The rows are run symbolically with the variables as they are on the first arrival, and must leave them so.
//! A digest is dropped for good if one that it has used ever differs. It takes in the rows that follow,
//! and the loops among them that can be solved. The engine never sees those rows, so compiled code is
//! made from the digest too.

use crate::engine::digest::{Context, Cursor, Digest, Draft};
use crate::lang::anypl::command::{Command, Condition, M1, M2, M8, Operation, Variable, Way};
use crate::lang::anypl::machine::{LOCKS, Machine, POINTER, POINTER_LOCK};
use crate::lang::anypl::program::{Column, Program, RowId};
use crate::lang::anypl::progress::Progress;

/// The most rows that are followed for one digest, its loops included.
const MAX_ROWS: u32 = 64;

/// How deep the loops in it may nest.
const MAX_DEPTH: u32 = 2;

#[inline(always)]
pub fn run(Machine { program, state, digests, .. }: &mut Machine, arrivals: u64) -> u64 {
    let point = Progress::Arriving(Column::FIRST).in_row(state.row);
    if digests.is_absent(point.place) || state.progress != Progress::Arriving(Column::FIRST) {
        return 0;
    }
    let variables = state.variables();
    if state.slots[LOCKS] | state.slots[POINTER_LOCK] != 0 {
        digests.insert(point.place, None);
    } else if digests.is_untried(point.place) {
        digests.insert(point.place, digest(program, state.row, variables));
    }
    let mut cursor = Cursor { point, pointer: state.pointer() };
    let made = digests.run(&mut cursor, &mut state.tape, u64::from_le_bytes(variables), arrivals);
    (state.row, state.slots[POINTER]) = (RowId(cursor.point.place.0), cursor.pointer as u64);
    made
}

#[inline(never)]
fn digest(program: &Program, first: RowId, variables: [u8; 8]) -> Option<Digest> {
    if program.has_swaps || variables[M8.index()] != 0 {
        return None;
    }
    let mut symbolic = SymbolicRun::new(program, variables);
    let Trace { draft, if_zero, otherwise } = symbolic.longest_trace(first)?;
    let mask = u64::from_le_bytes(symbolic.used);
    let [start, if_zero, otherwise] =
        [first, if_zero, otherwise].map(|row| Progress::Arriving(Column::FIRST).in_row(row));
    draft.finish(start, Context { mask, bits: u64::from_le_bytes(variables) & mask }, if_zero, otherwise)
}

/// Some rows, and those that follow them by whether the cell is then 0.
struct Trace {
    draft: Draft<u8>,
    if_zero: RowId,
    otherwise: RowId,
}

struct SymbolicRun<'a> {
    program: &'a Program,
    initial: [u8; 8],
    variables: [u8; 8],
    /// All bits for each variable that has been read or written. The mask always is.
    used: [u8; 8],
    /// Between two exchanges with the cell, m1 and the cell have each other's values.
    is_exchanged: bool,
    rows_left: u32,
}

impl<'a> SymbolicRun<'a> {
    fn new(program: &'a Program, initial: [u8; 8]) -> Self {
        let mut used = [0; 8];
        used[M8.index()] = u8::MAX;
        Self { program, initial, variables: initial, used, is_exchanged: false, rows_left: MAX_ROWS }
    }

    /// A run that goes wrong is done again, up to the last row where it could have ended.
    fn longest_trace(&mut self, first: RowId) -> Option<Trace> {
        match self.trace(first, None, 0) {
            Ok(trace) => Some(trace),
            Err(end) => {
                *self = Self::new(self.program, self.initial);
                self.trace(first, Some(end?), 0).ok()
            }
        }
    }

    /// Goes from `row` up to a branch, or to the row `end`. If it cannot, it gives a row that it can reach.
    fn trace(&mut self, mut row: RowId, end: Option<RowId>, depth: u32) -> Result<Trace, Option<RowId>> {
        let (mut draft, mut reachable) = (Draft::default(), None);
        loop {
            let [if_zero, mut otherwise] = self.row(row, &mut draft).ok_or(reachable)?;
            let is_settled =
                self.is_settled() && [if_zero, otherwise].iter().all(|&next| !self.program.row(next).needs_previous);
            let next = self.program.after(row);
            if if_zero != otherwise && otherwise == next && is_settled && depth < MAX_DEPTH {
                let body = self.trace(next, None, depth + 1).ok();
                if body
                    .is_some_and(|body| (body.otherwise, body.if_zero) == (next, if_zero) && draft.repeat(&body.draft))
                {
                    otherwise = if_zero;
                }
                (self.variables, self.is_exchanged) = (self.initial, false);
            }
            let goes_on = if_zero == otherwise && if_zero > row && Some(if_zero) != end;
            match (goes_on, is_settled) {
                (false, true) => return Ok(Trace { draft, if_zero, otherwise }),
                (false, false) => return Err(reachable),
                (true, true) => reachable = Some(if_zero),
                (true, false) => {}
            }
            row = if_zero;
        }
    }

    fn is_settled(&self) -> bool {
        !self.is_exchanged && self.variables == self.initial
    }

    /// Gives the rows that follow if the cell is 0, and if it is not.
    fn row(&mut self, id: RowId, draft: &mut Draft<u8>) -> Option<[RowId; 2]> {
        let (row, next) = (self.program.row(id), self.program.after(id));
        self.rows_left = self.rows_left.checked_sub(1).filter(|_| row.limit.is_none())?;
        row.used_commands().try_for_each(|(_, command)| self.command(command, draft))?;
        if row.only_falls_through() {
            return Some([next; 2]);
        }
        let (target, Column::FIRST) = self.program.fixed_jump(id)? else { return None };
        match row.ending.condition {
            Condition::CellIs(0) => Some([target, next]),
            Condition::CellAbove(variable) if self.read(variable)? == 0 => Some([next, target]),
            _ => None,
        }
    }

    fn command(&mut self, command: Command, draft: &mut Draft<u8>) -> Option<()> {
        match command {
            Command::ExchangeWithCell => self.is_exchanged ^= true,
            Command::Increment(M1) => self.add_to_m1(1, draft)?,
            Command::DecrementM1 => self.add_to_m1(-1, draft)?,
            Command::Calculate(operation @ (Operation::Add | Operation::Subtract)) => {
                let way = if operation == Operation::Add { Way::Forward } else { Way::Back };
                let m2 = self.read(M2)?;
                self.add_to_m1(way.sign() * i64::from(m2), draft)?;
            }
            Command::SetOrChange(way, amount) if self.read(M2)? != 0 => {
                self.add_to_m1(way.sign() * i64::from(amount), draft)?
            }
            _ if self.is_exchanged => return None,
            Command::Move(way) => draft.shift(way.sign()),
            Command::MoveByM1(way) => draft.shift(way.sign() * i64::from(self.read(M1)?)),
            Command::Copy { from, to } if to != M8 => {
                self.read(to)?;
                self.variables[to.index()] = self.read(from)?;
            }
            _ => return None,
        }
        Some(())
    }

    fn add_to_m1(&mut self, amount: i64, draft: &mut Draft<u8>) -> Option<()> {
        if self.is_exchanged {
            draft.add(amount);
        } else {
            self.variables[M1.index()] = self.read(M1)?.wrapping_add(amount as u8);
        }
        Some(())
    }

    /// Gives nothing for m1 while it has the cell's value.
    fn read(&mut self, variable: Variable) -> Option<u8> {
        self.used[variable.index()] = u8::MAX;
        (variable != M1 || !self.is_exchanged).then_some(self.variables[variable.index()])
    }
}
