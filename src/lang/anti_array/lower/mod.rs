//! Anti-Array in IR: fragments, conditions and calls.

mod expand;
mod helpers;
mod operations;
mod shapes;
mod strings;

use super::fragment::{Ending, Fragment, FragmentId};
use super::machine::{ARGUMENTS, CALLS, MAX_DEPTH, Machine};
use super::value::Tagged;
use super::variables::{ARGUMENT_COUNT, CALLEE, DEPTH, passed};
use crate::ir::typed::{Builder, Typed};
use crate::ir::{Cause, Point};

pub fn lower<'a>(machine: &'a mut Machine, point: Point, builder: Builder<'a>) {
    let id = FragmentId(point.place.0);
    // Only the interpreter can flush code, so it has to translate what would need that.
    if machine.due_flush(usize::MAX).is_none() {
        machine.translate(id);
    }
    let fragment = &machine.fragments[id];
    if matches!(fragment.ending, Ending::Untranslated(_)) {
        return builder.exit(Cause::Rare);
    }
    if !point.inside && fragment.is_step() {
        builder.charge(1);
    }
    let mut lowering = Lowering { machine, builder, point };
    for (index, op) in (0..).zip(&fragment.ops).skip(point.offset as usize) {
        lowering.checkpoint(index);
        lowering.op(op);
        if !builder.is_live() {
            return;
        }
    }
    lowering.checkpoint(point.offset.max(fragment.ops.len() as u32));
    lowering.ending(fragment);
}

struct Lowering<'a> {
    machine: &'a Machine,
    builder: Builder<'a>,
    /// The last checkpoint.
    point: Point,
}

fn arrival(id: FragmentId) -> Point {
    Point::arrival(id.0, 0)
}

impl<'a> Lowering<'a> {
    fn checkpoint(&mut self, offset: u32) {
        self.point = Point::inside(self.point.place.0, offset);
        self.builder.checkpoint(self.point);
    }

    fn next_point(&self) -> Point {
        Point { offset: self.point.offset + 1, ..self.point }
    }

    fn ending(&self, fragment: &Fragment) {
        match &fragment.ending {
            &Ending::Jump(next) => self.builder.jump(arrival(next)),
            &Ending::Test(operand, then, otherwise) => {
                let Some(value) = self.read(operand) else { return self.builder.exit(Cause::Leave) };
                self.builder.guard(has_tag(value, Tagged::BOOLEAN), Cause::Leave);
                self.release(operand);
                self.builder.branch(value.resize::<u8>().differs(0), arrival(then), arrival(otherwise));
            }
            Ending::Expand(expansion) if self.point.offset as usize == fragment.ops.len() => {
                self.expand(expansion, &fragment.seen)
            }
            &Ending::Call { arguments, .. } => self.call(arguments, &fragment.seen),
            Ending::Return if fragment.unit.is_generated => self.leave(fragment),
            _ => self.builder.exit(Cause::Leave),
        }
    }

    fn call(&self, arguments: u8, callees: &[FragmentId]) {
        let (builder, depth, callee) = (self.builder, self.builder.get(DEPTH), self.builder.get(CALLEE));
        builder.guard(depth.less_unsigned(MAX_DEPTH as i64), Cause::Leave);
        builder.push(CALLS, DEPTH, self.point.place.0);
        builder.discard_slot(CALLEE);
        for slot in (0..arguments.into()).map(passed) {
            builder.push(ARGUMENTS, ARGUMENT_COUNT, builder.get(slot).resize());
            builder.discard_slot(slot);
        }
        self.go_to_one_of(callee, callees);
    }

    fn leave(&self, end: &Fragment) {
        let (builder, top) = (self.builder, self.builder.get(DEPTH) - 1);
        let call = builder.load(CALLS, top);
        builder.discard(CALLS, top);
        builder.set(DEPTH, top);
        if let arguments @ 1.. = end.unit.parameters.len() as i64 {
            builder.set(ARGUMENT_COUNT, builder.get(ARGUMENT_COUNT) - arguments);
        }
        builder.switch_on_seen(call, end.seen.iter().map(|call| call.0), |call| {
            builder.jump(arrival(self.machine.call_site(FragmentId(call)).1));
        });
    }

    /// Switches on the number of a fragment.
    fn go_to_one_of(&self, number: Typed<'a, u64>, seen: &[FragmentId]) {
        self.builder.switch_on_seen(number, seen.iter().map(|id| id.0.into()), |number| {
            self.builder.jump(arrival(FragmentId(number as u32)));
        });
    }
}

fn has_tag(value: Typed<u64>, tag: u64) -> Typed<bool> {
    (value >> Tagged::TAG_SHIFT).equals(tag >> Tagged::TAG_SHIFT)
}

fn boolean(truth: Typed<bool>) -> Typed<u64> {
    truth.resize::<u64>() | Tagged::BOOLEAN
}
