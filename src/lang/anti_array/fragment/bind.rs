//! Gives names their addresses, texts their strings, and registers their slots.

use super::Operand;
use crate::lang::anti_array::strings::{BUFFER_BYTES, Strings};
use crate::lang::anti_array::translate::{Bind, Term};
use crate::lang::anti_array::unit::Life;
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::{self, Address, Variables, ZERO};

/// What terms are bound to.
pub struct Binder<'a> {
    pub variables: &'a mut Variables,
    pub strings: &'a mut Strings,
}

impl Binder<'_> {
    pub fn operand(&mut self, term: Term) -> Operand {
        match term {
            Term::Constant(value) => Operand::Constant(value),
            Term::Variable(slot) => Operand::Variable(slot),
            Term::Member(family, indexes) => Operand::Member(family, indexes),
            Term::Element(family, mut registers) => {
                let slot = |_| registers.next().map_or(ZERO, |register| self.variables.register(register));
                Operand::Element(family, std::array::from_fn(slot))
            }
            Term::Register(register) => Operand::Register(self.variables.register(register)),
            Term::Passed(index) => Operand::Register(variables::passed(index as usize)),
            Term::Parts(_) => unreachable!("only `asCode` and `+` take parts"),
        }
    }
}

/// Binds the words of one fragment.
pub struct Terms<'a, 'b> {
    pub binder: &'a mut Binder<'b>,
    pub life: Life,
    /// What its literals take.
    pub bytes: usize,
}

impl Bind for Terms<'_, '_> {
    fn name(&mut self, name: &str) -> Term {
        match self.binder.variables.address(name.as_bytes(), true) {
            Address::Slot(slot) => Term::Variable(slot),
            Address::Member(family, indexes) => Term::Member(family, indexes),
        }
    }

    fn text(&mut self, text: &str) -> Tagged {
        let value = self.binder.strings.literal(text.as_bytes(), self.life);
        self.bytes += value.as_heap().map_or(0, |(_, length)| BUFFER_BYTES + length);
        value
    }
}
