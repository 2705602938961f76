//! The definition of Anti-Array: `asCode`.

use smallvec::SmallVec;

use super::operations::NO_TEXT;
use crate::lang::anti_array::expansion::{Expansion, Kind, Target, Template};
use crate::lang::anti_array::fragment::{Binder, Ending, FragmentId, Operand};
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::pattern::{self, Holes};
use crate::lang::anti_array::token;
use crate::lang::anti_array::unit::Life;
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::{Address, CALLEE};
use crate::runtime::{Env, Limit, Stop};

/// Spelling, parsing and keeping a text may take this many bytes for each of its own.
const BYTES_PER_PARSED_BYTE: usize = 32;

/// A text up to this long is parsed however little memory is left, and charged for afterward.
const MAX_UNWEIGHED_BYTES: usize = 256 << 10;

impl Machine {
    /// Leaves the numbers of the text where the target takes them, and returns its fragment.
    #[inline(always)]
    pub fn enter(&mut self, id: FragmentId, Target { fragment, callee, takes_arguments }: Target) -> FragmentId {
        let expansion = self.fragments[id].ending.expansion();
        for (index, number) in self.numbers.iter().enumerate() {
            self.variables.slots[expansion.destination(takes_arguments, index)] = number.0;
        }
        if expansion.cache.misses > 0 {
            self.fragments.note(id, fragment);
        }
        if let Some(callee) = callee {
            self.variables.slots[CALLEE] = callee.0.into();
        }
        fragment
    }

    /// Finds the fragment that follows the `asCode` at the end of `id`. With `writes`, the text may be run
    /// here and now, if it sets no variable in a slot from there up.
    #[inline(never)]
    pub fn expand_by_text(&mut self, id: FragmentId, writes: Option<usize>, env: &mut Env) -> Result<FragmentId, Stop> {
        let Ending::Expand(mut expansion) = std::mem::replace(&mut self.fragments[id].ending, Ending::Return) else {
            unreachable!("the fragment ends with asCode")
        };
        let mut text = std::mem::take(&mut self.text);
        let parts: SmallVec<[_; 8]> =
            expansion.parts().iter().map(|&slot| Tagged(self.variables.slots[slot])).collect();
        let target = self.spell(&parts, &mut text, env).and_then(|()| {
            if self.is_plain {
                self.resolve(&mut expansion, &text, env)
            } else {
                self.resolve_miss(&mut expansion, &parts, &text, writes, env)
            }
        });
        self.fragments[id].ending = Ending::Expand(expansion);
        if text.capacity() <= MAX_UNWEIGHED_BYTES {
            self.text = text;
        }
        let target = target?;
        self.charge_for_code(env)?;
        Ok(self.enter(id, target))
    }

    /// What follows a text, with no short cuts.
    fn resolve(&mut self, expansion: &mut Expansion, text: &[u8], env: &mut Env) -> Result<Target, Stop> {
        match self.resolve_member(expansion, text) {
            Some(target) => Ok(target),
            None => self.resolve_template(expansion, text, &Holes::new(), Life::Transient, env),
        }
    }

    /// Makes `text` what `+` gives for the parts, from left to right.
    #[inline]
    fn spell(&mut self, parts: &[Tagged], text: &mut Vec<u8>, env: &mut Env) -> Result<(), Stop> {
        let (integers, rest) = parts.split_at(parts.iter().take_while(|part| !part.is_string()).count());
        let sum = Tagged::integer(integers.iter().fold(0, |sum, part| sum.wrapping_add(part.0 as i32)));
        if rest.is_empty() {
            return Err(self.type_error(NO_TEXT, Operand::Constant(sum), sum));
        }
        let length: usize = parts.iter().map(|&part| self.strings.get_mut().spelt_length(part)).sum();
        if length > MAX_UNWEIGHED_BYTES {
            self.collect_garbage_if_due(env)?;
            if length > u32::MAX as usize || length - MAX_UNWEIGHED_BYTES > env.memory.left() / BYTES_PER_PARSED_BYTE {
                return Err(Stop::Limit(Limit::Memory));
            }
            // The parser cannot fail for want of memory, so the system is asked for all of it beforehand.
            std::hint::black_box(&mut Vec::<u8>::new()).try_reserve(length * BYTES_PER_PARSED_BYTE)?;
        }
        text.clear();
        text.reserve(length);
        self.make_room(length.min(MAX_UNWEIGHED_BYTES))?;
        integers
            .first()
            .map(|_| &sum)
            .into_iter()
            .chain(rest)
            .for_each(|&part| self.strings.get_mut().spell(part, text));
        Ok(())
    }

    /// What follows `text`, if it names a variable that lives in a table.
    #[inline]
    pub fn resolve_member(&mut self, expansion: &mut Expansion, text: &[u8]) -> Option<Target> {
        let Address::Member(family, indexes) = token::is_name(text).then(|| self.variables.address(text, false))?
        else {
            return None;
        };
        let numbers = indexes.map(|index| Tagged(index.into()));
        Some(self.resolve_kind(expansion, Kind::Member(family), &numbers[..self.variables[family].arity]))
    }

    #[inline]
    pub fn resolve_kind(&mut self, expansion: &mut Expansion, kind: Kind, numbers: &[Tagged]) -> Target {
        self.numbers.clear();
        self.numbers.extend(numbers.iter().copied());
        let mut binder = Binder { variables: &mut self.variables, strings: self.strings.get_mut() };
        expansion.target_of_kind(kind, &mut self.fragments, &mut binder)
    }

    /// What follows any text, with the numbers in its `holes` as arguments.
    pub fn resolve_template(
        &mut self,
        expansion: &mut Expansion,
        text: &[u8],
        holes: &Holes,
        life: Life,
        env: &mut Env,
    ) -> Result<Target, Stop> {
        self.numbers.clear();
        self.numbers.extend(holes.iter().map(|hole| Tagged::integer(hole.number)));
        if !holes.is_empty() {
            pattern::extract(text, holes, &mut self.pattern);
        }
        let template = Template { text, holes, pattern: if holes.is_empty() { text } else { &self.pattern }, life };
        let mut binder = Binder { variables: &mut self.variables, strings: self.strings.get_mut() };
        expansion.target_of_template(template, &mut self.fragments, &mut binder, &env.alarm)
    }
}
