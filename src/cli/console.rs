//! Standard output and standard error, for everything but the program's own output.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};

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
