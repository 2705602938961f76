//! Leocode in IR: what a player does to the top of its own stack.

use super::{Lowering, helpers};
use crate::ir::Cause;
use crate::ir::typed::{Builder, Typed};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::instruction::{Binary, Operation, Unary};
use crate::lang::leocode::number::{EXACT_LIMIT, Function};
use crate::lang::leocode::stack::{BOTTOM, BOUND, TOP, UNBOUNDED};

impl<'b> Lowering<'_, 'b> {
    pub(super) fn operation(&mut self, operation: Operation) {
        let popped: Vec<_> = (0..operation.operand_count()).map(|_| self.pop()).collect();
        let result = match operation {
            Operation::Push(value) => self.builder.constant(value),
            Operation::Unary(_) | Operation::Binary(_) | Operation::Choose => self.compute(operation, &popped),
            Operation::Permute(permutation) => {
                return permutation.shape().1.iter().for_each(|&index| self.push(popped[index]));
            }
            Operation::Over => {
                let depth = self.whole(popped[0]);
                self.peek(depth)
            }
            Operation::Length => {
                let length = self.length();
                self.float(length)
            }
            Operation::Clear => return [TOP, BOTTOM].into_iter().for_each(|which| self.set(which, 0)),
            Operation::Bound => {
                let (is_number, bound) = (self.builder.float_equals(popped[0], popped[0]), self.whole(popped[0]));
                let bound = self.builder.select(is_number, bound, UNBOUNDED);
                return self.set(BOUND, bound);
            }
        };
        self.push(result);
    }

    /// The result of arithmetic or of a choice, on values in the order of their pops.
    pub(super) fn compute(&mut self, operation: Operation, popped: &[Typed<f64>]) -> Typed<f64> {
        match operation {
            Operation::Unary(unary) => self.unary(unary, popped[0]),
            Operation::Binary(binary) => self.binary(binary, popped[1], popped[0]),
            _ => {
                let is_true = self.is_true(popped[2]);
                self.builder.select(is_true, popped[1], popped[0])
            }
        }
    }

    pub(super) fn whole(&mut self, value: Typed<f64>) -> Typed<i64> {
        self.builder.convert_to_integer(value)
    }

    pub(super) fn float(&mut self, whole: Typed<i64>) -> Typed<f64> {
        self.builder.convert_to_float(whole)
    }

    fn unary(&mut self, unary: Unary, a: Typed<f64>) -> Typed<f64> {
        match unary {
            Unary::Decrement => self.builder.float_sub(a, 1.0),
            Unary::Increment => self.builder.float_add(a, 1.0),
            Unary::Negate => self.builder.float_negate(a),
            Unary::Not => {
                let is_true = self.is_true(a);
                self.builder.select(is_true, 0.0, 1.0)
            }
            Unary::Invert => self.on_whole_numbers(a, a, |builder, a, _| builder.xor(a, -1)),
            Unary::Floor => self.builder.floor(a),
            Unary::Trunc => self.builder.trunc(a),
            Unary::Ceil => self.builder.ceil(a),
            Unary::Sine | Unary::Cosine | Unary::Tangent => self.call(unary.function(self.modes), a, a),
        }
    }

    fn binary(&mut self, binary: Binary, a: Typed<f64>, b: Typed<f64>) -> Typed<f64> {
        let holds = match binary {
            Binary::Add => return self.builder.float_add(a, b),
            Binary::Subtract => return self.builder.float_sub(a, b),
            Binary::Multiply => return self.builder.float_mul(a, b),
            Binary::Divide => return self.builder.float_div(a, b),
            Binary::And => return self.on_whole_numbers(a, b, Builder::and),
            Binary::Or => return self.on_whole_numbers(a, b, Builder::or),
            Binary::Xor => return self.on_whole_numbers(a, b, Builder::xor),
            Binary::ShiftLeft => return self.on_whole_numbers(a, b, Builder::shift_left),
            Binary::ShiftRight if !self.modes.has(Modes::LOGICAL) => {
                return self.on_whole_numbers(a, b, Builder::shift_right_signed);
            }
            Binary::Remainder if !self.met.odd_remainder => return self.plain_remainder(a, b),
            Binary::Remainder | Binary::Power | Binary::Logarithm | Binary::ShiftRight => {
                return self.call(binary.function(self.modes), a, b);
            }
            Binary::Less => self.builder.float_less(a, b),
            Binary::Equal => self.builder.float_equals(a, b),
            Binary::Greater => self.builder.float_less(b, a),
            Binary::Both | Binary::Either => {
                let (a, b) = (self.is_true(a), self.is_true(b));
                if binary == Binary::Both { self.builder.and(a, b) } else { self.builder.or(a, b) }
            }
        };
        // As a choice between constants, it folds away when it is only tested.
        self.builder.select(holds, 1.0, 0.0)
    }

    fn on_whole_numbers(
        &mut self,
        a: Typed<f64>,
        b: Typed<f64>,
        operation: impl FnOnce(&mut Builder<'b>, Typed<i64>, Typed<i64>) -> Typed<i64>,
    ) -> Typed<f64> {
        let (a, b) = (self.whole(a), self.whole(b));
        let result = operation(self.builder, a, b);
        self.float(result)
    }

    /// Leaves unless `number::is_plain_remainder`, or `a` is NaN. The subtraction is exact, and keeps the
    /// sign of a zero `a`.
    fn plain_remainder(&mut self, a: Typed<f64>, b: Typed<f64>) -> Typed<f64> {
        let (dividend, divisor) = (self.whole(a), self.whole(b));
        let (whole_b, below_divisor) = (self.float(divisor), self.builder.add(divisor, -1));
        let is_negative = self.builder.float_less(a, 0.0);
        for condition in [
            self.builder.not(is_negative),
            self.builder.less_unsigned(dividend, EXACT_LIMIT),
            self.builder.less_unsigned(below_divisor, EXACT_LIMIT - 1),
            self.builder.float_equals(whole_b, b),
        ] {
            self.builder.guard(condition, Cause::Rare);
        }
        // The mask changes nothing, but tells how small the dividend is.
        let dividend = self.builder.and(dividend, EXACT_LIMIT - 1);
        let quotient = self.builder.div_unsigned(dividend, divisor);
        let multiple = self.builder.mul(quotient, divisor);
        let multiple = self.float(multiple);
        self.builder.float_sub(a, multiple)
    }

    fn call(&mut self, function: Option<Function>, a: Typed<f64>, b: Typed<f64>) -> Typed<f64> {
        self.builder.call(&helpers::FUNCTION, (function.expect("the instruction has a function") as usize, a, b))
    }

    fn is_true(&mut self, value: Typed<f64>) -> Typed<bool> {
        if let Some(whole) = self.builder.as_converted_integer(value) {
            return self.builder.differs(whole, 0);
        }
        let size = self.builder.float_abs(value);
        self.builder.float_less(0.0, size)
    }
}
