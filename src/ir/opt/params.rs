//! Removes each parameter that has the same value on every edge.
//!
//! It is optimistic: a loop's parameter is taken to keep the value that it enters with, until a back
//! edge shows otherwise. Values are compared as a base plus an offset, so a pointer that a nest of
//! loops moves to and fro is found not to move at all.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::rewrite::Rewriter;
use crate::ir::{Cfg, Function, Terminator, Value, Values};

pub fn remove_constant_params(function: &mut Function, cfg: &Cfg) {
    let mut varying = FxHashSet::default();
    let equal = loop {
        let equal = guess(function, cfg, &varying);
        let known_to_vary = varying.len();
        varying.extend(disproved(function, cfg, &equal));
        if varying.len() == known_to_vary {
            break equal;
        }
    };
    remove_params(function, cfg, |param| equal.contains_key(&param));
    let mut rewriter = Rewriter::default();
    equal.into_iter().for_each(|(param, value)| rewriter.replace(param, value));
    rewriter.apply(function);
}

/// Removes parameters together with their arguments.
pub(super) fn remove_params(function: &mut Function, cfg: &Cfg, is_removed: impl Fn(Value) -> bool) {
    for &block in &cfg.order {
        if !function[block].params.iter().any(|param| is_removed(param.value)) {
            continue;
        }
        let kept: Vec<bool> = function[block].params.iter().map(|param| !is_removed(param.value)).collect();
        function[block].params.retain(|param| !is_removed(param.value));
        for &from in cfg.predecessors(block) {
            if let Terminator::Jump { arguments, .. } = &mut function[from].end {
                let mut kept = kept.iter();
                arguments.retain(|_| kept.next() == Some(&true));
            }
        }
    }
}

type Equalities = FxHashMap<Value, Value>;

/// What each parameter equals, going by forward edges alone.
fn guess(function: &mut Function, cfg: &Cfg, varying: &FxHashSet<Value>) -> Equalities {
    let Function { values, blocks, .. } = function;
    let mut equal = Equalities::default();
    for &block in &cfg.order {
        for (index, param) in blocks[block.index()].params.iter().enumerate() {
            let forward = cfg.predecessors(block).iter().filter(|&&from| !cfg.is_back_edge(from, block));
            let mut incoming = forward.map(|from| resolve(values, &equal, blocks[from.index()].end.arguments()[index]));
            let first = incoming
                .next()
                .filter(|&first| !varying.contains(&param.value) && incoming.all(|other| other == first));
            equal.extend(first.map(|first| (param.value, first)));
        }
    }
    equal
}

fn disproved(function: &mut Function, cfg: &Cfg, equal: &Equalities) -> Vec<Value> {
    let Function { values, blocks, .. } = function;
    let mut disproved = Vec::new();
    for (from, block) in cfg.back_edges() {
        for (param, &argument) in blocks[block.index()].params.iter().zip(blocks[from.index()].end.arguments()) {
            if equal.get(&param.value).is_some_and(|&guessed| guessed != resolve(values, equal, argument)) {
                disproved.push(param.value);
            }
        }
    }
    disproved
}

fn resolve(values: &mut Values, equal: &Equalities, value: Value) -> Value {
    let (base, offset) = values.split_offset(value);
    match equal.get(&base) {
        Some(&base) if offset == 0 => base,
        Some(&base) => values.offset(base, offset),
        None => value,
    }
}
