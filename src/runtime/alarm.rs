//! A flag that asks a running program to stop, from a timer, a signal or another thread.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{io, thread};

use super::{Limit, Stop};

const QUIET: u32 = 0;
const TIMED_OUT: u32 = 1;
const INTERRUPTED: u32 = 2;
const OUT_OF_MEMORY: u32 = 3;

/// How long a wait goes without looking at the flag.
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Clones share one flag. Once raised, it keeps its first cause.
#[derive(Clone, Debug, Default)]
pub struct Alarm(Arc<AtomicU32>);

/// A pending timeout, which is called off when this is dropped.
pub struct Timer {
    _cancel: mpsc::Sender<()>,
}

impl Alarm {
    pub fn interrupt(&self) {
        self.raise(INTERRUPTED);
    }

    pub fn time_out(&self) {
        self.raise(TIMED_OUT);
    }

    /// The system has refused memory.
    pub fn exhaust_memory(&self) {
        self.raise(OUT_OF_MEMORY);
    }

    pub fn withdraw_interrupt(&self) {
        self.replace(INTERRUPTED, QUIET);
    }

    pub fn withdraw_timeout(&self) {
        self.replace(TIMED_OUT, QUIET);
    }

    pub fn has_timed_out(&self) -> bool {
        self.0.load(Ordering::Relaxed) == TIMED_OUT
    }

    /// Raises the alarm after `delay`, from a thread of its own.
    pub fn time_out_after(&self, delay: Duration) -> io::Result<Timer> {
        let (cancel, cancelled) = mpsc::channel();
        let alarm = self.clone();
        thread::Builder::new().name("timeout".into()).spawn(move || {
            if cancelled.recv_timeout(delay) == Err(RecvTimeoutError::Timeout) {
                alarm.time_out();
            }
        })?;
        Ok(Timer { _cancel: cancel })
    }

    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        match self.0.load(Ordering::Relaxed) {
            QUIET => Ok(()),
            cause => Err(stop_for(cause)),
        }
    }

    /// Sleeps for `duration`, or until the alarm is raised.
    pub fn sleep(&self, duration: Duration) -> Result<(), Stop> {
        let start = Instant::now();
        while let Some(left) = duration.checked_sub(start.elapsed()) {
            self.check()?;
            thread::sleep(left.min(POLL_INTERVAL));
        }
        Ok(())
    }

    /// Does `work` on a thread of its own, which is left behind if the alarm is raised first.
    /// Where no thread can be started, it is done on this one.
    pub fn race<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Stop> {
        let (sender, receiver) = mpsc::channel();
        // A failed spawn drops its closure, so the work is only lent to it.
        let waiting = Arc::new(Mutex::new(Some(move || drop(sender.send(work())))));
        let perform = move || {
            let work = waiting.lock().ok().and_then(|mut waiting| waiting.take());
            work.into_iter().for_each(|work| work());
        };
        if thread::Builder::new().spawn(perform.clone()).is_err() {
            perform();
        }
        loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.check()?,
                Err(RecvTimeoutError::Disconnected) => return Err(Stop::Limit(Limit::Memory)),
            }
        }
    }

    /// The word that compiled loops poll: not 0 once the alarm is raised.
    pub fn address(&self) -> *const u32 {
        self.0.as_ptr()
    }

    fn raise(&self, cause: u32) {
        self.replace(QUIET, cause);
    }

    fn replace(&self, old: u32, new: u32) {
        let _ = self.0.compare_exchange(old, new, Ordering::SeqCst, Ordering::SeqCst);
    }
}

#[cold]
fn stop_for(cause: u32) -> Stop {
    match cause {
        TIMED_OUT => Stop::Limit(Limit::Time),
        OUT_OF_MEMORY => Stop::Limit(Limit::Fixed("the system has no more memory to give")),
        _ => Stop::Interrupted,
    }
}
