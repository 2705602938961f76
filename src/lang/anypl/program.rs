//! A decoded program.

use std::fmt;

use super::command::{Action, Command, Condition, Coordinate, Distance, Origin, Swap, Way};
use super::table;
use crate::ir::typed::Slot;
use crate::source::Span;

/// The index of a row, from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct RowId(pub u32);

impl RowId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for RowId {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "row {}", self.0 + 1)
    }
}

/// A position in a row: 0 is 2:1, 23 is 7:4, and 24 is all of quadraset 8.
///
/// It is as wide as the index of a 2D run, so that a `Progress` is read in the pieces it was written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Column(pub u32);

impl Column {
    pub const COMMANDS: usize = 24;
    pub const FIRST: Self = Self(0);
    pub const JUMP: Self = Self(Self::COMMANDS as u32);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The bit of m8 that switches it off.
    pub fn mask_bit(self) -> u8 {
        2 << (self.0 / 4)
    }

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    pub fn next_quadraset(self) -> Self {
        Self((self.0 | 3) + 1)
    }

    /// Where a jump to `quadraset:number` starts. Both count from 1.
    pub fn of_jump(quadraset: u8, number: u8) -> Self {
        match quadraset {
            1 => Self::FIRST,
            8 => Self::JUMP,
            _ => Self::of_run(quadraset, number),
        }
    }

    /// Where a 2D run from `quadraset:number` starts. Quadrasets 1 and 8 wrap around the field.
    pub fn of_run(quadraset: u8, number: u8) -> Self {
        Self(((quadraset + 4) % 6 * 4 + number - 1).into())
    }
}

impl fmt::Display for Column {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.0 / 4 + 2, self.0 % 4 + 1)
    }
}

/// Quadraset 8.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ending {
    pub condition: Condition,
    pub quadraset: Coordinate,
    pub number: Coordinate,
    pub action: Action,
}

/// Quadraset 1, unless the row may run without end.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub runs: u16,
    /// Where the machine counts them.
    pub count: Slot<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// In Windows-1252, so that `¤` is one byte.
    pub label: [u8; 8],
    pub limit: Option<Limit>,
    /// A bit for each command that is not `.`.
    pub occupied: u32,
    pub ending: Ending,
    pub target: RowId,
    /// The first of the rows that jump back to this one until their limits end that.
    pub innermost_latch: Option<RowId>,
    /// An arrival here may lead to a `k`, which asks for the row that ran before.
    pub needs_previous: bool,
    /// How the commands and quadraset 8 are spelt, in the order of the source.
    pub spellings: [u8; Column::COMMANDS + 4],
    /// Where the text of quadraset 1 starts.
    pub start: u32,
    /// A bit for each quadraset that a no-break space follows, which takes two bytes.
    pub wide_blanks: u8,
}

impl Row {
    /// The command that the source has at `index`.
    #[inline]
    pub fn command(&self, index: usize) -> Command {
        table::command(index % 4, self.spellings[index]).unwrap_or_default()
    }

    /// Those that are not `.`, each with its index.
    #[inline]
    pub fn used_commands(&self) -> impl Iterator<Item = (usize, Command)> {
        let mut ahead = self.occupied;
        std::iter::from_fn(move || {
            let index = (ahead != 0).then(|| ahead.trailing_zeros() as usize)?;
            ahead &= ahead - 1;
            Some((index, self.command(index)))
        })
    }

    pub fn only_falls_through(&self) -> bool {
        self.ending.condition == Condition::Never && self.ending.action != Action::End
    }

    #[inline]
    pub fn has_computed_jump(&self) -> bool {
        let is_computed = |coordinate| matches!(coordinate, Coordinate::From(_));
        !matches!(self.ending.action, Action::Jump(_, _, Distance::Fixed(_)))
            || is_computed(self.ending.quadraset)
            || is_computed(self.ending.number)
    }

    /// What is wrong with 8:2, for an `offset` of 1, or with 8:3.
    #[cold]
    pub fn invalid_coordinate(&self, offset: usize) -> String {
        let (name, table) =
            if offset == 1 { ("quadraset", table::QUADRASETS) } else { ("command number", table::NUMBERS) };
        let found = self.spellings[Column::COMMANDS + offset] as char;
        format!("`{found}` at 8:{} is not a {name}; allowed there: {}", offset + 1, table::allowed(table))
    }

    /// The text of a quadraset, counted from 0.
    pub fn quadraset_span(&self, index: usize) -> Span {
        let wide_blanks = u32::from(self.wide_blanks) % (1 << index);
        let start = (self.start + wide_blanks.count_ones()) as usize + 5 * index;
        Span::new(start..start + 4)
    }

    /// The text of what the source has at `index` among the spellings.
    pub fn span(&self, index: usize, length: usize) -> Span {
        let start = self.quadraset_span(index / 4 + 1).start as usize + index % 4;
        Span::new(start..start + length)
    }
}

#[derive(Debug, Default)]
pub struct Program {
    pub rows: Vec<Row>,
    /// Without a swap, no row's order needs watching.
    pub has_swaps: bool,
    pub copies_labels: bool,
    /// The rows that count their runs, in the order of their slots.
    pub counted_rows: Vec<RowId>,
}

impl Program {
    pub fn row(&self, row: RowId) -> &Row {
        &self.rows[row.index()]
    }

    #[inline]
    pub fn after(&self, row: RowId) -> RowId {
        RowId(if row.index() + 1 == self.rows.len() { 0 } else { row.0 + 1 })
    }

    /// The row `distance` away from `row`, around the ends of the program.
    #[inline]
    pub fn away(&self, row: RowId, way: Way, distance: u8) -> RowId {
        self.wrapped(i64::from(row.0) + way.sign() * i64::from(distance))
    }

    #[inline]
    pub fn wrapped(&self, index: i64) -> RowId {
        let count = self.rows.len() as i64;
        RowId(if (0..count).contains(&index) { index } else { index.rem_euclid(count) } as u32)
    }

    pub fn origin(&self, row: RowId, origin: Origin) -> RowId {
        match origin {
            Origin::ThisRow => row,
            Origin::Target => self.row(row).target,
        }
    }

    /// Where the row jumps to when its condition holds, if no variable has a say in that.
    pub fn fixed_jump(&self, row: RowId) -> Option<(RowId, Column)> {
        let Ending { action, quadraset, number, .. } = self.row(row).ending;
        match (action, quadraset, number) {
            (
                Action::Jump(origin, way, Distance::Fixed(rows)),
                Coordinate::Fixed(quadraset),
                Coordinate::Fixed(number),
            ) => Some((self.away(self.origin(row, origin), way, rows), Column::of_jump(quadraset, number))),
            _ => None,
        }
    }

    /// The row from which a swap in `row` counts m3 rows, and which way, unless it acts on `row` itself.
    pub fn swap_origin(&self, row: RowId, swap: Swap) -> Option<(RowId, Way)> {
        match swap {
            Swap::Here | Swap::HereByM2AndM3 => None,
            Swap::FromHere(way) => Some((row, way)),
            Swap::FromTarget(way) => Some((self.row(row).target, way)),
        }
    }

    /// What a string command copies from the label of `row`, given m2 and m3.
    pub fn label_part(&self, row: RowId, m2: u8, m3: u8) -> &[u8] {
        let to = if (1..=8).contains(&m3) { m3 } else { 8 };
        let from = if (1..=to).contains(&m2) { m2 } else { to };
        &self.row(row).label[usize::from(from - 1)..usize::from(to)]
    }
}
