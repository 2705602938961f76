//! The results as a table, as Markdown and as JSON.

use serde_json::{Value, json};

use super::{Comparison, Measurement};
use crate::source::printable;

const BAR_WIDTH: usize = 16;

/// The end of a bar, by the eighths of a character that it fills.
const BAR_ENDS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

#[derive(Clone, Copy, PartialEq)]
enum Alignment {
    Left,
    Right,
}

const COLUMNS: [(&str, Alignment); 10] = [
    ("file", Alignment::Left),
    ("tier", Alignment::Left),
    ("time", Alignment::Right),
    ("spread", Alignment::Right),
    ("runs", Alignment::Right),
    ("speed-up", Alignment::Right),
    ("regions", Alignment::Right),
    ("native", Alignment::Right),
    ("compile time", Alignment::Right),
    ("", Alignment::Left),
];

const FOOTNOTE: &str = "Median wall times; native is the share of time in machine code. All outputs agree.";

pub fn to_text(comparisons: &[Comparison]) -> String {
    let (alignments, rows) = table(comparisons);
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..alignments.len()).map(width).collect();
    let mut text = String::new();
    for row in &rows {
        let cells = row.iter().zip(&alignments).zip(&widths).map(|((cell, alignment), width)| match alignment {
            Alignment::Left => format!("{cell:<width$}"),
            Alignment::Right => format!("{cell:>width$}"),
        });
        text += cells.collect::<Vec<_>>().join("  ").trim_end();
        text += "\n";
    }
    let findings: String = findings(comparisons).map(|finding| finding + "\n").collect();
    format!("{text}\n{findings}{FOOTNOTE}\n")
}

pub fn to_markdown(comparisons: &[Comparison]) -> String {
    let (alignments, mut rows) = table(comparisons);
    let rule = alignments.iter().map(|&alignment| if alignment == Alignment::Left { "---" } else { "---:" });
    rows.insert(1, rule.map(String::from).collect());
    let line = |row: &Vec<String>| {
        let cells: Vec<_> = row.iter().map(|cell| cell.replace('|', "\\|")).collect();
        format!("| {} |\n", cells.join(" | "))
    };
    let table: String = rows.iter().map(line).collect();
    let findings: String = findings(comparisons).map(|finding| format!("- {finding}\n")).collect();
    format!("{table}\n{findings}- {FOOTNOTE}\n")
}

/// An object for one program, and an array of them for several.
pub fn to_json(comparisons: &[Comparison]) -> Value {
    match comparisons {
        [only] => only.to_json(),
        several => several.iter().map(Comparison::to_json).collect(),
    }
}

/// The columns' alignments, and the rows with the headings first. One program needs no column of files.
fn table(comparisons: &[Comparison]) -> (Vec<Alignment>, Vec<Vec<String>>) {
    let first = usize::from(comparisons.len() == 1);
    let headings = COLUMNS.map(|(heading, _)| heading.to_owned());
    let rows = std::iter::once(headings).chain(comparisons.iter().flat_map(Comparison::rows));
    (COLUMNS[first..].iter().map(|column| column.1).collect(), rows.map(|row| row[first..].to_vec()).collect())
}

/// A sentence for each tier but the first.
fn findings(comparisons: &[Comparison]) -> impl Iterator<Item = String> {
    comparisons.iter().flat_map(|comparison| {
        let file = if comparisons.len() == 1 { String::new() } else { format!("{}: ", printable(&comparison.file)) };
        comparison.measurements[1..].iter().map(move |measurement| file.clone() + &comparison.finding(measurement))
    })
}

impl Comparison {
    fn baseline(&self) -> &Measurement {
        &self.measurements[0]
    }

    fn speed_up(&self, measurement: &Measurement) -> f64 {
        self.baseline().wall.median() / measurement.wall.median()
    }

    fn is_within_noise(&self, measurement: &Measurement) -> bool {
        // No way of interpreting is faster than another.
        let gains_by_chance = self.interprets_like_the_baseline(measurement) && self.speed_up(measurement) > 1.0;
        gains_by_chance || measurement.wall.overlaps(&self.baseline().wall)
    }

    fn interprets_like_the_baseline(&self, measurement: &Measurement) -> bool {
        measurement.stats.regions_compiled == 0 && self.baseline().stats.regions_compiled == 0
    }

    fn finding(&self, measurement: &Measurement) -> String {
        let (tier, baseline, speed_up) = (measurement.tier, self.baseline().tier, self.speed_up(measurement));
        let verdict = if self.is_within_noise(measurement) {
            format!("its difference from {baseline} is within the noise")
        } else if speed_up > 1.0 {
            format!("it is {speed_up:.2} times as fast as {baseline}")
        } else {
            format!("it takes {:.2} times as long as {baseline}", speed_up.recip())
        };
        match measurement.stats.regions_compiled {
            0 => format!("{tier} compiled nothing, and {verdict}."),
            1 => format!("{tier} compiled 1 region, and {verdict}."),
            regions => format!("{tier} compiled {regions} regions, and {verdict}."),
        }
    }

