//! The source with a column of heat.

use crate::Stats;
use crate::engine::Tally;
use crate::source::{Source, printable};

const BAR_WIDTH: usize = 8;

/// The terminal's codes for the colours of a mostly compiled line, and of any other.
const RED: u8 = 31;
const YELLOW: u8 = 33;

/// A line has run as often as its busiest command.
pub fn render(source: &Source, stats: &Stats, colour: bool) -> String {
    let total = |tally: &Tally| tally.interpreted + tally.native;
    let mut lines = vec![Tally::default(); source.lines().count()];
    for (span, tally) in &stats.tallies {
        let line = lines.get_mut(source.line_and_column(span.start).0 - source.lines().start());
        line.filter(|line| total(line) < total(tally)).into_iter().for_each(|line| *line = *tally);
    }
    let hottest = lines.iter().map(total).max().unwrap_or(0);
    let mut text = format!("{:>12} {:>12} {:>12}  {:BAR_WIDTH$} line", "runs", "interpreted", "compiled", "heat");
    for (number, tally) in source.lines().zip(&lines) {
        let [runs, interpreted, native] = [total(tally), tally.interpreted, tally.native]
            .map(|count| if count == 0 { "-".into() } else { count.to_string() });
        // By the logarithm, so that warm lines show beside the hottest.
        let length = ((total(tally) as f64).ln_1p() / (hottest as f64).ln_1p() * BAR_WIDTH as f64).ceil() as usize;
        let bar = format!("{:BAR_WIDTH$}", "█".repeat(length));
        let bar = if colour {
            format!("\x1b[{}m{bar}\x1b[0m", if tally.native > tally.interpreted { RED } else { YELLOW })
        } else {
            bar
        };
        let line = printable(&source.text()[source.line_span(number).range()].replace('\t', " "));
        text += format!("\n{runs:>12} {interpreted:>12} {native:>12}  {bar} {number:>4} | {line}").trim_end();
    }
    text
}
