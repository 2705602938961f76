//! Where the index that a check tests comes from, when that is a parameter or the end of a scan.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{AreaShape, BlockId, Cfg, Check, Effect, Function, Side, Space, Value};

/// The index `base + offset`, as it is before the effect number `before` of `block`.
#[derive(Clone, Copy)]
pub struct Supplier {
    pub block: BlockId,
    pub before: usize,
    pub base: Value,
    pub offset: i64,
}

enum Origin {
    Param(BlockId, usize),
    /// A scan never goes back past its start, which bounds it on this side.
    Scan(Supplier, Side),
}

pub struct Suppliers(FxHashMap<Value, Origin>);

impl Suppliers {
    pub fn of(function: &Function, cfg: &Cfg) -> Self {
        let mut origins = FxHashMap::default();
        for &block in &cfg.order {
            let params = function[block].params.iter().enumerate();
            origins.extend(params.map(|(index, param)| (param.value, Origin::Param(block, index))));
            for (before, effect) in function[block].effects.iter().enumerate() {
                if let &Effect::Scan { result, start, stride } = effect {
                    let supplier = Supplier { block, before, base: start.base, offset: start.offset };
                    origins.insert(result, Origin::Scan(supplier, if stride > 0 { Side::Low } else { Side::High }));
                }
            }
        }
        Self(origins)
    }

    /// Indexes of which one at least lies as far to that side as `value` does.
    pub fn bounding(
        &self,
        function: &Function,
        cfg: &Cfg,
        value: Value,
        side: Side,
    ) -> Option<SmallVec<[Supplier; 2]>> {
        match *self.0.get(&value)? {
            Origin::Scan(supplier, bounded) => (bounded == side).then(|| smallvec![supplier]),
            Origin::Param(block, index) => {
                let supplier = |&from: &BlockId| {
                    let (base, offset) = function.values.split_offset(function[from].end.arguments()[index]);
                    Supplier { block: from, before: usize::MAX, base, offset }
                };
                Some(cfg.predecessors(block).iter().map(supplier).collect())
            }
        }
    }
}

/// A block, and an index among its effects.
pub type Position = (BlockId, usize);

/// The checks of areas, by what they test.
pub struct AreaChecks(FxHashMap<(AreaShape, Value), SmallVec<[Position; 2]>>);

impl AreaChecks {
    pub fn of(function: &Function, cfg: &Cfg) -> Self {
        let mut checks: FxHashMap<_, SmallVec<_>> = FxHashMap::default();
        for &block in &cfg.order {
            for (index, effect) in function[block].effects.iter().enumerate() {
                if let &Effect::Check(Check { space: Space::Area(area), base, .. }) = effect {
                    checks.entry((area, base)).or_default().push((block, index));
                }
            }
        }
        Self(checks)
    }

    /// Those that have been passed wherever the index is needed, the last first.
    pub fn before(&self, cfg: &Cfg, area: AreaShape, index: Supplier) -> impl Iterator<Item = Position> {
        let is_before = move |&(block, at): &Position| {
            if block == index.block { at < index.before } else { cfg.dominates(block, index.block) }
        };
        self.0.get(&(area, index.base)).into_iter().flatten().rev().copied().filter(is_before)
    }
}

impl Function {
    pub fn check_at(&self, (block, index): Position) -> &Check {
        let Effect::Check(check) = &self[block].effects[index] else { unreachable!("only checks are noted") };
        check
    }

    pub fn check_at_mut(&mut self, (block, index): Position) -> &mut Check {
        let Effect::Check(check) = &mut self[block].effects[index] else { unreachable!("only checks are noted") };
        check
    }
}
