//! Anti-Array in IR: operators and variables.
//!
//! The types of slots are followed from fragment to fragment, so most tests of a tag fold away.

use super::{Lowering, helpers};
use crate::ir::typed::{Area, Typed};
use crate::ir::{Cause, Point};
use crate::lang::anti_array::family::FamilyId;
use crate::lang::anti_array::fragment::{Op, Operand};
use crate::lang::anti_array::machine::{ARGUMENTS, table_area};
use crate::lang::anti_array::token::Operator;
use crate::lang::anti_array::translate::{Action, Operation};
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::{ARGUMENT_COUNT, Slot, ZERO};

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
            let are_near = self.builder.and(one, other);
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
        let left = if action == Action::Assign(None) { Some(self.builder.constant(0)) } else { self.read(target) };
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
                let count = self.builder.get(ARGUMENT_COUNT);
                let index = self.builder.add(count, -i64::from(depth));
                let argument = self.builder.load(ARGUMENTS, index);
                self.builder.resize(argument)
            }
            Action::Read => self.builder.call(&helpers::READ, ()),
            Action::Print => {
                self.builder.call(&helpers::PRINT, (left,));
                left
            }
        };
        self.finish(op, value);
    }

    /// Gives nothing for a table that compiled code cannot reach.
    pub(super) fn read(&mut self, operand: Operand) -> Option<Typed<u64>> {
        Some(match operand {
            Operand::Constant(value) => self.builder.constant(value.0),
            Operand::Variable(slot) | Operand::Register(slot) => self.builder.get(slot),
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

    pub(super) fn has_tag(&mut self, value: Typed<u64>, tag: u64) -> Typed<bool> {
        let own = self.builder.shift_right_unsigned(value, Tagged::TAG_SHIFT);
        self.builder.equals(own, tag >> Tagged::TAG_SHIFT)
    }

    pub(super) fn finish(&mut self, op: &Op, value: Typed<u64>) {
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
    pub(super) fn finish_path(&mut self, op: &Op, value: Typed<u64>) {
        self.finish(op, value);
        self.go_to_next_op();
    }

    fn go_to_next_op(&mut self) {
        self.builder.jump(Point { offset: self.point.offset + 1, ..self.point });
    }

    /// Leaves unless the member is in its table. The range check does the last part of that.
    fn address(&mut self, operand: Operand) -> Option<(Area<u64>, Typed<i64>)> {
        let (family, position, conditions) = self.position(operand)?;
        conditions.into_iter().for_each(|is_inside| self.builder.guard(is_inside, Cause::Rare));
        Some((table_area(family)?, self.builder.resize(position)))
    }

    /// Whether the operand can be had without the map of distant members.
    fn is_near(&mut self, operand: Operand) -> Typed<bool> {
        let Some((family, position, conditions)) = self.position(operand) else { return self.builder.constant(true) };
        let length = self.builder.get(self.machine.variables[family].length_slot);
        let is_inside = self.builder.less_unsigned(position, length);
        self.all(conditions.into_iter().chain([is_inside]))
    }

    /// As `Family::near`: a member's family, its position, and that each later index is within its width.
    fn position(&mut self, operand: Operand) -> Option<(FamilyId, Typed<u64>, Vec<Typed<bool>>)> {
        let (family, indexes) = match operand {
            Operand::Member(family, indexes) => (family, indexes.map(|index| self.builder.constant(u64::from(index)))),
            Operand::Element(family, registers) => {
                let index = |slot| if slot == ZERO { self.builder.constant(0) } else { self.builder.get(slot) };
                (family, registers.map(index))
            }
            _ => return None,
        };
        let (mut position, mut conditions) = (indexes[0], Vec::new());
        for (&slot, &index) in self.machine.variables[family].width_slots.iter().zip(&indexes[1..]) {
            let width = self.builder.get(slot);
            conditions.push(self.builder.less_unsigned(index, width));
            let start = self.builder.mul(position, width);
            position = self.builder.add(start, index);
        }
        Some((family, position, conditions))
    }

    /// The integer in `value`, which is guarded to be one.
    fn integer(&mut self, operand: Operand, value: Typed<u64>) -> Typed<i32> {
        let is_integer = self.has_tag(value, Tagged::INTEGER);
        self.builder.guard(is_integer, Cause::Rare);
        if let (Operand::Variable(slot), None) = (operand, self.builder.as_constant(is_integer)) {
            self.builder.assume(slot, !u64::from(u32::MAX), 0);
        }
        self.builder.resize::<i32>(value)
    }

    pub(super) fn on_integers(&mut self, operator: Operator, left: Typed<i32>, right: Typed<i32>) -> Typed<u64> {
        let builder = &mut *self.builder;
        let integer = match operator {
            Operator::Add => builder.add(left, right),
            Operator::Subtract => builder.sub(left, right),
            Operator::Multiply => builder.mul(left, right),
            Operator::Divide | Operator::Remainder => {
                let is_defined = builder.differs(right, 0);
                builder.guard(is_defined, Cause::Leave);
                let quotient = builder.div_signed(left, right);
                let product = builder.mul(quotient, right);
                if operator == Operator::Divide { quotient } else { builder.sub(left, product) }
            }
            Operator::Less | Operator::Greater => {
                let (less, greater) = if operator == Operator::Less { (left, right) } else { (right, left) };
                let holds = builder.less_signed(less, greater);
                return self.boolean(holds);
            }
            Operator::Equal | Operator::Unequal => unreachable!("these take any two values"),
        };
        builder.resize(integer)
    }

    pub(super) fn boolean(&mut self, truth: Typed<bool>) -> Typed<u64> {
        let bit = self.builder.resize::<u64>(truth);
        self.builder.or(bit, Tagged::BOOLEAN)
    }

    /// Has the interpreter's code do the op, which may grow the tables that it uses.
    fn delegate(&mut self, op: &Op) {
        let Operation { action, left, right, result, .. } = op.operation;
        let mut clobbers: Vec<_> = result.into_iter().collect();
        if let (Action::Assign(_), Operand::Variable(slot)) = (action, left) {
            clobbers.push(slot);
        }
        let families = [left, right].into_iter().filter_map(Operand::family);
        for family in families.map(|family| &self.machine.variables[family]) {
            clobbers.extend(family.width_slots.iter().chain([&family.length_slot]));
        }
        let clobbers: Vec<_> = clobbers.into_iter().map(Slot::id).collect();
        self.builder.call_mutating(&helpers::EXECUTE, (self.point,), &clobbers);
    }
}
