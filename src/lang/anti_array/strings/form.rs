//! Strings that are held as a pattern and a few numbers, such as `node7.left`.
//!
//! A form is to a string what a hidden class is to an object. What `+` or `asCode` makes of a formatted
//! string depends on its form alone, so an inline cache tests that and passes the numbers on.
//!
//! In a *name* form each run of digits is a hole, so two such strings are equal only if their bits are.
//! A *text* form may hold anything, and its numbers may be negative. Forms are never freed.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::lang::anti_array::family::MAX_ARITY;
use crate::lang::anti_array::pattern::{self, HOLE, Hole, Holes};
use crate::lang::anti_array::token;
use crate::lang::anti_array::value::Tagged;

/// The numbers share 48 bits, so those of a call with many arguments have to be small.
const MAX_TEXT_NUMBERS: usize = 8;

/// Of each kind.
const MAX_FORMS: usize = 1 << 11;
const MAX_PATTERN_BYTES: usize = 1 << 20;

const MAX_NAME_BYTES: usize = 64;

/// The bits of a value that say that it is formatted, and how.
pub const FORM: u64 = !0 << FORM_SHIFT;
pub const FORM_SHIFT: u64 = 48;

/// The one of them that is set for a text form.
pub const TEXT_FORM: u64 = (MAX_FORMS as u64) << FORM_SHIFT;

/// Where a number stands in a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub shift: u8,
    pub width: u8,
    /// Its top bit is 0 otherwise.
    pub may_be_negative: bool,
}

impl Field {
    /// That of a plain integer.
    pub const INTEGER: Self = Self { shift: 0, width: 32, may_be_negative: true };

    #[inline]
    pub fn read(self, value: Tagged) -> i32 {
        let unused = 32 - self.width;
        ((value.0 >> self.shift) as i32) << unused >> unused
    }

    #[inline]
    pub fn mask(self) -> u64 {
        (1 << self.width) - 1
    }

    pub fn range(self) -> RangeInclusive<i32> {
        let most = (self.mask() / 2) as i32;
        (if self.may_be_negative { !most } else { 0 })..=most
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    /// Those of a string of this form whose numbers are all 0.
    pub bits: u64,
    pub arity: u8,
}

impl Form {
    #[inline]
    pub fn fields(self) -> impl Iterator<Item = Field> + Clone {
        fields(self.arity.into(), self.bits & TEXT_FORM != 0)
    }

    /// The numbers fit their fields.
    #[inline]
    pub fn with(self, numbers: impl Iterator<Item = i32>) -> Tagged {
        let placed = self.fields().zip(numbers).map(|(field, number)| (number as u64 & field.mask()) << field.shift);
        Tagged(placed.fold(self.bits, |all, one| all | one))
    }
}

/// Those of so many numbers, which lie below `FORM`.
#[inline]
pub fn fields(arity: usize, may_be_negative: bool) -> impl Iterator<Item = Field> + Clone {
    let width = [0, 32, 24, 16, 12, 9, 8, 6, 6][arity];
    (0..arity as u8).map(move |index| Field { shift: index * width, width, may_be_negative })
}

/// The numbers in `text`, if it can be held in a name form.
pub fn name_holes(text: &[u8]) -> Option<Holes> {
    if text.len() > MAX_NAME_BYTES || text.iter().any(|byte| b" \t\"\\".contains(byte)) {
        return None;
    }
    let hole = |range: std::ops::Range<usize>| {
        Some(Hole { number: token::plain_integer(&text[range.clone()])?, range, takes: pattern::NATURALS })
    };
    narrowed(token::digit_runs(text).map(hole).collect::<Option<_>>()?, false)
}

/// The holes, each taking only what its field can. Gives nothing if they do not fit in a value.
pub fn narrowed(mut holes: Holes, is_text: bool) -> Option<Holes> {
    let most = if is_text { MAX_TEXT_NUMBERS } else { MAX_ARITY };
    let arity = Some(holes.len()).filter(|arity| (1..=most).contains(arity))?;
    holes.iter_mut().zip(fields(arity, is_text)).for_each(|(hole, field)| hole.takes = field.range());
    holes.iter().all(|hole| hole.takes.contains(&hole.number)).then_some(holes)
}

#[derive(Default)]
struct Table {
    forms: Vec<(Form, Box<[u8]>)>,
    by_pattern: FxHashMap<Box<[u8]>, Form>,
    bytes: usize,
}

/// The name forms, and the text forms.
#[derive(Default)]
pub struct Forms([Table; 2]);

impl Forms {
    /// The form and the pattern of a formatted string.
    #[inline]
    pub fn of(&self, value: Tagged) -> Option<(Form, &[u8])> {
        let table = &self.0[usize::from(value.0 & TEXT_FORM != 0)];
        let index = (value.class() == Tagged::FORMATTED).then_some((value.0 >> FORM_SHIFT) as usize % MAX_FORMS)?;
        Some((table.forms[index].0, &table.forms[index].1))
    }

    /// The form of `text`, unless there is no room for a new one.
    pub fn find_or_add(&mut self, text: &[u8], holes: &[Hole], is_text: bool) -> Option<Form> {
        self.add_below(MAX_FORMS, text, holes, is_text)
    }

    /// `text` in a name form, if it has one. Texts from outside leave most forms to those that `+` makes.
    pub fn name(&mut self, text: &[u8]) -> Option<Tagged> {
        let holes = name_holes(text)?;
        Some(self.add_below(MAX_FORMS / 4, text, &holes, false)?.with(holes.iter().map(|hole| hole.number)))
    }

    fn add_below(&mut self, most: usize, text: &[u8], holes: &[Hole], is_text: bool) -> Option<Form> {
        let (table, mut pattern) = (&mut self.0[usize::from(is_text)], Vec::new());
        pattern::extract(text, holes, &mut pattern);
        if let Some(&form) = table.by_pattern.get(&*pattern) {
            return Some(form);
        }
        if table.forms.len() >= most || table.bytes + pattern.len() > MAX_PATTERN_BYTES || has_glued_hole(&pattern) {
            return None;
        }
        let bits = Tagged::FORMATTED | if is_text { TEXT_FORM } else { 0 } | (table.forms.len() as u64) << FORM_SHIFT;
        let form = Form { bits, arity: holes.len() as u8 };
        table.bytes += pattern.len();
        table.forms.push((form, pattern.as_slice().into()));
        table.by_pattern.insert(pattern.into(), form);
        Some(form)
    }
}

/// Without one, two strings of the same form are equal only if their numbers are.
fn has_glued_hole(pattern: &[u8]) -> bool {
    pattern.array_windows().any(|pair| matches!(pair, [HOLE, HOLE | b'0'..=b'9'] | [b'0'..=b'9', HOLE]))
}
