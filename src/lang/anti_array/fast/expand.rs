//! The short ways to what an `asCode` leads to.
//!
//! Its inline cache learns a shape for each string until it is full. After that the `asCode` is
//! *megamorphic*: it runs simple text directly, and takes every number out of other text.

use super::evaluate::{Evaluated, Permits, evaluate};
use super::parameters::parameters;
use super::spelling::Spelling;
use crate::lang::anti_array::expansion::{Expansion, Kind, Target};
use crate::lang::anti_array::fragment::FragmentId;
use crate::lang::anti_array::machine::{MAX_DEPTH, Machine};
use crate::lang::anti_array::pattern::{Hole, Holes, INTEGERS};
use crate::lang::anti_array::token;
use crate::lang::anti_array::unit::Life;
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables;
use crate::runtime::{Env, Stop};

const MAX_SHAPES: usize = 64;

/// After so many misses, the shapes that have had few hits are dropped.
const MISSES_BEFORE_PRUNING: u32 = 1024;

impl Machine {
    /// The fragment that follows the `asCode` at the end of `id`, if its cache knows.
    #[inline]
    pub fn expand_by_cache(&mut self, id: FragmentId) -> Option<FragmentId> {
        let (parts, cache) = self.fragments[id].ending.expansion().parts_and_cache();
        let target = cache.look_up(|index| Tagged(self.variables[parts[index]]), &mut self.numbers)?;
        Some(self.enter(id, target))
    }

    /// What follows the parts, which the cache does not know. `text` is what they spell.
    pub fn resolve_miss(
        &mut self,
        expansion: &mut Expansion,
        parts: &[Tagged],
        text: &[u8],
        writes: Option<usize>,
        env: &mut Env,
    ) -> Result<Target, Stop> {
        // Integers before the first string are added, not joined, and no shape describes their sum.
        let starts_with_sum = matches!(parts, [first, second, ..] if !first.is_string() && !second.is_string());
        let cache = &mut expansion.cache;
        if cache.shapes.len() < MAX_SHAPES && cache.misses < MISSES_BEFORE_PRUNING && !starts_with_sum {
            return self.learn_shape(expansion, parts, env);
        }
        cache.misses = cache.misses.saturating_add(1);
        if cache.misses == MISSES_BEFORE_PRUNING {
            cache.prune();
        }
        if let Some(target) = self.resolve_member(expansion, text) {
            return Ok(target);
        }
        if let Some(integer) = token::plain_integer(text) {
            return Ok(self.resolve_value(expansion, Tagged::integer(integer)));
        }
        let (reader, may_call) = (&expansion.reader, writes.is_some() && self.depth() < MAX_DEPTH);
        let permits = Permits { value: reader.is_before_expression(), program: may_call && reader.may_end(), writes };
        match evaluate(text, permits, &mut self.variables, &mut self.known_words, &mut expansion.has_written) {
            Some(Evaluated::Value(value)) => return Ok(self.resolve_value(expansion, value)),
            Some(Evaluated::Program) => {
                self.numbers.clear();
                return Ok(self.resolve_kind(expansion, Kind::Evaluated));
            }
            None => {}
        }
        let holes = parameters(text, &expansion.reader, &mut self.variables, |_| true);
        self.resolve_template(expansion, text, &holes, Life::Transient, env)
    }

    fn learn_shape(&mut self, expansion: &mut Expansion, parts: &[Tagged], env: &mut Env) -> Result<Target, Stop> {
        let spelling = Spelling::of(parts, self.strings.get_mut());
        let (text, life) = (&spelling.text, expansion.life());
        let (target, holes) = if let Some(target) = self.resolve_member(expansion, text) {
            let is_in_dictionary = expansion.known(Kind::Member(variables::DICTIONARY)) == Some(target.fragment);
            (target, if is_in_dictionary { Holes::new() } else { variables::numbers_in(text) })
        } else if let Some(number) = token::plain_integer(text) {
            let hole = Hole { range: 0..text.len(), number, takes: INTEGERS };
            (self.resolve_value(expansion, Tagged::integer(number)), Holes::from_iter([hole]))
        } else {
            let holes = parameters(text, &expansion.reader, &mut self.variables, |hole| spelling.fills(hole));
            (self.resolve_template(expansion, text, &holes, life, env)?, holes)
        };
        let shape = spelling.shape(&holes, &self.numbers, target);
        let pinned: usize = shape.exact_parts().map(|part| self.strings.get_mut().heap.pin(part, life)).sum();
        self.fragments.footprint.add_generated(life, shape.bytes() + pinned);
        expansion.cache.shapes.push(shape);
        Ok(target)
    }
}