    fn rows(&self) -> impl Iterator<Item = [String; COLUMNS.len()]> {
        let slowest = self.measurements.iter().map(|measurement| measurement.wall.median()).fold(0.0, f64::max);
        self.measurements.iter().enumerate().map(move |(index, measurement)| {
            let Measurement { tier, wall, compiling, stats, .. } = measurement;
            let is_noise = index > 0 && self.is_within_noise(measurement);
            [
                printable(&self.file),
                tier.to_string(),
                time(wall.median()),
                if wall.len() > 1 { time(wall.spread()) } else { "-".into() },
                wall.len().to_string(),
                if is_noise { "noise".into() } else { factor(self.speed_up(measurement)) },
                stats.regions_compiled.to_string(),
                format!("{:.0} %", measurement.native_share() * 100.0),
                if compiling.median() > 0.0 { time(compiling.median()) } else { "-".into() },
                bar(wall.median() / slowest),
            ]
        })
    }

    fn to_json(&self) -> Value {
        let tier = |measurement: &Measurement| {
            json!({
                "tier": measurement.tier.to_string(),
                "seconds": measurement.wall.median(),
                "spread_seconds": measurement.wall.spread(),
                "speed_up": self.speed_up(measurement),
                "compile_seconds": measurement.compiling.median(),
                "runs": measurement.wall.len(),
                "regions_compiled": measurement.stats.regions_compiled,
                "native_share": measurement.native_share(),
                "within_noise": self.is_within_noise(measurement),
            })
        };
        json!({
            "file": self.file,
            "runs": self.measurements.iter().map(|measurement| measurement.wall.len()).min(),
            "outputs_agree": true,
            "tiers": self.measurements.iter().map(tier).collect::<Value>(),
        })
    }
}

fn time(seconds: f64) -> String {
    match seconds {
        ..0.001 => format!("{:.1} µs", seconds * 1e6),
        ..1.0 => format!("{:.2} ms", seconds * 1e3),
        _ => format!("{seconds:.3} s"),
    }
}

/// With at least two digits that count.
fn factor(value: f64) -> String {
    let decimals = (1.0 - value.log10().floor()).clamp(2.0, 8.0) as usize;
    format!("{value:.decimals$}x")
}

/// Even the shortest can be seen.
fn bar(fraction: f64) -> String {
    let eighths = ((fraction * (BAR_WIDTH * 8) as f64).round() as usize).max(1);
    "█".repeat(eighths / 8) + BAR_ENDS[eighths % 8]
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::super::{Samples, Tier};
    use super::*;
    use crate::Stats;

    fn measurement(tier: Tier, microseconds: u64, regions_compiled: u64) -> Measurement {
        let native = Duration::from_secs(3 * regions_compiled.min(1));
        let stats = Stats { regions_compiled, native, interpreting: Duration::from_secs(1), ..Stats::default() };
        Measurement { wall: [microseconds; 5].into(), compiling: Samples::from([0]), stats, ..Measurement::new(tier) }
    }

    fn comparison(file: &str) -> Comparison {
        let measurements = vec![
            measurement(Tier::Off, 8000, 0),
            measurement(Tier::Auto, 2500, 0),
            measurement(Tier::Eager, 16_000, 7),
            measurement(Tier::Threshold(10), 250, 1),
        ];
        Comparison { file: file.into(), measurements }
    }

    #[test]
    fn a_tier_that_compiled_nothing_is_never_called_faster() {
        let expected = "\
tier              time  spread  runs  speed-up  regions  native  compile time
off            8.00 ms  0.0 µs     5     1.00x        0     0 %             -  ████████
auto           2.50 ms  0.0 µs     5     noise        0     0 %             -  ██▌
eager         16.00 ms  0.0 µs     5     0.50x        7    75 %             -  ████████████████
threshold=10  250.0 µs  0.0 µs     5    32.00x        1    75 %             -  ▎

auto compiled nothing, and its difference from off is within the noise.
eager compiled 7 regions, and it takes 2.00 times as long as off.
threshold=10 compiled 1 region, and it is 32.00 times as fast as off.
";
        assert_eq!(to_text(&[comparison("a")]), format!("{expected}{FOOTNOTE}\n"));
    }

    #[test]
    fn several_files_share_one_markdown_table() {
        let markdown = to_markdown(&[comparison("a"), comparison("b|c")]);
        let lines: Vec<_> = markdown.lines().collect();
        assert!(lines[0].starts_with("| file | tier | time |") && lines[1].starts_with("| --- | --- | ---: |"));
        assert!(lines[6].starts_with("| b\\|c | off | 8.00 ms |"), "{markdown}");
        assert!(lines[11].starts_with("- a: auto compiled nothing"), "{markdown}");
    }
}
