//! Which commands a 2D run visits.

use super::command::Pattern;
use super::program::{Column, Program, RowId};

/// What a run reads once, before its first command: m2 to m6, and the column where it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape(pub u64);

impl Shape {
    /// The byte that holds the column. Those below it hold m2 and up.
    pub const COLUMN_BYTE: usize = 5;

    /// Keeps only the variables that `pattern` reads, so that the others may differ from run to run.
    pub fn new(pattern: Pattern, variable: impl Fn(usize) -> u8, column: Column) -> Self {
        let mut bytes = [0; 8];
        Self::bytes_read(pattern).for_each(|byte| bytes[byte] = variable(byte + 1));
        bytes[Self::COLUMN_BYTE] = column.0 as u8;
        Self(u64::from_le_bytes(bytes))
    }

    pub fn bytes_read(pattern: Pattern) -> impl Iterator<Item = usize> {
        let (count, repeated) = match pattern {
            Pattern::FromStack => (1, false),
            Pattern::Line { repeated } => (2, repeated),
            Pattern::TwoLines { repeated } => (3, repeated),
            Pattern::Area { repeated } => (4, repeated),
        };
        (0..count).chain(repeated.then_some(4))
    }
}

/// A distance in rows and columns.
#[derive(Clone, Copy, Debug, Default)]
pub struct Displacement {
    rows: i64,
    columns: i64,
}

impl Displacement {
    /// This, and then `steps` in `direction`.
    pub fn then(self, direction: u8, steps: u32) -> Self {
        let (rows, columns) = match direction {
            0 => (0, 1),
            2 => (0, -1),
            3 => (-1, 0),
            4 => (1, 1),
            5 => (1, -1),
            6 => (-1, -1),
            7 => (-1, 1),
            _ => (1, 0),
        };
        Self { rows: self.rows + rows * i64::from(steps), columns: self.columns + columns * i64::from(steps) }
    }
}

#[derive(Clone, Copy)]
pub struct Run {
    pub pattern: Pattern,
    pub shape: Shape,
    pub target: RowId,
}

impl Run {
    /// How many commands it visits.
    pub fn length(self) -> u32 {
        let repeats = u32::from(self.shape.0.to_le_bytes()[4]);
        self.lap() * if Shape::bytes_read(self.pattern).any(|byte| byte == 4) { repeats } else { 1 }
    }

    /// Where command number `index` stands. `popped` has the way to each, for a run from the stack.
    pub fn visit(self, index: u32, popped: &[Displacement], program: &Program) -> (RowId, Column) {
        let [m2, m3, m4, m5, _, column, ..] = self.shape.0.to_le_bytes();
        let (index, start) = (index % self.lap(), Displacement::default());
        let away = match self.pattern {
            Pattern::Line { .. } => start.then(m3, index),
            Pattern::Area { .. } => start.then(m5, index / u32::from(m2)).then(m3, index % u32::from(m2)),
            Pattern::TwoLines { .. } => start.then(if index % 2 == 1 { m3 } else { m4 }, index.div_ceil(2)),
            Pattern::FromStack => popped[index as usize],
        };
        let row = (i64::from(self.target.0) + away.rows).rem_euclid(program.rows.len() as i64);
        (RowId(row as u32), Column((i64::from(column) + away.columns).rem_euclid(Column::COMMANDS as i64) as u32))
    }

    /// The commands before it repeats.
    fn lap(self) -> u32 {
        let [m2, _, m4, ..] = self.shape.0.to_le_bytes().map(u32::from);
        match self.pattern {
            Pattern::Line { .. } | Pattern::FromStack => m2,
            Pattern::Area { .. } => m2 * m4,
            Pattern::TwoLines { .. } => (2 * m2).saturating_sub(1),
        }
    }
}
