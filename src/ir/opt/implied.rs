//! Lets earlier checks stand for a side of a later one.
//!
//! Where paths meet, the tape's pointer becomes a parameter, and is checked anew. If each path has checked its own
//! pointer, widening those checks does the same for nothing. That works for each side by itself, and by induction
//! around a loop: one that only moves right needs its low side checked just once, before it starts.
//!
//! The check stays in the function, as the record that its cells are in range, but no code is made for an implied
//! side. So no pass that changes checks or edges may follow.

use super::Caution;
use crate::ir::suppliers::{AreaChecks, Position, Suppliers};
use crate::ir::{AreaKind, AreaShape, Cfg, Check, Effect, Function, Side, Space};

/// The most checks that are widened for the sake of one.
const MAX_WIDENED: usize = 24;

pub fn imply_checks(function: &mut Function, cfg: &Cfg, caution: &Caution) {
    let (suppliers, checks) = (Suppliers::of(function, cfg), AreaChecks::of(function, cfg));
    let mut search = Search { function, cfg, suppliers, checks, path: Vec::new(), undo: Vec::new() };
    // The checks of inner loops run most often, so they get the first chance. Otherwise the last comes first, so
    // that a check has all its width before it is passed on in turn.
    let mut blocks = cfg.order.clone();
    blocks.sort_by_cached_key(|&block| cfg.loops_around(block).count());
    for &block in blocks.iter().rev() {
        for index in (0..search.function[block].effects.len()).rev() {
            // Only a tape makes room wherever a check fails early.
            if let Effect::Check(Check { space: space @ Space::Area(area), .. }) = search.function[block].effects[index]
                && area.kind == AreaKind::Tape
                && !caution.covers(space)
            {
                [Side::Low, Side::High].into_iter().for_each(|side| search.try_to_imply((block, index), area, side));
            }
        }
    }
}

struct Search<'a> {
    function: &'a mut Function,
    cfg: &'a Cfg,
    suppliers: Suppliers,
    checks: AreaChecks,
    /// The checks that are being passed on. One that a loop leads back to must be wide enough as it is.
    path: Vec<Position>,
    /// The ranges from before this attempt.
    undo: Vec<(Position, i64, i64)>,
}

impl Search<'_> {
    fn try_to_imply(&mut self, position: Position, area: AreaShape, side: Side) {
        if self.pass_on(position, area, side).is_some() {
            self.function.check_at_mut(position).is_implied[side] = true;
            self.undo.clear();
        }
        self.path.clear();
        while let Some((position, low, high)) = self.undo.pop() {
            let check = self.function.check_at_mut(position);
            (check.low, check.high) = (low, high);
        }
    }

    /// Has earlier checks cover that side of the one at `position`.
    fn pass_on(&mut self, position: Position, area: AreaShape, side: Side) -> Option<()> {
        let check = Some(self.function.check_at(position)).filter(|check| check.is_near())?;
        let (end, suppliers) = (check.end(side), self.suppliers.bounding(self.function, self.cfg, check.base, side)?);
        self.path.push(position);
        for supplier in suppliers {
            let (earlier, needed) =
                (self.checks.before(self.cfg, area, supplier).next()?, end.checked_add(supplier.offset)?);
            let check = self.function.check_at_mut(earlier);
            if check.reaches(side, needed) {
                continue;
            }
            self.undo.push((earlier, check.low, check.high));
            if self.undo.len() > MAX_WIDENED
                || self.path.contains(&earlier)
                || !(check.widen(needed, needed) && check.is_near())
            {
                return None;
            }
            if check.is_implied[side] {
                self.pass_on(earlier, area, side)?;
            }
        }
        self.path.pop().map(drop)
    }
}
