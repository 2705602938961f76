//! The definition of AnyPL: the commands of quadrasets 2 to 7.

use crate::lang::anypl::command::{Command, M1, M2, M3, Operation, Swap, Variable, Way};
use crate::lang::anypl::machine::{HEIGHT, LOCKS, POINTER, POINTER_LOCK, PREVIOUS_ROW, State};
use crate::lang::anypl::program::{Program, RowId};
use crate::runtime::{Env, Stop};

impl State {
    /// Executes a command that stands in `row`.
    #[inline(always)]
    pub fn execute(&mut self, command: &Command, row: RowId, program: &Program, env: &mut Env) -> Result<(), Stop> {
        let (m1, m2) = (self.get(M1), self.get(M2));
        match *command {
            Command::Nothing => {}
            Command::Move(way) => self.shift(way.sign()),
            Command::MoveByM1(way) => self.shift(way.sign() * i64::from(m1)),
            Command::MoveLeftIfZero => self.shift(if m1 == 0 { -1 } else { 0 }),
            Command::MoveLeftIfZeroElseRight => self.shift(if m1 == 0 { -1 } else { 1 }),
            Command::LockPointer(locked) => self.slots[POINTER_LOCK] = locked.into(),
            Command::FetchAndMove(variable) => {
                self.set(variable, self.cell());
                self.shift(1);
            }
            Command::LabelToTape(way) => {
                for &character in program.label_part(program.away(row, way, m1), m2, self.get(M3)) {
                    self.set_cell(character, env)?;
                    self.shift(1);
                }
            }
            Command::LabelToStack(way) => {
                for &character in program.label_part(program.away(row, way, m1), m2, self.get(M3)) {
                    self.push(character, env)?;
                }
            }
            Command::AddCell(variable) => self.set(variable, self.get(variable).wrapping_add(self.cell())),
            Command::SubtractCell(variable) => self.set(variable, self.get(variable).wrapping_sub(self.cell())),
            Command::Increment(variable) => self.set(variable, self.get(variable).wrapping_add(1)),
            Command::DecrementM1 => self.set(M1, m1.wrapping_sub(1)),
            Command::ExchangeWithCell => {
                self.set(M1, self.cell());
                self.set_cell(m1, env)?;
            }
            Command::Copy { from, to } => self.set(to, self.get(from)),
            Command::SetOrChange(_, amount) if m2 == 0 => self.set(M1, amount),
            Command::SetOrChange(Way::Forward, amount) => self.set(M1, m1.wrapping_add(amount)),
            Command::SetOrChange(Way::Back, amount) => self.set(M1, m1.wrapping_sub(amount)),
            Command::Read => self.set(M1, env.read_byte()?),
            Command::Write => env.output.byte(m1)?,
            Command::Lock(variable) => self.slots[LOCKS] |= u64::from(variable.bit()),
            Command::Unlock(variable) => self.slots[LOCKS] &= !u64::from(variable.bit()),
            Command::LockByCell => self.slots[LOCKS] |= u64::from(self.cell()),
            Command::UnlockByCell => self.slots[LOCKS] &= !u64::from(self.cell()),
            Command::Swap(swap) => self.swap(swap, row, program),
            Command::PushCell => self.push(self.cell(), env)?,
            Command::PushM1 => self.push(m1, env)?,
            Command::PopCell => self.pop_into_cell(env)?,
            Command::Pop(variable) => self.pop_into(variable),
            Command::PushAll(way) => {
                Variable::in_order(way).try_for_each(|variable| self.push(self.get(variable), env))?
            }
            Command::PopAll(way) => Variable::in_order(way).for_each(|variable| self.pop_into(variable)),
            Command::PushDiffersFromCell => self.push((m1 != self.cell()).into(), env)?,
            Command::PushDiffersFromM2 => self.push((m1 != m2).into(), env)?,
            Command::ReverseTop => [self.pop(), self.pop()].into_iter().try_for_each(|value| self.push(value, env))?,
            Command::InvertTop => {
                let top = self.pop();
                self.push(!top, env)?;
            }
            Command::RollThroughCell => {
                self.set(M2, m1);
                self.set(M1, self.cell());
                self.pop_into_cell(env)?;
                self.push(self.get(M2), env)?;
            }
            Command::RollThroughStack => {
                self.set(M2, m1);
                self.pop_into(M1);
                self.push(self.cell(), env)?;
                self.set_cell(self.get(M2), env)?;
            }
            Command::ResetPrevious => self.reset_count(RowId(self.slots[PREVIOUS_ROW] as u32), program),
            // Row 1 has no count, so resetting that is doing nothing.
            Command::ResetByM1(_) if m1 == 0 => self.reset_count(RowId(0), program),
            Command::ResetByM1(way) => self.reset_count(program.away(row, way, m1), program),
            Command::Divide => {
                self.set(M1, m1.checked_div(m2).ok_or_else(|| Stop::fault("division by zero: m2 is 0"))?)
            }
            Command::Multiply => {
                let [low, high] = (u16::from(m1) * u16::from(m2)).to_le_bytes();
                self.set(M1, low);
                self.set(M2, high);
            }
            Command::Calculate(operation) => self.set(M1, calculate(operation, m1, m2)),
        }
        Ok(())
    }

