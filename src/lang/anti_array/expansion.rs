//! One `asCode`, and the ways in which its line has gone on.
//!
//! The rest of the line is translated once for each family of names, once for all values, once for all
//! programs, and else once for each pattern of tokens.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::family::{FamilyId, MAX_ARITY};
use super::fast::InlineCache;
use super::fragment::{Binder, FragmentId, Fragments};
use super::parse::{Generated, parse_generated};
use super::pattern::{self, Holes};
use super::translate::{Ending, Reader, Term};
use super::unit::Life;
use super::value::Tagged;
use super::variables::{self, Slot, Variables};
use crate::runtime::{Alarm, Stop};

/// What a string leads to.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub fragment: FragmentId,
    pub callee: Option<FragmentId>,
    /// The string's numbers are passed as arguments. Otherwise they take the place of the parts.
    pub takes_arguments: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Member(FamilyId),
    Value,
    /// `print` and a value.
    Print,
    /// With so many arguments.
    Program(u8),
    /// A program that has already been run.
    Evaluated,
}

pub struct Expansion {
    /// The parts are in the first of these, and a member's indexes or a value go there.
    registers: SmallVec<[Slot; 4]>,
    part_count: usize,
    first_register: u32,
    life: Life,
    pub reader: Reader,
    pub cache: InlineCache<Target>,
    /// The strings on the heap that have missed the cache, and what those lead to that have done so twice.
    /// Those are pinned until the next flush.
    pub stored: FxHashMap<Tagged, Option<Target>>,
    /// A text that it has tried to run directly was a program, or has set a variable.
    pub has_effects: bool,
    by_kind: FxHashMap<Kind, FragmentId>,
    by_pattern: FxHashMap<Box<[u8]>, FragmentId>,
}

/// A string that is neither a member's name nor a value.
pub struct Template<'a> {
    pub text: &'a [u8],
    /// The numbers that are passed as arguments.
    pub holes: &'a Holes,
    pub pattern: &'a [u8],
    /// How long its translation is to be kept.
    pub life: Life,
}

impl Expansion {
    pub fn new(parts: Range<u32>, reader: Reader, life: Life, variables: &mut Variables) -> Self {
        let registers = parts.start..parts.end.max(parts.start + MAX_ARITY as u32);
        Self {
            registers: registers.map(|register| variables.register(register)).collect(),
            part_count: parts.len(),
            first_register: parts.start,
            life,
            reader,
            cache: InlineCache::default(),
            stored: FxHashMap::default(),
            has_effects: false,
            by_kind: FxHashMap::default(),
            by_pattern: FxHashMap::default(),
        }
    }

    pub fn life(&self) -> Life {
        self.life
    }

    /// Where the parts of its string are.
    #[inline]
    pub fn parts(&self) -> &[Slot] {
        &self.registers[..self.part_count]
    }

    #[inline]
    pub fn parts_and_cache(&mut self) -> (&[Slot], &mut InlineCache<Target>) {
        (&self.registers[..self.part_count], &mut self.cache)
    }

    /// Where the number with this index is left for a target.
    #[inline]
    pub fn destination(&self, takes_arguments: bool, index: usize) -> Slot {
        if takes_arguments { variables::passed(index) } else { self.registers[index] }
    }

    /// The families whose members it has met, in order, with what follows each.
    pub fn families(&self) -> Vec<(FamilyId, FragmentId)> {
        let member = |(kind, &id): (&Kind, _)| if let &Kind::Member(family) = kind { Some((family, id)) } else { None };
        let mut families: Vec<_> = self.by_kind.iter().filter_map(member).collect();
        families.sort_unstable_by_key(|(family, _)| family.0);
        families
    }

    /// Forgets the fragments that a flush drops. Its cache holds none that it outlives.
    pub fn forget(&mut self, is_dropped: bool, survives: impl Fn(FragmentId) -> bool) {
        if is_dropped {
            (self.cache, self.by_kind, self.by_pattern) = Default::default();
        }
        self.stored = FxHashMap::default();
        self.by_pattern.retain(|_, id| survives(*id));
    }

    /// Finds or makes what follows a string of this kind.
    #[inline]
    pub fn target_of_kind(&mut self, kind: Kind, fragments: &mut Fragments, binder: &mut Binder) -> Target {
        let fragment = self.by_kind.get(&kind).copied().unwrap_or_else(|| self.add_kind(kind, fragments, binder));
        Target { fragment, callee: None, takes_arguments: matches!(kind, Kind::Program(_)) }
    }

    #[cold]
    fn add_kind(&mut self, kind: Kind, fragments: &mut Fragments, binder: &mut Binder) -> FragmentId {
        let first = self.first_register;
        let arity = if let Kind::Member(family) = kind { binder.variables[family].arity as u32 } else { 0 };
        let fragment = fragments.continuation(self.reader.clone(), self.life, binder, |reader, terms| match kind {
            Kind::Member(family) => reader.with_term(Term::Element(family, first..first + arity)).translate(terms),
            Kind::Value => reader.with_term(Term::Register(first)).translate(terms),
            Kind::Print => reader.printing().with_term(Term::Register(first)).translate(terms),
            Kind::Program(arguments) => reader.end_with(Ending::Call(arguments)),
            Kind::Evaluated => reader.end_with(Ending::NextLine),
        });
        self.by_kind.insert(kind, fragment);
        fragment
    }

    /// Finds or makes what follows any other string.
    pub fn target_of_template(
        &mut self,
        Template { text, holes, pattern, life }: Template,
        fragments: &mut Fragments,
        binder: &mut Binder,
        alarm: &Alarm,
    ) -> Result<Target, Stop> {
        let spliced = |fragment| Target { fragment, callee: None, takes_arguments: true };
        let lasts = |id: &FragmentId| fragments[*id].life >= life;
        if let Some(fragment) = self.by_pattern.get(pattern).copied().filter(lasts) {
            return Ok(spliced(fragment));
        }
        let callee = match fragments.programs.get(pattern).copied().filter(lasts) {
            Some(callee) => callee,
            None => match parse_generated(pattern::as_text(text), holes.clone(), life, alarm)? {
                Generated::Tokens(unit) => {
                    fragments.footprint.add_generated(life, unit.bytes() + pattern.len());
                    let reader = self.reader.clone().with_tokens(Arc::new(unit));
                    let fragment = fragments.continuation(reader, life, binder, Reader::translate);
                    self.by_pattern.insert(pattern.into(), fragment);
                    return Ok(spliced(fragment));
                }
                Generated::Program(unit) => {
                    fragments.footprint.add_generated(life, unit.bytes() + pattern.len());
                    let callee = fragments.line(&Arc::new(unit), 0);
                    fragments.programs.insert(pattern.into(), callee);
                    callee
                }
            },
        };
        Ok(Target { callee: Some(callee), ..self.target_of_kind(Kind::Program(holes.len() as u8), fragments, binder) })
    }
}
