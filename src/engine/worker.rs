//! The compiler's thread. It optimises and compiles one function at a time.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::Machine;
use crate::codegen::{Code, Compiler, Extents, Line, Listing};
use crate::ir::Function;
use crate::ir::opt::{Caution, optimise};
use crate::runtime::Alarm;

/// No pass recurses with the size of a function, so this is ample.
const STACK_BYTES: usize = 8 << 20;

const FAILED: &str = "the compiler failed";

pub struct Job {
    pub function: Function,
    pub caution: Caution,
    pub extents: Extents,
    pub listing: Option<Listing>,
}

pub struct Finished<M> {
    pub code: Code<M>,
    pub listing: Option<Vec<Line>>,
    pub took: Duration,
}

/// There is no code if the job was abandoned, because the alarm went or the run ended.
type JobResult<M> = Result<Option<Finished<M>>, String>;

#[derive(Default)]
struct Flags {
    /// Cheaper to ask than the channel.
    has_result: AtomicBool,
    is_dismissed: AtomicBool,
}

/// Dropping this lets the thread end. Nobody waits for it: code that comes too late is just freed.
pub struct Worker<M> {
    jobs: Sender<Job>,
    results: Receiver<JobResult<M>>,
    flags: Arc<Flags>,
}

impl<M: Machine> Worker<M> {
    pub fn spawn(alarm: Alarm) -> Result<Self, String> {
        let ((jobs, waiting), (finished, results)) = (mpsc::channel(), mpsc::channel());
        let flags = Arc::new(Flags::default());
        let shared = Arc::clone(&flags);
        let serve = move || {
            let mut compiler = Compiler::new();
            let is_wanted = || alarm.check().is_ok() && !shared.is_dismissed.load(Ordering::Relaxed);
            for job in waiting {
                let work = || compile(compiler.as_mut().map_err(|why| why.clone())?, job, &alarm, &is_wanted);
                let result = panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(FAILED.into()));
                shared.has_result.store(true, Ordering::Relaxed);
                if finished.send(result).is_err() {
                    return;
                }
            }
        };
        let thread = thread::Builder::new().name("compiler".into()).stack_size(STACK_BYTES);
        thread.spawn(serve).map_err(|error| format!("no thread could be started: {error}"))?;
        Ok(Self { jobs, results, flags })
    }

    pub fn submit(&self, job: Job) {
        self.flags.has_result.store(false, Ordering::Relaxed);
        // If the thread has died, `result` says so.
        let _ = self.jobs.send(job);
    }

    #[inline]
    pub fn has_result(&self) -> bool {
        self.flags.has_result.load(Ordering::Relaxed)
    }

    /// The result of the job that was submitted, if it is ready within `wait`.
    pub fn result(&self, wait: Duration) -> Option<JobResult<M>> {
        match self.results.recv_timeout(wait) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(FAILED.into())),
        }
    }
}

impl<M> Drop for Worker<M> {
    fn drop(&mut self) {
        self.flags.is_dismissed.store(true, Ordering::Relaxed);
    }
}

fn compile<M: Machine>(
    compiler: &mut Compiler<M>,
    mut job: Job,
    alarm: &Alarm,
    is_wanted: &dyn Fn() -> bool,
) -> JobResult<M> {
    let start = Instant::now();
    if optimise(&mut job.function, &job.caution, &mut |_, _| is_wanted()).is_none() {
        return Ok(None);
    }
    let (code, listing) = compiler.compile(&job.function, &job.extents, alarm, job.listing)?;
    Ok(Some(Finished { code, listing, took: start.elapsed() }))
}
