//! Anti-Array in IR: operators and variables.
//!
//! The types of slots are followed from fragment to fragment, so most tests of a tag fold away.

use super::{Lowering, boolean, has_tag, helpers};
use crate::ir::Cause;
use crate::ir::typed::{Area, Typed};
use crate::lang::anti_array::family::FamilyId;
use crate::lang::anti_array::fragment::{Op, Operand};
use crate::lang::anti_array::machine::{ARGUMENTS, table_area};
use crate::lang::anti_array::token::Operator;
use crate::lang::anti_array::translate::{Action, Operation};
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::{ARGUMENT_COUNT, Slot, ZERO};

impl<'a> Lowering<'a> {
    pub(super) fn op(&self, op: &Op) {
        let operands = [op.operation.left, op.operation.right];
        if operands.into_iter().filter_map(Operand::family).any(|family| table_area(family).is_none()) {
            return self.delegate(op);
        }
        // Until the op has missed a table as that is now, the range check stands in for the test.
        let length = |family: FamilyId| Some(self.machine.variables[family].members.table.len() as u32);
        let has_missed =
            operands.into_iter().filter_map(Operand::family).any(|family| length(family) == op.feedback.missed_table);
        if !has_missed {
            return self.compute(op);
        }
        self.builder.when(!self.builder.all(operands.map(|operand| self.is_near(operand))), || {
            self.delegate(op);
            self.builder.jump(self.next_point());
        });
        self.compute(op);
        self.builder.jump(self.next_point());
    }

    fn compute(&self, op: &Op) {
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
                self.on_integers(operator, self.integer(target, left), self.integer(source, right))
            }
            Action::Assign(None) => right,
            Action::Take => left,
            Action::TakePart => {
                self.builder.guard(!has_tag(left, Tagged::BOOLEAN), Cause::Leave);
                left
            }
            Action::TakeText => {
                self.builder.guard(has_tag(left, Tagged::STRING), Cause::Leave);
                left
            }
            Action::Argument(depth) => {
                self.builder.load(ARGUMENTS, self.builder.get(ARGUMENT_COUNT) - i64::from(depth)).resize()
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
    pub(super) fn read(&self, operand: Operand) -> Option<Typed<'a, u64>> {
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
    pub(super) fn release(&self, operand: Operand) {
        match operand {
            Operand::Register(slot) => self.builder.discard_slot(slot),
            Operand::Element(_, registers) => {
                registers.into_iter().filter(|&slot| slot != ZERO).for_each(|slot| self.builder.discard_slot(slot))
            }
            _ => {}
        }
    }

    pub(super) fn finish(&self, op: &Op, value: Typed<'a, u64>) {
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
    pub(super) fn finish_path(&self, op: &Op, value: Typed<'a, u64>) {
        self.finish(op, value);
        self.builder.jump(self.next_point());
    }

    /// Leaves unless the member is in its table. The range check does the last part of that.
    fn address(&self, operand: Operand) -> Option<(Area<u64>, Typed<'a, i64>)> {
        let (family, position, conditions) = self.position(operand)?;
        conditions.into_iter().for_each(|is_inside| self.builder.guard(is_inside, Cause::Rare));
        Some((table_area(family)?, position.resize()))
    }

    /// Whether the operand can be had without the map of distant members.
    fn is_near(&self, operand: Operand) -> Typed<'a, bool> {
        let Some((family, position, conditions)) = self.position(operand) else { return self.builder.constant(true) };
        let length = self.builder.get(self.machine.variables[family].length_slot);
        self.builder.all(conditions) & position.less(length)
    }

    /// As `Rows::position`: a member's family, its position, and that each later index is within its width.
    fn position(&self, operand: Operand) -> Option<(FamilyId, Typed<'a, u64>, Vec<Typed<'a, bool>>)> {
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
            conditions.push(index.less(width));
            position = position * width + index;
        }
        Some((family, position, conditions))
    }

    /// The integer in `value`, which is guarded to be one.
    fn integer(&self, operand: Operand, value: Typed<'a, u64>) -> Typed<'a, i32> {
        let is_integer = has_tag(value, Tagged::INTEGER);
        self.builder.guard(is_integer, Cause::Rare);
        if let (Operand::Variable(slot), None) = (operand, is_integer.as_constant()) {
            self.builder.assume(slot, !u64::from(u32::MAX), 0);
        }
        value.resize()
    }

    pub(super) fn on_integers(
        &self,
        operator: Operator,
        left: Typed<'a, i32>,
        right: Typed<'a, i32>,
    ) -> Typed<'a, u64> {
        if matches!(operator, Operator::Divide | Operator::Remainder) {
            self.builder.guard(right.differs(0), Cause::Leave);
        }
        match operator {
            Operator::Add => (left + right).resize(),
            Operator::Subtract => (left - right).resize(),
            Operator::Multiply => (left * right).resize(),
            Operator::Divide => (left / right).resize(),
            Operator::Remainder => (left % right).resize(),
            Operator::Less => boolean(left.less(right)),
            Operator::Greater => boolean(left.greater(right)),
            Operator::Equal | Operator::Unequal => unreachable!("these take any two values"),
        }
    }

    /// Has the interpreter's code do the op, which may grow the tables that it uses.
    fn delegate(&self, op: &Op) {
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
