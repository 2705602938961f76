//! A compiled function, and what it requires of the machine that it runs on.

use std::marker::PhantomData;
use std::sync::Arc;

use super::Extents;
use super::executable::Mapping;
use crate::ir::{AreaKind, AreaShape, Cell, Effect, Exit, Function, Space, Terminator};
use crate::runtime::{Alarm, Extent, RawHelper, RawView, Routine};

/// Machine code for the machine `M`. Dropping it frees its memory.
pub struct Code<M> {
    pub(super) mapping: Mapping,
    pub(super) requirements: Requirements,
    exits: Vec<Exit>,
    /// The code holds the addresses of these two.
    _alarm: Alarm,
    _trampoline: Option<Arc<Mapping>>,
    machine: PhantomData<fn(M)>,
}

impl<M> Code<M> {
    pub(super) fn new(
        mapping: Mapping,
        exits: Vec<Exit>,
        requirements: Requirements,
        alarm: Alarm,
        trampoline: Option<Arc<Mapping>>,
    ) -> Self {
        Self { mapping, requirements, exits, _alarm: alarm, _trampoline: trampoline, machine: PhantomData }
    }

    pub fn bytes(&self) -> usize {
        self.mapping.bytes()
    }

    /// The ways out, by the number that running the code returns.
    pub fn exits(&self) -> &[Exit] {
        &self.exits
    }
}

/// What the code takes for granted about the machine's data, and does not check itself.
#[derive(Default)]
pub(super) struct Requirements {
    slots: usize,
    /// With the indexes that must be valid.
    areas: Vec<(AreaShape, Option<Extent>)>,
}

impl Requirements {
    pub fn of<M: 'static>(function: &Function, extents: &Extents) -> Result<Self, String> {
        let mut requirements = Self::default();
        let mut exits: Vec<&Exit> = function.effects().filter_map(Effect::exit).collect();
        for block in &function.blocks {
            if let Terminator::Exit(exit) = &block.end {
                exits.push(exit);
            }
        }
        exits.iter().flat_map(|exit| &exit.writes).for_each(|write| requirements.add_cell(write.0));
        for effect in function.effects() {
            match effect {
                Effect::Call(call) => {
                    let helper = (call.helper as &dyn std::any::Any).downcast_ref::<RawHelper<M>>();
                    let mutates = helper.map(|helper| matches!(helper.routine, Routine::Mutating(_)));
                    if mutates != Some(call.clobbers.is_some()) {
                        return Err(format!("the helper `{}` is not called as what it is", call.name));
                    }
                }
                Effect::Check(check) => {
                    if let Space::Area(area) = check.space {
                        requirements.add_area(area);
                    }
                }
                _ => effect.cell().into_iter().for_each(|cell| requirements.add_cell(cell)),
            }
        }
        requirements.areas.iter_mut().for_each(|(area, extent)| *extent = extents.of(*area));
        Ok(requirements)
    }

    #[inline]
    pub fn are_met(&self, slots: &RawView, areas: &[RawView]) -> bool {
        let fits = |(area, extent): &(AreaShape, Option<Extent>)| {
            areas.get(usize::from(area.number)).is_some_and(|view| {
                let has_shape = match area.kind {
                    AreaKind::Tape => view.fenced && area.min_len == 0,
                    AreaKind::Window => area.min_len == 0,
                    AreaKind::Stack | AreaKind::Table => view.first == 0 && view.len >= area.min_len as usize,
                };
                has_shape
                    && view.element_bytes == area.element.bytes()
                    && extent.is_none_or(|extent| view.extent().covers(extent))
            })
        };
        slots.len >= self.slots && self.areas.iter().all(fits)
    }

    fn add_cell(&mut self, cell: Cell) {
        self.slots = self.slots.max(cell.as_slot().map_or(0, |slot| slot.index() + 1));
        cell.area().into_iter().for_each(|area| self.add_area(area));
    }

    fn add_area(&mut self, area: AreaShape) {
        if !self.areas.contains(&(area, None)) {
            self.areas.push((area, None));
        }
    }
}
