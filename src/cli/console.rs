//! Standard output and standard error, for everything but the program's own output.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Failure;
use crate::Message;
use crate::runtime::process::{Stream, signals};
use crate::runtime::{Output, Stop};
use crate::source::printable;

/// How long a message waits for a reader that has stopped, once the alarm is up.
const GRACE_PERIOD: Duration = Duration::from_millis(250);

/// The terminal's cursor stands after some text of the program's, where no message should start.
static IS_MID_LINE: AtomicBool = AtomicBool::new(false);

/// Why standard error has failed, if it has. It is not tried again.
static STDERR_FAILURE: Mutex<Option<io::ErrorKind>> = Mutex::new(None);

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !is_unwanted && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn note(line: impl Display) {
    let _ = try_note(line);
}

pub fn try_note(line: impl Display) -> io::Result<()> {
    let is_mid_line = IS_MID_LINE.swap(false, Ordering::Relaxed) && io::stderr().is_terminal();
    write_error(&format!("{}{line}\n", if is_mid_line { "\n" } else { "" }))
}

/// Writes text that waits for an answer on the same line.
pub fn prompt(text: &str) {
    let _ = write_error(text);
    note_unfinished_line();
}

pub fn note_unfinished_line() {
    IS_MID_LINE.store(true, Ordering::Relaxed);
}

/// Whether text for standard error has been lost, other than to a reader that has gone away.
pub fn has_lost_notes() -> bool {
    STDERR_FAILURE.lock().is_ok_and(|failure| failure.is_some_and(|kind| kind != io::ErrorKind::BrokenPipe))
}

fn write_error(text: &str) -> io::Result<()> {
    let mut failure = STDERR_FAILURE.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    if failure.is_none() {
        *failure = Interruptible(Stream::ERRORS).write_all(text.as_bytes()).err().map(|error| error.kind());
    }
    failure.map_or(Ok(()), |kind| Err(kind.into()))
}

pub fn show(messages: &[Message]) {
    let colour = !messages.is_empty() && has_colour(&io::stderr());
    messages.iter().for_each(|message| note(message.render(colour) + "\n"));
}

/// Reports an error that has no place in a source.
pub fn fail(failure: Failure, message: impl Display) -> Failure {
    note(error_line(message));
    failure
}

pub fn error_line(message: impl Display) -> String {
    let prefix = if has_colour(&io::stderr()) { "\x1b[1;91merror\x1b[0m" } else { "error" };
    format!("{prefix}: {}", printable(&message.to_string()))
}

/// Writes a command's result. A reader that has gone away is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut output = BufWriter::new(Interruptible(Stream::OUTPUT));
    let written = write(&mut output).and_then(|()| output.flush());
    // Dropping the writer would try a failed write again.
    drop(output.into_parts());
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(fail(Failure::RUNTIME, format_args!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// A stream that gives up on a reader that has stopped, once the alarm is up.
struct Interruptible(Stream);

impl Write for Interruptible {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match Output::write_unless_stalled(&mut self.0, bytes, signals::alarm(), GRACE_PERIOD) {
            Ok(()) => Ok(bytes.len()),
            Err(Stop::WriteFailed(error)) => Err(error),
            Err(_) => Err(io::ErrorKind::TimedOut.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A program's input or output on a terminal. Both appear there, so both move the cursor.
pub struct Echoed(pub Stream);

impl Echoed {
    fn follow(shown: &[u8]) -> usize {
        if let Some(&last) = shown.last() {
            IS_MID_LINE.store(last != b'\n', Ordering::Relaxed);
        }
        shown.len()
    }
}

impl Read for Echoed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map(|length| Self::follow(&buffer[..length]))
    }
}

impl Write for Echoed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map(|length| Self::follow(&bytes[..length]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A line on a terminal that says what is going on. It is wiped when this is dropped.
pub struct Progress {
    is_wanted: bool,
    shown_at: Option<Instant>,
}

impl Progress {
    const WIDTH: usize = 60;

    /// Drawing more often would disturb what is being timed.
    const INTERVAL: Duration = Duration::from_millis(50);

    pub fn new() -> Self {
        Self { is_wanted: io::stderr().is_terminal(), shown_at: None }
    }

    pub fn show(&mut self, text: impl Display) {
        if self.is_wanted && self.shown_at.is_none_or(|shown_at| shown_at.elapsed() >= Self::INTERVAL) {
            self.shown_at = Some(Instant::now());
            Self::draw(&printable(&text.to_string()));
        }
    }

    fn draw(text: &str) {
        let _ = write_error(&format!("\r{text:<0$.0$}\r", Self::WIDTH));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown_at.is_some() {
            Self::draw("");
        }
    }
}
