//! AnyPL in IR: the commands of quadrasets 2 to 7.

use super::Lowering;
use crate::ir::{BinaryOp, Cause, Type, Value};
use crate::lang::anypl::command::{Command, Operation, Swap, Variable, Way};
use crate::lang::anypl::machine::{HEIGHT, LOCKS, Machine, POINTER, POINTER_LOCK, PREVIOUS_ROW, STACK, TAPE};
use crate::lang::anypl::order::Order;
use crate::lang::anypl::program::RowId;
use crate::lang::anypl::progress::Site;

const M1: Variable = Variable::M1;
const M2: Variable = Variable::M2;
const M3: Variable = Variable::M3;

impl Lowering<'_, '_> {
    /// Lowers a command that stands in `row`. If it parts the path, the parts meet at `next`.
    pub(super) fn command(&mut self, command: Command, row: RowId, next: Site) {
        match command {
            Command::Nothing => {}
            Command::Move(way) => self.shift_by(way.sign()),
            Command::MoveByM1(way) => {
                let m1 = self.get(M1);
                let cells = self.builder.resize(m1, Type::I64);
                let distance = self.builder.binary_with(BinaryOp::Mul, cells, way.sign() as u64);
                self.shift(distance);
            }
            Command::MoveLeftIfZero => self.shift_left_if_zero(0),
            Command::MoveLeftIfZeroElseRight => self.shift_left_if_zero(1),
            Command::LockPointer(locked) => {
                let locked = self.builder.truth(locked);
                self.builder.set(POINTER_LOCK, locked);
            }
            Command::FetchAndMove(variable) => {
                self.assign(variable, Self::cell);
                self.shift_by(1);
            }
            Command::LabelToTape(way) => self.label_to_tape(row, way),
            Command::LabelToStack(way) => self.label_to_stack(row, way),
            Command::AddCell(variable) => self.update_with_cell(variable, Way::Forward),
            Command::SubtractCell(variable) => self.update_with_cell(variable, Way::Back),
            Command::Increment(variable) => self.assign(variable, |lowering| lowering.plus(variable, 1)),
            Command::DecrementM1 => self.assign(M1, |lowering| lowering.plus(M1, -1)),
            Command::ExchangeWithCell => {
                let m1 = self.get(M1);
                self.assign(M1, Self::cell);
                self.set_cell(m1);
            }
            Command::Copy { from, to } => self.assign(to, |lowering| lowering.get(from)),
            Command::SetOrChange(way, amount) => self.assign(M1, |lowering| lowering.set_or_change(way, amount)),
            Command::Read => self.assign(M1, |lowering| lowering.builder.read_byte::<Machine>()),
            Command::Write => {
                let m1 = self.get(M1);
                self.builder.write_byte::<Machine>(m1);
            }
            Command::Lock(variable) => self.change_locks(true, |lowering| lowering.builder.byte(variable.bit())),
            Command::Unlock(variable) => self.change_locks(false, |lowering| lowering.builder.byte(variable.bit())),
            Command::LockByCell => self.change_locks(true, Self::cell),
            Command::UnlockByCell => self.change_locks(false, Self::cell),
            Command::Swap(swap) => self.swap(swap, row),
            Command::PushCell => self.push_from(Self::cell),
            Command::PushM1 => self.push_from(|lowering| lowering.get(M1)),
            Command::PopCell => self.pop_into_cell(),
            Command::Pop(variable) => self.pop_into(variable),
            Command::PushAll(way) => {
                Variable::in_order(way).for_each(|variable| self.push_from(|lowering| lowering.get(variable)))
            }
            Command::PopAll(way) => Variable::in_order(way).for_each(|variable| self.pop_into(variable)),
            Command::PushDiffersFromCell => self.push_differs(Self::cell),
            Command::PushDiffersFromM2 => self.push_differs(|lowering| lowering.get(M2)),
            Command::ReverseTop => [self.pop(), self.pop()].into_iter().for_each(|value| self.push(value)),
            Command::InvertTop => {
                let top = self.pop();
                self.push_from(|lowering| lowering.invert(top));
            }
            Command::RollThroughCell => {
                self.assign(M2, |lowering| lowering.get(M1));
                self.assign(M1, Self::cell);
                self.pop_into_cell();
                self.push_from(|lowering| lowering.get(M2));
            }
            Command::RollThroughStack => {
                self.assign(M2, |lowering| lowering.get(M1));
                self.pop_into(M1);
                self.push_from(Self::cell);
                let m2 = self.get(M2);
                self.set_cell(m2);
            }
            Command::ResetPrevious => {
                let previous = self.builder.get(PREVIOUS_ROW, Type::I64);
                self.reset_count(previous, next);
            }
            Command::ResetByM1(way) => self.reset_by_m1(row, way, next),
            Command::Divide => self.divide(),
            Command::Multiply => self.multiply(),
            Command::Calculate(operation) => self.assign(M1, |lowering| lowering.calculate(operation)),
        }
    }

    pub(super) fn get(&mut self, variable: Variable) -> Value {
        self.builder.get(variable.slot(), Type::I8)
    }

