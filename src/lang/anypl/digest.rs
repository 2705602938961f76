//! Rows with their dots taken out, their runs of small changes summed, and their jumps worked out.
//!
//! A digest holds while nothing is masked, locked or swapped. It stops short at a command that could
//! change that, and the interpreter goes on from there the long way.

use std::ops::Range;

use super::command::{Action, Command, Condition, Coordinate, Distance, Operation, Variable, Way};
use super::program::{Column, Program, Row, RowId};

/// What a run of commands does to m1.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    added: u8,
    /// How many times m2 is added too.
    m2_times: u8,
    /// Some commands set m1 when m2 is 0.
    if_m2_is_zero: Option<u8>,
}

impl Change {
    fn of(command: Command) -> Option<Self> {
        let (added, m2_times, if_m2_is_zero) = match command {
            Command::Increment(Variable::M1) => (1, 0, None),
            Command::DecrementM1 => (u8::MAX, 0, None),
            Command::Calculate(Operation::Add) => (0, 1, None),
            Command::Calculate(Operation::Subtract) => (0, u8::MAX, None),
            Command::SetOrChange(Way::Forward, amount) => (amount, 0, Some(amount)),
            Command::SetOrChange(Way::Back, amount) => (amount.wrapping_neg(), 0, Some(amount)),
            _ => return None,
        };
        Some(Self { added, m2_times, if_m2_is_zero })
    }

    fn then(self, next: Self) -> Self {
        Self {
            added: self.added.wrapping_add(next.added),
            m2_times: self.m2_times.wrapping_add(next.m2_times),
            if_m2_is_zero: next.if_m2_is_zero.or(self.if_m2_is_zero.map(|set| set.wrapping_add(next.added))),
        }
    }

    /// What it adds, unless it sets the value.
    #[inline(always)]
    pub fn addend(self, m2: u8) -> Option<u8> {
        (m2 != 0 || self.if_m2_is_zero.is_none()).then_some(self.added.wrapping_add(self.m2_times.wrapping_mul(m2)))
    }

    #[inline(always)]
    pub fn apply(self, value: u8, m2: u8) -> u8 {
        self.addend(m2).map_or(self.if_m2_is_zero.unwrap_or(0), |addend| value.wrapping_add(addend))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Move(i8),
    MoveByM1(Way),
    Copy {
        from: Variable,
        to: Variable,
    },
    ChangeM1(Change),
    /// A change between two exchanges of m1 and the cell.
    ChangeCell(Change),
    Other(Command),
}

#[derive(Clone, Copy, Debug)]
pub enum Finish {
    /// To that column of that row if the condition holds, and else to the next row.
    Jump(Condition, RowId, Column),
    /// The same, to the start of a loop that ends here and has no `Step::Other`, no limit and no other jump.
    Repeat(Condition, RowId),
    /// The long way, from this column on.
    Resume(Column),
}

#[derive(Debug, Default)]
pub struct Digests {
    /// Each with the column where it starts.
    steps: Vec<(Step, Column)>,
    rows: Vec<(Range<u32>, Finish)>,
}

impl Digests {
    pub fn of(program: &Program) -> Self {
        let mut digests = Self::default();
        // The rows from this one on would make such a loop as `Finish::Repeat` ends.
        let mut simple_from = 0;
        for (index, row) in (0..).zip(&program.rows) {
            let start = digests.steps.len();
            let mut finish = digests.add_commands(row).map_or_else(|| finish(RowId(index), program), Finish::Resume);
            let is_simple = row.limit.is_none()
                && !program.has_swaps
                && !digests.steps[start..].iter().any(|step| matches!(step.0, Step::Other(_)));
            match finish {
                Finish::Jump(Condition::Never, ..) if is_simple => {}
                Finish::Jump(condition, first, Column::FIRST)
                    if is_simple && (simple_from..=index).contains(&first.0) =>
                {
                    (finish, simple_from) = (Finish::Repeat(condition, first), index + 1)
                }
                _ => simple_from = index + 1,
            }
            digests.rows.push((start as u32..digests.steps.len() as u32, finish));
        }
        digests
    }

    #[inline(always)]
    pub fn row(&self, row: RowId) -> (&[(Step, Column)], &Finish) {
        let (steps, finish) = &self.rows[row.index()];
        (&self.steps[steps.start as usize..steps.end as usize], finish)
    }

    /// Those of the rows from `first` to `last`.
    #[inline]
    pub fn steps(&self, first: RowId, last: RowId) -> &[(Step, Column)] {
        &self.steps[self.rows[first.index()].0.start as usize..self.rows[last.index()].0.end as usize]
    }

    /// Gives the column at which it had to stop, if any.
    fn add_commands(&mut self, row: &Row) -> Option<Column> {
        let start = self.steps.len();
        for (column, &command) in
            (0..).map(Column).zip(&row.commands).filter(|(_, command)| **command != Command::Nothing)
        {
            if changes_the_rules(command) {
                return Some(column);
            }
            let step = match command {
                Command::Move(way) => Step::Move(way.sign() as i8),
                Command::MoveByM1(way) => Step::MoveByM1(way),
                Command::Copy { from, to } => Step::Copy { from, to },
                _ => Change::of(command).map_or(Step::Other(command), Step::ChangeM1),
            };
            match (&mut self.steps[start..], step) {
                ([.., (Step::Move(sum), _)], Step::Move(more)) => *sum += more,
                ([.., (Step::ChangeM1(sum), _)], Step::ChangeM1(more)) => *sum = sum.then(more),
                (
                    [.., (first @ Step::Other(Command::ExchangeWithCell), _), (Step::ChangeM1(change), _)],
                    Step::Other(Command::ExchangeWithCell),
                ) => {
                    *first = Step::ChangeCell(*change);
                    self.steps.pop();
                }
                _ => self.steps.push((step, column)),
            }
        }
        None
    }
}

fn changes_the_rules(command: Command) -> bool {
    match command {
        Command::FetchAndMove(written)
        | Command::AddCell(written)
        | Command::SubtractCell(written)
        | Command::Increment(written)
        | Command::Copy { to: written, .. }
        | Command::Pop(written) => written == Variable::M8,
        Command::PopAll(_) | Command::Swap(_) | Command::Lock(_) | Command::LockByCell | Command::LockPointer(true) => {
            true
        }
        _ => false,
    }
}

fn finish(id: RowId, program: &Program) -> Finish {
    let ending = program.row(id).ending;
    match (ending.action, ending.quadraset, ending.number) {
        (Action::End, ..) => Finish::Resume(Column::JUMP),
        _ if ending.condition == Condition::Never => Finish::Jump(Condition::Never, id, Column::FIRST),
        (Action::Jump(origin, way, Distance::Fixed(rows)), Coordinate::Fixed(quadraset), Coordinate::Fixed(number)) => {
            let target = program.away(program.origin(id, origin), way, rows);
            Finish::Jump(ending.condition, target, Column::of_jump(quadraset, number))
        }
        _ => Finish::Resume(Column::JUMP),
    }
}
