//! Compares the tiers on fresh random programs for as long as asked:
//!
//!     cargo test --release --test soak -- --seconds 600

mod generators;
#[path = "support/trial.rs"]
mod trial;

use std::time::{Duration, Instant};

use clap::Parser;
use generators::GENERATORS;
use trial::Coverage;

#[derive(Parser)]
struct Arguments {
    /// How long each language is tried, at most
    #[arg(long, default_value_t = 60)]
    seconds: u64,
    /// How many programs of each language are tried, at most
    #[arg(long, default_value_t = u64::MAX, hide_default_value = true)]
    programs: u64,
    /// Only this language
    #[arg(long, value_parser = GENERATORS.map(|generator| generator.0))]
    lang: Option<String>,
    /// The first seed, to repeat a failure; by default a fresh one
    #[arg(long)]
    seed: Option<u64>,
}

fn main() {
    let Arguments { seconds, programs, lang, seed } = Arguments::parse();
    let first = seed.unwrap_or_else(|| fastrand::u64(..1 << 48));
    for generator in GENERATORS.into_iter().filter(|generator| lang.as_ref().is_none_or(|lang| lang == generator.0)) {
        let (start, mut coverage) = (Instant::now(), Coverage { long_run_period: 40, ..Coverage::default() });
        let seeds =
            (first..first.saturating_add(programs)).take_while(|_| start.elapsed() < Duration::from_secs(seconds));
        seeds.for_each(|seed| trial::try_seed(generator, seed, &mut coverage));
        println!("{}, from seed {first}: no difference in {coverage:?}", generator.0);
    }
}
