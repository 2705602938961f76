//! A pseudo-terminal with a process on it. It never sleeps for a set time: it waits for what it expects.

#![allow(dead_code, reason = "each test target uses its own part")]

use std::ffi::CStr;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus};
use std::time::Instant;

use rustix::termios::{self, LocalModes, Winsize};

use crate::command::{Started, TIMEOUT};

pub struct Terminal {
    /// The side that a terminal's window holds.
    window: File,
    pub process: Started,
    shown: Vec<u8>,
    /// How much of what was shown has been expected already.
    seen: usize,
}

impl Terminal {
    /// The process leads a session that this terminal controls, as a login shell does.
    pub fn start(command: Command) -> Self {
        Self::open(command, true)
    }

    /// Such a process gets no signal from the terminal.
    pub fn start_uncontrolled(command: Command) -> Self {
        Self::open(command, false)
    }

    fn open(mut command: Command, controls: bool) -> Self {
        let open = |path: &str| File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open(path).unwrap();
        let (window, mut name) = (open("/dev/ptmx"), [0_u8; 64]);
        // SAFETY: the descriptor is open, and `name` is as long as is claimed.
        unsafe {
            assert_eq!(libc::unlockpt(window.as_raw_fd()), 0);
            assert_eq!(libc::ptsname_r(window.as_raw_fd(), name.as_mut_ptr().cast(), name.len()), 0);
        }
        termios::tcsetwinsize(&window, Winsize { ws_row: 24, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
        let line = open(CStr::from_bytes_until_nul(&name).unwrap().to_str().unwrap());
        command.stdin(line.try_clone().unwrap()).stdout(line.try_clone().unwrap()).stderr(line);
        if !command.get_envs().any(|(name, _)| name == "TERM") {
            command.env("TERM", "xterm");
        }
        // SAFETY: the child makes two system calls, and touches no memory.
        unsafe {
            command.env("NO_COLOR", "1").pre_exec(move || {
                let has_failed = libc::setsid() < 0 || (controls && libc::ioctl(0, libc::TIOCSCTTY, 0) < 0);
                if has_failed { Err(io::Error::last_os_error()) } else { Ok(()) }
            })
        };
        Self { window, process: Started::new(&mut command), shown: Vec::new(), seen: 0 }
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.window.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits until `text` is shown after all that was expected before.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> &mut Self {
        let start = Instant::now();
        loop {
            if let Some(at) = memchr::memmem::find(&self.shown[self.seen..], text.as_bytes()) {
                self.seen += at + text.len();
                return self;
            }
            assert!(self.receive() && start.elapsed() < TIMEOUT, "no {text:?} in {:?}", self.unseen());
        }
    }

    /// What has been shown since the last expected text.
    pub fn unseen(&self) -> String {
        String::from_utf8_lossy(&self.shown[self.seen..]).into_owned()
    }

    pub fn is_raw(&self) -> bool {
        !termios::tcgetattr(&self.window).unwrap().local_modes.contains(LocalModes::ICANON | LocalModes::ECHO)
    }

    /// Takes in all that is shown until the process ends.
    pub fn finish(&mut self) -> ExitStatus {
        let start = Instant::now();
        while self.receive() {
            assert!(start.elapsed() < TIMEOUT, "it does not end, and shows {:?}", self.unseen());
        }
        self.process.status()
    }

    /// Closes the window.
    pub fn hang_up(mut self) -> ExitStatus {
        drop(self.window);
        self.process.status()
    }

    /// Waits a little for more, and says whether the other side is still open.
    fn receive(&mut self) -> bool {
        let mut request = libc::pollfd { fd: self.window.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: `request` is the one entry that the count promises.
        if unsafe { libc::poll(&mut request, 1, 100) } <= 0 {
            return true;
        }
        let mut chunk = [0; 4096];
        let length = self.window.read(&mut chunk).unwrap_or(0);
        self.shown.extend(&chunk[..length]);
        length > 0
    }
}
