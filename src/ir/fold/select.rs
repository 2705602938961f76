//! Choices between two values.

use crate::ir::{BinaryOp, Node, Type, Value, Values};

/// How deep a value is searched for a use of what a condition pins down.
const SEARCH_DEPTH: u32 = 4;

impl Values {
    /// `then` if `condition` is true, else `otherwise`.
    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        debug_assert_eq!(self.ty(then), self.ty(otherwise), "arms of a select");
        self.fold_select(condition, then, otherwise)
            .unwrap_or_else(|| self.intern(Node::Select(condition, then, otherwise), self.ty(then)))
    }

    /// `node` built afresh, with each operand replaced by what `replace` gives for it.
    pub(in crate::ir) fn rebuild(&mut self, value: Value, mut replace: impl FnMut(&mut Self, Value) -> Value) -> Value {
        let node = self.node(value);
        let rebuilt = match node {
            Node::Const(_) | Node::Opaque => node,
            Node::Unary(op, operand) => Node::Unary(op, replace(self, operand)),
            Node::Binary(op, left, right) => Node::Binary(op, replace(self, left), replace(self, right)),
            Node::Select(condition, then, otherwise) => {
                Node::Select(replace(self, condition), replace(self, then), replace(self, otherwise))
            }
        };
        match rebuilt {
            Node::Unary(op, operand) if rebuilt != node => self.unary(op, operand, self.ty(value)),
            Node::Binary(op, left, right) if rebuilt != node => self.binary(op, left, right),
            Node::Select(condition, then, otherwise) if rebuilt != node => self.select(condition, then, otherwise),
            _ => value,
        }
    }

    /// The value and the constant that it equals, if `condition` being `outcome` says so.
    pub(in crate::ir) fn pinned_by(&mut self, condition: Value, outcome: bool) -> Option<(Value, Value)> {
        let op = if outcome { BinaryOp::Equal } else { BinaryOp::NotEqual };
        let (value, constant) = self.constant_operand(op, condition)?;
        Some((value, self.constant(self.ty(value), constant)))
    }

    pub(super) fn is_choice_of_constants(&self, value: Value) -> bool {
        matches!(self.node(value), Node::Select(_, then, otherwise)
            if self.as_constant(then).is_some() && self.as_constant(otherwise).is_some())
    }

    /// Moves an operation with a constant into a choice between constants.
    pub(super) fn fold_into_choice(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Value> {
        let (choice, other) = if self.is_choice_of_constants(left) { (left, right) } else { (right, left) };
        let Node::Select(condition, then, otherwise) = self.node(choice) else { return None };
        (self.as_constant(other).is_some() && self.is_choice_of_constants(choice)).then(|| {
            let [then, otherwise] = [then, otherwise]
                .map(|arm| if choice == left { self.binary(op, arm, right) } else { self.binary(op, left, arm) });
            self.select(condition, then, otherwise)
        })
    }

    fn fold_select(&mut self, condition: Value, then: Value, otherwise: Value) -> Option<Value> {
        if let Some(truth) = self.as_constant(condition) {
            return Some(if truth == 0 { otherwise } else { then });
        }
        if then == otherwise {
            return Some(then);
        }
        if let Some((opposite, 1)) = self.constant_operand(BinaryOp::Xor, condition) {
            return Some(self.select(opposite, otherwise, then));
        }
        if let Node::Binary(BinaryOp::NotEqual, left, right) = self.node(condition) {
            let opposite = self.binary(BinaryOp::Equal, left, right);
            return Some(self.select(opposite, otherwise, then));
        }
        let ty = self.ty(then);
        match (self.node(then), self.node(otherwise)) {
            (Node::Select(same, then, _), _) if same == condition => {
                return Some(self.select(condition, then, otherwise));
            }
            (_, Node::Select(same, _, otherwise)) if same == condition => {
                return Some(self.select(condition, then, otherwise));
            }
            (Node::Const(1), Node::Const(0)) if ty != Type::F64 => return Some(self.resize(condition, ty)),
            (Node::Const(0), Node::Const(1)) if ty != Type::F64 => {
                let opposite = self.not(condition);
                return Some(self.resize(opposite, ty));
            }
            _ => {}
        }
        // `x == 0 ? y : y + 3 * x` needs no choice. This is what a solved loop leaves behind.
        let (pinned, constant) = self.pinned_by(condition, true)?;
        let (base, offset) = self.split_offset(pinned);
        let constant = self.offset(constant, offset.wrapping_neg());
        let [then_there, otherwise_there] =
            [then, otherwise].map(|arm| self.substitute(arm, base, constant, SEARCH_DEPTH));
        (then_there == otherwise_there).then_some(otherwise)
    }

    fn substitute(&mut self, value: Value, old: Value, new: Value, depth: u32) -> Value {
        if value == old {
            new
        } else if depth == 0 || value < old || matches!(self.node(value), Node::Select(..)) {
            value
        } else {
            self.rebuild(value, |values, operand| values.substitute(operand, old, new, depth - 1))
        }
    }
}
