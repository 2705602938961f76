//! Anti-Array in IR: operators and variables.
//!
//! The types of slots are followed from fragment to fragment, so most tests of a tag fold away.

use super::{Lowering, helpers};
use crate::ir::{Area, BinaryOp, Cause, Point, Slot, Type, Value};
use crate::lang::anti_array::family::FamilyId;
use crate::lang::anti_array::fragment::{Op, Operand};
use crate::lang::anti_array::machine::{ARGUMENTS, table_area};
use crate::lang::anti_array::token::Operator;
use crate::lang::anti_array::translate::{Action, Operation};
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::{ARGUMENT_COUNT, ZERO};

impl Lowering<'_, '_> {
    pub(super) fn op(&mut self, op: &Op) {
        let operands = [op.operation.left, op.operation.right];
        if operands.into_iter().filter_map(Operand::family).any(|family| table_area(family).is_none()) {
            return self.delegate(op);
        }
        // Until the op has missed a table as that is now, the range check stands in for the test.
        let length = |family: FamilyId| Some(self.machine.variables[family].table.len() as u32);
        let has_missed =
            operands.into_iter().filter_map(Operand::family).any(|family| length(family) == op.feedback.missed_table);
        if has_missed {
            let [one, other] = operands.map(|operand| self.is_near(operand));
            let are_near = self.builder.binary(BinaryOp::And, one, other);
            let is_distant = self.builder.not(are_near);
            let near = self.builder.fork(is_distant);
            self.delegate(op);
            self.go_to_next_op();
            self.builder.resume(near);
        }
        self.compute(op);
        if has_missed {
            self.go_to_next_op();
        }
    }

    fn compute(&mut self, op: &Op) {
        let Operation { action, left: target, right: source, .. } = op.operation;
        // Reading a variable that is only written would make the code assume its type.
        let left = if action == Action::Assign(None) { Some(Value::ZERO) } else { self.read(target) };
        let Some((left, right)) = left.zip(self.read(source)) else { return };
        let value = match action {
            Action::Compute(operator @ (Operator::Equal | Operator::Unequal)) => {
                return self.equality(op, operator, left, right);
            }
            Action::Compute(Operator::Add) | Action::Assign(Some(Operator::Add))
                if let Some(joins) = &op.feedback.joins =>
            {
                return self.sum_or_join(op, joins, left, right);
            }
            Action::Compute(operator) | Action::Assign(Some(operator)) => {
                let [left, right] =
                    [(target, left), (source, right)].map(|(operand, value)| self.integer(operand, value));
                self.on_integers(operator, left, right)
            }
            Action::Assign(None) => right,
            Action::Take => left,
            Action::TakePart => {
                let is_boolean = self.has_tag(left, Tagged::BOOLEAN);
                let can_join = self.builder.not(is_boolean);
                self.builder.guard(can_join, Cause::Leave);
                left
            }
            Action::TakeText => {
                let is_string = self.has_tag(left, Tagged::STRING);
                self.builder.guard(is_string, Cause::Leave);
                left
            }
            Action::Argument(depth) => {
                let count = self.builder.get(ARGUMENT_COUNT, Type::I64);
                let index = self.builder.offset(count, -i64::from(depth));
                let argument = self.builder.load(ARGUMENTS, index);
                self.tagged(argument)
            }
            Action::Read => self.builder.call(&helpers::READ, &[], Type::I64),
            Action::Print => self.builder.call(&helpers::PRINT, &[left], Type::I64),
        };
        self.finish(op, value);
    }

    /// Gives nothing for a table that compiled code cannot reach.
    pub(super) fn read(&mut self, operand: Operand) -> Option<Value> {
        Some(match operand {
            Operand::Constant(value) => self.builder.constant(Type::I64, value.0),
            Operand::Variable(slot) | Operand::Register(slot) => self.builder.get(slot, Type::I64),
            Operand::Member(..) | Operand::Element(..) => {
                let (area, index) = self.address(operand)?;
                self.builder.load(area, index)
            }
        })
    }

    /// A register is read only once.
    pub(super) fn release(&mut self, operand: Operand) {
        match operand {
            Operand::Register(slot) => self.builder.discard_slot(slot),
            Operand::Element(_, registers) => {
                registers.into_iter().filter(|&slot| slot != ZERO).for_each(|slot| self.builder.discard_slot(slot))
            }
            _ => {}
        }
    }

    pub(super) fn has_tag(&mut self, value: Value, tag: u64) -> Value {
        let own = self.builder.binary_with(BinaryOp::ShiftRightUnsigned, value, Tagged::TAG_SHIFT);
        self.builder.equals(own, tag >> Tagged::TAG_SHIFT)
    }

    pub(super) fn finish(&mut self, op: &Op, value: Value) {
        let Operation { action, left, right, result, .. } = op.operation;
        match (action, left) {
            (Action::Assign(_), Operand::Variable(slot)) => self.builder.set(slot, value),
            (Action::Assign(_), _) => {
                self.address(left).into_iter().for_each(|(area, index)| self.builder.store(area, index, value))
            }
            _ => {}
        }
        self.release(left);
        self.release(right);
        result.into_iter().for_each(|register| self.builder.set(register, value));
    }

