//! A program with its input, its right output and its C twin.
//!
//! Where `NAME.times` holds a number, `NAME.in` is repeated that often. Where `NAME.out` would be too large to keep,
//! the twin's output stands for it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::Fallible;

pub struct Workload {
    program: PathBuf,
    /// Holds the twin and the whole input.
    scratch: TempDir,
    expected: Vec<u8>,
}

impl Workload {
    /// Nothing if the twin needs GMP, and that is missing.
    pub fn prepare(program: &Path) -> Fallible<Option<Self>> {
        let (scratch, source) = (tempfile::tempdir()?, program.with_extension("c"));
        let needs_gmp = fs::read_to_string(&source)?.contains("<gmp.h>");
        let mut gcc = Command::new("gcc");
        gcc.args(["-O2", "-o"])
            .arg(scratch.path().join("twin"))
            .arg(&source)
            .arg("-lm")
            .args(needs_gmp.then_some("-lgmp"));
        let built = gcc.output().map_err(|error| format!("the twins need gcc: {error}"))?;
        let complaint = String::from_utf8_lossy(&built.stderr);
        if !built.status.success() {
            let lacks_gmp = needs_gmp && ["gmp.h: No such", "-lgmp"].iter().any(|sign| complaint.contains(sign));
            return if lacks_gmp { Ok(None) } else { Err(format!("{source:?} does not build:\n{complaint}").into()) };
        }
        let times = fs::read_to_string(program.with_extension("times")).map_or(Ok(1), |times| times.trim().parse())?;
        fs::write(scratch.path().join("input"), fs::read(program.with_extension("in"))?.repeat(times))?;
        let mut workload = Self { program: program.into(), scratch, expected: Vec::new() };
        workload.expected =
            fs::read(program.with_extension("out")).or_else(|_| workload.output_of(&mut workload.twin()))?;
        Ok(Some(workload))
    }

    pub fn time_anyjit(&self, tier: &str) -> Fallible<f64> {
        self.time(Command::new(env!("CARGO_BIN_EXE_anyjit")).arg(&self.program).args(["--jit", tier]))
    }

    pub fn time_twin(&self) -> Fallible<f64> {
        self.time(&mut self.twin())
    }

    fn twin(&self) -> Command {
        Command::new(self.scratch.path().join("twin"))
    }

    fn time(&self, command: &mut Command) -> Fallible<f64> {
        let before = children_seconds();
        if self.output_of(command)? != self.expected {
            return Err(format!("wrong output from {command:?}").into());
        }
        Ok(children_seconds() - before)
    }

    fn output_of(&self, command: &mut Command) -> Fallible<Vec<u8>> {
        let ended = command.stdin(File::open(self.scratch.path().join("input"))?).output()?;
        if ended.status.success() { Ok(ended.stdout) } else { Err(format!("{command:?}: {}", ended.status).into()) }
    }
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
