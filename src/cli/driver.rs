//! Drives a run on the standard streams, in the tier and with the reports that the options ask for.

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::sync::Arc;

use clap::{Args, ValueEnum};

use super::console::Echoed;
use super::surroundings::Surroundings;
use super::typing::{Echo, Prompt};
use super::{Failure, console, loading, report, values};
use crate::codegen::Listing;
use crate::lang::Session;
use crate::runtime::Env;
use crate::runtime::process::{self, Phase, Stream, signals};
use crate::source::{self, Source};
use crate::tools::{profile, trace};
use crate::{Jit, Language, Message, Options, Outcome, Program, Stats, Status};

#[derive(Args)]
pub struct Driver {
    #[command(flatten)]
    surroundings: Surroundings,
    #[command(flatten)]
    tiers: Tiers,
    #[command(flatten)]
    reports: Reports,
}

#[derive(Args)]
#[command(next_help_heading = "Tiers")]
struct Tiers {
    /// When code is compiled
    #[arg(long, value_name = "MODE", default_value = "auto", overrides_with = "no_jit")]
    jit: JitMode,
    /// The same as --jit off
    #[arg(long, overrides_with = "jit")]
    no_jit: bool,
    /// Compile a place once it has run N times, and wait for it, so that the run repeats exactly
    #[arg(long, value_name = "N", value_parser = values::count)]
    jit_threshold: Option<u64>,
}

#[derive(Args)]
#[command(next_help_heading = "Reports, on standard error")]
struct Reports {
    /// A line for each compile, invalidation and eviction
    #[arg(long)]
    jit_log: bool,
    /// Each compiled region, at this stage
    #[arg(long, value_name = "STAGE")]
    emit: Option<Stage>,
    /// What the tiers did
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    stats: Option<Format>,
    /// The machine's final state, as one line of JSON
    #[arg(long)]
    dump_state: bool,
    /// Each command as it is executed, with what it changed; this interprets
    #[arg(long, conflicts_with = "profile")]
    trace: bool,
    /// The source, with how often each line ran and in which tier
    #[arg(long)]
    profile: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum JitMode {
    /// Interpret cold code, and compile what gets hot
    Auto,
    /// Compile code when it is first reached, and wait for it
    Eager,
    /// Interpret only
    Off,
}

#[derive(Clone, Copy, ValueEnum)]
enum Stage {
    Ir,
    Clif,
    Asm,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

impl Driver {
    pub fn reads_standard_input(&self) -> bool {
        self.surroundings.input.as_deref().is_none_or(loading::is_standard_input)
    }

    pub fn run_program(&self, program: &Program, options: &Options) -> Result<(), Failure> {
        let mut env = self.env(program.language(), options)?;
        let outcome = self.drive(&mut *program.start(), &mut env, program.source(), options);
        // They may name the cause of the error.
        let wants_hints = outcome.status() == Status::RuntimeError && !loading::shows_hints_unasked();
        let hints = if wants_hints { program.analysis.hints() } else { Vec::new() };
        self.conclude(&outcome, program.source(), &hints)
    }

    /// Runs a program as it arrives on standard input, which its language must be able to do.
    ///
    /// At a terminal, an error or Ctrl-C only ends the statement, and the variables are kept.
    pub fn run_stream(&self, language: Language, strict: bool, echo: Echo, options: &Options) -> Result<(), Failure> {
        let start = language.0.stream.expect("the language can be streamed");
        let unread = Arc::new(Source::new(loading::name_of(Path::new("-")), ""));
        let mut session = start(unread.name(), strict);
        let mut env = self.env(language, options)?;
        env.warning = Some(|diagnostic, text| {
            console::note(source::render(diagnostic, text, console::has_colour(&io::stderr())) + "\n")
        });
        env.echoes_values = echo == Echo::Always || env.prompt.is_some();
        let prompt = Prompt::attach(&mut env);
        loop {
            let outcome = self.drive(&mut *session, &mut env, &unread, options);
            let goes_on = env.prompt.is_some()
                && match outcome.status() {
                    Status::RuntimeError | Status::SourceError | Status::FixedLimit => env.alarm.check().is_ok(),
                    Status::Interrupted => signals::forgive_ctrl_c(),
                    _ => false,
                };
            if !(goes_on && session.recover()) {
                return self.conclude(&outcome, session.streamed_source().as_ref().unwrap_or(&unread), &[]);
            }
            if outcome.status() == Status::Interrupted {
                // The rest of a pasted text is cancelled too.
                env.input.discard_read_ahead();
            }
            if !prompt.take_cancellation() {
                report::show_error(&outcome);
            }
        }
    }

