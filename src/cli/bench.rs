//! `anyjit bench`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::console::Progress;
use super::loading::Loading;
use super::surroundings::Surroundings;
use super::{Failure, console, report, values};
use crate::runtime::process::{self, Phase, signals};
use crate::tools::bench::{self, Comparison, Halted, Schedule, Tier};
use crate::{Options, Outcome, Program};

const DEFAULT_BUDGET: Duration = Duration::from_secs(2);

const EXAMPLES: &str = "\
Examples:
  anyjit bench primes.anypl --input limit.txt
  anyjit bench primes.anypl --tiers auto,10,1000
  anyjit bench *.ebl --markdown";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The programs. Their input is --input, or else empty; `--input -` reads standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// What to compare with the first: off, auto, eager, or a number for that --jit-threshold
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "off,auto,eager")]
    tiers: Vec<Tier>,
    /// How often each tier is timed [default: until the figure is steady]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    runs: Option<u32>,
    /// How often each tier runs before it is timed
    #[arg(long, value_name = "N", default_value_t = 1)]
    warmup: u32,
    /// Repeat no tier past this much time for a file [default: 2, unless --runs is given]
    #[arg(long, value_name = "SECONDS", value_parser = values::duration)]
    budget: Option<Duration>,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Print the table as Markdown
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    surroundings: Surroundings,
}

pub fn bench(arguments: &Arguments) -> Result<(), Failure> {
    let options = arguments.surroundings.start()?;
    let programs: Vec<_> = arguments.files.iter().map(|file| arguments.loading.load(file)).collect::<Result<_, _>>()?;
    let input = arguments.surroundings.whole_input()?.unwrap_or_default();
    let mut comparisons = Vec::new();
    let measured = programs.iter().try_for_each(|program| {
        comparisons.push(arguments.compare(program, &options, &input)?);
        Ok(())
    });
    process::enter(Phase::Finishing);
    // What was measured before a failure is still worth having.
    if !comparisons.is_empty() {
        console::print(|out| out.write_all(arguments.report(&comparisons).as_bytes()))?;
    }
    measured
}

impl Arguments {
    fn compare(&self, program: &Program, options: &Options, input: &[u8]) -> Result<Comparison, Failure> {
        let schedule = Schedule {
            warm_ups: self.warmup as usize,
            runs: self.runs.map(|runs| runs as usize),
            budget: self.budget.or(self.runs.is_none().then_some(DEFAULT_BUDGET)),
        };
        let (file, mut progress) = (program.source().name().to_owned(), Progress::new());
        let mut run = |options: &Options, output: &mut dyn Write| run_once(program, options, input, output);
        let mut announce = |number| progress.show(format_args!("run {number} of {file}"));
        let measured = bench::measure(&self.tiers, &schedule, options, &mut run, &mut announce);
        drop(progress);
        match measured {
            Ok(measurements) => Ok(Comparison { file, measurements }),
            Err(Halted::Disagreement(tier)) => Err(console::fail(
                Failure::RUNTIME,
                format_args!("the output of {file} under {tier} differs from its first under {}", self.tiers[0]),
            )),
            Err(Halted::Failed(outcome)) => {
                report::show_error(&outcome);
                Err(Failure(outcome.status().exit_code()))
            }
        }
    }

    fn report(&self, comparisons: &[Comparison]) -> String {
        if self.json {
            format!("{}\n", bench::to_json(comparisons))
        } else if self.markdown {
            bench::to_markdown(comparisons)
        } else {
            bench::to_text(comparisons)
        }
    }
}

/// Unlike a run in the library, this one can be stopped anywhere, and has the time limit to itself.
fn run_once(program: &Program, options: &Options, input: &[u8], output: &mut dyn Write) -> Outcome {
    process::enter(Phase::Running);
    signals::restart_clock();
    let mut env = options.env(program.language(), input, output, signals::alarm().clone());
    env.may_abandon_work = true;
    Outcome::of_run(&mut *program.start(), program.source(), &mut env, options, |session, env| {
        session.run(env, &options.config, &mut |_| {})
    })
}
