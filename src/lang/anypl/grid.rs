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
        let count = match pattern {
            Pattern::FromStack => 1,
            Pattern::Line { .. } => 2,
            Pattern::TwoLines { .. } => 3,
            Pattern::Area { .. } => 4,
        };
        (0..count).chain(pattern.is_repeated().then_some(4))
    }
}

/// The rows and the columns of one step in each direction.
const DIRECTIONS: [(i64, i64); 8] = [(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, -1), (-1, 1)];

/// What any other number stands for.
const DOWN: usize = 1;

/// A row and a column of the grid, in one number.
#[derive(Clone, Copy, Debug)]
pub struct Square(pub u32);

impl Square {
    /// A power of two, with room to add two columns.
    pub const PER_ROW: u32 = 64;

    pub fn new(row: RowId, column: Column) -> Self {
        Self(row.0 * Self::PER_ROW + column.0)
    }

    pub fn split(self) -> (RowId, Column) {
        (RowId(self.0 / Self::PER_ROW), Column(self.0 % Self::PER_ROW))
    }

    /// The square `steps` further in `direction`, around the torus.
    #[inline]
    pub fn moved(self, direction: u8, steps: u32, program: &Program) -> Self {
        let (down, right) = *DIRECTIONS.get(usize::from(direction)).unwrap_or(&DIRECTIONS[DOWN]);
        let (row, column) = self.split();
        let column = (i64::from(column.0) + right * i64::from(steps)).rem_euclid(Column::COMMANDS as i64);
        Self::new(program.wrapped(i64::from(row.0) + down * i64::from(steps)), Column(column as u32))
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
        self.lap() * if self.pattern.is_repeated() { repeats } else { 1 }
    }

    pub fn start(self) -> Square {
        Square::new(self.target, Column(self.shape.0.to_le_bytes()[Shape::COLUMN_BYTE].into()))
    }

    /// Where command number `index` stands. `visits` has each [`Square`] of a run from the stack.
    #[inline]
    pub fn visit(self, index: u32, visits: &[u32], program: &Program) -> (RowId, Column) {
        let [m2, m3, m4, m5, ..] = self.shape.0.to_le_bytes();
        let index = if self.pattern.is_repeated() { index % self.lap() } else { index };
        let (start, width) = (self.start(), u32::from(m2));
        let square = match self.pattern {
            Pattern::Line { .. } => start.moved(m3, index, program),
            Pattern::Area { .. } => start.moved(m5, index / width, program).moved(m3, index % width, program),
            Pattern::TwoLines { .. } => start.moved(if index % 2 == 1 { m3 } else { m4 }, index.div_ceil(2), program),
            Pattern::FromStack => Square(visits[index as usize]),
        };
        square.split()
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
