//! Leocode in IR: what a player does to the top of its own stack.

use super::helpers;
use super::stack::Player;
use crate::ir::{BinaryOp, Cause, Node, Type, UnaryOp, Value};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::instruction::{Binary, Operation, Unary};
use crate::lang::leocode::number::{EXACT_LIMIT, Function};
use crate::lang::leocode::stack::{BOTTOM, BOUND, TOP, UNBOUNDED};

impl Player<'_, '_> {
    pub fn operation(&mut self, operation: Operation) {
        let popped: Vec<Value> = (0..operation.operand_count()).map(|_| self.pop()).collect();
        let result = match operation {
            Operation::Push(value) => self.builder.float(value),
            Operation::Unary(_) | Operation::Binary(_) | Operation::Choose => self.compute(operation, &popped),
            Operation::Permute(permutation) => {
                return permutation.shape().1.iter().for_each(|&index| self.push(popped[index]));
            }
            Operation::Over => {
                let depth = self.whole(popped[0]);
                self.peek(depth).0
            }
            Operation::Length => {
                let length = self.length();
                self.float(length)
            }
            Operation::Clear => return [TOP, BOTTOM].into_iter().for_each(|which| self.set(which, Value::ZERO)),
            Operation::Bound => {
                let is_number = self.builder.binary(BinaryOp::FloatEqual, popped[0], popped[0]);
                let (bound, none) = (self.whole(popped[0]), self.builder.index(UNBOUNDED));
                let bound = self.builder.select(is_number, bound, none);
                return self.set(BOUND, bound);
            }
        };
        self.push(result);
    }

    /// The result of arithmetic or of a choice, on values in the order of their pops.
    pub fn compute(&mut self, operation: Operation, popped: &[Value]) -> Value {
        match operation {
            Operation::Unary(unary) => self.unary(unary, popped[0]),
            Operation::Binary(binary) => self.binary(binary, popped[1], popped[0]),
            _ => {
                let is_true = self.is_true(popped[2]);
                self.builder.select(is_true, popped[1], popped[0])
            }
        }
    }

    pub fn whole(&mut self, value: Value) -> Value {
        self.builder.unary(UnaryOp::FloatToInt, value, Type::I64)
    }

    fn unary(&mut self, unary: Unary, a: Value) -> Value {
        let op = match unary {
            Unary::Decrement => return self.builder.binary_with(BinaryOp::FloatSub, a, 1_f64.to_bits()),
            Unary::Increment => return self.builder.binary_with(BinaryOp::FloatAdd, a, 1_f64.to_bits()),
            Unary::Not => {
                let is_true = self.is_true(a);
                let is_false = self.builder.not(is_true);
                return self.flag(is_false);
            }
            Unary::Invert => {
                let all = self.builder.float(-1.0);
                return self.binary(Binary::Xor, a, all);
            }
            Unary::Sine | Unary::Cosine | Unary::Tangent => return self.call(unary.function(self.modes), a, a),
            Unary::Negate => UnaryOp::FloatNegate,
            Unary::Floor => UnaryOp::Floor,
            Unary::Trunc => UnaryOp::Trunc,
            Unary::Ceil => UnaryOp::Ceil,
        };
        self.builder.unary(op, a, Type::F64)
    }

    fn binary(&mut self, binary: Binary, a: Value, b: Value) -> Value {
        let op = match binary {
            Binary::Add => return self.builder.binary(BinaryOp::FloatAdd, a, b),
            Binary::Subtract => return self.builder.binary(BinaryOp::FloatSub, a, b),
            Binary::Multiply => return self.builder.binary(BinaryOp::FloatMul, a, b),
            Binary::Divide => return self.builder.binary(BinaryOp::FloatDiv, a, b),
            Binary::Less => return self.compare(BinaryOp::FloatLess, a, b),
            Binary::Equal => return self.compare(BinaryOp::FloatEqual, a, b),
            Binary::Greater => return self.compare(BinaryOp::FloatLess, b, a),
            Binary::Both | Binary::Either => {
                let (a, b) = (self.is_true(a), self.is_true(b));
                return self.compare(if binary == Binary::Both { BinaryOp::And } else { BinaryOp::Or }, a, b);
            }
            Binary::And => BinaryOp::And,
            Binary::Or => BinaryOp::Or,
            Binary::Xor => BinaryOp::Xor,
            Binary::ShiftLeft => BinaryOp::ShiftLeft,
            Binary::ShiftRight if !self.modes.has(Modes::LOGICAL) => BinaryOp::ShiftRightSigned,
            Binary::Remainder if !self.met.odd_remainder => return self.plain_remainder(a, b),
            Binary::Remainder | Binary::Power | Binary::Logarithm | Binary::ShiftRight => {
                return self.call(binary.function(self.modes), a, b);
            }
        };
        let (a, b) = (self.whole(a), self.whole(b));
        let result = self.builder.binary(op, a, b);
        self.float(result)
    }

    /// Leaves unless `number::is_plain_remainder`, or `a` is NaN. The subtraction is exact, and keeps the
    /// sign of a zero `a`.
    fn plain_remainder(&mut self, a: Value, b: Value) -> Value {
        let (dividend, divisor, zero) = (self.whole(a), self.whole(b), self.builder.float(0.0));
        let (whole_b, below_divisor) = (self.float(divisor), self.builder.offset(divisor, -1));
        let is_negative = self.builder.binary(BinaryOp::FloatLess, a, zero);
        for condition in [
            self.builder.not(is_negative),
            self.builder.binary_with(BinaryOp::LessUnsigned, dividend, EXACT_LIMIT),
            self.builder.binary_with(BinaryOp::LessUnsigned, below_divisor, EXACT_LIMIT - 1),
            self.builder.binary(BinaryOp::FloatEqual, whole_b, b),
        ] {
            self.builder.guard(condition, Cause::Rare);
        }
        // The mask changes nothing, but tells how small the dividend is.
        let dividend = self.builder.binary_with(BinaryOp::And, dividend, EXACT_LIMIT - 1);
        let quotient = self.builder.binary(BinaryOp::DivUnsigned, dividend, divisor);
        let multiple = self.builder.mul(quotient, divisor);
        let multiple = self.float(multiple);
        self.builder.binary(BinaryOp::FloatSub, a, multiple)
    }

    fn call(&mut self, function: Option<Function>, a: Value, b: Value) -> Value {
        let function = self.builder.index(function.expect("the instruction has a function") as i64);
        self.builder.call(&helpers::FUNCTION, &[function, a, b], Type::F64)
    }

    fn compare(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        let holds = self.builder.binary(op, a, b);
        self.flag(holds)
    }

    /// As a choice between constants, it folds away when it is only tested.
    fn flag(&mut self, condition: Value) -> Value {
        let [one, zero] = [1.0, 0.0].map(|number| self.builder.float(number));
        self.builder.select(condition, one, zero)
    }

    fn is_true(&mut self, value: Value) -> Value {
        if let Node::Unary(UnaryOp::IntToFloat, whole) = self.builder.node(value) {
            return self.builder.differs(whole, 0);
        }
        let (zero, size) = (self.builder.float(0.0), self.builder.unary(UnaryOp::FloatAbs, value, Type::F64));
        self.builder.binary(BinaryOp::FloatLess, zero, size)
    }

    pub fn float(&mut self, whole: Value) -> Value {
        self.builder.unary(UnaryOp::IntToFloat, whole, Type::F64)
    }
}
