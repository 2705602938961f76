//! Runs the binary as a user would.

#![allow(dead_code, reason = "each test target uses its own part")]

use std::io::{self, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// How long a test waits for what must happen at once. Only a failure takes so long.
pub const TIMEOUT: Duration = Duration::from_secs(60);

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

/// A script in which `$0` is the binary.
pub fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(["-c", script, env!("CARGO_BIN_EXE_anyjit")]);
    command
}

#[track_caller]
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < TIMEOUT, "it has not come about in {TIMEOUT:?}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// A process that a test talks to. It is killed if the test fails.
pub struct Started(pub Child);

impl Started {
    pub fn new(command: &mut Command) -> Self {
        let reset_signals = || {
            // The tests themselves may have inherited these as ignored.
            for signal in [libc::SIGINT, libc::SIGHUP, libc::SIGTSTP] {
                // SAFETY: the default action needs no handler.
                unsafe { libc::signal(signal, libc::SIG_DFL) };
            }
            Ok(())
        };
        // SAFETY: the child only makes system calls, and touches no memory.
        Self(unsafe { command.pre_exec(reset_signals) }.spawn().unwrap())
    }

    pub fn piped(command: &mut Command) -> Self {
        Self::new(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))
    }

    /// Waits for the next bytes of its output.
    #[track_caller]
    pub fn expect(&mut self, text: &str) {
        let mut bytes = vec![0; text.len()];
        self.0.stdout.as_mut().unwrap().read_exact(&mut bytes).unwrap();
        assert_eq!(String::from_utf8_lossy(&bytes), text);
    }

    pub fn signal(&mut self, signal: libc::c_int) -> &mut Self {
        // SAFETY: sending a signal touches no memory.
        assert_eq!(unsafe { libc::kill(self.0.id().cast_signed(), signal) }, 0);
        self
    }

    /// Whether it sleeps, as it does while it waits for a stream, or has ended.
    pub fn is_waiting(&self) -> bool {
        !["R", "D"].contains(&&*self.kernel_figure(3))
    }

    /// Its time on the processor, in hundredths of a second.
    pub fn ticks_used(&self) -> u64 {
        self.kernel_figure(14).parse().unwrap()
    }

    /// A field of `/proc/PID/stat`, numbered as its manual does.
    fn kernel_figure(&self, number: usize) -> String {
        let figures = std::fs::read_to_string(format!("/proc/{}/stat", self.0.id())).unwrap();
        figures.rsplit(") ").next().unwrap().split(' ').nth(number - 3).unwrap().into()
    }

    /// Waits for its end, and leaves its pipes open and unread until then.
    #[track_caller]
    pub fn status(&mut self) -> ExitStatus {
        wait_until(|| self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap()
    }

    pub fn output(&mut self) -> String {
        io::read_to_string(self.0.stdout.as_mut().unwrap()).unwrap()
    }

    pub fn errors(&mut self) -> String {
        io::read_to_string(self.0.stderr.as_mut().unwrap()).unwrap()
    }
}

impl Drop for Started {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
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
