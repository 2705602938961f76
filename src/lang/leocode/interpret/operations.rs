//! The definition of Leocode: what a player does to the top of its own stack.

use std::ops::Range;

use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::instruction::{Binary, Operation, Permutation};
use crate::lang::leocode::number::{is_plain_remainder, is_true};
use crate::lang::leocode::segment::Segment;
use crate::lang::leocode::stack::{MAX_PUSHES, PlayerStack, Surprises};
use crate::lang::leocode::state::State;
use crate::runtime::{Budget, Stop};

impl State {
    /// Plays some of a segment's ops, all or none, and leaves room for its last turn.
    #[inline(always)]
    pub fn play_ops(
        &mut self,
        player: u8,
        segment: &Segment,
        ops: Range<usize>,
        budget: &mut Budget,
    ) -> Result<Surprises, Stop> {
        let mut stack = self.stack(player);
        stack.make_room(MAX_PUSHES * (ops.len() + 1), budget)?;
        if segment.is_plain {
            for op in &segment.ops[ops] {
                // This changes nothing, but lets the compiler drop the tests of those modes.
                stack.begin(op.modes.without(Modes::OF_THE_STACK));
                stack.execute(op.operation);
            }
        } else {
            for op in &segment.ops[ops] {
                stack.begin(op.modes);
                stack.execute(op.operation);
            }
        }
        stack.commit();
        Ok(stack.surprises)
    }

    /// Plays the first `turns` of a segment, which must not include its last.
    #[inline(never)]
    pub fn catch_up(&mut self, player: u8, segment: &Segment, turns: u32, budget: &mut Budget) -> Result<(), Stop> {
        self.play_ops(player, segment, 0..segment.ops.partition_point(|op| op.turn < turns), budget).map(drop)
    }
}

impl PlayerStack<'_> {
    #[inline(always)]
    pub fn execute(&mut self, operation: Operation) {
        let result = match operation {
            Operation::Push(value) => value,
            Operation::Unary(unary) => unary.apply(self.pop(), self.modes),
            Operation::Binary(binary) => {
                let (b, a) = (self.pop(), self.pop());
                self.surprises.odd_remainder |= binary == Binary::Remainder && !is_plain_remainder(a, b);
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
