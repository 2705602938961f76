//! Which cells may be touched where, even if the program would not have touched them.

use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Cell, Cfg, Check, Node, Space, Type, UnaryOp, Value, Values};

/// Where a check stands, and its lowest and highest offset.
type Checked = (BlockId, i64, i64);

#[derive(Default)]
pub struct Coverage {
    checked: FxHashMap<(Space, Value), Vec<Checked>>,
}

impl Coverage {
    pub fn note(&mut self, block: BlockId, check: &Check) {
        self.checked.entry((check.space, check.base)).or_default().push((block, check.low, check.high));
    }

    /// Whether `cell` is in range at the end of `block`, going by the checks noted so far.
    pub fn includes(&self, values: &Values, cfg: &Cfg, cell: Cell, block: BlockId) -> bool {
        let Some(area) = cell.area() else { return true };
        // Known bits may hold only on the path that made the access. The width of a byte holds on all.
        let is_small = cell.base == Value::ZERO
            || matches!(values.node(cell.base), Node::Unary(UnaryOp::ZeroExtend, byte)
                if values.ty(byte) == Type::I8 && cell.offset < i64::from(area.min_len) - 255);
        let covers = |&(at, low, high): &Checked| (low..=high).contains(&cell.offset) && cfg.dominates(at, block);
        (is_small && (0..area.min_len.into()).contains(&cell.offset))
            || self.checked.get(&(Space::Area(area), cell.base)).is_some_and(|checks| checks.iter().any(covers))
    }
}