    pub(super) fn cell(&mut self) -> Value {
        let pointer = self.builder.get(POINTER, Type::I64);
        self.builder.load(TAPE, pointer)
    }

    /// Computes a value, and writes it to `variable` unless that is locked.
    fn assign(&mut self, variable: Variable, compute: impl FnOnce(&mut Self) -> Value) {
        let value = compute(self);
        let locks = self.builder.get(LOCKS, Type::I8);
        let lock = self.builder.binary_with(BinaryOp::And, locks, variable.bit().into());
        let is_free = self.builder.equals(lock, 0);
        // Reading the old value where it is not needed would make the code assume it.
        let old = if self.builder.as_constant(is_free) == Some(1) { value } else { self.get(variable) };
        let new = self.builder.select(is_free, value, old);
        self.builder.set(variable.slot(), new);
        self.calls.returning.take_if(|(holder, _)| *holder == variable);
    }

    fn plus(&mut self, variable: Variable, amount: i64) -> Value {
        let value = self.get(variable);
        self.builder.offset(value, amount)
    }

    fn invert(&mut self, value: Value) -> Value {
        self.builder.binary_with(BinaryOp::Xor, value, 0xff)
    }

    fn update_with_cell(&mut self, variable: Variable, way: Way) {
        let (value, cell) = (self.get(variable), self.cell());
        let change = self.builder.binary_with(BinaryOp::Mul, cell, way.sign() as u64);
        self.assign(variable, |lowering| lowering.builder.add(value, change));
    }

    fn set_or_change(&mut self, way: Way, amount: u8) -> Value {
        let m2 = self.get(M2);
        let (sets, plain) = (self.builder.equals(m2, 0), self.builder.byte(amount));
        let changed = if self.builder.as_constant(sets) == Some(1) {
            plain
        } else {
            self.plus(M1, way.sign() * i64::from(amount))
        };
        self.builder.select(sets, plain, changed)
    }

    fn calculate(&mut self, operation: Operation) -> Value {
        let m1 = self.get(M1);
        let (op, is_inverted) = match operation {
            Operation::RotateLeft => return self.builder.binary_with(BinaryOp::RotateLeft, m1, 1),
            Operation::RotateRight => return self.builder.binary_with(BinaryOp::RotateLeft, m1, 7),
            Operation::Not => return self.invert(m1),
            Operation::Add | Operation::Subtract => (BinaryOp::Add, false),
            Operation::And | Operation::Nand => (BinaryOp::And, operation == Operation::Nand),
            Operation::Or | Operation::Nor => (BinaryOp::Or, operation == Operation::Nor),
            Operation::Xor | Operation::Xnor => (BinaryOp::Xor, operation == Operation::Xnor),
        };
        let m2 = self.get(M2);
        let m2 = if operation == Operation::Subtract { self.builder.negate(m2) } else { m2 };
        let result = self.builder.binary(op, m1, m2);
        if is_inverted { self.invert(result) } else { result }
    }

    fn divide(&mut self) {
        let (m1, m2) = (self.get(M1), self.get(M2));
        let is_defined = self.builder.differs(m2, 0);
        self.builder.guard(is_defined, Cause::Leave);
        self.assign(M1, |lowering| lowering.builder.binary(BinaryOp::DivUnsigned, m1, m2));
    }

    fn multiply(&mut self) {
        let [m1, m2] = [M1, M2].map(|variable| {
            let value = self.get(variable);
            self.builder.resize(value, Type::I32)
        });
        let product = self.builder.mul(m1, m2);
        let high = self.builder.binary_with(BinaryOp::ShiftRightUnsigned, product, 8);
        self.assign(M1, |lowering| lowering.builder.resize(product, Type::I8));
        self.assign(M2, |lowering| lowering.builder.resize(high, Type::I8));
    }

    fn change_locks(&mut self, locked: bool, which: impl FnOnce(&mut Self) -> Value) {
        let (which, locks) = (which(self), self.builder.get(LOCKS, Type::I8));
        let (op, operand) = if locked { (BinaryOp::Or, which) } else { (BinaryOp::And, self.invert(which)) };
        let locks = self.builder.binary(op, locks, operand);
        self.builder.set(LOCKS, locks);
    }

    pub(super) fn set_cell(&mut self, value: Value) {
        let pointer = self.builder.get(POINTER, Type::I64);
        self.builder.store(TAPE, pointer, value);
    }

    pub(super) fn shift(&mut self, distance: Value) {
        let (pointer, lock) = (self.builder.get(POINTER, Type::I64), self.builder.get(POINTER_LOCK, Type::I8));
        let (is_free, moved) = (self.builder.equals(lock, 0), self.builder.add(pointer, distance));
        let pointer = self.builder.select(is_free, moved, pointer);
        self.builder.set(POINTER, pointer);
    }

    pub(super) fn shift_by(&mut self, distance: i64) {
        let distance = self.builder.index(distance);
        self.shift(distance);
    }

