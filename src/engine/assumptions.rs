//! What compiled code takes for granted about slots, and what is learnt when that fails.
//!
//! Assumptions are tested on every entry, so code never runs on one that has broken. What can change
//! while the code runs is not assumed: the lowering follows every write to a slot.

use rustc_hash::FxHashMap;

use super::Machine;
use super::tuning::Tuning;
use crate::codegen::Extents;
use crate::ir::opt::Caution;
use crate::ir::{Bits, Cause, Place, Reason, SlotId, Space};

/// What a region was compiled for.
#[derive(Debug, Default)]
pub struct Assumptions {
    slots: Vec<(SlotId, Bits)>,
    texts: Vec<(Place, u32)>,
}

impl Assumptions {
    pub fn new(assumed: impl Iterator<Item = (SlotId, Bits)>, texts: Vec<(Place, u32)>) -> Self {
        let mut assumed: Vec<_> = assumed.filter(|(_, bits)| bits.known != 0).collect();
        assumed.sort_unstable_by_key(|assumption| assumption.0);
        Self { slots: assumed, texts }
    }

    #[inline]
    pub fn hold(&self, slots: &[u64]) -> bool {
        self.broken(slots).next().is_none()
    }

    /// Each slot that is not as assumed, with the bits that differ.
    #[inline]
    fn broken(&self, slots: &[u64]) -> impl Iterator<Item = (SlotId, u64)> {
        self.slots
            .iter()
            .map(|&(slot, bits)| (slot, (slots[slot.index()] ^ bits.value) & bits.known))
            .filter(|broken| broken.1 != 0)
    }
}

/// What compiling at one point has taught. It only ever assumes less, so recompiling comes to an end.
#[derive(Debug, Default)]
pub struct History {
    pub compiles: u32,
    /// Provisional code has given way to a loop here.
    pub has_proved_hot: bool,
    pub caution: Caution,
    pub extents: Extents,
    /// The slots as they were when the point was last looked at.
    snapshot: Vec<u64>,
    /// Those for a value that had looked steady are counted apart.
    invalidations: u32,
    value_invalidations: u32,
    trusts_no_value: bool,
    /// For each slot that is not steady, the structural bits that have changed under compiled code.
    unsteady: FxHashMap<SlotId, u64>,
    /// Spaces whose checks have failed often once. The language may have learnt enough from that.
    suspect: Vec<Space>,
}

impl History {
    /// The bits of `slot` to assume at the next compile. No value is steady in code that has not run.
    pub fn assume(&self, slot: SlotId, machine: &impl Machine, has_run: bool) -> Bits {
        let (value, speculation) = (machine.slots()[slot.index()], machine.speculation(slot));
        let unsteady = self.unsteady.get(&slot).copied();
        let is_steady =
            speculation.value && has_run && !self.caution.everywhere && !self.trusts_no_value && unsteady.is_none();
        Bits::exactly(value).only(if is_steady {
            u64::MAX
        } else {
            speculation.structural_bits() & !unsteady.unwrap_or(0)
        })
    }

    /// Gives up the assumptions that have just failed, and returns the weightiest reason.
    pub fn widen(&mut self, assumptions: &Assumptions, machine: &impl Machine) -> Reason {
        let mut reason = Reason::Value;
        for (slot, changed) in assumptions.broken(machine.slots()) {
            let structure = machine.speculation(slot).structure.filter(|(bits, _)| bits & changed != 0);
            let unsteady = self.unsteady.entry(slot).or_default();
            if let Some((bits, own_reason)) = structure {
                // Bit by bit at first; a slot that breaks twice is given up whole.
                *unsteady |= if *unsteady & bits == 0 { changed } else { bits };
                reason = if reason == Reason::Mask { reason } else { own_reason };
            }
        }
        let is_rewritten =
            assumptions.texts.iter().any(|&(place, version)| machine.text_version(place) != Some(version));
        if is_rewritten && reason != Reason::Mask { Reason::SelfModification } else { reason }
    }

    pub fn note_invalidation(&mut self, reason: Reason, tuning: &Tuning) {
        *if reason == Reason::Value { &mut self.value_invalidations } else { &mut self.invalidations } += 1;
        self.caution.everywhere |= self.invalidations >= tuning.max_invalidations;
        self.trusts_no_value |= self.value_invalidations >= tuning.max_value_invalidations;
    }

    /// Compares the slots with how they were at the last look. One that has changed is not steady.
    pub fn look_at(&mut self, slots: &[u64]) {
        let changed = (0..).zip(self.snapshot.iter().zip(slots)).filter(|(_, (earlier, now))| earlier != now);
        changed.for_each(|(number, _)| _ = self.unsteady.entry(SlotId(number)).or_default());
        slots.clone_into(&mut self.snapshot);
    }

    /// Learns from an exit that is so hot that the region is compiled again.
    pub fn note_hot_exit(&mut self, cause: Cause, machine: &mut impl Machine) {
        let before = self.extents.clone();
        self.extents.observe(machine);
        match cause {
            Cause::OutOfRange(Space::Area(area)) if before.of(area) != self.extents.of(area) => {}
            Cause::Hoisted => self.caution.about_guards = true,
            Cause::OutOfRange(space) if self.suspect.contains(&space) => self.caution.about_spaces.push(space),
            Cause::OutOfRange(space) => self.suspect.push(space),
            _ => {}
        }
    }
}
