//! Proves overflow checks, guards and branches away, by finding the interval of each integer.
//!
//! A loop's parameter is first taken to stay in the interval that it enters with. Where a back edge
//! leaves that interval it is widened, by a few thresholds, until every edge fits.

mod facts;
mod interval;

use rustc_hash::FxHashMap;

use self::facts::Facts;
use self::interval::Interval;
use crate::ir::{
    BinaryOp, BlockId, Cfg, Check, Effect, Function, Node, Space, Terminator, Type, UINT31_LIMIT, Value, Values,
    WORD_LIMIT,
};

/// If the intervals have not settled by then, nothing is concluded.
const MAX_ROUNDS: usize = 12;

pub fn prove_ranges(function: &mut Function, cfg: &Cfg) {
    prove(function, cfg, false);
}

/// Also turns each check of [`Space::Uint31`] that stays into a guard, and concludes from it. No pass
/// that moves or merges checks may follow, since those keep only the promise of a word.
pub fn prove_from_uint31(function: &mut Function, cfg: &Cfg) {
    prove(function, cfg, true);
}

fn prove(function: &mut Function, cfg: &Cfg, trusts_uint31: bool) {
    if !has_questions(function) {
        return;
    }
    let mut prover = Prover { cfg, trusts_uint31, widened: FxHashMap::default(), changes: Vec::new() };
    if (0..MAX_ROUNDS).any(|_| prover.round(function)) {
        prover.changes.into_iter().rev().for_each(|change| change.make(function));
    }
}

/// Tests on bytes alone seldom repay the search.
fn has_questions(function: &Function) -> bool {
    let values = &function.values;
    let is_wide = |condition: Value| match values.node(condition) {
        Node::Binary(op, left, _) => !op.is_comparison() || values.ty(left) != Type::I8,
        _ => false,
    };
    function.effects().any(|effect| match effect {
        Effect::Check(check) => check.space.is_word(),
        Effect::Guard { condition, .. } => is_wide(*condition),
        _ => false,
    })
}

enum Change {
    /// The effect at this index becomes a guard on the condition, or goes if that is true.
    Guard(BlockId, usize, Value),
    Branch(BlockId, Value),
}

impl Change {
    fn make(self, function: &mut Function) {
        match self {
            Self::Guard(block, index, condition) if function.values.as_constant(condition) == Some(1) => {
                function[block].effects.remove(index);
            }
            Self::Guard(block, index, condition) => {
                let effect = &mut function[block].effects[index];
                let exit = effect.exit().expect("only checks and guards are changed").clone();
                *effect = Effect::Guard { condition, exit };
            }
            Self::Branch(block, simpler) => {
                if let Terminator::Branch { condition, .. } = &mut function[block].end {
                    *condition = simpler;
                }
            }
        }
    }
}

struct Prover<'a> {
    cfg: &'a Cfg,
    trusts_uint31: bool,
    /// What back edges have shown of parameters in the rounds so far.
    widened: FxHashMap<Value, Interval>,
    /// What the last round would change, in order.
    changes: Vec<Change>,
}

impl Prover<'_> {
    /// Walks the function once, and says whether every back edge fitted.
    fn round(&mut self, function: &mut Function) -> bool {
        let (Function { values, blocks, .. }, cfg) = (function, self.cfg);
        let (mut facts, mut fits) = (Facts::new(cfg), true);
        let mut params: FxHashMap<Value, Interval> = self.widened.clone();
        self.changes.clear();
        for &id in &cfg.order {
            let block = &blocks[id.index()];
            facts.block = id;
            block.params.iter().for_each(|param| facts.define(param.value, params[&param.value]));
            if let [from] = cfg.predecessors(id)
                && let Terminator::Branch { condition, then, .. } = blocks[from.index()].end
            {
                let fact = if then == id { condition } else { values.not(condition) };
                facts.assume(values, fact);
            }
            for (index, effect) in block.effects.iter().enumerate() {
                let simpler = self.effect(values, &mut facts, effect);
                self.changes.extend(simpler.map(|condition| Change::Guard(id, index, condition)));
            }
            match &block.end {
                Terminator::Branch { condition, .. } => {
                    self.changes.push(Change::Branch(id, facts.simplify(values, *condition)))
                }
                Terminator::Jump { target, arguments } => {
                    for (param, &argument) in blocks[target.index()].params.iter().zip(arguments) {
                        let found = facts.interval(values, argument);
                        let assumed = params.entry(param.value).or_insert(found);
                        if !cfg.is_back_edge(id, *target) {
                            *assumed = assumed.join(found);
                        } else if !assumed.holds(found) {
                            *assumed = assumed.widen(found).meet(Interval::all(values.ty(argument)));
                            self.widened.insert(param.value, *assumed);
                            fits = false;
                        }
                    }
                }
                _ => {}
            }
        }
        fits
    }

    /// Learns from an effect, and gives the condition that may stand for it.
    fn effect(&self, values: &mut Values, facts: &mut Facts, effect: &Effect) -> Option<Value> {
        let condition = match *effect {
            Effect::Guard { condition, .. } => condition,
            Effect::Check(Check { space, base, low, .. }) if space.is_word() => {
                let half = i128::from(WORD_LIMIT / 2);
                if Interval(-half, half).holds(facts.interval(values, base).shifted(low.into())) {
                    return Some(values.truth(true));
                }
                let tested = (space == Space::Uint31 && self.trusts_uint31).then(|| values.offset(base, low))?;
                values.binary_with(BinaryOp::LessUnsigned, tested, UINT31_LIMIT as u64)
            }
            _ => return None,
        };
        let simpler = facts.simplify(values, condition);
        facts.assume(values, simpler);
        Some(simpler)
    }
}
