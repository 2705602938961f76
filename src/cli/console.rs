//! Standard output and standard error, for everything but the program's own output.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant};

use super::Failure;
use crate::Message;
use crate::source::printable;

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !is_unwanted && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn note(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn show(messages: &[Message]) {
    let colour = !messages.is_empty() && has_colour(&io::stderr());
    messages.iter().for_each(|message| note(message.render(colour) + "\n"));
}

/// Reports an error that has no place in a source.
pub fn fail(failure: Failure, message: impl Display) -> Failure {
    let prefix = if has_colour(&io::stderr()) { "\x1b[1;91merror\x1b[0m" } else { "error" };
    note(format_args!("{prefix}: {}", printable(&message.to_string())));
    failure
}

/// Writes a command's result. A reader that has gone away is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut output = BufWriter::new(io::stdout().lock());
    match write(&mut output).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(fail(Failure::RUNTIME, format_args!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Standard output without the standard library's own buffer, which would retry interrupted writes.
pub fn unbuffered_output() -> Box<dyn Write> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return Box::new(std::fs::File::from(descriptor));
    }
    Box::new(io::stdout())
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
        let _ = io::stderr().write_all(format!("\r{text:<0$.0$}\r", Self::WIDTH).as_bytes());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown_at.is_some() {
            Self::draw("");
        }
    }
}
