//! Times the tiers against one another.

use std::fmt;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};
use std::time::Instant;

use serde_json::json;

use crate::{Jit, Options, Outcome, Program, Status};

const TIERS: [(&str, Jit); 3] = [("off", Jit::Off), ("auto", Jit::Auto), ("eager", Jit::Eager)];

pub struct Report {
    tiers: [Timings; TIERS.len()],
}

/// Seconds, one entry a run.
#[derive(Default)]
struct Timings {
    wall: Vec<f64>,
    compiling: Vec<f64>,
}

pub enum Halted {
    /// The output or the status in this tier is not that of the first run.
    Disagreement(&'static str),
    Failed(Box<Outcome>),
}

/// Runs the tiers in turns, so that a change in the machine's load falls on all alike.
pub fn measure(
    program: &Program,
    options: &Options,
    input: &[u8],
    runs: u32,
    progress: &mut dyn FnMut(&str, u32),
) -> Result<Report, Halted> {
    let options = options.clone().seed(options.seed.unwrap_or_else(|| fastrand::u64(..)));
    let mut report = Report { tiers: Default::default() };
    let mut expected = None;
    for run in 1..=runs {
        for ((name, jit), timings) in TIERS.into_iter().zip(&mut report.tiers) {
            progress(name, run);
            let (mut digest, start) = (Digest::default(), Instant::now());
            let outcome = program.run(&options.clone().jit(jit), input, &mut digest);
            timings.wall.push(start.elapsed().as_secs_f64());
            timings.compiling.push(outcome.stats().compiling.as_secs_f64());
            // A limit on steps is the way to time a program that never ends.
            if !matches!(outcome.status(), Status::Finished | Status::StepLimit) {
                return Err(Halted::Failed(Box::new(outcome)));
            }
            let result = (digest.0.finish(), outcome.status());
            if *expected.get_or_insert(result) != result {
                return Err(Halted::Disagreement(name));
            }
        }
    }
    Ok(report)
}

/// Stands for an output of any length.
#[derive(Default)]
struct Digest(DefaultHasher);

impl Write for Digest {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Row {
    tier: &'static str,
    seconds: f64,
    /// From the fastest run to the slowest.
    spread: f64,
    speed_up: f64,
    compiling: f64,
}

impl Report {
    pub fn to_json(&self) -> serde_json::Value {
        let tier = |row: Row| json!({ "tier": row.tier, "seconds": row.seconds, "spread_seconds": row.spread, "speed_up": row.speed_up, "compile_seconds": row.compiling });
        json!({ "runs": self.tiers[0].wall.len(), "outputs_agree": true, "tiers": self.rows().map(tier).collect::<Vec<_>>() })
    }

    fn rows(&self) -> impl Iterator<Item = Row> {
        TIERS.into_iter().zip(&self.tiers).map(|((tier, _), timings)| Row {
            tier,
            seconds: median(&timings.wall),
            spread: timings.wall.iter().copied().fold(0.0, f64::max)
                - timings.wall.iter().copied().fold(f64::MAX, f64::min),
            speed_up: median(&self.tiers[0].wall) / median(&timings.wall),
            compiling: median(&timings.compiling),
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let time = |seconds: f64| {
            if seconds < 1.0 { format!("{:.2} ms", seconds * 1000.0) } else { format!("{seconds:.3} s") }
        };
        writeln!(out, "{:<6}{:>12}{:>12}{:>10}{:>14}", "tier", "time", "spread", "speed-up", "compile time")?;
        for Row { tier, seconds, spread, speed_up, compiling } in self.rows() {
            writeln!(out, "{tier:<6}{:>12}{:>12}{speed_up:>9.2}x{:>14}", time(seconds), time(spread), time(compiling))?;
        }
        writeln!(out, "\nMedian wall times; runs a tier: {}. All outputs agree.", self.tiers[0].wall.len())
    }
}

fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
}
