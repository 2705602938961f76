//! Runs of turns that can be worked out ahead.
//!
//! From any cursor, a player's way is fixed up to the first instruction that acts. A segment is that
//! way with the blanks, arrows and changes of mode taken out.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::{Cursor, Drafts, Modes};
use super::feedback::Feedback;
use super::field::Field;
use super::instruction::{Instruction, Operation, Steering};

/// A segment this long ends on the next of some diagonals, so that each lap is cut alike.
const LONG_TURNS: u32 = 256;
/// This bounds the work of a place, and the code of a site.
pub const MAX_TURNS: u32 = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SegmentId(pub u32);

#[derive(Clone, Copy, Debug)]
pub struct Op {
    pub operation: Operation,
    pub modes: Modes,
    /// Counted from 0.
    pub turn: u32,
}

#[derive(Debug)]
pub struct Segment {
    pub start: Cursor,
    /// The last one included.
    pub turns: u32,
    /// What happens before the last turn.
    pub ops: Box<[Op]>,
    /// None of those meets a mode of the stack.
    pub is_plain: bool,
    pub last: Cursor,
    pub ending: Instruction,
}

pub struct Segments {
    pub field: Arc<Field>,
    pub drafts: Drafts,
    all: Vec<Segment>,
    feedback: Vec<Feedback>,
    by_start: FxHashMap<Cursor, SegmentId>,
    /// By their start and their length.
    rests: FxHashMap<(Cursor, u32), SegmentId>,
    bytes: usize,
}

impl std::ops::Index<SegmentId> for Segments {
    type Output = Segment;

    #[inline]
    fn index(&self, id: SegmentId) -> &Segment {
        &self.all[id.0 as usize]
    }
}

impl Segments {
    pub fn new(field: Arc<Field>) -> Self {
        Self {
            field,
            drafts: Drafts::default(),
            all: Vec::new(),
            feedback: Vec::new(),
            by_start: FxHashMap::default(),
            rests: FxHashMap::default(),
            bytes: 0,
        }
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.bytes + self.drafts.bytes()
    }

    pub fn feedback(&self, id: SegmentId) -> &Feedback {
        &self.feedback[id.0 as usize]
    }

    /// All that it takes to interpret a segment.
    #[inline(always)]
    pub fn with_feedback(&mut self, id: SegmentId) -> (&Segment, &mut Feedback, &Field) {
        (&self.all[id.0 as usize], &mut self.feedback[id.0 as usize], &self.field)
    }

    pub fn starting_at(&mut self, start: Cursor) -> SegmentId {
        if let Some(&known) = self.by_start.get(&start) {
            return known;
        }
        let segment = self.trace(start);
        let id = self.add(segment);
        self.by_start.insert(start, id);
        id
    }

    /// What is left of a segment after `turns`. Tracing it afresh might cut it elsewhere.
    pub fn rest_of(&mut self, id: SegmentId, turns: u32) -> SegmentId {
        let (start, whole) = (self.cursor_at(id, turns), &self[id]);
        let key = (start, whole.turns - turns);
        if let Some(&known) = self.rests.get(&key) {
            return known;
        }
        let ops = whole.ops.iter().filter_map(|&op| Some(Op { turn: op.turn.checked_sub(turns)?, ..op })).collect();
        let rest = self.add(Segment { start, turns: key.1, ops, ..*whole });
        self.rests.insert(key, rest);
        rest
    }

    /// The segment that follows when the last turn of `id` has executed `instruction`.
    pub fn following(&mut self, id: SegmentId, instruction: Instruction, choice: u8) -> SegmentId {
        let next = self[id]
            .last
            .after(instruction, choice, &self.field, |draft, character| self.drafts.extend(draft, character));
        self.starting_at(next)
    }

    /// The cursor of each turn.
    pub fn cursors(&self, id: SegmentId) -> impl Iterator<Item = Cursor> {
        let mut cursor = self[id].start;
        (0..self[id].turns).map(move |turn| {
            if turn > 0 {
                let instruction = cursor.decode(self.field.at(cursor.position), &self.drafts);
                cursor =
                    cursor.after(instruction, 0, &self.field, |draft, character| self.drafts.find(draft, character));
            }
            cursor
        })
    }

    pub fn cursor_at(&self, id: SegmentId, turn: u32) -> Cursor {
        self.cursors(id).nth(turn as usize).unwrap_or(self[id].last)
    }

    fn add(&mut self, segment: Segment) -> SegmentId {
        // With its key, and the slack of the tables.
        self.bytes += 3 * (size_of::<Segment>() + size_of::<Feedback>()) + size_of_val(&*segment.ops);
        self.all.push(segment);
        self.feedback.push(Feedback::default());
        SegmentId(self.all.len() as u32 - 1)
    }

    fn trace(&mut self, start: Cursor) -> Segment {
        let (mut cursor, mut turns, mut ops, mut bends) = (start, 1, Vec::new(), FxHashSet::default());
        loop {
            let instruction = cursor.decode(self.field.at(cursor.position), &self.drafts);
            let next =
                cursor.after(instruction, 0, &self.field, |draft, character| self.drafts.extend(draft, character));
            let is_long = turns >= MAX_TURNS
                || (turns >= LONG_TURNS && (cursor.position.x + cursor.position.y).is_multiple_of(LONG_TURNS));
            let comes_round =
                next == start || (matches!(instruction, Instruction::Steer(Steering::Head(_))) && !bends.insert(next));
            if is_long || comes_round || matches!(instruction, Instruction::Act(_)) {
                let is_plain = ops.iter().all(|op: &Op| !op.modes.has(Modes::OF_THE_STACK));
                return Segment { start, turns, ops: ops.into(), is_plain, last: cursor, ending: instruction };
            }
            if let Instruction::Private(operation) = instruction {
                ops.push(Op { operation, modes: cursor.modes, turn: turns - 1 });
            }
            (cursor, turns) = (next, turns + 1);
        }
    }
}
