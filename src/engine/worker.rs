//! The compiler's thread. It optimises and compiles one function at a time.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use super::Machine;
use crate::codegen::{Code, Compiler, Extents, Listing};
use crate::ir::Function;
use crate::ir::opt::{Caution, optimise};
use crate::runtime::Alarm;

pub struct Job {
    pub function: Function,
    pub caution: Caution,
    pub extents: Extents,
    pub listing: Option<Listing>,
}

pub struct Finished<M> {
    pub code: Code<M>,
    pub listing: Option<String>,
    pub took: Duration,
}

/// Dropping this lets the thread end. Nobody waits for it: code that comes too late is just freed.
pub struct Worker<M> {
    jobs: Sender<Job>,
    results: Receiver<Result<Finished<M>, String>>,
}

impl<M: Machine> Worker<M> {
    pub fn spawn(alarm: Alarm, stack_bytes: usize) -> Result<Self, String> {
        let (jobs, waiting) = mpsc::channel();
        let (finished, results) = mpsc::channel();
        let serve = move || {
            let mut compiler = Compiler::new();
            for job in waiting {
                let result =
                    compiler.as_mut().map_err(|why| why.clone()).and_then(|compiler| compile(compiler, job, &alarm));
                if finished.send(result).is_err() {
                    return;
                }
            }
        };
        let thread = thread::Builder::new().name("compiler".into()).stack_size(stack_bytes);
        thread.spawn(serve).map_err(|error| format!("no thread could be started: {error}"))?;
        Ok(Self { jobs, results })
    }

    pub fn submit(&self, job: Job) {
        // If the thread has died, `result` says so.
        let _ = self.jobs.send(job);
    }

    /// The result of the job that was submitted, if it is ready within `wait`.
    pub fn result(&self, wait: Duration) -> Option<Result<Finished<M>, String>> {
        // Even a wait of no time would read the clock, and spin.
        let received = match self.results.try_recv() {
            Err(TryRecvError::Empty) if wait.is_zero() => return None,
            Ok(result) => Ok(result),
            Err(_) => self.results.recv_timeout(wait),
        };
        match received {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err("the compiler failed".into())),
        }
    }
}

fn compile<M: Machine>(compiler: &mut Compiler<M>, mut job: Job, alarm: &Alarm) -> Result<Finished<M>, String> {
    let start = Instant::now();
    optimise(&mut job.function, &job.caution);
    let (code, listing) = compiler.compile(&job.function, &job.extents, alarm, job.listing)?;
    Ok(Finished { code, listing, took: start.elapsed() })
}
