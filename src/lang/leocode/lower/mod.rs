//! Leocode in IR: a segment, and the way from it to the next.
//!
//! Compiled code has more points than the interpreter. Past a segment's last turn, offsets name the loops of its
//! string instruction, and one bit of an offset tells two copies of a solo apart: see `clocks.rs`.

mod actions;
mod clocks;
mod helpers;
mod operations;
mod sharing;
mod sleep;
mod stack;
mod strings;
mod tape;

use super::cursor::{Modes, Reading};
use super::feedback::Feedback;
use super::instruction::Instruction;
use super::machine::Machine;
use super::schedule::{Kind, Member, Outcome};
use super::segment::{Segment, Work};
use super::stack::SlowCases;
use crate::ir::typed::Builder;
use crate::ir::{Cause, Place, Point};

/// Set in the offsets of the copy of a solo that is reached only through its player's hottest one.
const IN_LOOP: u32 = 1 << 31;

pub fn lower<'a>(machine: &'a mut Machine, point: Point, builder: Builder<'a>) {
    let (info, traced_bytes) = (&machine.schedule[point.place], machine.traced_bytes());
    let mover = match info.mover {
        None if info.kind == Kind::Dispatch => return clocks::dispatch(machine, builder),
        Some(mover) if !info.is_surplus => mover,
        _ => return builder.exit(Cause::Leave),
    };
    let mut lowering = Lowering {
        is_solo: matches!(info.kind, Kind::Solo(..)),
        slow_cases: machine.segments.feedback(mover.segment).slow_cases,
        modes: machine.segments[mover.segment].start.modes,
        machine,
        builder,
        mover,
        place: point.place,
        copy: point.offset & IN_LOOP,
        unwatched_cell: None,
        passed: 0,
    };
    match (point.inside, lowering.is_solo) {
        (false, false) => builder.charge(i64::from(mover.due)),
        (false, true) => lowering.wake_early(),
        (true, _) => {}
    }
    lowering.segment_from((point.offset & !IN_LOOP) as usize);
    lowering.machine.waive_tracing_since(traced_bytes);
}

/// The interpreter's point for one at which compiled code has left.
pub fn resume(machine: &mut Machine, point: Point) -> Point {
    let mut offset = point.offset & !IN_LOOP;
    if let Some(mover) = machine.schedule[point.place].mover {
        let (segment, feedback, _) = machine.segments.with_feedback(mover.segment);
        if offset as usize > segment.ops.len() {
            feedback.text_exits = feedback.text_exits.saturating_add(1);
            offset = segment.ops.len() as u32;
        }
    }
    Point { offset, ..point }
}

/// The segment at one place, being lowered.
struct Lowering<'a> {
    machine: &'a mut Machine,
    builder: Builder<'a>,
    mover: Member,
    place: Place,
    /// [`IN_LOOP`], or 0.
    copy: u32,
    is_solo: bool,
    /// The cell whose watchers have been woken.
    unwatched_cell: Option<i64>,
    /// Those that have not been seen are left to the interpreter.
    slow_cases: SlowCases,
    /// Those of the present instruction.
    modes: Modes,
    /// How many values that has popped without removing them.
    passed: i64,
}

impl<'a> Lowering<'a> {
    fn segment_from(&mut self, offset: usize) {
        let Segment { last, ending, ref ops, .. } = *self.segment();
        let count = ops.len();
        for index in offset..count {
            let op = self.segment().ops[index];
            self.begin(self.inside(index), op.modes);
            match op.work {
                Work::Stack(operation) => self.operation(operation),
                Work::Tape(access) => self.use_tape_midway(access, self.inside(index + 1)),
            }
            if !self.builder.is_live() {
                return;
            }
        }
        self.begin(self.inside(offset.max(count)), last.modes);
        if offset > count {
            self.text_loop(offset - count);
        } else if last.reading == Reading::Number && !matches!(ending, Instruction::Private(_)) {
            // A number that never ends makes new places for ever, and only the interpreter charges for those.
            self.builder.exit(Cause::Leave);
        } else {
            self.last_turn(Outcome::of(ending));
        }
    }

    /// Starts the instruction at `point`.
    fn begin(&mut self, point: Point, modes: Modes) {
        self.builder.checkpoint(point);
        (self.modes, self.passed) = (modes, 0);
    }

    /// Ends the path, on which the last turn has had this outcome.
    fn go_on(&mut self, outcome: Outcome) {
        if self.builder.is_live() {
            let next = self.machine.schedule.following(self.place, self.mover, outcome, &mut self.machine.segments);
            if self.is_solo { self.go_on_by_clock(next) } else { self.builder.jump(Point::arrival(next.0, 0)) }
        }
    }

    fn segment(&self) -> &Segment {
        &self.machine.segments[self.mover.segment]
    }

    fn feedback(&self) -> &Feedback {
        self.machine.segments.feedback(self.mover.segment)
    }

    fn inside(&self, offset: usize) -> Point {
        Point::inside(self.place.0, offset as u32 | self.copy)
    }

    fn before_last_turn(&self) -> Point {
        self.inside(self.segment().ops.len())
    }
}
