//! Passes a cell that one lap stores and the next loads in a parameter, when the loop walks along an area.
//!
//! Such a chain otherwise waits for memory on each lap. The cell is loaded at the end of each way into the header
//! instead, which changes nothing. Forwarding then finds the stored value for the load on the back edge.

use super::Caution;
use crate::ir::cfg::Loop;
use crate::ir::{
    Bits, BlockId, Cause, Cell, Cfg, Check, Effect, Exit, Function, Param, Sides, Space, Terminator, Value,
};

/// Each takes a register.
const MAX_CARRIED: usize = 2;

pub fn carry_recurrences(function: &mut Function, cfg: &Cfg, caution: &Caution) {
    for found in cfg.loops.iter().filter(|found| found.is_innermost) {
        let (&[before, latch], Some(point)) = (cfg.predecessors(found.header), function[found.header].resume) else {
            continue;
        };
        for (walker, cell) in recurrences(function, cfg, found, latch) {
            let Some(area) = cell.area().filter(|&area| !caution.covers(Space::Area(area))) else { continue };
            let [first, next] = [before, latch].map(|from| {
                let index = function.values.offset(function[from].end.arguments()[walker], cell.offset);
                Cell::element(&function.values, area, index)
            });
            let (space, exit) = (Space::Area(area), Exit::new(point, Cause::OutOfRange(Space::Area(area))));
            let (base, low, high) = (first.base, first.offset, first.offset);
            function[before].effects.push(Effect::Check(Check {
                space,
                base,
                low,
                high,
                exit,
                is_implied: Sides::default(),
            }));
            for (from, cell) in [(before, first), (latch, next)] {
                let result = function.values.opaque(area.element, Bits::UNKNOWN);
                function[from].effects.push(Effect::Load { result, cell });
                if let Terminator::Jump { arguments, .. } = &mut function[from].end {
                    arguments.push(result);
                }
            }
            let value = function.values.opaque(area.element, Bits::UNKNOWN);
            function[found.header].params.push(Param { value, cell });
        }
    }
}

/// The cells that the header loads and every lap has stored for the next, each with the parameter that is its base.
fn recurrences(function: &Function, cfg: &Cfg, found: &Loop, latch: BlockId) -> Vec<(usize, Cell)> {
    let header = &function[found.header];
    let stores = |block: &BlockId| {
        function[*block].effects.iter().filter(|effect| matches!(effect, Effect::Store { .. })).filter_map(Effect::cell)
    };
    let walker_and_stride = |base: Value| {
        let walker = header.params.iter().position(|param| param.value == base)?;
        let (next_base, stride) = function.values.split_offset(function[latch].end.arguments()[walker]);
        (next_base == base && stride != 0).then_some((walker, stride))
    };
    let recurrence = |cell: Cell| {
        let (walker, stride) = walker_and_stride(cell.base)?;
        let stored = Cell { offset: cell.offset.checked_add(stride)?, ..cell };
        let mut always = found.blocks.iter().filter(|&&block| cfg.dominates(block, latch)).flat_map(stores);
        let is_recurrence = always.any(|other| other == stored)
            && !found.blocks.iter().flat_map(stores).any(|other| other.may_overlap(cell));
        is_recurrence.then_some((walker, cell))
    };
    let loads = header.effects.iter().filter(|effect| matches!(effect, Effect::Load { .. })).filter_map(Effect::cell);
    // Looking at the first few loads alone keeps this linear.
    loads.take(8 * MAX_CARRIED).filter_map(recurrence).take(MAX_CARRIED).collect()
}
