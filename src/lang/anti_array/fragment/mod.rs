//! Translated pieces of lines, with their terms bound to slots and tables. Each is a place to the engine.

mod bind;
mod store;

use std::sync::Arc;

use smallvec::SmallVec;

pub use self::bind::Binder;
pub use self::store::{Footprint, Fragments};
use super::expansion::Expansion;
use super::family::{FamilyId, Indexes, MAX_ARITY};
use super::fast::JoinCache;
use super::translate::{Operation, Reader};
use super::unit::{Life, Unit};
use super::value::Tagged;
use super::variables::{Address, Slot, Variables};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FragmentId(pub u32);

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Constant(Tagged),
    Variable(Slot),
    Register(Slot),
    /// A member of a family whose name is written out.
    Member(FamilyId, Indexes),
    /// One whose indexes are in registers. `ZERO` stands for those that the family does not have.
    Element(FamilyId, [Slot; MAX_ARITY]),
}

impl Operand {
    /// Where its value is now, unless it is a constant.
    #[inline(always)]
    pub fn address(&self, variables: &Variables) -> Option<Address> {
        Some(match *self {
            Self::Constant(_) => return None,
            Self::Variable(slot) | Self::Register(slot) => Address::Slot(slot),
            Self::Member(family, indexes) => Address::Member(family, indexes),
            Self::Element(family, [first, second, third]) => Address::Member(
                family,
                [variables.slots[first] as u32, variables.slots[second] as u32, variables.slots[third] as u32],
            ),
        })
    }

    pub fn family(self) -> Option<FamilyId> {
        match self {
            Self::Member(family, _) | Self::Element(family, _) => Some(family),
            _ => None,
        }
    }
}

pub struct Op {
    pub operation: Operation<Operand, Slot>,
    pub feedback: Feedback,
}

/// What an op has met, which its compiled form goes by.
#[derive(Default)]
pub struct Feedback {
    pub integers: bool,
    pub two_strings: bool,
    /// Present once it has joined text.
    pub joins: Option<Box<JoinCache>>,
    /// The length that a family's table had when it last reached outside that.
    pub missed_table: Option<u32>,
}

pub enum Ending {
    /// It has not run yet. It starts its line, or goes on with the reader where that was cut.
    Untranslated(Option<Box<Reader>>),
    Jump(FragmentId),
    Test(Operand, FragmentId, FragmentId),
    Expand(Box<Expansion>),
    /// It keeps this fragment and the arguments that were passed on their stacks, and goes to `CALLEE`.
    Call {
        arguments: u8,
        after: FragmentId,
    },
    /// The end of a unit.
    Return,
    Fail(&'static str),
    /// Its number is free for another.
    Retired,
}

impl Ending {
    /// It must be `Expand`.
    #[inline]
    pub fn expansion(&mut self) -> &mut Expansion {
        let Self::Expand(expansion) = self else { unreachable!("the fragment ends with asCode") };
        expansion
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// A step.
    Line,
    /// Also a step.
    AfterAsCode,
    /// The step before it goes on.
    AfterCut,
    EndOfUnit,
}

pub struct Fragment {
    pub unit: Arc<Unit>,
    pub line: u32,
    pub start: Start,
    pub life: Life,
    pub ops: Vec<Op>,
    pub ending: Ending,
    /// Where it starts and ends.
    pub spans: [Span; 2],
    /// Where a call or an `asCode` has led, or the calls that a return has gone back to; the first few.
    pub seen: SmallVec<[FragmentId; 4]>,
    mentions: u8,
    /// The last epoch that began by retiring this number.
    pub retired_in: u32,
    /// It counts as code that the program has made.
    pub is_generated: bool,
}

impl Fragment {
    fn new(unit: &Arc<Unit>, line: u32, start: Start, span: Span) -> Self {
        Self {
            unit: Arc::clone(unit),
            line,
            start,
            life: unit.life,
            ops: Vec::new(),
            ending: Ending::Untranslated(None),
            spans: [span; 2],
            seen: SmallVec::new(),
            mentions: 0,
            retired_in: 0,
            is_generated: unit.is_generated,
        }
    }

    #[inline]
    pub fn is_step(&self) -> bool {
        matches!(self.start, Start::Line | Start::AfterAsCode)
    }
}