    fn shift_left_if_zero(&mut self, otherwise: i64) {
        let m1 = self.get(M1);
        let (is_zero, left, otherwise) =
            (self.builder.equals(m1, 0), self.builder.index(-1), self.builder.index(otherwise));
        let distance = self.builder.select(is_zero, left, otherwise);
        self.shift(distance);
    }

    pub(super) fn push(&mut self, value: Value) {
        let height = self.builder.get(HEIGHT, Type::I64);
        self.builder.store(STACK, height, value);
        let raised = self.builder.offset(height, 1);
        self.builder.set(HEIGHT, raised);
        let constant = self.builder.as_constant(value).map(|constant| constant as u8);
        self.calls.push(constant.filter(|&constant| self.state.feedback.distances.contains(constant)));
    }

    fn push_from(&mut self, compute: impl FnOnce(&mut Self) -> Value) {
        let value = compute(self);
        self.push(value);
    }

    fn push_differs(&mut self, other: impl FnOnce(&mut Self) -> Value) {
        let (m1, other) = (self.get(M1), other(self));
        self.push_from(|lowering| lowering.builder.binary(BinaryOp::NotEqual, m1, other));
    }

    /// What a pop gives from a stack of this height, and the height that it leaves.
    pub(super) fn peek(&mut self, height: Value) -> (Value, Value) {
        // Until the row has popped an empty stack, the range check stands in for the test.
        let is_empty =
            if self.feedback.popped_empty { self.builder.equals(height, 0) } else { self.builder.truth(false) };
        let below = self.builder.offset(height, -1);
        let top = self.builder.select(is_empty, height, below);
        let (value, zero) = (self.builder.load(STACK, top), self.builder.byte(0));
        (self.builder.select(is_empty, zero, value), top)
    }

    fn pop(&mut self) -> Value {
        let height = self.builder.get(HEIGHT, Type::I64);
        let (value, top) = self.peek(height);
        self.builder.discard(STACK, top);
        self.builder.set(HEIGHT, top);
        self.calls.pop().map_or(value, |address| self.builder.byte(address))
    }

    fn pop_into(&mut self, variable: Variable) {
        let address = self.calls.top();
        self.assign(variable, Self::pop);
        self.calls.returning = address.map(|address| (variable, address)).or(self.calls.returning);
    }

    fn pop_into_cell(&mut self) {
        let value = self.pop();
        self.set_cell(value);
    }

    /// The index of the row that is the byte `distance` away from `row`.
    pub(super) fn away(&mut self, row: RowId, way: Way, distance: Value) -> Value {
        let distance = self.builder.resize(distance, Type::I32);
        // Going back is going forward from 255 rows earlier, which keeps the sum from going negative.
        let (origin, ahead) = match way {
            Way::Forward => (row, distance),
            Way::Back => {
                (self.program.away(row, way, u8::MAX), self.builder.binary_with(BinaryOp::Xor, distance, 0xff))
            }
        };
        let sum = self.builder.offset(ahead, origin.0.into());
        self.remainder(sum, self.program.rows.len() as u64)
    }

    /// What is left of the `I32` `value` after dividing it, as an `I64`.
    pub(super) fn remainder(&mut self, value: Value, divisor: u64) -> Value {
        let quotient = self.builder.binary_with(BinaryOp::DivUnsigned, value, divisor);
        let whole = self.builder.binary_with(BinaryOp::Mul, quotient, divisor);
        let rest = self.builder.sub(value, whole);
        self.builder.resize(rest, Type::I64)
    }

    /// As [`Order::swapped`].
    fn swap(&mut self, swap: Swap, row: RowId) {
        let row = match self.program.swap_origin(row, swap) {
            None => self.builder.index(row.0.into()),
            Some((origin, way)) => {
                let m3 = self.get(M3);
                self.away(origin, way, m3)
            }
        };
        let [one, other] = swap.operands().map(|variable| self.plus(variable, -2));
        let builder = &mut *self.builder;
        let order = builder.load(self.program.orders_area(), row);
        let (mut is_valid, mut difference) = (builder.binary(BinaryOp::NotEqual, one, other), builder.index(0));
        let shifts = [one, other].map(|position| {
            let is_movable = builder.binary_with(BinaryOp::LessUnsigned, position, 6);
            is_valid = builder.binary(BinaryOp::And, is_valid, is_movable);
            let position = builder.resize(position, Type::I64);
            let shift = builder.binary_with(BinaryOp::Mul, position, 4);
            let standing = builder.binary(BinaryOp::ShiftRightUnsigned, order, shift);
            difference = builder.binary(BinaryOp::Xor, difference, standing);
            shift
        });
        let difference = builder.binary_with(BinaryOp::And, difference, 7);
        let swapped = shifts.into_iter().fold(order, |order, shift| {
            let change = builder.binary(BinaryOp::ShiftLeft, difference, shift);
            builder.binary(BinaryOp::Xor, order, change)
        });
        let swapped = builder.offset(swapped, Order::ONE_SWAP as i64);
        let order = builder.select(is_valid, swapped, order);
        builder.store(self.program.orders_area(), row, order);
        self.guarded.clear();
    }
}
