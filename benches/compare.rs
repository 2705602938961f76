//! Times each workload in the interpreter, under the JIT and as its C twin, and checks all outputs.
//!
//!     cargo bench --bench compare -- [--no-interpreter] [FILTER]
//!
//! Times are whole-process CPU seconds, so compiling counts. An unfiltered run redraws the chart.

use std::error::Error;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyjit::Language;
use clap::Parser;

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

fn main() -> Result<(), Box<dyn Error>> {
    let (arguments, root) = (Arguments::parse(), Path::new(env!("CARGO_MANIFEST_DIR")));
    let mut bars = Vec::new();
    println!("{:<28}{:>12}{:>9}{:>9}{:>9}", "CPU seconds", "interpreter", "JIT", "C twin", "JIT / C");
    for language in Language::all() {
        let mut programs: Vec<PathBuf> = fs::read_dir(root.join("benches/workloads").join(language.name()))?
            .flatten()
            .map(|entry| entry.path())
            .collect();
        let is_wanted = |path: &PathBuf| {
            arguments
                .filter
                .as_ref()
                .is_none_or(|filter| path.strip_prefix(root).is_ok_and(|path| path.to_string_lossy().contains(filter)))
        };
        programs.retain(|path| Language::from_path(path).is_some() && is_wanted(path));
        programs.sort();
        let mut ratios = Vec::new();
        for program in programs {
            let name = format!("{language} {}", program.file_stem().unwrap_or_default().display());
            let ratio = race(&program, &name, !arguments.no_interpreter)?;
            ratios.push(ratio);
            bars.push((name, ratio));
        }
        if !ratios.is_empty() {
            let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
            println!("{language}: geometric mean {mean:.2}, worst {:.2}\n", ratios.iter().copied().fold(0.0, f64::max));
        }
    }
    if arguments.filter.is_none() {
        fs::write(root.join("docs/speed.svg"), chart(&bars))?;
    }
    Ok(())
}

/// Prints one line of the table, and returns its ratio.
fn race(program: &Path, name: &str, interprets: bool) -> Result<f64, Box<dyn Error>> {
    let scratch = tempfile::tempdir()?;
    let twin = scratch.path().join("twin");
    let built = Command::new("gcc").args(["-O2", "-o"]).arg(&twin).arg(program.with_extension("c")).arg("-lm").status();
    if !built.map_err(|error| format!("the twins need gcc: {error}"))?.success() {
        return Err(format!("the twin of {name} does not build").into());
    }
    let anyjit =
        |tier: &str| time(Command::new(env!("CARGO_BIN_EXE_anyjit")).arg(program).args(["--jit", tier]), program);
    let (mut compiled, mut native) = (f64::MAX, f64::MAX);
    for _ in 0..RUNS {
        (compiled, native) = (compiled.min(anyjit("auto")?), native.min(time(&mut Command::new(&twin), program)?));
    }
    let interpreted = if interprets { format!("{:.2}", anyjit("off")?) } else { "-".into() };
    println!("{name:<28}{interpreted:>12}{compiled:>9.3}{native:>9.3}{:>9.2}", compiled / native);
    Ok(compiled / native)
}

fn time(command: &mut Command, program: &Path) -> Result<f64, Box<dyn Error>> {
    let before = children_seconds();
    let ended = command.stdin(File::open(program.with_extension("in"))?).output()?;
    if !ended.status.success() || ended.stdout != fs::read(program.with_extension("out"))? {
        return Err(format!("wrong output or status from {command:?}").into());
    }
    Ok(children_seconds() - before)
}

fn children_seconds() -> f64 {
    // SAFETY: all zeros is a valid `rusage`, and the call only writes to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum()
}

fn chart(bars: &[(String, f64)]) -> String {
    let (left, row) = (190.0, 20);
    let (unit, height) = (400.0 / bars.iter().map(|bar| bar.1).fold(1.0, f64::max), 40 + row * bars.len());
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="640" height="{height}" font-family="sans-serif" font-size="12">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
        format!(r#"<text x="{left}" y="18">CPU time as a multiple of the C twin's (the dashed line)</text>"#),
    ];
    for ((name, ratio), top) in bars.iter().zip((30..).step_by(row)) {
        let (width, baseline) = (ratio * unit, top + 12);
        lines.push(format!(r#"<text x="{}" y="{baseline}" text-anchor="end">{name}</text>"#, left - 8.0));
        lines.push(format!(r#"<rect x="{left}" y="{top}" width="{width:.0}" height="15" fill="steelblue"/>"#));
        lines.push(format!(r#"<text x="{:.0}" y="{baseline}">{ratio:.2}</text>"#, left + width.max(unit) + 5.0));
    }
    lines.push(format!(r#"<path d="M{:.0} 26V{}" stroke="black" stroke-dasharray="3"/>"#, left + unit, height - 8));
    lines.join("\n") + "\n</svg>\n"
}
