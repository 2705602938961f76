//! The commonest ops, run with nothing but the program's data at hand, so that the interpreter's loop stays tight.

use crate::lang::anti_array::fragment::{Op, Operand};
use crate::lang::anti_array::interpret::argument;
use crate::lang::anti_array::translate::Action;
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::Variables;
use crate::runtime::Stack;

impl Op {
    /// Moves a value or computes with integers, among slots and tables. Gives nothing, and has done
    /// nothing, if it takes more than that.
    #[inline(always)]
    pub fn run_if_simple(&mut self, variables: &mut Variables, arguments: &Stack<u32>) -> Option<()> {
        let operation = &self.operation;
        let value = match operation.action {
            Action::Compute(operator) | Action::Assign(Some(operator)) => {
                let (left, right) = (read(&operation.left, variables)?, read(&operation.right, variables)?);
                let value = operator.on_integers(left.as_integer()?, right.as_integer()?)?;
                self.feedback.integers = true;
                value
            }
            Action::Assign(None) => read(&operation.right, variables)?,
            Action::Take => read(&operation.left, variables)?,
            Action::TakePart => read(&operation.left, variables).filter(|part| part.as_boolean().is_none())?,
            Action::TakeText => read(&operation.left, variables).filter(|text| text.is_string())?,
            Action::Argument(depth) => argument(depth, variables, arguments),
            Action::Read | Action::Print => return None,
        };
        if let Action::Assign(_) = operation.action {
            *variables.cell(operation.left.address(variables)?)? = value.0;
        }
        if let Some(register) = operation.result {
            variables.slots[register] = value.0;
        }
        Some(())
    }
}

#[inline(always)]
fn read(operand: &Operand, variables: &mut Variables) -> Option<Tagged> {
    match *operand {
        Operand::Constant(value) => Some(value),
        Operand::Variable(slot) | Operand::Register(slot) => Some(Tagged(variables.slots[slot])),
        _ => operand.address(variables).and_then(|address| variables.cell(address)).map(|cell| Tagged(*cell)),
    }
}
