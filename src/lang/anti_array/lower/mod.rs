//! Anti-Array in IR: blocks, conditions, calls and `asCode`.

mod helpers;
mod operations;

use super::code::{BlockId, Ending};
use super::expansion::{Expansion, Pattern, Shape};
use super::machine::{CALLS, MAX_DEPTH, Machine};
use super::template::MISFIT;
use super::value::Value as Tagged;
use super::variables::{CALLEE, DEPTH, NEXT};
use crate::ir::{BinaryOp, Builder, Cause, Point, Type, Value};

/// The most blocks that a varied `asCode` goes on to without the interpreter.
const MAX_CONTINUATIONS: usize = 64;

pub fn lower(machine: &mut Machine, point: Point, builder: &mut Builder) {
    let id = BlockId(point.place.0);
    if matches!(machine.code[id].ending, Ending::Untranslated) {
        machine.translate(id);
    }
    let block = &machine.code[id];
    if !point.inside && !matches!(block.ending, Ending::Return) {
        builder.charge(1);
    }
    let mut lowering = Lowering { machine, builder, point };
    for (index, op) in (0..).zip(&block.ops).skip(point.offset as usize) {
        lowering.checkpoint(index);
        lowering.op(op);
    }
    if !matches!(block.ending, Ending::Return) {
        lowering.checkpoint(point.offset.max(block.ops.len() as u32));
    }
    lowering.ending(id);
}

struct Lowering<'a, 'b> {
    machine: &'a Machine,
    builder: &'a mut Builder<'b>,
    /// The last checkpoint.
    point: Point,
}

fn arrival(block: BlockId) -> Point {
    Point::arrival(block.0, 0)
}

impl Lowering<'_, '_> {
    fn checkpoint(&mut self, offset: u32) {
        self.point = Point::inside(self.point.place.0, offset);
        self.builder.checkpoint(self.point);
    }

    fn ending(&mut self, id: BlockId) {
        let (machine, block) = (self.machine, &self.machine.code[id]);
        match &block.ending {
            &Ending::Jump(next) => self.builder.jump(arrival(next)),
            &Ending::Test(operand, then, otherwise) => {
                let Some(value) = self.read(operand) else { return self.builder.exit(Cause::Leave) };
                let is_boolean = self.has_tag(value, Tagged::BOOLEAN);
                self.builder.guard(is_boolean, Cause::Leave);
                self.release(operand);
                let truth = self.builder.resize(value, Type::I8);
                let is_true = self.builder.differs(truth, 0);
                self.builder.branch(is_true, arrival(then), arrival(otherwise));
            }
            Ending::Expand(expansion) if self.point.offset as usize == block.ops.len() => self.expand(expansion),
            Ending::Call { .. } => {
                let (depth, callee) = (self.builder.get(DEPTH, Type::I64), self.builder.get(CALLEE, Type::I64));
                let has_room = self.builder.binary_with(BinaryOp::LessUnsigned, depth, MAX_DEPTH);
                self.builder.guard(has_room, Cause::Leave);
                let (call, deeper) = (self.builder.constant(Type::I32, id.0.into()), self.builder.offset(depth, 1));
                self.builder.store(CALLS, depth, call);
                self.builder.set(DEPTH, deeper);
                self.builder.discard_slot(CALLEE);
                self.go_to_one_of(callee, &block.seen, |callee| callee);
            }
            Ending::Return if block.unit.generated.is_some() => {
                let depth = self.builder.get(DEPTH, Type::I64);
                let top = self.builder.offset(depth, -1);
                let call = self.builder.load(CALLS, top);
                self.builder.discard(CALLS, top);
                self.builder.set(DEPTH, top);
                self.go_to_one_of(call, &block.seen, |call| machine.after_call(call));
            }
            _ => self.builder.exit(Cause::Leave),
        }
    }

    /// Switches on the number of a block.
    fn go_to_one_of(&mut self, number: Value, seen: &[BlockId], target: impl Fn(BlockId) -> BlockId) {
        for (case, path) in self.builder.switch_on_seen(number, seen.iter().map(|block| block.0.into())) {
            self.builder.resume(path);
            self.builder.jump(arrival(target(BlockId(case as u32))));
        }
    }

