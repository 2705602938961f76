//! Times each workload in the interpreter, under the JIT and as its C twin, and checks all outputs.
//!
//!     cargo bench --bench compare -- [--no-interpreter] [FILTER]
//!
//! Times are whole-process CPU seconds, so compiling counts. An unfiltered run redraws the chart.

mod chart;
mod workload;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use anyjit::Language;
use clap::Parser;

use self::chart::Group;
use self::workload::Workload;

type Fallible<T> = Result<T, Box<dyn Error>>;

/// The JIT and the twin run this often, in turns, and the best run counts.
const RUNS: usize = 3;

#[derive(Parser)]
struct Arguments {
    /// Only the workloads whose path holds this
    filter: Option<String>,
    /// Leave out the interpreter, which takes most of the time
    #[arg(long)]
    no_interpreter: bool,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Fallible<()> {
    let (arguments, root) = (Arguments::parse(), Path::new(env!("CARGO_MANIFEST_DIR")));
    let mut groups = Vec::new();
    println!("{:<28}{:>12}{:>9}{:>9}{:>9}", "CPU seconds", "interpreter", "JIT", "C twin", "JIT / C");
    for language in Language::all() {
        let mut group = Group { title: language.to_string(), ratios: Vec::new() };
        for program in programs(root, language, arguments.filter.as_deref())? {
            let name = program.file_stem().unwrap_or_default().display().to_string();
            let label = format!("{language} {name}");
            match Workload::prepare(&program)? {
                Some(workload) => group.ratios.push((name, race(&workload, &label, !arguments.no_interpreter)?)),
                None => println!("{label:<28}skipped: its twin needs GMP (Debian's libgmp-dev)"),
            }
        }
        if !group.ratios.is_empty() {
            println!("{language}: geometric mean {:.2}, worst {:.2}\n", group.mean(), group.worst());
            groups.push(group);
        }
    }
    if arguments.filter.is_none() {
        fs::write(root.join("docs/speed.svg"), chart::draw(&groups))?;
    }
    Ok(())
}

fn programs(root: &Path, language: Language, filter: Option<&str>) -> Fallible<Vec<PathBuf>> {
    let is_wanted = |path: &PathBuf| {
        let relative = path.strip_prefix(root).unwrap_or(path).to_string_lossy();
        Language::from_path(path).is_some() && filter.is_none_or(|filter| relative.contains(filter))
    };
    let entries = fs::read_dir(root.join("benches/workloads").join(language.name()))?;
    let mut programs: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(is_wanted).collect();
    programs.sort();
    Ok(programs)
}

/// Prints one line of the table, and returns its ratio.
fn race(workload: &Workload, label: &str, interprets: bool) -> Fallible<f64> {
    let (mut compiled, mut twin) = (f64::MAX, f64::MAX);
    for _ in 0..RUNS {
        (compiled, twin) = (compiled.min(workload.time_anyjit("auto")?), twin.min(workload.time_twin()?));
    }
    let interpreted = if interprets { format!("{:.2}", workload.time_anyjit("off")?) } else { "-".into() };
    println!("{label:<28}{interpreted:>12}{compiled:>9.3}{twin:>9.3}{:>9.2}", compiled / twin);
    Ok(compiled / twin)
}
