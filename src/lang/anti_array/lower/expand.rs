//! Anti-Array in IR: `asCode`.

use super::shapes::read_field;
use super::{Lowering, arrival, helpers};
use crate::ir;
use crate::ir::typed::Typed;
use crate::lang::anti_array::expansion::{Expansion, Target};
use crate::lang::anti_array::family::MAX_ARITY;
use crate::lang::anti_array::fast::{Shape, VARYING_PARTS};
use crate::lang::anti_array::fragment::FragmentId;
use crate::lang::anti_array::strings::form::{self, FORM_SHIFT};
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::{CALLEE, MAX_ARGUMENTS, NEXT, Slot, SlotKind, passed};

/// The most families that a megamorphic `asCode` tells apart without the interpreter's code.
const MAX_FAMILIES: usize = 16;

/// The most slots that a text which is run directly may change under compiled code.
const MAX_CLOBBERED_SLOTS: usize = 512;

impl<'a> Lowering<'a> {
    /// `seen` are the fragments that it has led to.
    pub(super) fn expand(&self, expansion: &Expansion, seen: &[FragmentId]) {
        let parts: Vec<Typed<'a, u64>> = expansion.parts().iter().map(|&slot| self.builder.get(slot)).collect();
        let shapes = expansion.cache.worthwhile();
        let enter = |shape: &Shape<Target>, numbers: &[Typed<'a, u64>]| self.enter(expansion, shape.outcome, numbers);
        if expansion.cache.misses == 0 {
            return self.expect_shapes(&shapes, &parts, &enter);
        }
        self.try_shapes(&shapes, &parts, &enter);
        self.try_members(expansion, &parts);
        self.expand_by_text(expansion, seen);
    }

    /// The path goes on unless the parts spell the name of a member of a family that has been met.
    fn try_members(&self, expansion: &Expansion, parts: &[Typed<'a, u64>]) {
        let mut families = expansion.families();
        families.truncate(MAX_FAMILIES);
        let constants: Vec<_> = parts.iter().map(|&part| part.as_constant().map(Tagged)).collect();
        let mut varying: Vec<_> = parts.iter().copied().filter(|&part| part.as_constant().is_none()).collect();
        if families.is_empty() || varying.len() > VARYING_PARTS {
            return;
        }
        let Some(layout) = self.machine.recent_names.layout(constants) else { return };
        varying.resize(VARYING_PARTS, self.builder.constant(0));
        let member = self.builder.call(&helpers::LOOK_UP, (layout, varying[0], varying[1]));
        for (family, fragment) in families {
            self.builder.when((member >> FORM_SHIFT).equals(u64::from(family.0)), || {
                let fields = form::fields(self.machine.variables[family].arity, false);
                let indexes: Vec<_> = fields.map(|field| read_field(member, field).resize()).collect();
                self.enter(expansion, Target { fragment, callee: None, takes_arguments: false }, &indexes);
            });
        }
    }

    /// Has the interpreter's code find what follows.
    fn expand_by_text(&self, expansion: &Expansion, seen: &[FragmentId]) {
        let (point, kinds) = (self.point, &self.machine.variables.kinds);
        let may_write = expansion.has_effects && !self.builder.is_metered();
        let writable = if may_write { kinds.len().min(MAX_CLOBBERED_SLOTS) } else { 0 };
        let variables = (0..writable as u32).map(ir::SlotId).filter(|slot| kinds[slot.index()] == SlotKind::Variable);
        let indexes = (0..MAX_ARITY).map(|index| expansion.destination(false, index));
        let results = indexes.chain((0..MAX_ARGUMENTS).map(passed)).chain([CALLEE, NEXT]);
        let clobbers: Vec<_> = results.map(Slot::id).chain(variables).collect();
        let has_expanded = self.builder.call_mutating(&helpers::EXPAND, (point, writable), &clobbers);
        self.builder.leave_unless_done(has_expanded, point);
        self.builder.checkpoint(self.next_point());
        self.go_to_one_of(self.builder.get(NEXT), seen);
    }

    fn enter(&self, expansion: &Expansion, target: Target, numbers: &[Typed<'a, u64>]) {
        expansion.parts().iter().for_each(|&slot| self.builder.discard_slot(slot));
        for (index, &number) in numbers.iter().enumerate() {
            self.builder.set(expansion.destination(target.takes_arguments, index), number);
        }
        if let Some(callee) = target.callee {
            self.builder.set(CALLEE, u64::from(callee.0));
        }
        self.builder.jump(arrival(target.fragment));
    }
}
