//! Proves overflow checks and guards away, by finding the range of each `I64`.
//!
//! A loop's parameter is first taken to stay in the range that it enters with. Where a back edge leaves
//! that range it is widened, in a few big strides, until every edge fits.

use rustc_hash::FxHashMap;

use crate::ir::rewrite::Rewriter;
use crate::ir::{BinaryOp, Cfg, Effect, Function, Node, Space, Type, Value, Values, WORD_LIMIT};

/// If the ranges have not settled by then, nothing is concluded.
const MAX_ROUNDS: usize = 8;

const STRIDES: [i128; 3] = [0, WORD_LIMIT as i128 / 4 - 1, i64::MAX as i128];

/// The least and the greatest value, wide enough that no operation on them overflows.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Range(i128, i128);

impl Range {
    const ANY: Self = Self(i64::MIN as i128, i64::MAX as i128);

    fn join(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    fn holds(self, other: Self) -> bool {
        self.join(other) == self
    }

    fn widen(self, other: Self) -> Self {
        let reach = |size: i128| STRIDES.into_iter().find(|&stride| stride >= size).unwrap_or(size);
        Self(
            if other.0 < self.0 { -reach(-other.0) } else { self.0 },
            if other.1 > self.1 { reach(other.1) } else { self.1 },
        )
    }
}

#[derive(Default)]
struct Ranges(FxHashMap<Value, Range>);

impl Ranges {
    fn of(&mut self, values: &Values, value: Value) -> Range {
        if let Some(&known) = self.0.get(&value) {
            return known;
        }
        let mut of = |operand| self.of(values, operand);
        let by_shape = match values.node(value) {
            _ if values.ty(value) != Type::I64 => return Range::ANY,
            Node::Const(bits) => Range((bits as i64).into(), (bits as i64).into()),
            Node::Select(_, then, otherwise) => of(then).join(of(otherwise)),
            Node::Binary(BinaryOp::Add, left, right) => Range(of(left).0 + of(right).0, of(left).1 + of(right).1),
            Node::Binary(BinaryOp::Mul, left, right) => {
                let (Range(low, high), right) = (of(left), of(right));
                let corners = [low * right.0, low * right.1, high * right.0, high * right.1]
                    .map(|product| Range(product, product));
                corners.into_iter().fold(corners[0], Range::join)
            }
            Node::Binary(BinaryOp::ShiftRightSigned, left, count) if let Some(count) = values.as_constant(count) => {
                Range(of(left).0 >> (count % 64), of(left).1 >> (count % 64))
            }
            _ => Range::ANY,
        };
        let by_bits = i64::try_from(values.bits(value).max()).map_or(Range::ANY, |most| Range(0, most.into()));
        let range = if by_bits.holds(by_shape) { by_shape } else { by_bits };
        *self.0.entry(value).or_insert(range)
    }
}

pub fn prove_ranges(function: &mut Function) {
    let Some(mut ranges) = settle(function, &Cfg::of(function)) else { return };
    let (Function { values, blocks }, mut rewriter) = (&mut *function, Rewriter::default());
    let words = Range((-WORD_LIMIT / 2).into(), (WORD_LIMIT / 2).into());
    for block in blocks {
        block.effects.retain(|effect| {
            let Effect::Check(check) = effect else { return true };
            let Range(low, high) = ranges.of(values, check.base);
            check.space != Space::Word
                || !words.holds(Range(low + i128::from(check.low), high + i128::from(check.high)))
        });
    }
    for value in values.all() {
        if let Node::Binary(BinaryOp::LessUnsigned | BinaryOp::AtMostUnsigned, tested, limit) = values.node(value)
            && let Some(limit) = values.as_constant(limit)
            && let range = ranges.of(values, tested)
            && range.0 >= 0
            && range.1 < limit.into()
        {
            rewriter.replace(value, values.truth(true));
        }
    }
    rewriter.apply(function);
}

fn settle(function: &Function, cfg: &Cfg) -> Option<Ranges> {
    let (values, mut widened) = (&function.values, FxHashMap::<Value, Range>::default());
    for _ in 0..MAX_ROUNDS {
        let mut ranges = Ranges::default();
        for &block in &cfg.order {
            for (index, param) in function[block].params.iter().enumerate() {
                let forward = cfg.predecessors(block).iter().filter(|&&from| !cfg.is_back_edge(from, block));
                let incoming = forward.map(|&from| ranges.of(values, function[from].end.arguments()[index]));
                let range = incoming.chain(widened.get(&param.value).copied()).reduce(Range::join);
                ranges.0.insert(param.value, range.unwrap_or(Range::ANY));
            }
        }
        let mut is_settled = true;
        for (from, block) in cfg.back_edges() {
            for (param, &argument) in function[block].params.iter().zip(function[from].end.arguments()) {
                let (assumed, found) = (ranges.of(values, param.value), ranges.of(values, argument));
                if !assumed.holds(found) {
                    let wider = assumed.widen(found);
                    widened.entry(param.value).and_modify(|range| *range = range.join(wider)).or_insert(wider);
                    is_settled = false;
                }
            }
        }
        if is_settled {
            return Some(ranges);
        }
    }
    None
}
