//! The state of a running program.

use std::cell::RefCell;
use std::sync::Arc;

use super::family::FamilyId;
use super::fast::{KnownWords, Numbers, RecentNames};
use super::flush::CodeBudget;
use super::fragment::{FragmentId, Fragments, Start};
use super::lower;
use super::stream::Stream;
use super::strings::Strings;
use super::token::Word;
use super::unit::Unit;
use super::value::Tagged;
use super::variables::{ARGUMENT_COUNT, DEPTH, SlotKind, Variables};
use crate::engine::{self, Location, Speculation};
use crate::ir::typed::{Area, Builder};
use crate::ir::{AreaKind, Place, Point, Reason, SlotId};
use crate::runtime::{Env, MAX_AREAS, Stack, Stop, expose};
use crate::source::{Span, abridged};

pub const MAX_DEPTH: u64 = 200_000;

pub const CALLS: Area<u32> = Area::new(0, AreaKind::Stack);
pub const ARGUMENTS: Area<u32> = Area::new(1, AreaKind::Stack);
const FIRST_TABLE: usize = 2;

/// Compiled code reaches the tables of the first families, and has the interpreter reach the others.
pub fn table_area(family: FamilyId) -> Option<Area<u64>> {
    let number = Some(FIRST_TABLE + usize::from(family.0)).filter(|&number| number < MAX_AREAS)?;
    Some(Area::new(number as u8, AreaKind::Table))
}

#[derive(Default)]
pub struct Machine {
    /// Inside a fragment the offset counts its ops. One past its ending, the program goes on at `NEXT`.
    pub point: Point,
    pub fragments: Fragments,
    pub code_budget: CodeBudget,
    pub variables: Variables,
    pub strings: RefCell<Strings>,
    /// The fragments whose calls are running.
    pub calls: Stack<u32>,
    /// The numbers that were taken out of their texts.
    pub arguments: Stack<u32>,
    pub stream: Option<Stream>,
    /// It uses nothing in `fast/`.
    pub is_plain: bool,
    pub known_words: KnownWords,
    pub recent_names: RecentNames,
    /// Room for a text, its pattern and its numbers.
    pub text: Vec<u8>,
    pub pattern: Vec<u8>,
    pub numbers: Numbers,
}

impl Machine {
    pub fn new(unit: Arc<Unit>, stream: Option<Stream>) -> Self {
        let (mut fragments, mut variables) = (Fragments::default(), Variables::default());
        for token in unit.all_tokens() {
            match token.word {
                _ if !variables.has_free_slots() => break,
                Word::Name(name) => _ = variables.address(name.as_bytes(), true),
                _ => {}
            }
        }
        Self {
            point: Point::arrival(fragments.line(&unit, 0).0, 0),
            fragments,
            code_budget: CodeBudget::new(unit.whole().range().len(), variables.bytes),
            variables,
            stream,
            ..Self::default()
        }
    }

    pub fn depth(&self) -> u64 {
        self.variables.slots[DEPTH]
    }

    /// Where `point` is in the text of its own unit.
    fn span(&self, point: Point) -> Span {
        let fragment = &self.fragments[FragmentId(point.place.0)];
        if point.inside {
            fragment.ops.get(point.offset as usize).map_or(fragment.spans[1], |op| op.operation.span)
        } else {
            fragment.spans[0]
        }
    }

    /// The arguments of the program that `id` is in, if that is the one which is running.
    pub fn running_arguments(&self, id: FragmentId) -> &[u32] {
        let (unit, running) = (&self.fragments[id].unit, &self.fragments[FragmentId(self.point.place.0)].unit);
        let all = self.arguments.items(self.variables.slots[ARGUMENT_COUNT]);
        if Arc::ptr_eq(unit, running) { &all[all.len() - unit.parameters.len()..] } else { &[] }
    }
}

expose!(Machine: slots(variables.slots), area(calls), area(arguments), each(variables.families));

impl engine::Machine for Machine {
    #[inline]
    fn point(&self) -> Point {
        self.point
    }

    fn resume_at(&mut self, point: Point) {
        self.point = point;
    }

    #[inline]
    fn advance<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.finish_fragment::<METERED>(env)
    }

    fn lower<'a>(&'a mut self, point: Point, builder: Builder<'a>) {
        lower::lower(self, point, builder);
    }

    fn speculation(&self, slot: SlotId) -> Speculation {
        match self.variables.kinds[slot.index()] {
            SlotKind::Control => Speculation::NEVER,
            SlotKind::Width => Speculation::IF_STEADY,
            kind => Speculation { structure: Some((Tagged::TAG, Reason::Type)), value: kind == SlotKind::Variable },
        }
    }

    fn prepare(&mut self, env: &mut Env) {
        self.calls.make_room(self.depth(), &mut env.memory);
        self.arguments.make_room(self.variables.slots[ARGUMENT_COUNT], &mut env.memory);
    }

    fn epoch(&self) -> u32 {
        self.fragments.epoch
    }

    fn retired_in(&self, place: Place) -> u32 {
        self.fragments.get(FragmentId(place.0)).map_or(0, |fragment| fragment.retired_in)
    }

    /// Generated text has no place in the source, so the outermost `asCode` stands for it.
    fn locate(&self, point: Point) -> Location {
        let id = FragmentId(point.place.0);
        let (unit, line) = (&self.fragments[id].unit, self.fragments[id].line);
        if !unit.is_generated {
            return Location { span: self.span(point), name: None };
        }
        let line = unit.lines.get(line as usize).map(|line| unit.text_with(line.span, self.running_arguments(id)));
        let outermost = self.calls.items(self.depth()).first().map(|&call| self.fragments[FragmentId(call)].spans[1]);
        Location {
            span: outermost.unwrap_or_default(),
            name: Some(format!("in the generated line `{}`", abridged(&line.unwrap_or_default()))),
        }
    }

    fn extent(&self, place: Place) -> Vec<Span> {
        let fragment = self.fragments.get(FragmentId(place.0));
        let written = fragment.filter(|fragment| fragment.start == Start::Line && !fragment.is_generated);
        written.map(|fragment| fragment.spans[0]).into_iter().collect()
    }
}