    fn drive(&self, session: &mut dyn Session, env: &mut Env, source: &Arc<Source>, options: &Options) -> Outcome {
        Outcome::of_run(session, source, env, options, |session, env| {
            process::enter(Phase::Running);
            let ended = if self.reports.trace {
                (trace::run(session, env, source, &mut |line| console::try_note(line)), Stats::default())
            } else {
                session.run(env, &options.config, &mut |event| report::event(event, source, self.reports.jit_log))
            };
            process::enter(Phase::Finishing);
            ended
        })
    }

    /// Starts the clock, and gives the options of the run.
    pub fn start(&self) -> Result<Options, Failure> {
        let jit = match self.tiers.jit {
            _ if self.tiers.no_jit => Jit::Off,
            JitMode::Auto => Jit::Auto,
            JitMode::Eager => Jit::Eager,
            JitMode::Off => Jit::Off,
        };
        let mut options = self
            .surroundings
            .start()?
            .jit(jit)
            .keep_state(self.reports.dump_state)
            .time_tiers(self.reports.stats.is_some());
        options.config.tallies = self.reports.profile;
        options.config.threshold = self.tiers.jit_threshold;
        options.config.listing = self.reports.emit.map(|stage| match stage {
            Stage::Ir => Listing::Ir,
            Stage::Clif => Listing::Clif,
            Stage::Asm => Listing::Asm,
        });
        Ok(options)
    }

    fn env(&self, language: Language, options: &Options) -> Result<Env<'static>, Failure> {
        let file = self.surroundings.input_file()?;
        let is_typed = file.is_none() && io::stdin().is_terminal();
        let is_watched = io::stdout().is_terminal();
        let input: Box<dyn Read> = match file {
            Some(file) => Box::new(file),
            None if is_typed => Box::new(Echoed(Stream::INPUT)),
            None => Box::new(Stream::INPUT),
        };
        let output: Box<dyn Write> =
            if is_watched { Box::new(Echoed(Stream::OUTPUT)) } else { Box::new(Stream::OUTPUT) };
        let mut env = options.env(language, input, output, signals::alarm().clone());
        env.output.line_buffered = is_watched;
        env.may_abandon_work = true;
        if is_typed {
            env.prompt = Some(Box::new(console::prompt));
        }
        Ok(env)
    }

    fn conclude(&self, outcome: &Outcome, source: &Source, hints: &[Message]) -> Result<(), Failure> {
        let concluded = report::conclude(outcome);
        if process::is_terminated() {
            return concluded;
        }
        console::show(hints);
        if self.reports.emit.is_some() && outcome.stats().regions_compiled == 0 {
            console::note("; nothing was compiled, so there is nothing to emit; --jit eager compiles all that runs");
        }
        if self.reports.profile {
            console::note(profile::render(source, outcome.stats(), console::has_colour(&io::stderr())));
        }
        outcome.state().into_iter().for_each(console::note);
        match self.reports.stats {
            Some(Format::Text) => console::note(report::stats_as_text(outcome.stats())),
            Some(Format::Json) => console::note(report::stats_as_json(outcome.stats())),
            None => {}
        }
        if concluded.is_ok() && self.reports.are_wanted() && console::has_lost_notes() {
            return Err(if signals::alarm().has_timed_out() { Failure::LIMIT } else { Failure::RUNTIME });
        }
        concluded
    }
}

impl Reports {
    fn are_wanted(&self) -> bool {
        self.jit_log || self.emit.is_some() || self.stats.is_some() || self.dump_state || self.trace || self.profile
    }
}
