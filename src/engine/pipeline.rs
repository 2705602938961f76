//! Takes a plan through lowering and the compiler's thread to a region, one at a time.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::assumptions::{Assumptions, History};
use super::cache::{Kind, Region};
use super::lowering::Lowered;
use super::planner::Plan;
use super::scope::Scope;
use super::tuning::Tuning;
use super::worker::{Finished, Job, Worker};
use super::{Config, Machine};
use crate::codegen::Line;
use crate::ir::Place;
use crate::runtime::Alarm;

/// How long a wait for the compiler goes without looking at the alarm.
const ALARM_INTERVAL: Duration = Duration::from_millis(10);

/// All of a region but its code.
struct Pending {
    plan: Plan,
    epoch: u32,
    assumptions: Assumptions,
    places: FxHashSet<Place>,
    exit_threshold: u64,
}

pub struct Compiled<M> {
    pub region: Region<M>,
    pub why: &'static str,
    /// The machine's epoch when it was lowered.
    pub epoch: u32,
    pub listing: Option<Vec<Line>>,
    /// The time on the compiler's thread.
    pub took: Duration,
}

pub struct Pipeline<'a, M> {
    config: &'a Config,
    tuning: &'a Tuning,
    alarm: Alarm,
    worker: Option<Worker<M>>,
    pending: Option<Pending>,
    has_failed: bool,
}

impl<'a, M: Machine> Pipeline<'a, M> {
    pub fn new(config: &'a Config, tuning: &'a Tuning, alarm: Alarm) -> Self {
        Self { config, tuning, alarm, worker: None, pending: None, has_failed: false }
    }

    #[inline]
    pub fn is_busy(&self) -> bool {
        self.pending.is_some()
    }

    /// After an error, nothing more is compiled.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    pub fn submit(&mut self, plan: Plan, lowered: Lowered, history: &History, epoch: u32) -> Result<(), String> {
        let worker = match self.worker.take() {
            Some(worker) => worker,
            None => Worker::spawn(self.alarm.clone()).map_err(|why| self.fail(why))?,
        };
        let Lowered { mut function, assumptions, places, .. } = lowered;
        function.counts_laps = matches!(plan.scope, Scope::Provisional);
        let (caution, extents) = (history.caution.clone(), history.extents.clone());
        self.worker.insert(worker).submit(Job { function, caution, extents, listing: self.config.listing });
        let exit_threshold = self.tuning.exit_threshold(history.compiles);
        self.pending = Some(Pending { plan, epoch, assumptions, places, exit_threshold });
        Ok(())
    }

    /// The pending region if it is ready, or is to be waited for. The alarm ends the wait.
    #[inline]
    pub fn collect(&mut self) -> Option<Result<Compiled<M>, String>> {
        self.worker.as_ref().filter(|worker| self.tuning.synchronous || worker.has_result())?;
        self.receive()
    }

    #[cold]
    fn receive(&mut self) -> Option<Result<Compiled<M>, String>> {
        let worker = self.worker.as_ref()?;
        let result = loop {
            self.alarm.check().ok()?;
            if let Some(result) = worker.result(ALARM_INTERVAL) {
                break result;
            }
        };
        let Pending { plan: Plan { root, scope, why }, epoch, assumptions, places, exit_threshold } =
            self.pending.take()?;
        let Finished { code, listing, took } = match result {
            Ok(finished) => finished?,
            Err(why) => return Some(Err(self.fail(why))),
        };
        let (kind, has_room) = match scope {
            Scope::Loop(_) => (Kind::Loop, false),
            Scope::Open => (Kind::Open, places.len() < self.tuning.max_open_places),
            Scope::Provisional => (Kind::Provisional, places.len() < self.tuning.max_provisional_places),
        };
        let exit_counts = vec![0; code.exits().len()];
        let region =
            Region { root, code, assumptions, places, kind, has_room, exit_counts, exit_threshold, last_run: 0 };
        Some(Ok(Compiled { region, why, epoch, listing, took }))
    }

    fn fail(&mut self, why: String) -> String {
        (self.has_failed, self.worker) = (true, None);
        why
    }
}