    /// Ends one of an op's two paths. They meet at the next op.
    pub(super) fn finish_path(&mut self, op: &Op, value: Value) {
        self.finish(op, value);
        self.go_to_next_op();
    }

    fn go_to_next_op(&mut self) {
        self.builder.jump(Point { offset: self.point.offset + 1, ..self.point });
    }

    /// Leaves unless the member is in its table. The range check does the last part of that.
    fn address(&mut self, operand: Operand) -> Option<(Area, Value)> {
        let (family, position, conditions) = self.position(operand)?;
        conditions.into_iter().for_each(|is_inside| self.builder.guard(is_inside, Cause::Rare));
        Some((table_area(family)?, position))
    }

    /// Whether the operand can be had without the map of distant members.
    fn is_near(&mut self, operand: Operand) -> Value {
        let Some((family, position, conditions)) = self.position(operand) else { return self.builder.truth(true) };
        let length = self.builder.get(self.machine.variables[family].length_slot, Type::I64);
        let is_inside = self.builder.binary(BinaryOp::LessUnsigned, position, length);
        self.all(conditions.into_iter().chain([is_inside]))
    }

    /// As `Family::near`: a member's family, its position, and that each later index is within its width.
    fn position(&mut self, operand: Operand) -> Option<(FamilyId, Value, Vec<Value>)> {
        let (family, indexes) = match operand {
            Operand::Member(family, indexes) => (family, indexes.map(|index| self.builder.index(index.into()))),
            Operand::Element(family, registers) => {
                let index = |slot| if slot == ZERO { Value::ZERO } else { self.builder.get(slot, Type::I64) };
                (family, registers.map(index))
            }
            _ => return None,
        };
        let (mut position, mut conditions) = (indexes[0], Vec::new());
        for (&slot, &index) in self.machine.variables[family].width_slots.iter().zip(&indexes[1..]) {
            let width = self.builder.get(slot, Type::I64);
            conditions.push(self.builder.binary(BinaryOp::LessUnsigned, index, width));
            let start = self.builder.mul(position, width);
            position = self.builder.add(start, index);
        }
        Some((family, position, conditions))
    }

    /// The `I32` in `value`, which is guarded to be an integer.
    fn integer(&mut self, operand: Operand, value: Value) -> Value {
        let is_integer = self.has_tag(value, Tagged::INTEGER);
        self.builder.guard(is_integer, Cause::Rare);
        if let (Operand::Variable(slot), None) = (operand, self.builder.as_constant(is_integer)) {
            self.builder.assume(slot, Type::I64, !Type::I32.mask(), 0);
        }
        self.builder.resize(value, Type::I32)
    }

    pub(super) fn on_integers(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        let result = match operator {
            Operator::Add => self.builder.add(left, right),
            Operator::Subtract => self.builder.sub(left, right),
            Operator::Multiply => self.builder.mul(left, right),
            Operator::Divide | Operator::Remainder => {
                let is_defined = self.builder.differs(right, 0);
                self.builder.guard(is_defined, Cause::Leave);
                let quotient = self.builder.binary(BinaryOp::DivSigned, left, right);
                let product = self.builder.mul(quotient, right);
                if operator == Operator::Divide { quotient } else { self.builder.sub(left, product) }
            }
            Operator::Less => self.builder.binary(BinaryOp::LessSigned, left, right),
            Operator::Greater => self.builder.binary(BinaryOp::LessSigned, right, left),
            Operator::Equal => self.builder.binary(BinaryOp::Equal, left, right),
            Operator::Unequal => self.builder.binary(BinaryOp::NotEqual, left, right),
        };
        self.tagged(result)
    }

    /// An `I32` as an integer, or a truth value as a boolean.
    pub(super) fn tagged(&mut self, value: Value) -> Value {
        let (tag, wide) = (
            if self.builder.ty(value) == Type::I8 { Tagged::BOOLEAN } else { 0 },
            self.builder.resize(value, Type::I64),
        );
        self.builder.binary_with(BinaryOp::Or, wide, tag)
    }

    /// Has the interpreter's code do the op, which may grow the tables that it uses.
    fn delegate(&mut self, op: &Op) {
        let Operation { action, left, right, result, .. } = op.operation;
        let mut clobbers: Vec<Slot> = result.into_iter().collect();
        if let (Action::Assign(_), Operand::Variable(slot)) = (action, left) {
            clobbers.push(slot);
        }
        let families = [left, right].into_iter().filter_map(Operand::family);
        for family in families.map(|family| &self.machine.variables[family]) {
            clobbers.extend(family.width_slots.iter().chain([&family.length_slot]));
        }
        let arguments = [self.point.place.0, self.point.offset].map(|part| self.builder.index(part.into()));
        self.builder.call_mutating(&helpers::EXECUTE, &arguments, Type::I8, &clobbers);
    }
}
