//! The definition of Leocode: what a player does to the top of its own stack.

use std::ops::Range;

use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::instruction::{Access, Binary, Operation, Permutation};
use crate::lang::leocode::number::{is_plain_remainder, is_true};
use crate::lang::leocode::segment::{Op, Segment, Work};
use crate::lang::leocode::stack::{MAX_PUSHES, PlayerStack, SlowCases};
use crate::lang::leocode::state::State;
use crate::lang::leocode::tape::Tape;
use crate::runtime::{Budget, Stop};

impl State {
    /// Plays some of a segment's ops, and leaves room for one more turn. It stops at an access beyond the window,
    /// and returns how far it has come. If it fails, it has played none.
    #[inline(always)]
    pub fn play_ops(
        &mut self,
        player: u8,
        segment: &Segment,
        ops: Range<usize>,
        slow_cases: &mut SlowCases,
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        let (mut stack, tape) = self.stack_and_tape(player);
        stack.make_room(MAX_PUSHES * (ops.len() + 1), budget)?;
        let left = if segment.is_plain {
            // This changes nothing, but lets the compiler drop the tests of those modes.
            stack.play(&segment.ops[ops.clone()], Modes::OF_THE_STACK, tape)
        } else {
            stack.play(&segment.ops[ops.clone()], Modes::default(), tape)
        };
        stack.commit();
        *slow_cases |= stack.slow_cases;
        Ok(ops.end - left)
    }

    /// Plays the first `turns` of a segment, which must include neither its last nor an access.
    #[inline(never)]
    pub fn catch_up(&mut self, player: u8, segment: &Segment, turns: u32, budget: &mut Budget) -> Result<(), Stop> {
        let ops = 0..segment.ops.partition_point(|op| op.turn < turns);
        self.play_ops(player, segment, ops, &mut SlowCases::default(), budget).map(drop)
    }
}

impl PlayerStack<'_> {
    /// Returns how many of the ops are left.
    #[inline(always)]
    fn play(&mut self, mut ops: &[Op], unused_modes: Modes, tape: &mut Tape) -> usize {
        while let [op, rest @ ..] = ops {
            self.begin(op.modes.without(unused_modes));
            match op.work {
                Work::Stack(operation) => self.execute(operation),
                Work::Tape(Access::Load) => {
                    let Some(&mut value) = self.peek(0).and_then(|index| tape.in_table(index as i64)) else { break };
                    self.pop();
                    self.push(value);
                }
                Work::Tape(Access::Store) => {
                    let Some(cell) = self.peek(1).and_then(|index| tape.in_table(index as i64)) else { break };
                    *cell = self.pop();
                    self.pop();
                }
            }
            ops = rest;
        }
        ops.len()
    }

    #[inline(always)]
    pub fn execute(&mut self, operation: Operation) {
        let result = match operation {
            Operation::Push(value) => value,
            Operation::Unary(unary) => unary.apply(self.pop(), self.modes),
            Operation::Binary(binary) => {
                let (b, a) = (self.pop(), self.pop());
                self.slow_cases.general_remainder |= binary == Binary::Remainder && !is_plain_remainder(a, b);
                binary.apply(a, b, self.modes)
            }
            // One arm for each, in which the shape is a constant.
            Operation::Permute(Permutation::Drop) => return self.permute(Permutation::Drop),
            Operation::Permute(Permutation::Duplicate) => return self.permute(Permutation::Duplicate),
            Operation::Permute(Permutation::Swap) => return self.permute(Permutation::Swap),
            Operation::Permute(Permutation::Rotate) => return self.permute(Permutation::Rotate),
            Operation::Permute(Permutation::RotateBack) => return self.permute(Permutation::RotateBack),
            Operation::Choose => {
                let (c, b, a) = (self.pop(), self.pop(), self.pop());
                if is_true(a) { b } else { c }
            }
            Operation::Over => {
                let depth = self.pop() as i64;
                self.peek(depth as usize).unwrap_or(0.0)
            }
            Operation::Length => self.len() as f64,
            Operation::Clear => return self.clear(),
            Operation::Bound => {
                let bound = self.pop();
                return self.set_bound(bound);
            }
        };
        self.push(result);
    }

    /// For a `?`: 1 if it skips.
    #[inline(always)]
    pub fn pop_choice(&mut self) -> u8 {
        (self.pop() == 0.0).into()
    }

    #[inline(always)]
    fn permute(&mut self, permutation: Permutation) {
        let ((pops, pushes), mut popped) = (permutation.shape(), [0.0; 3]);
        for value in &mut popped[..pops] {
            *value = self.pop();
        }
        for &index in pushes {
            self.push(popped[index]);
        }
    }
}