    #[inline]
    pub(super) fn cell(&self) -> u8 {
        self.tape.get(self.pointer())
    }

    #[inline]
    pub(super) fn pop(&mut self) -> u8 {
        self.stack.pop(&mut self.slots[HEIGHT]).unwrap_or_else(|| {
            self.feedback.row_mut(self.row).popped_empty = true;
            0
        })
    }

    #[inline]
    fn set(&mut self, variable: Variable, value: u8) {
        if self.slots[LOCKS] as u8 & variable.bit() == 0 {
            self.slots[variable.index()] = value.into();
        } else {
            self.feedback.locks |= variable.bit();
        }
    }

    #[inline]
    fn set_cell(&mut self, value: u8, env: &mut Env) -> Result<(), Stop> {
        self.tape.set(self.pointer(), value, &mut env.memory)
    }

    #[inline]
    fn shift(&mut self, distance: i64) {
        if self.slots[POINTER_LOCK] == 0 {
            self.slots[POINTER] = self.pointer().wrapping_add(distance) as u64;
        }
    }

    #[inline]
    fn push(&mut self, value: u8, env: &mut Env) -> Result<(), Stop> {
        self.stack.push(&mut self.slots[HEIGHT], value, &mut env.memory)
    }

    #[inline]
    fn pop_into(&mut self, variable: Variable) {
        let value = self.pop();
        self.set(variable, value);
    }

    fn pop_into_cell(&mut self, env: &mut Env) -> Result<(), Stop> {
        let value = self.pop();
        self.set_cell(value, env)
    }

    fn reset_count(&mut self, row: RowId, program: &Program) {
        self.feedback.row_mut(self.row).resets.insert(row.0);
        if let Some(limit) = program.row(row).limit {
            self.slots[limit.count] = 0;
        }
    }

    fn swap(&mut self, swap: Swap, row: RowId, program: &Program) {
        let [one, other] = swap.operands().map(|variable| self.get(variable));
        let row = program.swap_origin(row, swap).map_or(row, |(origin, way)| program.away(origin, way, self.get(M3)));
        self.orders[row.index()] = self.order(row).swapped(one, other).0;
    }
}

#[inline]
fn calculate(operation: Operation, m1: u8, m2: u8) -> u8 {
    match operation {
        Operation::Add => m1.wrapping_add(m2),
        Operation::Subtract => m1.wrapping_sub(m2),
        Operation::RotateLeft => m1.rotate_left(1),
        Operation::RotateRight => m1.rotate_right(1),
        Operation::And => m1 & m2,
        Operation::Or => m1 | m2,
        Operation::Nand => !(m1 & m2),
        Operation::Not => !m1,
        Operation::Xor => m1 ^ m2,
        Operation::Nor => !(m1 | m2),
        Operation::Xnor => !(m1 ^ m2),
    }
}
