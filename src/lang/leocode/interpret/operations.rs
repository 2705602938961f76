//! The definition of Leocode: what a player does to its own stack.

use crate::lang::leocode::field::Field;
use crate::lang::leocode::instruction::{Binary, Operation, Permutation};
use crate::lang::leocode::number::{is_plain_remainder, is_true};
use crate::lang::leocode::pile::Pile;
use crate::lang::leocode::segment::{SegmentId, Segments};
use crate::runtime::{Budget, Stop};

impl Pile<'_> {
    #[inline(always)]
    pub fn execute(&mut self, operation: Operation, field: &Field, budget: &mut Budget) -> Result<(), Stop> {
        let result = match operation {
            Operation::Push(value) => value,
            Operation::Unary(unary) => unary.apply(self.pop(), self.modes),
            Operation::Binary(binary) => {
                let (b, a) = (self.pop(), self.pop());
                self.surprises.odd_remainder |= binary == Binary::Remainder && !is_plain_remainder(a, b);
                binary.apply(a, b, self.modes)
            }
            Operation::Permute(Permutation::Duplicate) => {
                let a = self.pop();
                self.push(a, budget)?;
                a
            }
            Operation::Permute(permutation) => {
                let ((pops, pushes), mut popped) = (permutation.shape(), [0.0; 3]);
                for value in &mut popped[..pops] {
                    *value = self.pop();
                }
                return pushes.iter().try_for_each(|&index| self.push(popped[index], budget));
            }
            Operation::Choose => {
                let (c, b, a) = (self.pop(), self.pop(), self.pop());
                if is_true(a) { b } else { c }
            }
            Operation::Over => {
                let depth = self.pop() as i64;
                self.peek(depth as u64).unwrap_or(0.0)
            }
            Operation::Length => self.len() as f64,
            Operation::Clear => {
                self.clear();
                return Ok(());
            }
            Operation::Bound => {
                let bound = self.pop();
                self.set_bound(bound);
                return Ok(());
            }
            Operation::Bulk(bulk) => return self.execute_bulk(bulk, field, budget),
        };
        self.push(result, budget)
    }

    /// Plays the first `turns` of a segment, which must not include its last.
    pub fn catch_up(
        &mut self,
        segments: &Segments,
        id: SegmentId,
        turns: u32,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        segments[id].ops.iter().take_while(|op| op.turn < turns).try_for_each(|op| {
            self.begin(op.modes);
            self.execute(op.operation, &segments.field, budget)
        })
    }
}
