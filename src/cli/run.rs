//! `anyjit run`.

use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueEnum};

use super::console::Echoed;
use super::loading::{self, Loading};
use super::running::{self, Running};
use super::typing::Prompt;
use super::{Failure, console, report, values};
use crate::codegen::Listing;
use crate::lang::{Session, Streamer};
use crate::runtime::Env;
use crate::runtime::process::{self, Phase, Stream, signals};
use crate::source::{self, Source};
use crate::tools::{profile, trace};
use crate::{Jit, Language, Options, Outcome, Program, Stats, Status};

const EXAMPLES: &str = "\
Examples:
  anyjit run primes.anypl --input limit.txt
  anyjit run primes.anypl --jit-threshold 100 --jit-log
  anyjit run stranger.leo --timeout 2 --max-memory 64M
  anyjit run - --lang anti-array";

#[derive(Args)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub struct Arguments {
    /// The program, or `-` for standard input
    #[arg(required_unless_present = "code")]
    file: Option<PathBuf>,
    /// Run CODE instead of a file
    #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true, conflicts_with = "file")]
    code: Option<std::ffi::OsString>,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    running: Running,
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

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let options = arguments.options()?;
    if let Some((language, start)) = arguments.streamed_language() {
        return arguments.run_as_typed(language, start, &options);
    }
    let program = arguments.program()?;
    let mut env = arguments.env(program.language(), &options)?;
    let outcome = arguments.drive(&mut *program.start(), &mut env, &program.source, &options);
    arguments.conclude(&outcome, &program.source)
}

impl Arguments {
    /// The language, if the program and its input are one stream that it can run as that arrives.
    fn streamed_language(&self) -> Option<(Language, Streamer)> {
        let language = self.loading.lang.filter(|_| self.file.as_deref().is_some_and(loading::is_standard_input))?;
        language
            .0
            .stream
            .map(|start| (language, start))
            .filter(|_| self.running.input.as_deref().is_none_or(loading::is_standard_input))
    }

    /// At a terminal, an error or Ctrl-C only ends the statement, and the variables are kept.
    fn run_as_typed(&self, language: Language, start: Streamer, options: &Options) -> Result<(), Failure> {
        let unread = Arc::new(Source::new(loading::name_of(Path::new("-")), ""));
        let mut session = start(unread.name(), self.loading.strict);
        let mut env = self.env(language, options)?;
        env.warning = Some(|diagnostic, text| {
            console::note(source::render(diagnostic, text, console::has_colour(&io::stderr())) + "\n")
        });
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
                return self.conclude(&outcome, session.streamed_source().as_ref().unwrap_or(&unread));
            }
            if outcome.status() == Status::Interrupted {
                // The rest of a pasted text is cancelled too.
                env.input.unread_ahead();
            }
            if !prompt.take_cancellation() {
                running::show_error(&outcome);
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

    fn program(&self) -> Result<Program, Failure> {
        match (&self.file, &self.code) {
            (Some(file), _) => self.loading.load(file),
            (None, code) => {
                let language = self.loading.language(Path::new("-e"))?;
                let bytes = code.as_ref().map_or(&[][..], |code| code.as_encoded_bytes());
                self.loading.parse(language, loading::decode("<-e>", bytes.into())?)
            }
        }
    }

    fn options(&self) -> Result<Options, Failure> {
        let jit = match self.tiers.jit {
            _ if self.tiers.no_jit => Jit::Off,
            JitMode::Auto => Jit::Auto,
            JitMode::Eager => Jit::Eager,
            JitMode::Off => Jit::Off,
        };
        let mut options =
            self.running.start()?.jit(jit).keep_state(self.reports.dump_state).time_tiers(self.reports.stats.is_some());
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
        let file = self.running.input_file()?;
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

    fn conclude(&self, outcome: &Outcome, source: &Source) -> Result<(), Failure> {
        let concluded = running::conclude(outcome);
        if process::is_terminated() {
            return concluded;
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
