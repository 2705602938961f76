//! The definition of AnyPL: how a row is entered, run and left.

mod commands;

use super::command::{Action, Command, Condition, Coordinate, Distance, M1, M2, M8, Pattern, Variable};
use super::grid::{Run, Shape, Square};
use super::machine::{LOCKS, PREVIOUS_ROW, SHAPE, State};
use super::program::{Column, Program, Row, RowId};
use super::progress::Progress;
use crate::runtime::{Env, Stop};

/// The bit of m8 that switches limits off.
pub const LIMITS_BIT: u8 = 1;

impl State {
    /// Goes on up to the next arrival at a row.
    pub fn finish_row<const METERED: bool>(&mut self, program: &Program, env: &mut Env) -> Result<(), Stop> {
        let progress = self.progress;
        let column = match progress {
            Progress::Arriving(_) if !self.admit(program) => return Ok(()),
            Progress::Arriving(column) | Progress::At(column) => column,
            Progress::Running(index) => return self.finish_run::<METERED>(index, program, env),
        };
        self.finish_from::<METERED>(column, program, env)
    }

    #[inline(never)]
    pub fn finish_from<const METERED: bool>(
        &mut self,
        column: Column,
        program: &Program,
        env: &mut Env,
    ) -> Result<(), Stop> {
        let row = program.row(self.row);
        self.feedback.locks |= self.slots[LOCKS] as u8;
        if column < Column::JUMP {
            self.run_commands::<METERED>(row, column, program, env)?;
        }
        self.progress = Progress::At(Column::JUMP);
        env.step::<METERED>()?;
        if self.is_masked(Column::JUMP.mask_bit()) {
            return self.fall_through(program);
        }
        match row.ending.action {
            Action::End => Err(Stop::Halt),
            _ if !self.holds(row.ending.condition) => self.fall_through(program),
            Action::Jump(origin, way, distance) => {
                let (quadraset, number) = self.coordinates(row)?;
                let (rows, column) = (self.distance(distance), Column::of_jump(quadraset, number));
                if row.has_computed_jump() {
                    self.feedback.row_mut(self.row).note_jump(rows, column);
                }
                if distance == Distance::M1 {
                    self.feedback.distances.insert(rows);
                }
                self.leave_for(program.away(program.origin(self.row, origin), way, rows), column);
                Ok(())
            }
            Action::Run(pattern) => self.start_run::<METERED>(pattern, program, env),
        }
    }

    /// Counts an arrival against the row's limit, and says whether the row runs. If not, it is skipped.
    #[inline(always)]
    pub fn admit(&mut self, program: &Program) -> bool {
        if let Some(limit) = program.row(self.row).limit
            && !self.is_masked(LIMITS_BIT)
        {
            let count = &mut self.slots[limit.count];
            if *count >= limit.runs.into() {
                (self.row, self.progress) = (program.after(self.row), Progress::Arriving(Column::FIRST));
                return false;
            }
            *count += 1;
        }
        true
    }

    /// Skips the rows that would not be admitted, so that the next arrival is at one that runs.
    pub fn skip_spent_rows(&mut self, program: &Program) {
        while let Some(limit) = program.row(self.row).limit
            && self.slots[limit.count] == u64::from(limit.runs)
            && !self.is_masked(LIMITS_BIT)
        {
            self.admit(program);
        }
    }

    #[inline]
    fn run_commands<const METERED: bool>(
        &mut self,
        row: &Row,
        from: Column,
        program: &Program,
        env: &mut Env,
    ) -> Result<(), Stop> {
        let mut order = self.order(self.row);
        let mut ahead = order.arrange(row.occupied) >> from.0 << from.0;
        while ahead != 0 {
            let column = Column(ahead.trailing_zeros());
            ahead &= ahead - 1;
            if self.is_masked(column.mask_bit()) {
                continue;
            }
            let command = row.command(order.source_index(column));
            let executed = env.step::<METERED>().and_then(|()| self.execute(&command, self.row, program, env));
            executed.inspect_err(|_| self.progress = Progress::At(column))?;
            if matches!(command, Command::Swap(_)) {
                order = self.order(self.row);
                ahead = order.arrange(row.occupied) >> column.next().0 << column.next().0;
            }
        }
        Ok(())
    }

