//! AnyPL in IR: a 2D run. One whose shape is steady becomes straight code.

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::Typed;
use crate::lang::anypl::command::{Command, Pattern, Variable};
use crate::lang::anypl::grid::{Run, Shape};
use crate::lang::anypl::machine::SHAPE;
use crate::lang::anypl::progress::Progress;

/// The longest run that becomes straight code.
const MAX_UNROLLED: u32 = 1024;

/// How many of its commands make one site.
const COMMANDS_PER_SITE: u32 = 64;

impl<'a> Lowering<'a> {
    pub(super) fn start_run(&mut self, pattern: Pattern) {
        let mut parts = vec![(Shape::COLUMN_BYTE, self.target_column(true))];
        parts.extend(Shape::bytes_read(pattern).map(|byte| (byte, self.get(Variable(byte as u8 + 1)))));
        let placed = parts.iter().map(|&(byte, part)| part.resize::<u64>() << (8 * byte as u64));
        let shape = placed.fold(self.builder.constant(0), |shape, part| shape + part);
        let steady = if let &[only] = self.feedback.shapes.values() { Some(only) } else { None };
        let expected = shape.as_constant().or(steady);
        let run = expected.map(|shape| Run { pattern, shape: Shape(shape), target: self.program.row(self.row).target });
        match run.filter(|&run| self.can_unroll(run)) {
            Some(run) => self.unroll(run, &parts),
            None => {
                self.builder.set(SHAPE, shape);
                self.start_walk(pattern, &parts);
            }
        }
    }

    /// Lowers the run from its command number `from` on.
    pub(super) fn run_from(&mut self, from: u32) {
        let run = self.builder.get(SHAPE).as_constant().zip(self.state.run(self.row, self.program));
        let run = run.map(|(shape, run)| Run { shape: Shape(shape), ..run });
        let Some(run) = run.filter(|run| run.pattern != Pattern::FromStack) else {
            return self.builder.exit(Cause::Leave);
        };
        for index in from..run.length() {
            self.checkpoint(Progress::Running(index));
            let (row, column) = run.visit(index, &[], self.program);
            let (command, next) = (self.command_at(row, column), Progress::Running(index + 1));
            let must_rejoin =
                command != Command::Nothing && self.command_unless_masked(command, row, column, next, next);
            if must_rejoin || !self.builder.is_live() || (index + 1).is_multiple_of(COMMANDS_PER_SITE) {
                return self.go(next);
            }
        }
        self.fall_through();
    }

    fn can_unroll(&self, run: Run) -> bool {
        let stays_put = |index| !self.state.order(run.visit(index, &[], self.program).0).keeps_changing();
        run.pattern != Pattern::FromStack && run.length() <= MAX_UNROLLED && (0..run.length()).all(stays_put)
    }

    fn unroll(&mut self, run: Run, parts: &[(usize, Typed<'a, u8>)]) {
        for &(byte, part) in parts {
            self.builder.guard(part.equals(run.shape.0.to_le_bytes()[byte]), Cause::Rare);
        }
        self.builder.set(SHAPE, run.shape.0);
        self.builder.charge(1);
        self.run_from(0);
    }
}
