//! Runs of turns that can be worked out ahead.
//!
//! From any cursor, a player's way is fixed up to the first instruction that acts. A segment is that
//! way with the blanks, arrows and changes of mode taken out.
//!
//! For a player that is alone it goes on through loads and stores. It ends instead on the last arrow before other
//! code, where ways may join, so that a loop starts with a segment of its own.

use std::collections::TryReserveError;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clocks::PLAYER_ROWS;
use super::cursor::{Cursor, Modes, Numerals, Reading};
use super::feedback::Feedback;
use super::field::Field;
use super::instruction::{Access, Instruction, Operation, Steering};

/// A segment this long ends on the next of some diagonals, so that each lap is cut alike.
const LONG_TURNS: u32 = 256;
/// This bounds the work of a place, and the code of a site.
pub const MAX_TURNS: u32 = 1024;

/// Segments are numbered in the order in which they were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SegmentId(pub u32);

#[derive(Clone, Copy, Debug)]
pub enum Work {
    Stack(Operation),
    /// Only for a player that is alone.
    Tape(Access),
}

#[derive(Clone, Copy, Debug)]
pub struct Op {
    pub work: Work,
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

#[derive(Default)]
pub struct Segments {
    pub field: Arc<Field>,
    pub numerals: Numerals,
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
        Self { field, ..Self::default() }
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.bytes + self.numerals.bytes()
    }

    /// Grows the tables ahead of need, so that a system without memory makes this fail, and not the tracing.
    pub fn make_room(&mut self) -> Result<(), TryReserveError> {
        self.all.try_reserve(PLAYER_ROWS)?;
        self.feedback.try_reserve(PLAYER_ROWS)?;
        self.by_start.try_reserve(PLAYER_ROWS)?;
        self.rests.try_reserve(PLAYER_ROWS)?;
        self.numerals.make_room(MAX_TURNS as usize)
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
    pub fn following(&mut self, id: SegmentId, instruction: Instruction, choice: u8, is_alone: bool) -> SegmentId {
        let mut next = self[id]
            .last
            .after(instruction, choice, &self.field, |numeral, character| self.numerals.extend(numeral, character));
        if is_alone {
            next.modes.0 |= Modes::ALONE.0;
        }
        self.starting_at(next)
    }

    /// The cursor of each turn.
    pub fn cursors(&self, id: SegmentId) -> impl Iterator<Item = Cursor> {
        let mut cursor = self[id].start;
        (0..self[id].turns).map(move |turn| {
            if turn > 0 {
                let instruction = cursor.decode(self.field.at(cursor.position), &self.numerals);
                cursor = cursor
                    .after(instruction, 0, &self.field, |numeral, character| self.numerals.find(numeral, character));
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
        let (mut cursor, mut turns, mut ops, mut bends) = (start, 1, Vec::<Op>::new(), FxHashSet::default());
        let is_alone = start.modes.has(Modes::ALONE);
        let mut join = None;
        let (turns, last, ending) = loop {
            let instruction = cursor.decode(self.field.at(cursor.position), &self.numerals);
            let work = match instruction {
                Instruction::Private(operation) => Some(Work::Stack(operation)),
                _ => instruction.access().filter(|_| is_alone).map(Work::Tape),
            };
            let is_steering = matches!(instruction, Instruction::Steer(_));
            if let Some(join) = join.filter(|_| !is_steering) {
                break join;
            }
            let next = cursor
                .after(instruction, 0, &self.field, |numeral, character| self.numerals.extend(numeral, character));
            let is_bend = matches!(instruction, Instruction::Steer(Steering::Head(_)));
            let is_long = turns >= MAX_TURNS
                || (turns >= LONG_TURNS && (cursor.position.x + cursor.position.y).is_multiple_of(LONG_TURNS));
            let comes_round = next == start || (is_bend && !bends.insert(next));
            if is_long || comes_round || (work.is_none() && !is_steering) {
                break (turns, cursor, instruction);
            }
            if is_alone && is_bend && cursor.reading == Reading::Code {
                join = Some((turns, cursor, instruction));
            }
            ops.extend(work.map(|work| Op { work, modes: cursor.modes, turn: turns - 1 }));
            (cursor, turns) = (next, turns + 1);
        };
        let is_plain = ops.iter().all(|op| !op.modes.has(Modes::OF_THE_STACK));
        Segment { start, turns, ops: ops.into(), is_plain, last, ending }
    }
}
