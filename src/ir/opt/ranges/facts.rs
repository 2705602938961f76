//! What the guards and branches on the way to a block say about its integers.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::interval::Interval;
use crate::ir::{BinaryOp, BlockId, Cfg, Node, Type, UnaryOp, Value, Values};

/// How far below a value its operands are searched for facts.
const SEARCH_DEPTH: u32 = 4;

/// The most facts about one value, which keeps a long row of tests on it linear.
const MAX_FACTS: usize = 16;

pub struct Facts<'a> {
    cfg: &'a Cfg,
    /// The block that facts are noted and asked for in.
    pub block: BlockId,
    everywhere: FxHashMap<Value, Interval>,
    /// Each holds from some position in its block on, and in all that the block dominates.
    below: FxHashMap<Value, SmallVec<[(BlockId, Interval); 2]>>,
}

impl<'a> Facts<'a> {
    pub fn new(cfg: &'a Cfg) -> Self {
        Self { cfg, block: BlockId::ENTRY, everywhere: FxHashMap::default(), below: FxHashMap::default() }
    }

    pub fn define(&mut self, param: Value, interval: Interval) {
        self.everywhere.insert(param, interval);
    }

    pub fn interval(&mut self, values: &Values, value: Value) -> Interval {
        self.search(values, value, SEARCH_DEPTH)
    }

    /// Notes that `condition` is true.
    pub fn assume(&mut self, values: &Values, condition: Value) {
        self.assume_within(values, condition, 2 * SEARCH_DEPTH);
    }

    fn assume_within(&mut self, values: &Values, condition: Value, depth: u32) {
        let Node::Binary(op, left, right) = values.node(condition) else { return };
        if op == BinaryOp::And && depth > 0 {
            return [left, right].into_iter().for_each(|part| self.assume_within(values, part, depth - 1));
        }
        if !op.is_integer_comparison() {
            return;
        }
        let (lesser, greater) = (self.interval(values, left), self.interval(values, right));
        let gap = i128::from(matches!(op, BinaryOp::LessSigned | BinaryOp::LessUnsigned));
        match op {
            BinaryOp::LessSigned | BinaryOp::AtMostSigned => {
                self.narrow(values, left, Interval(lesser.0, greater.1 - gap));
                self.narrow(values, right, Interval(lesser.0 + gap, greater.1));
            }
            BinaryOp::LessUnsigned | BinaryOp::AtMostUnsigned if greater.0 >= 0 => {
                self.narrow(values, left, Interval(0, greater.1 - gap))
            }
            BinaryOp::NotEqual if greater == Interval(lesser.0, lesser.0) => {
                self.narrow(values, left, Interval(lesser.0 + 1, lesser.1))
            }
            _ => {}
        }
    }

    /// `condition` without the comparisons whose outcome is certain here.
    pub fn simplify(&mut self, values: &mut Values, condition: Value) -> Value {
        self.simplify_within(values, condition, SEARCH_DEPTH)
    }

    fn simplify_within(&mut self, values: &mut Values, condition: Value, depth: u32) -> Value {
        match values.node(condition) {
            Node::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) if depth > 0 => {
                let [left, right] = [left, right].map(|part| self.simplify_within(values, part, depth - 1));
                values.binary(op, left, right)
            }
            Node::Binary(op, left, right) if op.is_integer_comparison() => {
                let outcome = compare(op, self.interval(values, left), self.interval(values, right));
                outcome.map_or(condition, |outcome| values.truth(outcome))
            }
            _ => condition,
        }
    }

    fn narrow(&mut self, values: &Values, value: Value, interval: Interval) {
        if values.as_constant(value).is_some() || interval.0 > interval.1 {
            return;
        }
        let known = self.below.entry(value).or_default();
        if known.len() == MAX_FACTS {
            known.remove(0);
        }
        known.push((self.block, interval));
        let (inner, interval) = match (values.split_offset(value), values.node(value)) {
            ((base, offset), _) if offset != 0 => (base, interval.shifted(-i128::from(offset))),
            (_, Node::Unary(UnaryOp::ZeroExtend, narrow)) => (narrow, Interval(interval.0.max(0), interval.1)),
            _ => return,
        };
        if values.ty(inner) != Type::I8 && Interval::all(values.ty(inner)).holds(interval) {
            self.narrow(values, inner, interval);
        }
    }

    fn search(&mut self, values: &Values, value: Value, depth: u32) -> Interval {
        let mut interval = self.anywhere(values, value);
        if self.below.is_empty() {
            return interval;
        }
        if depth > 0 {
            interval = interval.meet(Interval::of_node(values, value, |part| self.search(values, part, depth - 1)));
        }
        let facts = self.below.get(&value).into_iter().flatten();
        facts.filter(|fact| self.cfg.dominates(fact.0, self.block)).fold(interval, |known, fact| known.meet(fact.1))
    }

    fn anywhere(&mut self, values: &Values, value: Value) -> Interval {
        if let Some(&known) = self.everywhere.get(&value) {
            return known;
        }
        for operand in values.tall_operands(value, |operand| self.everywhere.contains_key(&operand)) {
            self.anywhere(values, operand);
        }
        let interval = Interval::of_node(values, value, |operand| self.anywhere(values, operand));
        self.everywhere.insert(value, interval);
        interval
    }
}

fn compare(op: BinaryOp, left: Interval, right: Interval) -> Option<bool> {
    let (is_less, is_greater) = (left.1 < right.0, left.0 > right.1);
    let decide = |holds: bool, fails: bool| (holds != fails).then_some(holds);
    match op {
        BinaryOp::Equal | BinaryOp::NotEqual => (is_less || is_greater).then_some(op == BinaryOp::NotEqual),
        BinaryOp::LessUnsigned | BinaryOp::AtMostUnsigned if left.0 < 0 || right.0 < 0 => None,
        BinaryOp::LessUnsigned | BinaryOp::LessSigned => decide(is_less, left.0 >= right.1),
        _ => decide(left.1 <= right.0, is_greater),
    }
}
