//! AnyPL in IR: the commands of quadrasets 2 to 7.

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::{Operand, Typed};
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
            Command::Move(way) => self.shift(way.sign()),
            Command::MoveByM1(way) => {
                let cells = self.get_wide(M1);
                let distance = self.builder.mul(cells, way.sign());
                self.shift(distance);
            }
            Command::MoveLeftIfZero => self.shift_left_if_zero(0),
            Command::MoveLeftIfZeroElseRight => self.shift_left_if_zero(1),
            Command::LockPointer(locked) => self.builder.set(POINTER_LOCK, u8::from(locked)),
            Command::FetchAndMove(variable) => {
                self.assign(variable, Self::cell);
                self.shift(1);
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
            Command::Lock(variable) => self.change_locks(true, variable.bit()),
            Command::Unlock(variable) => self.change_locks(false, variable.bit()),
            Command::LockByCell | Command::UnlockByCell => {
                let cell = self.cell();
                self.change_locks(command == Command::LockByCell, cell);
            }
            Command::Swap(swap) => self.swap(swap, row),
            Command::PushCell => self.push_from(Self::cell),
            Command::PushM1 => self.push_variable(M1),
            Command::PopCell => self.pop_into_cell(),
            Command::Pop(variable) => self.pop_into(variable),
            Command::PushAll(way) => Variable::in_order(way).for_each(|variable| self.push_variable(variable)),
            Command::PopAll(way) => Variable::in_order(way).for_each(|variable| self.pop_into(variable)),
            Command::PushDiffersFromCell => self.push_differs(Self::cell),
            Command::PushDiffersFromM2 => self.push_differs(|lowering| lowering.get(M2)),
            Command::ReverseTop => [self.pop(), self.pop()].into_iter().for_each(|value| self.push(value)),
            Command::InvertTop => {
                let top = self.pop();
                self.push_from(|lowering| lowering.builder.xor(top, u8::MAX));
            }
            Command::RollThroughCell => {
                self.assign(M2, |lowering| lowering.get(M1));
                self.assign(M1, Self::cell);
                self.pop_into_cell();
                self.push_variable(M2);
            }
            Command::RollThroughStack => {
                self.assign(M2, |lowering| lowering.get(M1));
                self.pop_into(M1);
                self.push_from(Self::cell);
                let m2 = self.get(M2);
                self.set_cell(m2);
            }
            Command::ResetPrevious => {
                let previous = self.builder.get(PREVIOUS_ROW);
                self.reset_count(previous, next);
            }
            Command::ResetByM1(way) => self.reset_by_m1(row, way, next),
            Command::Divide => self.divide(),
            Command::Multiply => self.multiply(),
            Command::Calculate(operation) => self.assign(M1, |lowering| lowering.calculate(operation)),
        }
    }

    pub(super) fn get(&mut self, variable: Variable) -> Typed<u8> {
        self.builder.get(variable.slot())
    }

    pub(super) fn get_wide(&mut self, variable: Variable) -> Typed<i64> {
        let value = self.get(variable);
        self.builder.resize(value)
    }

    pub(super) fn plus(&mut self, variable: Variable, amount: i64) -> Typed<u8> {
        let value = self.get(variable);
        self.builder.add(value, amount as u8)
    }

    pub(super) fn cell(&mut self) -> Typed<u8> {
        let pointer = self.builder.get(POINTER);
        self.builder.load(TAPE, pointer)
    }

    /// Computes a value, and writes it to `variable` unless that is locked.
    fn assign(&mut self, variable: Variable, compute: impl FnOnce(&mut Self) -> Typed<u8>) {
        let (value, locks) = (compute(self), self.builder.get(LOCKS));
        let lock = self.builder.and(locks, variable.bit());
        let is_free = self.builder.equals(lock, 0);
        // Reading the old value where it is not needed would make the code assume it.
        let old = if self.builder.as_constant(is_free) == Some(true) { value } else { self.get(variable) };
        let new = self.builder.select(is_free, value, old);
        self.builder.set(variable.slot(), new);
        self.calls.returning.take_if(|(holder, _)| *holder == variable);
    }

    fn update_with_cell(&mut self, variable: Variable, way: Way) {
        let (value, cell) = (self.get(variable), self.cell());
        let change = self.builder.mul(cell, way.sign() as u8);
        self.assign(variable, |lowering| lowering.builder.add(value, change));
    }

    fn set_or_change(&mut self, way: Way, amount: u8) -> Typed<u8> {
        let m2 = self.get(M2);
        let sets = self.builder.equals(m2, 0);
        if self.builder.as_constant(sets) == Some(true) {
            return self.builder.constant(amount);
        }
        let changed = self.plus(M1, way.sign() * i64::from(amount));
        self.builder.select(sets, amount, changed)
    }

    fn calculate(&mut self, operation: Operation) -> Typed<u8> {
        let (m1, builder) = (self.get(M1), &mut *self.builder);
        let m2 = match operation {
            Operation::RotateLeft => return builder.rotate_left(m1, 1),
            Operation::RotateRight => return builder.rotate_left(m1, 7),
            Operation::Not => return builder.xor(m1, u8::MAX),
            _ => builder.get(M2.slot()),
        };
        let result = match operation {
            Operation::Add => builder.add(m1, m2),
            Operation::Subtract => builder.sub(m1, m2),
            Operation::And | Operation::Nand => builder.and(m1, m2),
            Operation::Or | Operation::Nor => builder.or(m1, m2),
            _ => builder.xor(m1, m2),
        };
        let is_inverted = matches!(operation, Operation::Nand | Operation::Nor | Operation::Xnor);
        if is_inverted { builder.xor(result, u8::MAX) } else { result }
    }

    fn divide(&mut self) {
        let (m1, m2) = (self.get(M1), self.get(M2));
        let is_defined = self.builder.differs(m2, 0);
        self.builder.guard(is_defined, Cause::Leave);
        self.assign(M1, |lowering| lowering.builder.div_unsigned(m1, m2));
    }

    fn multiply(&mut self) {
        let [m1, m2] = [self.get(M1), self.get(M2)].map(|value| self.builder.resize::<u32>(value));
        let product = self.builder.mul(m1, m2);
        let high = self.builder.shift_right_unsigned(product, 8);
        self.assign(M1, |lowering| lowering.builder.resize(product));
        self.assign(M2, |lowering| lowering.builder.resize(high));
    }

    fn change_locks(&mut self, locked: bool, which: impl Operand<u8>) {
        let (locks, others) = (self.builder.get(LOCKS), self.builder.xor(which, u8::MAX));
        let locks = if locked { self.builder.or(locks, which) } else { self.builder.and(locks, others) };
        self.builder.set(LOCKS, locks);
    }

    pub(super) fn set_cell(&mut self, value: Typed<u8>) {
        let pointer = self.builder.get(POINTER);
        self.builder.store(TAPE, pointer, value);
    }

    pub(super) fn shift(&mut self, distance: impl Operand<i64>) {
        let (pointer, lock) = (self.builder.get(POINTER), self.builder.get(POINTER_LOCK));
        let (is_free, moved) = (self.builder.equals(lock, 0), self.builder.add(pointer, distance));
        let pointer = self.builder.select(is_free, moved, pointer);
        self.builder.set(POINTER, pointer);
    }

    fn shift_left_if_zero(&mut self, otherwise: i64) {
        let m1 = self.get(M1);
        let is_zero = self.builder.equals(m1, 0);
        let distance = self.builder.select::<i64>(is_zero, -1, otherwise);
        self.shift(distance);
    }

    pub(super) fn push(&mut self, value: Typed<u8>) {
        let height = self.builder.get(HEIGHT);
        self.builder.store(STACK, height, value);
        let raised = self.builder.add(height, 1);
        self.builder.set(HEIGHT, raised);
        let address = self.builder.as_constant(value).filter(|&known| self.state.feedback.distances.contains(known));
        self.calls.push(address);
    }

    fn push_from(&mut self, compute: impl FnOnce(&mut Self) -> Typed<u8>) {
        let value = compute(self);
        self.push(value);
    }

    fn push_variable(&mut self, variable: Variable) {
        self.push_from(|lowering| lowering.get(variable));
    }

    fn push_differs(&mut self, other: impl FnOnce(&mut Self) -> Typed<u8>) {
        let (m1, other) = (self.get(M1), other(self));
        let differs = self.builder.differs(m1, other);
        self.push_from(|lowering| lowering.builder.resize(differs));
    }

    /// What a pop gives from a stack of this height, and the height that it leaves.
    pub(super) fn peek(&mut self, height: Typed<i64>) -> (Typed<u8>, Typed<i64>) {
        // Until the row has popped an empty stack, the range check stands in for the test.
        let is_empty =
            if self.feedback.popped_empty { self.builder.equals(height, 0) } else { self.builder.constant(false) };
        let below = self.builder.add(height, -1);
        let top = self.builder.select(is_empty, height, below);
        let value = self.builder.load(STACK, top);
        (self.builder.select(is_empty, 0, value), top)
    }

    fn pop(&mut self) -> Typed<u8> {
        let height = self.builder.get(HEIGHT);
        let (value, top) = self.peek(height);
        self.builder.discard(STACK, top);
        self.builder.set(HEIGHT, top);
        self.calls.pop().map_or(value, |address| self.builder.constant(address))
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

    /// The index of the row that is `distance` away from `row`.
    pub(super) fn away(&mut self, row: RowId, way: Way, distance: Typed<u8>) -> Typed<u32> {
        let distance = self.builder.resize::<u32>(distance);
        // Going back is going forward from 255 rows earlier, which keeps the sum from going negative.
        let (origin, ahead) = match way {
            Way::Forward => (row, distance),
            Way::Back => (self.program.away(row, way, u8::MAX), self.builder.xor(distance, 0xff)),
        };
        let sum = self.builder.add(ahead, origin.0);
        self.remainder(sum, self.program.rows.len() as u32)
    }

    pub(super) fn remainder(&mut self, value: Typed<u32>, divisor: u32) -> Typed<u32> {
        let quotient = self.builder.div_unsigned(value, divisor);
        let whole = self.builder.mul(quotient, divisor);
        self.builder.sub(value, whole)
    }

    /// As [`Order::swapped`].
    fn swap(&mut self, swap: Swap, row: RowId) {
        let row = match self.program.swap_origin(row, swap) {
            None => self.builder.constant(row.0),
            Some((origin, way)) => {
                let m3 = self.get(M3);
                self.away(origin, way, m3)
            }
        };
        let [one, other] = swap.operands().map(|variable| self.plus(variable, -2));
        let builder = &mut *self.builder;
        let row = builder.resize::<i64>(row);
        let order = builder.load(self.program.orders_area(), row);
        let (mut is_valid, mut difference) = (builder.differs(one, other), builder.constant(0));
        let shifts = [one, other].map(|position| {
            let (is_movable, position) = (builder.less_unsigned(position, 6), builder.resize::<u64>(position));
            let shift = builder.mul(position, 4);
            let standing = builder.shift_right_unsigned(order, shift);
            (is_valid, difference) = (builder.and(is_valid, is_movable), builder.xor(difference, standing));
            shift
        });
        let difference = builder.and(difference, 7);
        let swapped = shifts.into_iter().fold(order, |order, shift| {
            let change = builder.shift_left(difference, shift);
            builder.xor(order, change)
        });
        let swapped = builder.add(swapped, Order::ONE_SWAP);
        let order = builder.select(is_valid, swapped, order);
        builder.store(self.program.orders_area(), row, order);
        self.guarded.clear();
    }
}
