//! The standard streams, without the standard library's buffers, which retry an interrupted call for ever.

use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, BorrowedFd};

use libc::{c_int, c_short};
use rustix::io::Errno;
use rustix::stdio;

use super::ending;

/// It waits even where the stream was inherited as non-blocking. A signal interrupts the wait.
#[derive(Clone, Copy)]
pub struct Stream(BorrowedFd<'static>);

const FOR_EVER: c_int = -1;

impl Stream {
    pub const INPUT: Self = Self(stdio::stdin());
    pub const OUTPUT: Self = Self(stdio::stdout());
    pub const ERRORS: Self = Self(stdio::stderr());

    /// For a short text, which a stream that is ready takes whole.
    pub(super) fn write_if_ready(self, bytes: &[u8]) {
        if self.poll(libc::POLLOUT, 0).unwrap_or(false) {
            let _ = rustix::io::write(self.0, bytes);
        }
    }

    fn when_ready(self, event: c_short, mut transfer: impl FnMut() -> Result<usize, Errno>) -> io::Result<usize> {
        loop {
            match transfer() {
                Err(Errno::AGAIN) => self.poll(event, FOR_EVER)?,
                done => return Ok(done?),
            };
        }
    }

    fn poll(self, event: c_short, milliseconds: c_int) -> io::Result<bool> {
        let mut request = libc::pollfd { fd: self.0.as_raw_fd(), events: event, revents: 0 };
        // SAFETY: `request` is the one entry that the count promises.
        match unsafe { libc::poll(&mut request, 1, milliseconds) } {
            ..0 => Err(io::Error::last_os_error()),
            ready => Ok(ready > 0),
        }
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.when_ready(libc::POLLIN, || rustix::io::read(self.0, &mut *buffer))
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        ending::renew_grace();
        self.when_ready(libc::POLLOUT, || rustix::io::write(self.0, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
