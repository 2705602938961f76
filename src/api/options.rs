//! How a program is loaded and run.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::time::Duration;

use super::Language;
use crate::engine::{Config, Jit};
use crate::lang::Settings;
use crate::runtime::{Alarm, Budget, Env, Eof, Input, Output};

/// How a source is read.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LoadOptions {
    pub(crate) strict: bool,
    pub(crate) settings: Settings,
}

impl LoadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every warning an error.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// The number of cells on AddLad's tape; 100,000 by default.
    pub fn tape_size(mut self, cells: u64) -> Self {
        self.settings.tape_size = cells;
        self
    }
}

/// How a program is run. By default it has 1 GiB for its data, no other limit, and no files.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) config: Config,
    pub(crate) eof: Option<Eof>,
    pub(crate) seed: Option<u64>,
    pub(crate) max_steps: Option<u64>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) max_memory: u64,
    pub(crate) dir: Option<PathBuf>,
    pub(crate) keeps_state: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            config: Config::default(),
            eof: None,
            seed: None,
            max_steps: None,
            timeout: None,
            max_memory: 1 << 30,
            dir: None,
            keeps_state: false,
        }
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// When code is compiled.
    pub fn jit(mut self, jit: Jit) -> Self {
        self.config.jit = jit;
        self
    }

    /// Compiles a place once it has run this often, and waits for it, so that the run repeats exactly.
    pub fn jit_threshold(mut self, runs: u64) -> Self {
        self.config.threshold = Some(runs);
        self
    }

    /// What a read gives at the end of input. The default depends on the language.
    pub fn eof(self, eof: Eof) -> Self {
        Self { eof: Some(eof), ..self }
    }

    /// Fixes every random choice.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Stops after this many steps, in the same state in every tier.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.config.metered = true;
        Self { max_steps: Some(steps), ..self }
    }

    /// Stops after this much wall time. A read that blocks, or one operation on a giant number, is
    /// finished first.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Caps the program's own data.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// The one folder whose files the program may read and write.
    pub fn dir(self, dir: impl Into<PathBuf>) -> Self {
        Self { dir: Some(dir.into()), ..self }
    }

    /// Keeps the machine's final state for [`Outcome::state`](crate::Outcome::state).
    pub fn keep_state(self, keeps_state: bool) -> Self {
        Self { keeps_state, ..self }
    }

    /// Measures the time in machine code for [`Stats::native`](crate::Stats::native).
    pub fn time_tiers(mut self, timed: bool) -> Self {
        self.config.timed = timed;
        self
    }

    /// The surroundings of a run that no person watches.
    pub(crate) fn env<'io>(
        &self,
        language: Language,
        input: impl Read + 'io,
        output: impl Write + 'io,
        alarm: Alarm,
    ) -> Env<'io> {
        Env {
            input: Input::new(input),
            output: Output::new(output, alarm.clone()),
            eof: self.eof.unwrap_or(language.0.default_eof),
            memory: Budget::new(usize::try_from(self.max_memory).unwrap_or(usize::MAX)),
            rng: self.seed.map_or_else(fastrand::Rng::new, fastrand::Rng::with_seed),
            fuel: self.max_steps.unwrap_or(u64::MAX),
            alarm,
            dir: self.dir.clone(),
            before_opening: None,
            prompt: None,
            warning: None,
            echoes_values: false,
            skips_pauses: false,
            may_abandon_work: false,
            native_arrivals: Vec::new(),
        }
    }
}
