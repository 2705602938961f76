//! `anyjit run`.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueEnum};

use super::loading::{self, Loading};
use super::running::Running;
use super::{Failure, console, report, typing, values};
use crate::codegen::Listing;
use crate::lang::{Session, Streamer};
use crate::runtime::process::signals;
use crate::runtime::{Env, Stop};
use crate::source::Source;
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
        let name = loading::name_of(Path::new("-"));
        return arguments.run_as_typed(
            language,
            &mut *start(&name, arguments.loading.strict),
            &Arc::new(Source::new(name, "")),
            &options,
        );
    }
    let program = arguments.program()?;
    let mut env = arguments.env(program.language(), &options)?;
    let outcome = program.drive(&mut env, &options, signals::wake_blocked_calls, |session, env| {
        arguments.drive(session, env, &program.source, &options)
    });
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

    fn run_as_typed(
        &self,
        language: Language,
        session: &mut dyn Session,
        unread: &Arc<Source>,
        options: &Options,
    ) -> Result<(), Failure> {
        let mut env = self.env(language, options)?;
        typing::attach(&mut env);
        loop {
            let drive = |session: &mut dyn Session, env: &mut Env| self.drive(session, env, unread, options);
            let outcome = Outcome::of_run(session, unread, &mut env, options, signals::wake_blocked_calls, drive);
            let is_slip = matches!(outcome.status(), Status::RuntimeError | Status::SourceError | Status::FixedLimit);
            if !(is_slip && env.prompt.is_some() && session.recover()) {
                return self.conclude(&outcome, session.streamed_source().as_ref().unwrap_or(unread));
            }
            console::show(outcome.error().cloned().as_slice());
        }
    }

    fn drive(
        &self,
        session: &mut dyn Session,
        env: &mut Env,
        source: &Arc<Source>,
        options: &Options,
    ) -> (Stop, Stats) {
        if self.reports.trace {
            return (trace::run(session, env, source, &mut |line| console::note(line)), Stats::default());
        }
        session.run(env, &options.config, &mut |event| report::event(event, source, self.reports.jit_log))
    }

    fn program(&self) -> Result<Program, Failure> {
        match (&self.file, &self.code) {
            (Some(file), _) => self.loading.load(file),
            (None, code) => {
                let language = self.loading.language(Path::new("-e"))?;
                self.loading.parse(language, "<-e>", code.as_ref().map_or(&[], |code| code.as_encoded_bytes()))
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
        let mut options = self
            .running
            .options()?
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
        let file = self.running.input_file()?;
        let is_typed = file.is_none() && io::stdin().is_terminal();
        let input: Box<dyn Read> = file.map_or(Box::new(io::stdin()), |file| Box::new(file));
        let mut env = options.env(language, input, console::unbuffered_output(), signals::catch_interrupts());
        env.output.line_buffered = io::stdout().is_terminal();
        env.may_abandon_work = true;
        if is_typed {
            env.prompt = Some(Box::new(|prompt| drop(io::Write::write_all(&mut io::stderr(), prompt.as_bytes()))));
        }
        Ok(env)
    }

    fn conclude(&self, outcome: &Outcome, source: &Source) -> Result<(), Failure> {
        console::show(outcome.error().cloned().as_slice());
        if self.reports.profile {
            console::note(profile::render(source, outcome.stats(), console::has_colour(&io::stderr())));
        }
        outcome.state().into_iter().for_each(console::note);
        match self.reports.stats {
            Some(Format::Text) => console::note(report::stats_as_text(outcome.stats())),
            Some(Format::Json) => console::note(report::stats_as_json(outcome.stats())),
            None => {}
        }
        match outcome.status().exit_code() {
            0 => Ok(()),
            status => Err(Failure(status)),
        }
    }
}
