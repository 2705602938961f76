//! What the interpreter has seen, which decides how general compiled code must be.

use super::program::{Column, RowId};
use crate::runtime::ByteSet;

/// The distinct values seen so far, up to a cap.
#[derive(Clone, Debug, Default)]
pub struct Seen<T, const MOST: usize>(Vec<T>);

impl<T: Ord, const MOST: usize> Seen<T, MOST> {
    #[inline]
    pub fn insert(&mut self, value: T) {
        if self.0.len() < MOST
            && let Err(index) = self.0.binary_search(&value)
        {
            self.0.insert(index, value);
        }
    }

    pub fn values(&self) -> &[T] {
        &self.0
    }
}

#[derive(Clone, Debug, Default)]
pub struct RowFeedback {
    /// The bits of m8 that have switched something off.
    pub masked: u8,
    pub popped_empty: bool,
    /// Each column that it has jumped to, with the distances.
    jumps: Vec<(Column, ByteSet)>,
    /// The rows whose counts it has reset.
    pub resets: Seen<u32, 512>,
    /// The shapes of its 2D runs. A second one is enough to show that they vary.
    pub shapes: Seen<u64, 2>,
    /// The opcodes that its 2D runs have visited.
    pub opcodes: ByteSet,
}

impl RowFeedback {
    #[inline]
    pub fn note_jump(&mut self, distance: u8, column: Column) {
        match self.jumps.iter_mut().find(|(seen, _)| *seen == column) {
            Some((_, distances)) => distances.insert(distance),
            None => self.jumps.push_mut((column, ByteSet::default())).1.insert(distance),
        }
    }

    pub fn jumps(&self) -> impl Iterator<Item = (u8, Column)> {
        self.jumps.iter().flat_map(|&(column, distances)| distances.iter().map(move |distance| (distance, column)))
    }
}

pub struct Feedback {
    /// Most rows never have anything to note.
    rows: Vec<Option<Box<RowFeedback>>>,
    uneventful: RowFeedback,
    /// The variables that have ever been found locked.
    pub locks: u8,
    /// Each m1 by which some row has jumped. A constant like that on the stack may be a return address.
    pub distances: ByteSet,
}

impl Feedback {
    pub fn new(rows: usize) -> Self {
        Self { rows: vec![None; rows], uneventful: RowFeedback::default(), locks: 0, distances: ByteSet::default() }
    }

    pub fn row(&self, row: RowId) -> &RowFeedback {
        self.rows[row.index()].as_deref().unwrap_or(&self.uneventful)
    }

    #[inline]
    pub fn row_mut(&mut self, row: RowId) -> &mut RowFeedback {
        self.rows[row.index()].get_or_insert_default()
    }
}