    fn expand(&mut self, expansion: &Expansion) {
        let parts: Vec<Value> =
            expansion.registers[..expansion.part_count].iter().map(|&slot| self.builder.get(slot, Type::I64)).collect();
        let shapes: Vec<&Shape> =
            expansion.shapes.iter().filter(|shape| shape.has_recurred || !expansion.is_varied).collect();
        for (number, shape) in shapes.iter().enumerate() {
            let parts: Vec<Value> =
                shape.patterns.iter().zip(&parts).map(|(&pattern, &part)| self.read_part(pattern, part)).collect();
            let tests: Vec<Value> =
                shape.patterns.iter().zip(&parts).map(|(&pattern, &part)| self.matches(pattern, part)).collect();
            if number + 1 == shapes.len() && !expansion.is_varied {
                tests.into_iter().for_each(|test| self.builder.guard(test, Cause::Rare));
                return self.enter(shape, expansion, &parts);
            }
            let all = tests.into_iter().reduce(|all, test| self.builder.binary(BinaryOp::And, all, test));
            let other = self.builder.fork(all.expect("a string has a part"));
            self.enter(shape, expansion, &parts);
            self.builder.resume(other);
        }
        if !expansion.is_varied {
            return self.builder.exit(Cause::Rare);
        }
        let (place, offset) = (self.builder.index(self.point.place.0.into()), self.point.offset);
        let clobbers: Vec<_> = expansion.registers.iter().copied().chain([CALLEE, NEXT]).collect();
        let has_expanded = self.builder.call_mutating(&helpers::EXPAND, &[place], Type::I8, &clobbers);
        self.checkpoint(offset);
        let has_expanded = self.builder.differs(has_expanded, 0);
        self.builder.guard(has_expanded, Cause::Leave);
        self.checkpoint(offset + 1);
        let next = self.builder.get(NEXT, Type::I64);
        self.go_to_one_of(next, &expansion.blocks[..expansion.blocks.len().min(MAX_CONTINUATIONS)], |block| block);
    }

    /// What a pattern looks at: a template's numbers, or else the part itself.
    fn read_part(&mut self, pattern: Pattern, part: Value) -> Value {
        let Pattern::Numbered(template, _) = pattern else { return part };
        let [example, count] =
            [template.example.0, template.count as u64].map(|bits| self.builder.constant(Type::I64, bits));
        self.builder.call(&helpers::NUMBERS, &[part, example, count], Type::I64)
    }

    fn matches(&mut self, pattern: Pattern, part: Value) -> Value {
        let is_integer = self.has_tag(part, 0);
        // With the type known, the test of the sign stays in 32 bits.
        let tested =
            if self.builder.as_constant(is_integer) == Some(1) { self.builder.resize(part, Type::I32) } else { part };
        match pattern {
            Pattern::Exactly(value) => self.builder.equals(part, value.0),
            Pattern::Numbered(..) => self.builder.differs(part, MISFIT),
            Pattern::Natural(_) => self.builder.binary_with(BinaryOp::AtMostUnsigned, tested, i32::MAX as u64),
            Pattern::Negative(_) => {
                let above_least = self.builder.offset(tested, -0x8000_0001);
                self.builder.binary_with(BinaryOp::LessUnsigned, above_least, i32::MAX as u64)
            }
        }
    }

    fn enter(&mut self, Shape { patterns, target, .. }: &Shape, expansion: &Expansion, parts: &[Value]) {
        let mut indexes = target.indexes.map(|index| self.builder.index(index.into()));
        for (&pattern, &part) in patterns.iter().zip(parts) {
            let number = self.builder.resize(part, Type::I32);
            match pattern {
                Pattern::Exactly(_) => {}
                Pattern::Natural(index) => indexes[index] = self.builder.resize(number, Type::I64),
                Pattern::Negative(index) => {
                    let size = self.builder.negate(number);
                    indexes[index] = self.builder.resize(size, Type::I64);
                }
                Pattern::Numbered(template, first) => {
                    for (shift, index) in
                        (0..).step_by(template.width()).zip(&mut indexes[first..first + template.count])
                    {
                        let shifted = self.builder.binary_with(BinaryOp::ShiftRightUnsigned, part, shift);
                        *index = self.builder.binary_with(BinaryOp::And, shifted, (1 << template.width()) - 1);
                    }
                }
            }
        }
        expansion.registers[..expansion.part_count]
            .iter()
            .skip(target.arity)
            .for_each(|&slot| self.builder.discard_slot(slot));
        expansion
            .registers
            .iter()
            .zip(indexes)
            .take(target.arity)
            .for_each(|(&slot, index)| self.builder.set(slot, index));
        if let Some(callee) = target.callee {
            let callee = self.builder.index(callee.0.into());
            self.builder.set(CALLEE, callee);
        }
        self.builder.jump(arrival(target.block));
    }
}
