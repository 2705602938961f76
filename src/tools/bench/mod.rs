//! Times the tiers against one another.
//!
//! The tiers take turns, so that a change in the machine's load falls on all alike.

mod report;
mod samples;
mod tier;

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};
use std::time::{Duration, Instant};

pub use self::report::{to_json, to_markdown, to_text};
use self::samples::Samples;
pub use self::tier::Tier;
use crate::{Options, Outcome, Stats, Status};

/// Unless the runs are counted out, a tier is repeated until it has both this many and this much time.
const ENOUGH_RUNS: usize = 10;
const ENOUGH_TIME: Duration = Duration::from_millis(200);

/// However short a program is, more runs would not change its median.
const MAX_RUNS: usize = 1000;

/// Cold caches are lost in a run of this length, so it counts even if it was meant as a warm-up.
const LONG_RUN: Duration = Duration::from_secs(1);

/// How often each tier runs.
pub struct Schedule {
    pub warm_ups: usize,
    /// Without it, as many as give a steady figure.
    pub runs: Option<usize>,
    /// No repeat is started that would take a tier past this.
    pub budget: Option<Duration>,
}

/// All tiers on one program. The first is what the others are compared with.
pub struct Comparison {
    pub file: String,
    pub measurements: Vec<Measurement>,
}

/// One tier on one program.
pub struct Measurement {
    tier: Tier,
    wall: Samples,
    compiling: Samples,
    /// Of the first run. Only that one times the machine code, which costs a little at each entry.
    stats: Stats,
    /// Warm-ups count in these two.
    runs_made: usize,
    spent: Duration,
}

pub enum Halted {
    /// The output or the status in this tier is not that of the very first run.
    Disagreement(Tier),
    Failed(Box<Outcome>),
}

/// `announce` is told before each run how many times its tier will then have run.
pub fn measure(
    tiers: &[Tier],
    schedule: &Schedule,
    options: &Options,
    run: &mut dyn FnMut(&Options, &mut dyn Write) -> Outcome,
    announce: &mut dyn FnMut(usize),
) -> Result<Vec<Measurement>, Halted> {
    let options = options.clone().seed(options.seed.unwrap_or_else(|| fastrand::u64(..)));
    let mut measurements: Vec<_> = tiers.iter().copied().map(Measurement::new).collect();
    let mut expected = None;
    while measurements.iter().any(|measurement| schedule.wants_more(measurement)) {
        for measurement in measurements.iter_mut().filter(|measurement| schedule.wants_more(measurement)) {
            let options = measurement.tier.apply(options.clone()).time_tiers(measurement.runs_made == 0);
            announce(measurement.runs_made + 1);
            let (mut hash, start) = (OutputHash::default(), Instant::now());
            let outcome = run(&options, &mut hash);
            measurement.record(start.elapsed(), outcome.stats(), schedule);
            // A limit on steps is the way to time a program that never ends.
            if !matches!(outcome.status(), Status::Finished | Status::StepLimit) {
                return Err(Halted::Failed(Box::new(outcome)));
            }
            let result = (hash.0.finish(), outcome.status());
            if *expected.get_or_insert(result) != result {
                return Err(Halted::Disagreement(measurement.tier));
            }
        }
    }
    Ok(measurements)
}

impl Schedule {
    fn wants_more(&self, measurement: &Measurement) -> bool {
        let count = measurement.wall.len();
        let has_enough = match self.runs {
            Some(runs) => count >= runs,
            None => count >= MAX_RUNS || (count >= ENOUGH_RUNS && measurement.spent >= ENOUGH_TIME),
        };
        count == 0 || (!has_enough && self.affords_another(measurement))
    }

    fn affords_another(&self, measurement: &Measurement) -> bool {
        let mean = measurement.spent.div_f64(measurement.runs_made as f64);
        self.budget.is_none_or(|budget| measurement.spent + mean <= budget)
    }
}

impl Measurement {
    fn new(tier: Tier) -> Self {
        Self {
            tier,
            wall: Samples::default(),
            compiling: Samples::default(),
            stats: Stats::default(),
            runs_made: 0,
            spent: Duration::ZERO,
        }
    }

    fn record(&mut self, took: Duration, stats: &Stats, schedule: &Schedule) {
        if self.runs_made == 0 {
            self.stats = stats.clone();
        }
        self.runs_made += 1;
        self.spent += took;
        let is_warm_up = self.runs_made <= schedule.warm_ups && took < LONG_RUN && schedule.affords_another(self);
        if !is_warm_up {
            self.wall.add(took);
            self.compiling.add(stats.compiling);
        }
    }

    /// The part of the run that was spent in machine code, from 0 to 1.
    fn native_share(&self) -> f64 {
        let Stats { native, interpreting, stalled, .. } = self.stats;
        if native.is_zero() { 0.0 } else { native.div_duration_f64(native + interpreting + stalled) }
    }
}

/// Stands for an output of any length.
#[derive(Default)]
struct OutputHash(DefaultHasher);

impl Write for OutputHash {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Jit, Language, Program};

    /// The runs that are made, and those that count, if each takes `milliseconds`.
    fn runs(milliseconds: f64, runs: Option<usize>, budget: Option<u64>) -> (usize, usize) {
        let schedule = Schedule { warm_ups: 1, runs, budget: budget.map(Duration::from_secs) };
        let mut measurement = Measurement::new(Tier::Off);
        while schedule.wants_more(&measurement) {
            measurement.record(Duration::from_secs_f64(milliseconds / 1000.0), &Stats::default(), &schedule);
        }
        (measurement.runs_made, measurement.wall.len())
    }

    #[test]
    fn a_short_run_is_warmed_up_and_repeated_often() {
        assert_eq!(runs(0.01, None, Some(3)), (1001, 1000));
        assert_eq!(runs(2.0, None, Some(3)), (100, 99));
        assert_eq!(runs(100.0, None, Some(3)), (11, 10));
    }

    #[test]
    fn a_slow_run_is_not_repeated_past_the_budget() {
        assert_eq!(runs(700.0, None, Some(3)), (4, 3));
        assert_eq!(runs(10_000.0, None, Some(3)), (1, 1));
        assert_eq!(runs(1.0, Some(5), Some(0)), (1, 1));
    }

    #[test]
    fn runs_that_are_counted_out_are_all_made() {
        assert_eq!(runs(1.0, Some(3), None), (4, 3));
        assert_eq!(runs(10_000.0, Some(3), None), (3, 3));
    }

    #[test]
    fn a_tier_with_another_output_is_named() {
        let echo = Program::load(Language::from_name("everybodylang").unwrap(), "", ",.").unwrap();
        let mut run = |options: &Options, output: &mut dyn Write| {
            echo.run(options, if options.config.jit == Jit::Eager { &b"b"[..] } else { b"a" }, output)
        };
        let schedule = Schedule { warm_ups: 0, runs: Some(1), budget: None };
        let measured =
            measure(&[Tier::Off, Tier::Auto, Tier::Eager], &schedule, &Options::new(), &mut run, &mut |_| {});
        assert!(matches!(measured, Err(Halted::Disagreement(Tier::Eager))));
    }
}
