//! Runs the binary as a user would.

#![allow(dead_code, reason = "each test target uses its own part")]

use std::io::Write;
use std::process::{Command, Stdio};

pub const TIERS: [&[&str]; 4] = [&["--jit", "off"], &["--jit", "auto"], &["--jit", "eager"], &["--jit-threshold", "3"]];

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub bytes: Vec<u8>,
    pub output: String,
    pub errors: String,
}

impl Ran {
    /// The last line of standard error.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(self.errors.lines().last().unwrap()).unwrap()
    }

    #[track_caller]
    pub fn assert_output(&self, expected: &str) -> &Self {
        assert_eq!((self.status, self.output.as_str()), (0, expected), "{}", self.errors);
        self
    }

    #[track_caller]
    pub fn assert_fails(&self, status: i32, complaint: &str) -> &Self {
        assert!(
            self.status == status && self.errors.contains(complaint),
            "expected {status} and `{complaint}`, got {} and\n{}",
            self.status,
            self.errors
        );
        self
    }
}

pub fn anyjit() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_anyjit"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

pub fn finish(command: &mut Command, input: &[u8]) -> Ran {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    let ended = std::thread::scope(|scope| {
        // A program need not read all of its input.
        scope.spawn(move || drop(pipe.write_all(input)));
        child.wait_with_output().unwrap()
    });
    let [output, errors] = [&ended.stdout, &ended.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    Ran { status: ended.status.code().unwrap_or(-1), bytes: ended.stdout, output, errors }
}

pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    finish(anyjit().args(arguments), input.as_ref())
}

pub fn file(source: impl AsRef<[u8]>) -> tempfile::NamedTempFile {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(source.as_ref()).unwrap();
    file
}

pub fn run_source(language: &str, source: impl AsRef<[u8]>, arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    let file = file(source);
    finish(anyjit().arg(file.path()).args(["--lang", language]).args(arguments), input.as_ref())
}

/// AnyPL from rows that are written short.
pub fn rows(short: &str) -> String {
    let formatted = run(&["fmt"], short);
    assert_eq!(formatted.status, 0, "{}", formatted.errors);
    formatted.output
}
