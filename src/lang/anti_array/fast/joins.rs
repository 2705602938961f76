//! The inline cache of one `+`, which gives formatted and interned strings without building any text.
//!
//! It learns while the `+` keeps to a few shapes, as one does that makes names or calls. One that
//! gathers text, digit by digit or word by word, soon closes it.

use super::inline_cache::{InlineCache, Numbers, Shape};
use super::spelling::Spelling;
use crate::lang::anti_array::fragment::{Fragment, FragmentId};
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::pattern::Holes;
use crate::lang::anti_array::strings::form::{self, Form};
use crate::lang::anti_array::strings::{BUFFER_BYTES, MAX_INTERNED, Strings};
use crate::lang::anti_array::unit::Life;
use crate::lang::anti_array::value::Tagged;

const MAX_SHAPES: usize = 32;

/// After so many it learns nothing more.
const MAX_MISSES: u32 = 32;

/// A cache that closes keeps its shapes only if they had this many hits for each miss.
const HITS_PER_MISS: u32 = 4;

/// The longest text that gets a form.
const MAX_TEXT_BYTES: usize = 16 << 10;

#[derive(Clone, Copy, Debug)]
pub enum Joined {
    /// It is pinned.
    Constant(Tagged),
    Formatted(Form),
}

#[derive(Default)]
pub struct JoinCache {
    pub cache: InlineCache<Joined>,
    /// The sides of the last miss. Until there has been one, only names are learnt.
    last: Option<[Tagged; 2]>,
    /// It has made a short string without digits, which needs no shape.
    pub has_made_word: bool,
}

impl Machine {
    /// What the `+` of an op gives, if its cache knows or learns that.
    #[inline]
    pub fn join_by_cache(&mut self, id: FragmentId, index: usize, sides: [Tagged; 2]) -> Option<Tagged> {
        let Fragment { life, is_generated, ref mut ops, .. } = self.fragments[id];
        let joins = ops[index].feedback.joins.get_or_insert_default();
        let known = joins.look_up(sides, &mut self.numbers);
        if known.is_some() || !joins.is_open() || self.is_plain {
            return known;
        }
        if let [Some((_, left)), Some((_, right))] = sides.map(Tagged::as_short)
            && left + right <= Tagged::MAX_SHORT
            && (sides[0].0 | sides[1].0) & Tagged::HAS_DIGIT == 0
        {
            joins.has_made_word = true;
            return None;
        }
        // A call that a program makes of itself must get a form at once. Otherwise each text would be
        // translated anew, with a `+` of its own that runs for the first time.
        if is_generated && life == Life::Durable {
            joins.last.get_or_insert(sides);
        }
        let bytes = joins.learn(sides, life, self.strings.get_mut());
        let learnt = if bytes > 0 { joins.look_up(sides, &mut self.numbers) } else { None };
        self.fragments.account(id, bytes);
        learnt
    }
}

impl JoinCache {
    /// Whether a miss may still teach it a shape.
    #[inline]
    fn is_open(&self) -> bool {
        self.cache.misses < MAX_MISSES
    }

    /// Whether misses are the exception, and may be left to the interpreter to learn from.
    pub fn is_learning(&self) -> bool {
        self.is_open() && !self.cache.shapes.is_empty()
    }

    #[inline]
    fn look_up(&mut self, sides: [Tagged; 2], numbers: &mut Numbers) -> Option<Tagged> {
        Some(match self.cache.look_up(|index| sides[index], numbers)? {
            Joined::Constant(value) => value,
            Joined::Formatted(form) => form.with(numbers.iter().map(|number| number.0 as i32)),
        })
    }

    /// Adds a shape for these sides or counts a miss, and returns how many bytes that has taken.
    #[inline(never)]
    fn learn(&mut self, sides: [Tagged; 2], life: Life, strings: &mut Strings) -> usize {
        if self.cache.shapes.len() == MAX_SHAPES {
            self.give_up();
            return 0;
        }
        let Some(shape) = self.shape(sides, life, strings) else {
            self.count_miss(sides);
            return 0;
        };
        let pinned: usize = shape.exact_parts().map(|part| strings.heap.pin(part, life)).sum();
        self.cache.shapes.push_mut(shape).bytes() + pinned + BUFFER_BYTES
    }

    fn shape(&mut self, sides: [Tagged; 2], life: Life, strings: &mut Strings) -> Option<Shape<Joined>> {
        // A string that was built is told by its bits, which are worth testing only if they recur.
        let recurs = |index: usize| self.last.is_some_and(|last| last[index] == sides[index]);
        let length: usize = sides.iter().map(|&side| strings.spelt_length(side)).sum();
        if length > MAX_TEXT_BYTES || (0..2).any(|index| sides[index].class() == Tagged::HEAP && !recurs(index)) {
            return None;
        }
        let spelling = Spelling::of(&sides, strings);
        let (text, own_holes) = (&spelling.text, spelling.holes());
        let (holes, is_text) = match form::name_holes(text) {
            Some(holes) if spelling.fits(&holes) => (holes, false),
            Some(_) => {
                // Digits have run together, so this `+` is writing a numeral.
                self.give_up();
                return None;
            }
            None if own_holes.is_empty() => {
                let is_word = (Tagged::MAX_SHORT + 1..=MAX_INTERNED).contains(&text.len());
                let constant = (is_word && self.last.is_some()).then(|| strings.literal(text, life))?;
                return Some(spelling.shape(&Holes::new(), &[], Joined::Constant(constant)));
            }
            // A `+` that runs only once is not worth a copy of its text.
            None => (self.last.and(form::narrowed(own_holes, true))?, true),
        };
        let numbers: Numbers = holes.iter().map(|hole| Tagged::integer(hole.number)).collect();
        Some(spelling.shape(&holes, &numbers, Joined::Formatted(strings.forms.find_or_add(text, &holes, is_text)?)))
    }

    fn count_miss(&mut self, sides: [Tagged; 2]) {
        (self.cache.misses, self.last) = (self.cache.misses + 1, Some(sides));
        let hits = || self.cache.shapes.iter().fold(0_u32, |hits, shape| hits.saturating_add(shape.hits));
        if !self.is_open() && hits() < HITS_PER_MISS * MAX_MISSES {
            self.give_up();
        }
    }

    fn give_up(&mut self) {
        self.cache = InlineCache { shapes: Vec::new(), misses: MAX_MISSES };
    }
}
