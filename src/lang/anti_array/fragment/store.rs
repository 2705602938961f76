//! All fragments by their numbers: how they are made and linked, and retired by a flush.

use std::collections::TryReserveError;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bind::{Binder, Terms};
use super::{Ending, Feedback, Fragment, FragmentId, Op, Start};
use crate::lang::anti_array::expansion::Expansion;
use crate::lang::anti_array::strings::Strings;
use crate::lang::anti_array::translate::{self, Bind, Operation, Reader, Translation};
use crate::lang::anti_array::unit::{Life, Unit};
use crate::source::Span;

/// With what the tables here and the engine's profile keep for it.
const BYTES_PER_FRAGMENT: usize = 2 * size_of::<Fragment>();

/// The most fragments that the compiled form of a call, a return or an `asCode` tells apart.
const MAX_SEEN: usize = 64;

/// How often a fragment is led to before one that will outlive it takes note.
const MIN_MENTIONS: u8 = 8;

/// About how many bytes the translated code takes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Footprint {
    /// For the lines of the source.
    pub written: usize,
    /// For what comes of `asCode`.
    pub durable: usize,
    pub transient: usize,
}

impl Footprint {
    pub fn add_generated(&mut self, life: Life, bytes: usize) {
        *match life {
            Life::Durable => &mut self.durable,
            Life::Transient => &mut self.transient,
        } += bytes;
    }
}

#[derive(Default)]
pub struct Fragments {
    all: Vec<Fragment>,
    /// The retired ones, the lowest last.
    free: Vec<FragmentId>,
    /// The first fragment of each program, by its pattern.
    pub programs: FxHashMap<Box<[u8]>, FragmentId>,
    /// By the address of the unit, which the fragment keeps alive.
    line_starts: FxHashMap<(usize, u32), FragmentId>,
    pub footprint: Footprint,
    /// How many flushes there have been.
    pub epoch: u32,
}

impl Index<FragmentId> for Fragments {
    type Output = Fragment;

    #[inline]
    fn index(&self, id: FragmentId) -> &Fragment {
        &self.all[id.0 as usize]
    }
}

impl IndexMut<FragmentId> for Fragments {
    #[inline]
    fn index_mut(&mut self, id: FragmentId) -> &mut Fragment {
        &mut self.all[id.0 as usize]
    }
}

impl Fragments {
    pub fn get(&self, id: FragmentId) -> Option<&Fragment> {
        self.all.get(id.0 as usize)
    }

    /// Makes room for those that one translation adds.
    #[inline]
    pub fn try_reserve(&mut self) -> Result<(), TryReserveError> {
        const ADDED: usize = 8;
        self.all.try_reserve(ADDED).and(self.line_starts.try_reserve(ADDED))
    }

    /// The fragment that starts a line, or ends the unit.
    pub fn line(&mut self, unit: &Arc<Unit>, line: u32) -> FragmentId {
        let key = (Arc::as_ptr(unit).addr(), line);
        if let Some(&id) = self.line_starts.get(&key) {
            return id;
        }
        let id = match unit.lines.get(line as usize) {
            Some(written) => self.add(Fragment::new(unit, line, Start::Line, written.span)),
            None => {
                let end = Fragment::new(unit, line, Start::EndOfUnit, Span { start: unit.end, end: unit.end });
                self.add(Fragment { ending: Ending::Return, ..end })
            }
        };
        self.line_starts.insert(key, id);
        id
    }

    /// A fragment for the rest of a line, after its `asCode`.
    pub fn continuation(
        &mut self,
        reader: Reader,
        life: Life,
        binder: &mut Binder,
        translate: impl FnOnce(Reader, &mut dyn Bind) -> Translation,
    ) -> FragmentId {
        let fragment = Fragment::new(&reader.unit, reader.line, Start::AfterAsCode, reader.span);
        let id = self.add(Fragment { life, is_generated: true, ..fragment });
        self.fill(id, binder, |terms| translate(reader, terms));
        id
    }

    /// Does nothing if it has been translated.
    #[cold]
    pub fn translate(&mut self, id: FragmentId, binder: &mut Binder) {
        let fragment = &mut self[id];
        let Ending::Untranslated(cut) = &mut fragment.ending else { return };
        let reader = cut.take().map_or_else(|| Reader::new(&fragment.unit, fragment.line), |reader| *reader);
        self.fill(id, binder, |terms| reader.translate(terms));
    }

    /// Notes for the compiler that `from` has led to `to`. Code that holds a transient fragment is lost
    /// with it, so one of those has to recur first.
    #[inline]
    pub fn note(&mut self, from: FragmentId, to: FragmentId) {
        if self[from].seen.len() < MAX_SEEN && !self[from].seen.contains(&to) {
            self[to].mentions = self[to].mentions.saturating_add(1);
            if self[to].life >= self[from].life || self[to].mentions >= MIN_MENTIONS {
                self[from].seen.push(to);
            }
        }
    }

