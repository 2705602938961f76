//! The short ways to what an `asCode` leads to.
//!
//! Its inline cache learns a shape for each string until it is full. After that the `asCode` is
//! *megamorphic*: it runs simple text directly. Another text that is kept in a variable and comes again is
//! then known by its bits, and of the rest every number is passed as an argument.

use super::evaluate::{Evaluated, Permits, evaluate};
use super::inline_cache::InlineCache;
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

const BYTES_PER_STORED_TEXT: usize = 64;

impl Machine {
    /// The fragment that follows the `asCode` at the end of `id`, if its cache knows.
    #[inline]
    pub fn expand_by_cache(&mut self, id: FragmentId) -> Option<FragmentId> {
        let expansion = self.fragments[id].ending.expansion();
        let (parts, cache) = expansion.parts_and_cache();
        let target =
            cache.look_up(|index| Tagged(self.variables.slots[parts[index]]), &mut self.numbers).or_else(|| {
                let &[whole] = expansion.parts() else { return None };
                self.numbers.clear();
                (*expansion.stored.get(&Tagged(self.variables.slots[whole]))?)
                    .inspect(|_| count_miss(&mut expansion.cache))
            })?;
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
        count_miss(cache);
        if let Some(target) = self.resolve_member(expansion, text) {
            return Ok(target);
        }
        if let Some(integer) = token::plain_integer(text) {
            return Ok(self.resolve_kind(expansion, Kind::Value, &[Tagged::integer(integer)]));
        }
        if let Some(target) = self.run_directly(expansion, text, writes, env)? {
            return Ok(target);
        }
        if let &[whole] = parts
            && whole.as_heap().is_some()
        {
            self.fragments.footprint.add_generated(Life::Transient, BYTES_PER_STORED_TEXT);
            if expansion.stored.insert(whole, None).is_some() {
                let target = self.resolve_template(expansion, text, &Holes::new(), Life::Transient, env)?;
                let pinned = self.strings.get_mut().heap.pin(whole, Life::Transient);
                self.fragments.footprint.add_generated(Life::Transient, pinned);
                expansion.stored.insert(whole, Some(target));
                return Ok(target);
            }
        }
        let holes = parameters(text, &expansion.reader, &mut self.variables, |_| true);
        self.resolve_template(expansion, text, &holes, Life::Transient, env)
    }

    /// Gives nothing, and has done nothing, if the text has to be translated.
    #[inline]
    fn run_directly(
        &mut self,
        expansion: &mut Expansion,
        text: &[u8],
        writes: Option<usize>,
        env: &mut Env,
    ) -> Result<Option<Target>, Stop> {
        let reader = &expansion.reader;
        let permits = Permits {
            operand: reader.is_before_operand(),
            expression: reader.is_before_expression(),
            print: reader.is_at_start(),
            program: reader.may_end() && writes.is_some() && self.depth() < MAX_DEPTH,
            writes,
        };
        Ok(match evaluate(text, permits, &mut self.variables, &mut self.known_words, &mut expansion.has_effects) {
            None => None,
            Some(Evaluated::Value(value)) => Some(self.resolve_kind(expansion, Kind::Value, &[value])),
            Some(Evaluated::Print(value)) => Some(self.resolve_kind(expansion, Kind::Print, &[value])),
            Some(Evaluated::Program(printed)) => {
                printed.into_iter().try_for_each(|value| self.print(value, env))?;
                Some(self.resolve_kind(expansion, Kind::Evaluated, &[]))
            }
        })
    }

    fn learn_shape(&mut self, expansion: &mut Expansion, parts: &[Tagged], env: &mut Env) -> Result<Target, Stop> {
        let spelling = Spelling::of(parts, self.strings.get_mut());
        let (text, life) = (&spelling.text, expansion.life());
        let (target, holes) = if let Some(target) = self.resolve_member(expansion, text) {
            (target, if self.variables.member(text).is_some() { variables::numbers_in(text) } else { Holes::new() })
        } else if let Some(number) = token::plain_integer(text) {
            let hole = Hole { range: 0..text.len(), number, takes: INTEGERS };
            (self.resolve_kind(expansion, Kind::Value, &[Tagged::integer(number)]), Holes::from_iter([hole]))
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

fn count_miss(cache: &mut InlineCache<Target>) {
    cache.misses = cache.misses.saturating_add(1);
    if cache.misses == MISSES_BEFORE_PRUNING {
        cache.prune();
    }
}
