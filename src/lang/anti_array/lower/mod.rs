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
use crate::ir::typed::{Builder, Integer, Typed};
use crate::ir::{Cause, Point};

pub fn lower(machine: &mut Machine, point: Point, builder: &mut Builder) {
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
        if !lowering.builder.is_live() {
            return;
        }
    }
    lowering.checkpoint(point.offset.max(fragment.ops.len() as u32));
    lowering.ending(fragment);
}

struct Lowering<'a, 'b> {
    machine: &'a Machine,
    builder: &'a mut Builder<'b>,
    /// The last checkpoint.
    point: Point,
}

fn arrival(id: FragmentId) -> Point {
    Point::arrival(id.0, 0)
}

impl Lowering<'_, '_> {
    fn checkpoint(&mut self, offset: u32) {
        self.point = Point::inside(self.point.place.0, offset);
        self.builder.checkpoint(self.point);
    }

    fn ending(&mut self, fragment: &Fragment) {
        match &fragment.ending {
            &Ending::Jump(next) => self.builder.jump(arrival(next)),
            &Ending::Test(operand, then, otherwise) => {
                let Some(value) = self.read(operand) else { return self.builder.exit(Cause::Leave) };
                let is_boolean = self.has_tag(value, Tagged::BOOLEAN);
                self.builder.guard(is_boolean, Cause::Leave);
                self.release(operand);
                let truth = self.builder.resize::<u8>(value);
                let is_true = self.builder.differs(truth, 0);
                self.builder.branch(is_true, arrival(then), arrival(otherwise));
            }
            Ending::Expand(expansion) if self.point.offset as usize == fragment.ops.len() => {
                self.expand(expansion, &fragment.seen)
            }
            &Ending::Call { arguments, .. } => self.call(arguments, &fragment.seen),
            Ending::Return if fragment.unit.is_generated => self.leave(fragment),
            _ => self.builder.exit(Cause::Leave),
        }
    }

    fn call(&mut self, arguments: u8, callees: &[FragmentId]) {
        let (depth, callee) = (self.builder.get(DEPTH), self.builder.get(CALLEE));
        let has_room = self.builder.less_unsigned(depth, MAX_DEPTH as i64);
        self.builder.guard(has_room, Cause::Leave);
        let deeper = self.builder.add(depth, 1);
        self.builder.store(CALLS, depth, self.point.place.0);
        self.builder.set(DEPTH, deeper);
        self.builder.discard_slot(CALLEE);
        for slot in (0..arguments.into()).map(passed) {
            let (count, argument) = (self.builder.get(ARGUMENT_COUNT), self.builder.get(slot));
            let (more, argument) = (self.builder.add(count, 1), self.builder.resize::<u32>(argument));
            self.builder.store(ARGUMENTS, count, argument);
            self.builder.set(ARGUMENT_COUNT, more);
            self.builder.discard_slot(slot);
        }
        self.go_to_one_of(callee, callees, |callee| callee);
    }

    fn leave(&mut self, end: &Fragment) {
        let (machine, depth) = (self.machine, self.builder.get(DEPTH));
        let top = self.builder.add(depth, -1);
        let call = self.builder.load(CALLS, top);
        self.builder.discard(CALLS, top);
        self.builder.set(DEPTH, top);
        if let arguments @ 1.. = end.unit.parameters.len() as i64 {
            let count = self.builder.get(ARGUMENT_COUNT);
            let fewer = self.builder.add(count, -arguments);
            self.builder.set(ARGUMENT_COUNT, fewer);
        }
        self.go_to_one_of(call, &end.seen, |call| machine.call_site(call).1);
    }

    /// Switches on the number of a fragment.
    fn go_to_one_of<T: Integer + From<u32> + Into<u64>>(
        &mut self,
        number: Typed<T>,
        seen: &[FragmentId],
        target: impl Fn(FragmentId) -> FragmentId,
    ) {
        for (case, path) in self.builder.switch_on_seen(number, seen.iter().map(|id| id.0.into())) {
            self.builder.resume(path);
            self.builder.jump(arrival(target(FragmentId(case.into() as u32))));
        }
    }
}
