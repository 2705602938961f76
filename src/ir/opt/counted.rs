//! Recognises simple loops, and counts their laps. Several passes build on this.

use rustc_hash::FxHashSet;

use crate::ir::cfg::Loop;
use crate::ir::rewrite::Rewriter;
use crate::ir::{BinaryOp, BlockId, Cfg, Function, Node, Terminator, Value, Values};

/// A loop with one back edge, which is an arm of a branch that leaves the loop otherwise.
pub struct TestedLoop {
    pub header: BlockId,
    /// The other arm.
    pub after: BlockId,
    pub goes_on: Value,
    /// If it goes on while two integers differ, those.
    pub compared: Option<(Value, Value)>,
    pub params: Vec<Value>,
    /// The parameters' values on the first lap.
    pub initial: Vec<Value>,
    /// Their values on the next lap, in terms of those on this.
    pub next: Vec<Value>,
    /// The header is all that the loop does.
    pub is_one_block: bool,
}

impl TestedLoop {
    pub fn of(function: &mut Function, cfg: &Cfg, found: &Loop) -> Option<Self> {
        let header = found.header;
        let &[before, latch] = cfg.predecessors(header) else { return None };
        let &[tester] = cfg.predecessors(latch) else { return None };
        let Terminator::Branch { condition, then, otherwise } = function[tester].end else { return None };
        let (goes_on, after) =
            if then == latch { (condition, otherwise) } else { (function.values.not(condition), then) };
        let compared = match function.values.node(goes_on) {
            Node::Binary(BinaryOp::NotEqual, left, right) => Some((left, right)),
            _ => None,
        };
        (!found.blocks.contains(&after)).then(|| Self {
            header,
            after,
            goes_on,
            compared,
            params: function[header].params.iter().map(|param| param.value).collect(),
            initial: function[before].end.arguments().to_vec(),
            next: function[latch].end.arguments().to_vec(),
            is_one_block: tester == header && function[latch].effects.is_empty(),
        })
    }

    /// The number of the last lap, counted from 0, if the compared values approach by an odd step.
    /// They then meet within one round of their type, whatever they start from.
    ///
    /// The compared values must depend on nothing that the loop defines but its parameters.
    pub fn last_lap(&self, values: &mut Values) -> Option<Value> {
        let gap = self.compared.map(|(left, right)| values.sub(left, right))?;
        let next_gap = self.with_params(&self.next).value(values, gap);
        let step = values.sub(next_gap, gap);
        let step = values.as_constant(step).filter(|step| step % 2 == 1)?;
        let first_gap = self.with_params(&self.initial).value(values, gap);
        Some(values.binary_with(BinaryOp::Mul, first_gap, inverse(step).wrapping_neg()))
    }

    /// Rewrites values as they are when the parameters are `replacements`.
    pub fn with_params(&self, replacements: &[Value]) -> Rewriter {
        let mut rewriter = Rewriter::default();
        self.params.iter().zip(replacements).for_each(|(&param, &value)| rewriter.bind(param, value));
        rewriter
    }

    pub fn depends_on_params(&self, values: &Values, value: Value) -> bool {
        let Some(&oldest) = self.params.iter().min() else { return false };
        let (mut waiting, mut visited) = (vec![value], FxHashSet::default());
        while let Some(value) = waiting.pop() {
            if self.params.contains(&value) {
                return true;
            }
            waiting
                .extend(values.node(value).operands().filter(|&operand| operand >= oldest && visited.insert(operand)));
        }
        false
    }

    /// Makes the loop run once. The caller gives its parameters their values.
    pub fn straighten(&self, function: &mut Function, cfg: &Cfg) {
        let latch = cfg.predecessors(self.header)[1];
        function[latch].end = Terminator::Open;
        function[cfg.preheader(self.header)].end = Terminator::jump(self.header);
        function[self.header].params.clear();
        function[self.header].end = Terminator::jump(self.after);
    }
}

/// The inverse of an odd number modulo 2^64. Each of Newton's steps doubles the bits that are right.
fn inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |guess, _| guess.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(guess))))
}
