//! How far a row has got, and the engine's [`Point`] for that.
//!
//! A point's place is the row. Its offset is a [`Position`], with a version in the top byte.

use super::program::{Column, RowId};
use crate::ir::Point;

/// Where the interpreter stands in the current row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Its limit has not been looked at yet.
    Arriving(Column),
    At(Column),
    /// Before this command of its 2D run.
    Running(u32),
}

/// A stage of the compiled loop that does a 2D run of any shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Reading the pairs of a run from the stack. Nothing has been popped yet.
    Gather,
    /// Before the command whose number is in the slot `RUN_INDEX`, which starts a repetition.
    Repeat,
    /// Before that command, whichever it is.
    Visit,
    /// After it.
    Advance,
}

/// Where compiled code stands in the current row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Plain(Progress),
    Walking(Stage),
}

const STAGES: [Stage; 4] = [Stage::Gather, Stage::Repeat, Stage::Visit, Stage::Advance];
const FIRST_STAGE: u32 = Column::JUMP.0 + 1;
const FIRST_RUN_INDEX: u32 = FIRST_STAGE + STAGES.len() as u32;
const VERSION_SHIFT: u32 = 24;

// The longest run is an area of 255 by 255, done 255 times.
const _: () = assert!(FIRST_RUN_INDEX + 255 * 255 * 255 < 1 << VERSION_SHIFT);

impl Progress {
    #[inline]
    pub fn in_row(self, row: RowId) -> Point {
        match self {
            Self::Arriving(column) => Point::arrival(row.0, column.0),
            Self::At(column) => Point::inside(row.0, column.0),
            Self::Running(index) => Point::inside(row.0, FIRST_RUN_INDEX + index),
        }
    }
}

impl From<Progress> for Position {
    fn from(progress: Progress) -> Self {
        Self::Plain(progress)
    }
}

impl From<Stage> for Position {
    fn from(stage: Stage) -> Self {
        Self::Walking(stage)
    }
}

impl Position {
    pub fn in_row(self, row: RowId) -> Point {
        match self {
            Self::Plain(progress) => progress.in_row(row),
            Self::Walking(stage) => Point::inside(row.0, FIRST_STAGE + stage as u32),
        }
    }

    #[inline]
    pub fn of(point: Point) -> (RowId, Self) {
        let position = match split_version(point).0.offset {
            offset @ FIRST_RUN_INDEX.. => Progress::Running(offset - FIRST_RUN_INDEX).into(),
            offset @ FIRST_STAGE.. => STAGES[(offset - FIRST_STAGE) as usize].into(),
            offset if point.inside => Progress::At(Column(offset)).into(),
            offset => Progress::Arriving(Column(offset)).into(),
        };
        (RowId(point.place.0), position)
    }
}

/// Points that differ only in their version are one to the interpreter, but are compiled apart.
pub fn with_version(point: Point, version: u8) -> Point {
    Point { offset: point.offset | u32::from(version) << VERSION_SHIFT, ..point }
}

#[inline]
pub fn split_version(point: Point) -> (Point, u8) {
    (Point { offset: point.offset % (1 << VERSION_SHIFT), ..point }, (point.offset >> VERSION_SHIFT) as u8)
}
