//! The bound on translated code.
//!
//! Past a ceiling, code is dropped, and translated again when it is needed. Transient code has a ceiling
//! of its own, so a program that makes ever new text keeps the rest, and what was compiled from that.

use super::fragment::{Binder, Ending, Footprint, FragmentId};
use super::machine::Machine;
use super::unit::Life;
use crate::ir::Point;
use crate::runtime::{Env, Stop};

/// How much generated code of each life is kept, beyond twice what is still running.
const GENERATED_BYTES: usize = 8 << 20;

/// The same for the lines of the source, with so much more for each of its bytes.
const WRITTEN_BYTES: usize = 32 << 20;
const WRITTEN_BYTES_PER_SOURCE_BYTE: usize = 2;

#[derive(Default)]
pub struct CodeBudget {
    source_bytes: usize,
    /// What the last flushes had to keep.
    running: Footprint,
    /// What the program's budget has been charged for names and generated code.
    charged: usize,
}

impl CodeBudget {
    /// The source, and the names in it, are not charged for.
    pub fn new(source_bytes: usize, name_bytes: usize) -> Self {
        Self { source_bytes, charged: name_bytes, ..Self::default() }
    }
}

impl Machine {
    /// Up to which life code has to be dropped, if any. `memory_left` is the program's.
    #[inline]
    pub fn due_flush(&self, memory_left: usize) -> Option<Life> {
        let (now, CodeBudget { source_bytes, running, .. }) = (self.fragments.footprint, &self.code_budget);
        let is_over = |now: usize, running: usize| {
            now.checked_sub(2 * running).is_some_and(|new| new > GENERATED_BYTES || (new > 0 && now / 2 > memory_left))
        };
        let written = WRITTEN_BYTES + WRITTEN_BYTES_PER_SOURCE_BYTE * source_bytes + 2 * running.written;
        if is_over(now.transient, running.transient) {
            Some(Life::Transient)
        } else {
            (is_over(now.durable, running.durable) || now.written > written).then_some(Life::Durable)
        }
    }

    /// The machine stands at the ending of `id`. Compiled code must not be running.
    #[inline]
    pub fn flush_if_due(&mut self, id: FragmentId, env: &Env) {
        if let Some(life) = self.due_flush(env.memory.left()) {
            self.flush(id, life);
        }
    }

    #[cold]
    pub fn flush(&mut self, id: FragmentId, life: Life) {
        let calls = self.calls.items(self.depth()).iter().map(|&call| FragmentId(call));
        self.fragments.flush(life, calls.chain([id]), self.strings.get_mut());
        let (kept, running) = (self.fragments.footprint, &mut self.code_budget.running);
        *running = if life == Life::Durable { kept } else { Footprint { transient: kept.transient, ..*running } };
        self.point = Point { offset: self.fragments[id].ops.len() as u32, ..self.point };
    }

    /// Takes beforehand the memory that translating a text of so many bytes may add to large tables.
    #[inline]
    pub fn make_room(&mut self, text_bytes: usize) -> Result<(), Stop> {
        self.fragments.try_reserve()?;
        self.variables.try_reserve(text_bytes)
    }

    /// Does nothing if it has been translated.
    pub fn translate(&mut self, id: FragmentId) {
        if !matches!(self.fragments[id].ending, Ending::Untranslated(_)) {
            return;
        }
        let name_bytes = self.variables.bytes;
        self.fragments.translate(id, &mut Binder { variables: &mut self.variables, strings: self.strings.get_mut() });
        if !self.fragments[id].is_generated {
            self.code_budget.charged += self.variables.bytes - name_bytes;
        }
    }

    /// Brings the program's budget up to date with its names and its generated code.
    #[inline]
    pub fn charge_for_code(&mut self, env: &mut Env) -> Result<(), Stop> {
        let Footprint { durable, transient, .. } = self.fragments.footprint;
        let (bytes, charged) = (durable + transient + self.variables.bytes, self.code_budget.charged);
        env.memory.charge(bytes.saturating_sub(charged))?;
        env.memory.release(charged.saturating_sub(bytes));
        self.code_budget.charged = bytes;
        Ok(())
    }
}
