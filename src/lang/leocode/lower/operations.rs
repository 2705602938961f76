//! Leocode in IR: what a player does to the top of its own stack.

use super::{Lowering, helpers};
use crate::ir::Cause;
use crate::ir::typed::Typed;
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::instruction::{Binary, Operation, Unary};
use crate::lang::leocode::number::{EXACT_LIMIT, Function};
use crate::lang::leocode::stack::{BOTTOM, BOUND, TOP, UNBOUNDED};

impl<'a> Lowering<'a> {
    pub(super) fn operation(&mut self, operation: Operation) {
        let popped: Vec<_> = (0..operation.operand_count()).map(|_| self.pop()).collect();
        match operation {
            Operation::Push(value) => self.push(value),
            Operation::Unary(_) | Operation::Binary(_) | Operation::Choose => {
                self.push(self.compute(operation, &popped))
            }
            Operation::Permute(permutation) => permutation.shape().1.iter().for_each(|&index| self.push(popped[index])),
            Operation::Over => self.push(self.peek(popped[0].to_integer())),
            Operation::Length => self.push(self.length().to_float()),
            Operation::Clear => [TOP, BOTTOM].into_iter().for_each(|which| self.set(which, 0)),
            Operation::Bound => self.set(BOUND, popped[0].equals(popped[0]).select(popped[0].to_integer(), UNBOUNDED)),
        }
    }

    /// The result of arithmetic or of a choice, on values in the order of their pops.
    pub(super) fn compute(&self, operation: Operation, popped: &[Typed<'a, f64>]) -> Typed<'a, f64> {
        match operation {
            Operation::Unary(unary) => self.unary(unary, popped[0]),
            Operation::Binary(binary) => self.binary(binary, popped[1], popped[0]),
            _ => is_true(popped[2]).select(popped[1], popped[0]),
        }
    }

    fn unary(&self, unary: Unary, a: Typed<'a, f64>) -> Typed<'a, f64> {
        match unary {
            Unary::Decrement => a - 1.0,
            Unary::Increment => a + 1.0,
            Unary::Negate => -a,
            Unary::Not => is_true(a).select(0.0, 1.0),
            Unary::Invert => (!a.to_integer()).to_float(),
            Unary::Floor => a.floor(),
            Unary::Trunc => a.trunc(),
            Unary::Ceil => a.ceil(),
            Unary::Sine | Unary::Cosine | Unary::Tangent => self.call(unary.function(self.modes), a, a),
        }
    }

    fn binary(&self, binary: Binary, a: Typed<'a, f64>, b: Typed<'a, f64>) -> Typed<'a, f64> {
        // As a choice between constants, it folds away when it is only tested.
        let number = |truth: Typed<'a, bool>| truth.select(1.0, 0.0);
        match binary {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a * b,
            Binary::Divide => a / b,
            Binary::Less => number(a.less(b)),
            Binary::Equal => number(a.equals(b)),
            Binary::Greater => number(a.greater(b)),
            Binary::Both => number(is_true(a) & is_true(b)),
            Binary::Either => number(is_true(a) | is_true(b)),
            Binary::And => (a.to_integer() & b.to_integer()).to_float(),
            Binary::Or => (a.to_integer() | b.to_integer()).to_float(),
            Binary::Xor => (a.to_integer() ^ b.to_integer()).to_float(),
            Binary::ShiftLeft => (a.to_integer() << b.to_integer()).to_float(),
            Binary::ShiftRight if !self.modes.has(Modes::LOGICAL) => (a.to_integer() >> b.to_integer()).to_float(),
            Binary::Remainder if !self.slow_cases.general_remainder => self.plain_remainder(a, b),
            Binary::Remainder | Binary::Power | Binary::Logarithm | Binary::ShiftRight => {
                self.call(binary.function(self.modes), a, b)
            }
        }
    }

    /// Leaves unless `number::is_plain_remainder`, or `a` is NaN. The subtraction is exact, and keeps the
    /// sign of a zero `a`.
    fn plain_remainder(&self, a: Typed<'a, f64>, b: Typed<'a, f64>) -> Typed<'a, f64> {
        let (dividend, divisor) = (a.to_integer(), b.to_integer());
        self.builder.guard(!a.less(0.0), Cause::Rare);
        self.builder.guard(dividend.less_unsigned(EXACT_LIMIT), Cause::Rare);
        self.builder.guard((divisor - 1).less_unsigned(EXACT_LIMIT - 1), Cause::Rare);
        self.builder.guard(divisor.to_float().equals(b), Cause::Rare);
        // The mask changes nothing, but tells how small the dividend is.
        a - ((dividend & (EXACT_LIMIT - 1)).div_unsigned(divisor) * divisor).to_float()
    }

    fn call(&self, function: Option<Function>, a: Typed<'a, f64>, b: Typed<'a, f64>) -> Typed<'a, f64> {
        self.builder.call(&helpers::FUNCTION, (function.expect("the instruction has a function"), a, b))
    }
}

fn is_true(value: Typed<f64>) -> Typed<bool> {
    value.as_converted_integer().map_or_else(|| value.abs().greater(0.0), |whole| whole.differs(0))
}
