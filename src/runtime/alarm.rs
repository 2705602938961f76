//! A flag that asks a running program to stop, from a timer, a signal or another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{io, thread};

use super::{Limit, Stop};

const QUIET: u8 = 0;
const TIMED_OUT: u8 = 1;
const INTERRUPTED: u8 = 2;

/// How long a wait goes without looking at the flag.
const GLANCE: Duration = Duration::from_millis(10);

/// Clones share one flag. Once raised, it keeps its first cause.
#[derive(Clone, Debug, Default)]
pub struct Alarm(Arc<AtomicU8>);

/// A pending timeout, which is called off when this is dropped.
pub struct Timer {
    _cancel: mpsc::Sender<()>,
}

impl Alarm {
    pub fn interrupt(&self) {
        self.raise(INTERRUPTED);
    }

    /// Raises the alarm after `delay`, and then calls `wake`.
    pub fn time_out_after(&self, delay: Duration, wake: fn()) -> io::Result<Timer> {
        let (cancel, cancelled) = mpsc::channel();
        let alarm = self.clone();
        thread::Builder::new().name("timeout".into()).spawn(move || {
            if cancelled.recv_timeout(delay) == Err(RecvTimeoutError::Timeout) {
                alarm.raise(TIMED_OUT);
                wake();
            }
        })?;
        Ok(Timer { _cancel: cancel })
    }

    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        match self.0.load(Ordering::Relaxed) {
            QUIET => Ok(()),
            TIMED_OUT => Err(Stop::Limit(Limit::Time)),
            _ => Err(Stop::Interrupted),
        }
    }

    /// Sleeps for `duration`, or until the alarm is raised.
    pub fn sleep(&self, duration: Duration) -> Result<(), Stop> {
        let start = Instant::now();
        while let Some(left) = duration.checked_sub(start.elapsed()) {
            self.check()?;
            thread::sleep(left.min(GLANCE));
        }
        Ok(())
    }

    /// Does `work` on a thread of its own, which is left behind if the alarm is raised first.
    pub fn race<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Stop> {
        let (sender, receiver) = mpsc::channel();
        let out_of_memory = || Stop::Limit(Limit::Memory);
        thread::Builder::new().spawn(move || drop(sender.send(work()))).map_err(|_| out_of_memory())?;
        loop {
            match receiver.recv_timeout(GLANCE) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.check()?,
                Err(RecvTimeoutError::Disconnected) => return Err(out_of_memory()),
            }
        }
    }

    /// The byte that compiled loops poll: not 0 once the alarm is raised.
    pub fn address(&self) -> *const u8 {
        self.0.as_ptr()
    }

    fn raise(&self, cause: u8) {
        let _ = self.0.compare_exchange(QUIET, cause, Ordering::Relaxed, Ordering::Relaxed);
    }
}
