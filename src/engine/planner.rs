//! Decides what to compile and when, and installs the result.

use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::assumptions::Assumptions;
use super::cache::{Region, named_places};
use super::dispatch::Engine;
use super::lowering::{self, Lowered, Request};
use super::region::{NoLoop, Scope};
use super::worker::{Finished, Job, Worker};
use super::{Event, Machine};
use crate::ir::{Cause, Exit, Place, Point};
use crate::runtime::Env;

/// How long a wait for the compiler goes without looking at the alarm.
const GLANCE: Duration = Duration::from_millis(10);

/// All of a region but its code.
pub(super) struct Pending {
    root: Point,
    epoch: u32,
    why: &'static str,
    assumptions: Assumptions,
    places: FxHashSet<Place>,
    is_open: bool,
}

impl Pending {
    /// Whether no place that it names has been retired while it was being compiled.
    fn is_current<M: Machine>(&self, machine: &M, finished: &Finished<M>) -> bool {
        named_places(&self.places, &finished.code).all(|place| machine.retired_in(place) <= self.epoch)
    }
}

impl<M: Machine> Engine<'_, M> {
    /// The machine stands at `root`, whose place has come due.
    #[cold]
    pub(super) fn consider(&mut self, machine: &mut M, env: &mut Env, root: Point) {
        if self.gave_up || self.pending.is_some() {
            return self.profile.postpone(root.place, if self.gave_up { u64::MAX } else { self.tuning.poll_interval });
        }
        // Looking again only after the heat has grown by a part keeps the searches cheap in total.
        let record = self.profile.get(root.place);
        self.profile.postpone(root.place, self.tuning.threshold.max((record.heat - record.settled) / 2));
        let plan = if self.cache.get_mut(root).is_some() {
            self.plan_growth(machine, root)
        } else {
            self.plan_first(machine, root)
        };
        if let Some((scope, why)) = plan {
            let start = Instant::now();
            self.submit(machine, env, root, &scope, why);
            self.stats.compiling += start.elapsed();
            self.collect(machine, env);
            self.stats.stalled += start.elapsed();
        }
    }

    fn plan_first(&mut self, machine: &M, root: Point) -> Option<(Scope, &'static str)> {
        let record = *self.profile.get(root.place);
        let heat = record.heat - record.settled;
        let is_straggler = heat >= self.tuning.threshold.saturating_mul(self.tuning.straggler_factor);
        let (scope, why) = match Scope::loop_at(root.place, &self.profile, &self.tuning) {
            Ok(scope) => (scope, "a hot loop"),
            Err(NoLoop::Oversized) => (Scope::Open, "the start of a large loop"),
            Err(NoLoop::Acyclic) if self.tuning.compiles_unseen => (Scope::Open, "first reached"),
            Err(NoLoop::Acyclic) if self.tuning.synchronous || record.continues_region || is_straggler => {
                (Scope::Open, "hot code")
            }
            Err(NoLoop::Acyclic) => return None,
        };
        if self.pays(root, &scope) {
            return Some((scope, why));
        }
        if machine.slots().len() <= self.tuning.max_snapshot_slots {
            self.histories.entry(root).or_default().snapshot.get_or_insert_with(|| machine.slots().to_vec());
        }
        None
    }

    fn plan_growth(&mut self, machine: &mut M, root: Point) -> Option<(Scope, &'static str)> {
        let region = self.cache.get_mut(root)?;
        let exit = region.hot_exit.take()?;
        let Exit { point: target, cause, .. } = region.code.exits()[exit];
        region.patience = region.patience.saturating_add(region.patience / 4 + 1);
        region.exits_cooling[exit] = region.patience;
        let scope = match Scope::loop_at(root.place, &self.profile, &self.tuning) {
            Ok(scope) if cause != Cause::Boundary || scope.admits(target.place, 0, &self.profile, &self.tuning) => {
                scope
            }
            _ if cause != Cause::Boundary => Scope::Open,
            _ if region.is_open && Scope::Open.admits(target.place, 0, &self.profile, &self.tuning) => Scope::Open,
            _ => return None,
        };
        self.pays(root, &scope).then(|| {
            self.histories.entry(root).or_default().note_hot_exit(cause, machine);
            (scope, "a hot exit")
        })
    }

    /// Whether interpreting the region has by now cost as much as compiling it would.
    fn pays(&self, root: Point, scope: &Scope) -> bool {
        let spent_at = |place| {
            let record = self.profile.get(place);
            (record.heat - record.settled) * if record.entries > 0 { self.tuning.arrivals_per_entry } else { 1 }
        };
        let (spent, places) = match scope {
            Scope::Loop(members) => (members.iter().map(|&place| spent_at(place)).sum(), members.len() as u64),
            Scope::Open => (spent_at(root.place) * self.tuning.overhead_places, self.tuning.overhead_places),
        };
        (self.tuning.synchronous && !self.has_overflowed)
            || spent >= (places + self.tuning.overhead_places) * self.tuning.arrivals_per_compiled_place
    }

    fn submit(&mut self, machine: &mut M, env: &mut Env, root: Point, scope: &Scope, why: &'static str) {
        let worker = match self
            .worker
            .take()
            .map_or_else(|| Worker::spawn(env.alarm.clone(), self.tuning.compiler_stack_bytes), Ok)
        {
            Ok(worker) => self.worker.insert(worker),
            Err(why) => return self.give_up(why),
        };
        let history = self.histories.entry(root).or_default();
        history.caution.everywhere |= self.config.tallies;
        let request = Request {
            root,
            scope,
            history,
            profile: &self.profile,
            tuning: &self.tuning,
            metered: self.config.metered,
        };
        let Lowered { function, assumptions, places } =
            lowering::lower(machine, &request, self.config.tallies.then_some(&mut self.tallies));
        machine.prepare(env);
        history.extents.observe(machine);
        worker.submit(Job {
            function,
            caution: history.caution.clone(),
            extents: history.extents.clone(),
            listing: self.config.listing,
        });
        history.compiles += 1;
        self.profile.postpone(root.place, self.tuning.poll_interval);
        let is_open = matches!(scope, Scope::Open);
        self.pending = Some(Pending { root, epoch: self.epoch, why, assumptions, places, is_open });
    }

    /// The time spent at `places` so far has bought a region, and is not to pay for another.
    fn settle(&mut self, places: &FxHashSet<Place>) {
        for &place in places {
            let record = self.profile.get_mut(place);
            record.settled = record.heat;
            record.due = record.due.max(record.heat.saturating_add(self.tuning.threshold));
        }
    }

    /// Installs the pending region if it is ready, or is to be waited for.
    pub(super) fn collect(&mut self, machine: &M, env: &Env) {
        let Some(worker) = &self.worker else { return };
        let waits = || self.tuning.synchronous && env.alarm.check().is_ok();
        let result = loop {
            match worker.result(if waits() { GLANCE } else { Duration::ZERO }) {
                Some(result) => break result,
                None if waits() => {}
                None => return,
            }
        };
        match (result, self.pending.take()) {
            (Ok(finished), Some(pending)) if pending.is_current(machine, &finished) => {
                self.install(machine, pending, finished)
            }
            (Ok(_), _) => {}
            (Err(why), _) => self.give_up(why),
        }
    }

    fn install(&mut self, machine: &M, pending: Pending, Finished { code, listing, took }: Finished<M>) {
        let Pending { root, why, assumptions, places, is_open, .. } = pending;
        self.settle(&places);
        let replaced = self.drop_region(root).then_some((root, "replaced"));
        let surplus = self.cache.surplus(&self.tuning);
        self.has_overflowed |= !surplus.is_empty();
        let surplus = surplus.into_iter().map(|point| (point, "the code cache is full"));
        for (point, why) in replaced.into_iter().chain(surplus) {
            self.drop_region(point);
            (self.observer)(Event::Evicted { at: machine.locate(point), why });
        }
        self.stats.regions_compiled += 1;
        self.stats.compiling += took;
        (self.observer)(Event::Compiled {
            at: machine.locate(root),
            why,
            places: places.len(),
            bytes: code.bytes(),
            listing,
        });
        for exit in code.exits().iter().filter(|exit| is_open && exit.cause == Cause::Boundary) {
            self.profile.get_mut(exit.point.place).continues_region = true;
        }
        let compiles = self.histories.get(&root).map_or(0, |history| history.compiles);
        let patience =
            self.tuning.patience(compiles - 1).max(self.tuning.min_exit_heat << compiles.min(self.tuning.max_back_off));
        let is_open = is_open && places.len() < self.tuning.max_open_places;
        let exits_cooling = vec![patience; code.exits().len()];
        let last_run = self.stats.side_exits;
        self.cache.insert(
            root,
            Region { code, assumptions, exits_cooling, patience, is_open, hot_exit: None, last_run, places },
        );
        self.profile.get_mut(root.place).entries += 1;
    }

    fn give_up(&mut self, why: String) {
        (self.gave_up, self.worker) = (true, None);
        (self.observer)(Event::GaveUp { why });
    }
}