    #[inline]
    fn is_masked(&mut self, bit: u8) -> bool {
        let is_masked = self.get(M8) & bit != 0;
        if is_masked {
            self.feedback.row_mut(self.row).masked |= bit;
        }
        is_masked
    }

    #[inline]
    fn fall_through(&mut self, program: &Program) -> Result<(), Stop> {
        self.leave_for(program.after(self.row), Column::FIRST);
        Ok(())
    }

    #[inline]
    pub fn leave_for(&mut self, row: RowId, column: Column) {
        self.slots[PREVIOUS_ROW] = self.row.0.into();
        (self.row, self.progress) = (row, Progress::Arriving(column));
    }

    #[inline(always)]
    pub fn holds(&self, condition: Condition) -> bool {
        match condition {
            Condition::Never => false,
            Condition::Always => true,
            Condition::NotZero(variable) => self.get(variable) != 0,
            Condition::CellIs(value) => self.cell() == value,
            Condition::CellAbove(variable) => self.cell() > self.get(variable),
            Condition::CellBelow(variable) => self.cell() < self.get(variable),
        }
    }

    /// The quadraset and the command number that 8:2 and 8:3 name.
    #[inline(always)]
    fn coordinates(&self, row: &Row) -> Result<(u8, u8), Stop> {
        let resolve = |coordinate, highest| match coordinate {
            Coordinate::Fixed(value) => Some(value),
            Coordinate::From(variable) => {
                Some(Some(self.get(variable)).filter(|value| (1..=highest).contains(value)).unwrap_or(1))
            }
            Coordinate::Invalid => None,
        };
        let quadraset = resolve(row.ending.quadraset, 8).ok_or_else(|| Stop::fault(row.invalid_coordinate(1)))?;
        let number = if quadraset == 8 { Some(1) } else { resolve(row.ending.number, 4) };
        Ok((quadraset, number.ok_or_else(|| Stop::fault(row.invalid_coordinate(2)))?))
    }

    #[inline(always)]
    fn distance(&self, distance: Distance) -> u8 {
        let nonzero = || Variable::all().map(|variable| self.get(variable)).filter(|&value| value != 0);
        match distance {
            Distance::Fixed(rows) => rows,
            Distance::M1 => self.get(M1),
            Distance::Least => nonzero().min().unwrap_or(1),
            Distance::Greatest => nonzero().max().unwrap_or(1),
        }
    }

    fn start_run<const METERED: bool>(
        &mut self,
        pattern: Pattern,
        program: &Program,
        env: &mut Env,
    ) -> Result<(), Stop> {
        let (quadraset, number) = self.coordinates(program.row(self.row))?;
        let shape = Shape::new(pattern, |index| self.get(Variable(index as u8)), Column::of_run(quadraset, number));
        self.slots[SHAPE] = shape.0;
        self.feedback.row_mut(self.row).shapes.insert(shape.0);
        if pattern == Pattern::FromStack {
            let mut square = Run { pattern, shape, target: program.row(self.row).target }.start();
            for index in 0..self.get(M2) {
                let (direction, steps) = (self.pop(), self.pop());
                square = square.moved(direction, steps.into(), program);
                self.visits[usize::from(index)] = square.0;
            }
        }
        self.finish_run::<METERED>(0, program, env)
    }

    #[inline(never)]
    fn finish_run<const METERED: bool>(&mut self, from: u32, program: &Program, env: &mut Env) -> Result<(), Stop> {
        self.feedback.locks |= self.slots[LOCKS] as u8;
        let Some(run) = self.run(self.row, program) else { return self.fall_through(program) };
        for index in from..run.length() {
            let (row, column) = run.visit(index, &self.visits, program);
            let source = self.order(row).source_index(column);
            let command = program.row(row).command(source);
            let opcode = self.tables.opcodes[Square::new(row, Column::FIRST).0 as usize + source];
            self.feedback.row_mut(self.row).opcodes.insert(opcode);
            self.progress = Progress::Running(index);
            env.alarm.check()?;
            if command != Command::Nothing && !self.is_masked(column.mask_bit()) {
                env.step::<METERED>()?;
                self.execute(&command, row, program, env)?;
            }
        }
        self.fall_through(program)
    }
}
