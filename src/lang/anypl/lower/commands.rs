//! AnyPL in IR: the commands of quadrasets 2 to 7.

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::{Operand, Typed};
use crate::lang::anypl::command::{Command, M1, M2, M3, Operation, Swap, Variable, Way};
use crate::lang::anypl::machine::{HEIGHT, LOCKS, Machine, POINTER, POINTER_LOCK, PREVIOUS_ROW, STACK, TAPE};
use crate::lang::anypl::order::Order;
use crate::lang::anypl::program::RowId;
use crate::lang::anypl::progress::Position;

impl<'a> Lowering<'a> {
    /// Lowers a command that stands in `row`. If it parts the path, the parts meet at `next`.
    pub(super) fn command(&mut self, command: Command, row: RowId, next: Position) {
        let builder = self.builder;
        match command {
            Command::Nothing => {}
            Command::Move(way) => self.shift(way.sign()),
            Command::MoveByM1(way) => self.shift(self.get(M1).resize::<i64>() * way.sign()),
            Command::MoveLeftIfZero => self.shift(self.get(M1).equals(0).select::<i64>(-1, 0)),
            Command::MoveLeftIfZeroElseRight => self.shift(self.get(M1).equals(0).select::<i64>(-1, 1)),
            Command::LockPointer(locked) => builder.set(POINTER_LOCK, u8::from(locked)),
            Command::FetchAndMove(variable) => {
                self.set(variable, self.cell());
                self.shift(1);
            }
            Command::LabelToTape(way) => self.label_to_tape(row, way),
            Command::LabelToStack(way) => self.label_to_stack(row, way),
            Command::AddCell(variable) => self.set(variable, self.get(variable) + self.cell()),
            Command::SubtractCell(variable) => self.set(variable, self.get(variable) - self.cell()),
            Command::Increment(variable) => self.set(variable, self.get(variable) + 1),
            Command::DecrementM1 => self.set(M1, self.get(M1) - 1),
            Command::ExchangeWithCell => {
                let m1 = self.get(M1);
                self.set(M1, self.cell());
                self.set_cell(m1);
            }
            Command::Copy { from, to } => self.set(to, self.get(from)),
            Command::SetOrChange(way, amount) => {
                let changed = || self.get(M1) + amount.wrapping_mul(way.sign() as u8);
                self.set(M1, self.get(M2).equals(0).select_lazily(builder.constant(amount), changed));
            }
            Command::Read => self.set(M1, builder.read_byte::<Machine>()),
            Command::Write => builder.write_byte::<Machine>(self.get(M1)),
            Command::Lock(variable) => builder.set(LOCKS, builder.get(LOCKS) | variable.bit()),
            Command::Unlock(variable) => builder.set(LOCKS, builder.get(LOCKS) & !variable.bit()),
            Command::LockByCell => builder.set(LOCKS, self.cell() | builder.get(LOCKS)),
            Command::UnlockByCell => builder.set(LOCKS, !self.cell() & builder.get(LOCKS)),
            Command::Swap(swap) => self.swap(swap, row),
            Command::PushCell => self.push(self.cell()),
            Command::PushM1 => self.push(self.get(M1)),
            Command::PopCell => self.pop_into_cell(),
            Command::Pop(variable) => self.pop_into(variable),
            Command::PushAll(way) => Variable::in_order(way).for_each(|variable| self.push(self.get(variable))),
            Command::PopAll(way) => Variable::in_order(way).for_each(|variable| self.pop_into(variable)),
            Command::PushDiffersFromCell => self.push(self.get(M1).differs(self.cell()).resize()),
            Command::PushDiffersFromM2 => self.push(self.get(M1).differs(self.get(M2)).resize()),
            Command::ReverseTop => [self.pop(), self.pop()].into_iter().for_each(|value| self.push(value)),
            Command::InvertTop => {
                let top = self.pop();
                self.push(!top);
            }
            Command::RollThroughCell => {
                self.set(M2, self.get(M1));
                self.set(M1, self.cell());
                self.pop_into_cell();
                self.push(self.get(M2));
            }
            Command::RollThroughStack => {
                self.set(M2, self.get(M1));
                self.pop_into(M1);
                self.push(self.cell());
                self.set_cell(self.get(M2));
            }
            Command::ResetPrevious => self.reset_count(builder.get(PREVIOUS_ROW), next),
            Command::ResetByM1(way) => {
                // Row 1 has no count, so resetting that is doing nothing.
                let m1 = self.get(M1);
                self.reset_count(m1.equals(0).select(0, self.away(row, way, m1)), next);
            }
            Command::Divide => {
                let (m1, m2) = (self.get(M1), self.get(M2));
                builder.guard(m2.differs(0), Cause::Leave);
                self.set(M1, m1 / m2);
            }
            Command::Multiply => {
                let product = self.get(M1).resize::<u32>() * self.get(M2).resize::<u32>();
                self.set(M1, product.resize());
                self.set(M2, (product >> 8).resize());
            }
            Command::Calculate(operation) => self.set(M1, calculate(operation, self.get(M1), || self.get(M2))),
        }
    }

