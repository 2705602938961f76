//! The terminal, while the line editor or the debugger has it.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::sync::OnceLock;

use rustix::fs::OFlags;
use rustix::termios::{self, OptionalActions, Termios};

use super::Stream;

struct Original {
    keyboard: File,
    modes: Termios,
    reset: &'static str,
}

static ORIGINAL: OnceLock<Original> = OnceLock::new();

/// Notes the terminal's modes. If the process is ended by force, they are put back and `reset` is written.
pub fn take_over(reset: &'static str) -> io::Result<()> {
    let stdin = io::stdin();
    let keyboard =
        if stdin.is_terminal() { stdin.as_fd().try_clone_to_owned()?.into() } else { File::open("/dev/tty")? };
    // The crates that draw on it cannot wait. A shell clears this flag too, before each prompt.
    for stream in [keyboard.as_fd(), io::stdout().as_fd()].into_iter().filter(IsTerminal::is_terminal) {
        rustix::fs::fcntl_setfl(stream, rustix::fs::fcntl_getfl(stream)? - OFlags::NONBLOCK)?;
    }
    let modes = termios::tcgetattr(&keyboard)?;
    ORIGINAL.get_or_init(|| Original { keyboard, modes, reset });
    Ok(())
}

/// Whether the terminal that was taken over is gone, as when its window has been closed.
pub fn has_hung_up() -> bool {
    ORIGINAL.get().is_some_and(|original| !original.keyboard.is_terminal())
}

/// A signal handler may call this.
pub(super) fn restore() {
    if let Some(original) = ORIGINAL.get() {
        let _ = termios::tcsetattr(&original.keyboard, OptionalActions::Now, &original.modes);
        Stream::OUTPUT.write_if_ready(original.reset.as_bytes());
    }
}