    /// Retires all fragments up to this life. Those in `running` keep their numbers and their endings,
    /// which is all that is needed of them; they have run their ops, or have none yet.
    pub fn flush(&mut self, life: Life, running: impl Iterator<Item = FragmentId>, strings: &mut Strings) {
        let mut is_running = vec![false; self.all.len()];
        running.for_each(|id| is_running[id.0 as usize] = true);
        let is_dropped: Vec<bool> = self.all.iter().map(|fragment| fragment.life <= life).collect();
        let survives = |id: FragmentId| !is_dropped[id.0 as usize];
        self.programs.retain(|_, id| survives(*id));
        self.line_starts.retain(|_, id| survives(*id));
        self.footprint =
            if life == Life::Durable { Footprint::default() } else { Footprint { transient: 0, ..self.footprint } };
        self.epoch += 1;
        self.free.clear();
        strings.heap.unpin(life);
        let retired_unit = Arc::default();
        for (number, fragment) in self.all.iter_mut().enumerate().rev() {
            fragment.seen.retain(|id| survives(*id));
            if let Ending::Expand(expansion) = &mut fragment.ending {
                expansion.forget(is_dropped[number], survives);
            }
            if is_dropped[number] {
                (fragment.retired_in, fragment.ops) = (self.epoch, Vec::new());
            }
            if is_dropped[number] && !is_running[number] {
                (fragment.ending, fragment.life) = (Ending::Retired, Life::Transient);
                (fragment.unit, fragment.line) = (Arc::clone(&retired_unit), 0);
                self.free.push(FragmentId(number as u32));
            }
        }
        let kept = (0..is_running.len()).filter(|&number| is_running[number] && is_dropped[number]);
        self.restore(kept.map(|number| FragmentId(number as u32)), strings);
    }

    /// Gives running fragments back what a flush has taken from them, and accounts for them anew.
    fn restore(&mut self, kept: impl Iterator<Item = FragmentId>, strings: &mut Strings) {
        let mut counted_units = rustc_hash::FxHashSet::default();
        for id in kept {
            let Fragment { ref unit, line, life, .. } = self[id];
            let unit = Arc::clone(unit);
            let mut bytes = BYTES_PER_FRAGMENT;
            if unit.is_generated && counted_units.insert(Arc::as_ptr(&unit)) {
                bytes += unit.bytes();
            }
            let mut hold = |reader: &Reader| {
                reader.bytes() + reader.constants().map(|value| strings.heap.pin(value, life)).sum::<usize>()
            };
            match self[id].ending {
                Ending::Untranslated(Some(ref reader)) => bytes += hold(reader),
                Ending::Expand(ref expansion) => bytes += hold(&expansion.reader),
                Ending::Call { arguments, .. } => {
                    self[id].ending =
                        Ending::Call { arguments, after: self.line(&unit, unit.lines[line as usize].next) }
                }
                _ => {}
            }
            self.account(id, bytes);
        }
    }

    fn add(&mut self, fragment: Fragment) -> FragmentId {
        let id = match self.free.pop() {
            Some(id) => {
                self[id] = Fragment { retired_in: self[id].retired_in, ..fragment };
                id
            }
            None => {
                self.all.push(fragment);
                FragmentId(self.all.len() as u32 - 1)
            }
        };
        self.account(id, BYTES_PER_FRAGMENT);
        id
    }

    pub fn account(&mut self, id: FragmentId, bytes: usize) {
        match self[id] {
            Fragment { is_generated: true, life, .. } => self.footprint.add_generated(life, bytes),
            _ => self.footprint.written += bytes,
        }
    }

    fn fill(&mut self, id: FragmentId, binder: &mut Binder, translate: impl FnOnce(&mut dyn Bind) -> Translation) {
        let mut terms = Terms { binder, life: self[id].life, bytes: 0 };
        let Translation { operations, ending, ending_span, .. } = translate(&mut terms);
        let literal_bytes = terms.bytes;
        let ending = self.link(id, ending, binder);
        let bind = |Operation { action, left, right, result, span }| {
            let result = Option::map(result, |register| binder.variables.register(register));
            let operation =
                Operation { action, left: binder.operand(left), right: binder.operand(right), result, span };
            Op { operation, feedback: Feedback::default() }
        };
        let mut ops: Vec<Op> = operations.into_iter().map(bind).collect();
        ops.shrink_to_fit();
        self.account(id, literal_bytes + size_of_val(&ops[..]));
        let fragment = &mut self[id];
        (fragment.ops, fragment.ending, fragment.spans[1]) = (ops, ending, ending_span);
    }

    /// Finds the fragments that follow `id`.
    fn link(&mut self, id: FragmentId, ending: translate::Ending, binder: &mut Binder) -> Ending {
        let Fragment { ref unit, line: number, life, is_generated, .. } = self[id];
        let unit = Arc::clone(unit);
        let line = &unit.lines[number as usize];
        match ending {
            translate::Ending::NextLine => Ending::Jump(self.line(&unit, line.next)),
            translate::Ending::Cut(reader) => {
                self.account(id, size_of::<Reader>());
                let rest = Fragment::new(&unit, number, Start::AfterCut, reader.span);
                let ending = Ending::Untranslated(Some(Box::new(reader)));
                Ending::Jump(self.add(Fragment { life, is_generated, ending, ..rest }))
            }
            translate::Ending::Test(term) => Ending::Test(
                binder.operand(term),
                self.line(&unit, line.next),
                self.line(&unit, line.otherwise().unwrap_or(line.next)),
            ),
            translate::Ending::Expand(parts, reader) => {
                self.account(id, 2 * size_of::<Expansion>());
                Ending::Expand(Box::new(Expansion::new(parts, reader, life, binder.variables)))
            }
            translate::Ending::Call(arguments) => Ending::Call { arguments, after: self.line(&unit, line.next) },
            translate::Ending::Fail(message) => Ending::Fail(message),
        }
    }
}