    /// Code that reads a steady variable assumes its value, so none is read without need.
    pub(super) fn get(&self, variable: Variable) -> Typed<'a, u8> {
        self.builder.get(variable.slot())
    }

    pub(super) fn cell(&self) -> Typed<'a, u8> {
        self.builder.load(TAPE, self.builder.get(POINTER))
    }

    /// Writes the variable unless it is locked.
    fn set(&mut self, variable: Variable, value: Typed<'a, u8>) {
        let is_free = (self.builder.get(LOCKS) & variable.bit()).equals(0);
        self.builder.set(variable.slot(), is_free.select_lazily(value, || self.get(variable)));
        self.calls.returning.take_if(|(holder, _)| *holder == variable);
    }

    pub(super) fn set_cell(&self, value: Typed<'a, u8>) {
        self.builder.store(TAPE, self.builder.get(POINTER), value);
    }

    pub(super) fn shift(&self, distance: impl Operand<i64>) {
        let (pointer, lock) = (self.builder.get(POINTER), self.builder.get(POINTER_LOCK));
        self.builder.set(POINTER, lock.equals(0).select(pointer + distance, pointer));
    }

    pub(super) fn push(&mut self, value: Typed<'a, u8>) {
        self.builder.push(STACK, HEIGHT, value);
        self.calls.push(value.as_constant().filter(|&known| self.state.feedback.distances.contains(known)));
    }

    /// What a pop gives from a stack of this height, and the height that it leaves.
    pub(super) fn peek(&self, height: Typed<'a, i64>) -> (Typed<'a, u8>, Typed<'a, i64>) {
        // Until the row has popped an empty stack, the range check stands in for the test.
        let is_empty = height.equals(0) & self.feedback.popped_empty;
        let top = is_empty.select(height, height - 1);
        (is_empty.select(0, self.builder.load(STACK, top)), top)
    }

    fn pop(&mut self) -> Typed<'a, u8> {
        let (value, top) = self.peek(self.builder.get(HEIGHT));
        self.builder.discard(STACK, top);
        self.builder.set(HEIGHT, top);
        self.calls.pop().map_or(value, |address| self.builder.constant(address))
    }

    fn pop_into(&mut self, variable: Variable) {
        let (address, value) = (self.calls.top(), self.pop());
        self.set(variable, value);
        self.calls.returning = address.map(|address| (variable, address)).or(self.calls.returning);
    }

    fn pop_into_cell(&mut self) {
        let value = self.pop();
        self.set_cell(value);
    }

    /// The index of the row that is `distance` away from `row`.
    fn away(&self, row: RowId, way: Way, distance: Typed<'a, u8>) -> Typed<'a, u32> {
        let distance = distance.resize::<u32>();
        // Going back is going forward from 255 rows earlier, which keeps the sum from going negative.
        let index = match way {
            Way::Forward => distance + row.0,
            Way::Back => (distance ^ 0xff) + self.program.away(row, way, u8::MAX).0,
        };
        index % self.program.rows.len() as u32
    }

    /// As [`Order::swapped`].
    fn swap(&mut self, swap: Swap, row: RowId) {
        let row = match self.program.swap_origin(row, swap) {
            None => self.builder.constant(i64::from(row.0)),
            Some((origin, way)) => self.away(origin, way, self.get(M3)).resize(),
        };
        let [one, other] = swap.operands().map(|variable| self.get(variable) - 2);
        let is_valid = one.differs(other) & one.less(6) & other.less(6);
        let [one, other] = [one, other].map(|position| position.resize::<u64>() * 4);
        let order = self.builder.load(self.program.orders_area(), row);
        let difference = (order >> one ^ order >> other) & 7;
        let swapped = (order ^ difference << one ^ difference << other) + Order::ONE_SWAP;
        self.builder.store(self.program.orders_area(), row, is_valid.select(swapped, order));
        self.guarded.clear();
    }
}

fn calculate<'a>(operation: Operation, m1: Typed<'a, u8>, m2: impl FnOnce() -> Typed<'a, u8>) -> Typed<'a, u8> {
    match operation {
        Operation::Add => m1 + m2(),
        Operation::Subtract => m1 - m2(),
        Operation::RotateLeft => m1.rotate_left(1),
        Operation::RotateRight => m1.rotate_left(7),
        Operation::And => m1 & m2(),
        Operation::Or => m1 | m2(),
        Operation::Nand => !(m1 & m2()),
        Operation::Not => !m1,
        Operation::Xor => m1 ^ m2(),
        Operation::Nor => !(m1 | m2()),
        Operation::Xnor => !(m1 ^ m2()),
    }
}
