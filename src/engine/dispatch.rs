//! The loop that hands control to and fro between the interpreter and compiled regions.

use std::time::Instant;

use super::cache::{Cache, Kind};
use super::entry::{Executor, SideExit};
use super::lowering::{self, Request};
use super::machine::{interpret, interpret_some};
use super::pipeline::{Compiled, Pipeline};
use super::planner::{Plan, Planner};
use super::profile::Profile;
use super::scope::Scope;
use super::supervisor::Breakpoints;
use super::tallies::Tallies;
use super::tuning::Tuning;
use super::{Config, Event, Machine, Never, Stats};
use crate::codegen::Line;
use crate::ir::{Cause, Place, Point, Reason};
use crate::runtime::{Alarm, Env, Limit, Stop};

/// Stands for what led to an arrival, when that was not seen.
const NO_PLACE: Place = Place(u32::MAX - 1);

pub struct Engine<'a, M> {
    config: &'a Config,
    tuning: &'a Tuning,
    observer: &'a mut dyn FnMut(Event),
    profile: Profile,
    planner: Planner<'a>,
    pipeline: Pipeline<'a, M>,
    cache: Cache<M>,
    executor: Executor,
    epoch: u32,
    /// How many epochs have begun by making regions void.
    void_epochs: u32,
    stats: Stats,
    tallies: Tallies,
    breakpoints: Option<Breakpoints<'a, M>>,
    /// All arrivals outside machine code so far.
    arrivals: u64,
}

/// What follows an arrival that the engine has attended to.
enum Next {
    /// No compiled code has run.
    Interpret,
    /// Compiled code has left something to the interpreter.
    TakeOver,
    /// Compiled code has run up to another arrival, from this place.
    Arrive(Place),
}

impl<'a, M: Machine> Engine<'a, M> {
    pub fn new(config: &'a Config, tuning: &'a Tuning, alarm: &Alarm, observer: &'a mut dyn FnMut(Event)) -> Self {
        Self {
            config,
            tuning,
            observer,
            profile: Profile::new(tuning.threshold, tuning.compiles_unseen),
            planner: Planner::new(tuning),
            pipeline: Pipeline::new(config, tuning, alarm.clone()),
            cache: Cache::new(),
            executor: Executor::new(alarm.clone(), config.timed, tuning.provisional_laps),
            epoch: 0,
            void_epochs: 0,
            stats: Stats::default(),
            tallies: Tallies::default(),
            breakpoints: None,
            arrivals: 0,
        }
    }

    /// Profiles the program a window of arrivals at a time. While compiled code is seldom entered, it leaves longer and
    /// longer gaps between the windows, and lets each window stand for the gap before it.
    pub fn run<const METERED: bool>(&mut self, machine: &mut M, env: &mut Env) -> Result<Never, Stop> {
        let (mut from, mut cold_windows, window) = (NO_PLACE, 0_u32, self.tuning.window);
        loop {
            let exits = self.executor.side_exits;
            from = self.profile::<METERED>(machine, env, from, window)?;
            let now = self.arrivals + self.executor.side_exits * self.tuning.arrivals_per_entry;
            self.planner.look_for_outer_loops(now, &mut self.profile, &self.cache);
            let is_cold = self.executor.side_exits - exits < self.tuning.min_entries_per_window;
            cold_windows = if is_cold { cold_windows.saturating_add(1) } else { 0 };
            let gap = (self.tuning.sampling_period(cold_windows) - 1) * window;
            let unseen = self.run_gap::<METERED>(machine, env, &mut from, gap)?;
            self.profile.start_window(1 + unseen / window);
        }
    }

    /// A breakpoint pauses the run in the same way as the end of its fuel.
    pub fn run_supervised(
        mut self,
        machine: &mut M,
        env: &mut Env,
        breakpoints: Breakpoints<'a, M>,
    ) -> Result<Never, Stop> {
        self.breakpoints = Some(breakpoints);
        loop {
            let Err(stop) = self.finish_place(machine, env).and_then(|()| self.run::<true>(machine, env));
            match (stop, &mut self.breakpoints) {
                (Stop::Limit(Limit::Steps), Some(breakpoints)) => breakpoints.pause(machine, env)?,
                (stop, _) => return Err(stop),
            }
        }
    }

    /// Interprets up to an arrival, where the engine can take over.
    fn finish_place(&mut self, machine: &mut M, env: &mut Env) -> Result<(), Stop> {
        self.notice_epoch(machine);
        self.pause_at_breakpoint(machine)?;
        if machine.point().inside { machine.advance::<true>(env) } else { Ok(()) }
    }

    #[inline]
    fn pause_at_breakpoint(&mut self, machine: &M) -> Result<(), Stop> {
        let pauses = self.breakpoints.as_mut().is_some_and(|all| all.include(machine, machine.point().place));
        if pauses { Err(Stop::Limit(Limit::Steps)) } else { Ok(()) }
    }

    pub fn finish(self, env: &Env) -> Stats {
        Stats {
            side_exits: self.executor.side_exits,
            native: self.executor.native.unwrap_or_default(),
            code_bytes: self.cache.bytes() as u64,
            tallies: self.tallies.total(&env.native_arrivals),
            ..self.stats
        }
    }

    /// Runs so many arrivals in short slices, and returns how many went unseen. A slice is profiled only if it is
    /// likely to reach compiled code, since that is the one way to enter it.
    fn run_gap<const METERED: bool>(
        &mut self,
        machine: &mut M,
        env: &mut Env,
        from: &mut Place,
        arrivals: u64,
    ) -> Result<u64, Stop> {
        let (slice, mut unseen, mut has_entered) = (self.tuning.slice, 0, false);
        self.profile.start_window(1);
        for _ in 0..arrivals / slice {
            self.notice_epoch(machine);
            self.collect(machine);
            let exits = self.executor.side_exits;
            if has_entered || self.profile.get(machine.point().place).paid_heat > 0 {
                *from = self.profile::<METERED>(machine, env, *from, slice)?;
            } else {
                interpret::<METERED>(machine, env, slice)?;
                self.profile.note_gap();
                (*from, unseen) = (NO_PLACE, unseen + slice);
            }
            has_entered = self.executor.side_exits > exits;
        }
        self.arrivals += unseen;
        Ok(unseen)
    }

    /// Runs so many arrivals and counts each. Returns the place that leads to the next.
    #[inline(never)]
    fn profile<const METERED: bool>(
        &mut self,
        machine: &mut M,
        env: &mut Env,
        mut from: Place,
        arrivals: u64,
    ) -> Result<Place, Stop> {
        self.arrivals += arrivals;
        let tallies = self.config.tallies;
        for _ in 0..arrivals {
            env.alarm.check()?;
            self.notice_epoch(machine);
            if METERED {
                self.pause_at_breakpoint(machine)?;
            }
            let point = machine.point();
            let next = if self.profile.arrive(from, point.place) {
                self.attend(machine, env, point)?
            } else {
                Next::Interpret
            };
            from = match next {
                Next::Arrive(left) => {
                    from = left;
                    continue;
                }
                Next::TakeOver if METERED => self.pause_at_breakpoint(machine).map(|()| machine.point().place)?,
                Next::TakeOver => machine.point().place,
                Next::Interpret if tallies && !point.inside => {
                    self.tallies.count_interpreted(machine.extent(point.place));
                    point.place
                }
                Next::Interpret => point.place,
            };
            interpret_some::<METERED>(machine, env, 1)?;
        }
        Ok(from)
    }

    #[inline(never)]
    fn attend(&mut self, machine: &mut M, env: &mut Env, point: Point) -> Result<Next, Stop> {
        self.collect(machine);
        let record = self.profile.get(point.place);
        if record.heat >= record.due {
            self.consider(machine, env, point);
        }
        let Some(region) = self.cache.get_mut(point) else { return Ok(Next::Interpret) };
        if !region.assumptions.hold(machine.slots()) {
            let reason = self.planner.history(point).widen(&region.assumptions, machine);
            self.invalidate(machine, point, reason);
            return Ok(Next::Interpret);
        }
        match self.executor.enter(point, machine, env, &mut self.cache, &mut self.profile) {
            Some(side_exit) => self.deoptimise(machine, env, side_exit),
            None => Ok(Next::Interpret),
        }
    }

    /// Hands the machine back to the interpreter, and learns from why compiled code was left.
    #[inline]
    fn deoptimise(&mut self, machine: &mut M, env: &Env, side_exit: SideExit) -> Result<Next, Stop> {
        let SideExit { root, target, cause, from, is_handover, stop } = side_exit;
        if cause != Cause::Delegate {
            machine.resume_at(target);
        }
        if let Some(stop) = stop.filter(|stop| !matches!(stop, Stop::Declined)) {
            return Err(stop);
        }
        match cause {
            Cause::Broken(reason) => self.invalidate(machine, root, reason),
            Cause::Poll => {
                env.alarm.check()?;
                self.promote(machine, root, target);
            }
            _ => {}
        }
        Ok(if is_handover || (cause == Cause::Poll && !target.inside) { Next::Arrive(from) } else { Next::TakeOver })
    }

    /// The machine stands at `root`, whose place has come due.
    #[cold]
    fn consider(&mut self, machine: &mut M, env: &mut Env, root: Point) {
        if self.pipeline.has_failed() {
            self.profile.postpone(root.place, u64::MAX);
        } else if self.pipeline.is_busy() {
            self.profile.postpone(root.place, self.planner.retry_interval(root.place));
        } else {
            let start = Instant::now();
            if let Some(plan) = self.planner.plan(root, machine, &mut self.profile, &mut self.cache) {
                self.submit(machine, env, plan);
                self.collect(machine);
            }
            let took = start.elapsed();
            self.stats.stalled += took;
            self.stats.compiling += took;
        }
    }

    fn submit(&mut self, machine: &mut M, env: &mut Env, plan: Plan) {
        let history = self.planner.history(plan.root);
        history.caution.everywhere |= self.config.tallies;
        let request = Request {
            plan: &plan,
            history,
            profile: &self.profile,
            tuning: self.tuning,
            metered: self.config.metered,
            alarm: &env.alarm,
        };
        let tallies = self.config.tallies.then_some(&mut self.tallies);
        let mut is_barred =
            |machine: &M, place| self.breakpoints.as_mut().is_some_and(|all| all.include(machine, place));
        let Some(lowered) = lowering::lower(machine, &request, tallies, &mut is_barred) else {
            return;
        };
        if self.tuning.compiles_unseen {
            // These will be taken only in machine code, where nothing sees them.
            lowered.edges.iter().for_each(|&(from, place)| _ = self.profile.add_edge(from, place));
        }
        machine.prepare(env);
        history.extents.observe(machine);
        history.compiles += 1;
        history.has_proved_hot |= self.tuning.compiles_unseen && matches!(plan.scope, Scope::Loop(_));
        self.profile.postpone(plan.root.place, self.tuning.poll_interval);
        if let Err(why) = self.pipeline.submit(plan, lowered, history, self.epoch) {
            (self.observer)(Event::CompileFailed { why });
        }
    }

    /// Installs the region that is being compiled, if it is ready or is to be waited for.
    #[inline]
    fn collect(&mut self, machine: &M) {
        if self.pipeline.is_busy()
            && let Some(result) = self.pipeline.collect()
        {
            match result {
                Ok(compiled) => self.install(machine, compiled),
                Err(why) => (self.observer)(Event::CompileFailed { why }),
            }
        }
    }

    #[cold]
    fn install(&mut self, machine: &M, Compiled { mut region, why, epoch, listing, took }: Compiled<M>) {
        if !self.tuning.synchronous {
            self.stats.compiling += took;
        }
        if epoch != self.epoch && region.named_places().any(|place| machine.retired_in(place) > epoch) {
            return;
        }
        let root = region.root;
        self.evict(machine, root, "replaced");
        for root in self.cache.surplus(self.tuning) {
            self.planner.note_full_cache();
            self.evict(machine, root, "the code cache is full");
        }
        self.stats.regions_compiled += 1;
        self.planner.note_install(self.executor.side_exits);
        let (at, places, bytes) = (machine.locate(root), region.places.len(), region.code.bytes());
        let locate = |(text, point): Line| (text, point.map(|point| machine.locate(point)));
        let listing = listing.map(|lines| lines.into_iter().map(locate).collect());
        (self.observer)(Event::Compiled { at, why, places, bytes, listing });
        region.places.iter().for_each(|&place| self.profile.mark_paid(place, self.tuning.threshold));
        if region.kind != Kind::Loop {
            for exit in region.code.exits().iter().filter(|exit| exit.cause == Cause::Boundary) {
                self.profile.get_mut(exit.point.place).continues_region = true;
            }
        }
        region.last_run = self.executor.side_exits;
        self.cache.insert(region);
        self.note_regions(root.place);
    }

    #[cold]
    fn invalidate(&mut self, machine: &M, root: Point, reason: Reason) {
        self.remove(root);
        self.stats.count_invalidation(reason);
        (self.observer)(Event::Invalidated { at: machine.locate(root), reason });
        let history = self.planner.history(root);
        history.note_invalidation(reason, self.tuning);
        self.profile.postpone(root.place, self.tuning.back_off(history.compiles - 1));
    }

    /// The provisional region at `root` has used up its laps in the loop at `header`. Both are compiled for good.
    #[cold]
    fn promote(&mut self, machine: &M, root: Point, header: Point) {
        for point in [root, header] {
            if self.cache.get_mut(point).is_none_or(|region| region.kind == Kind::Provisional) {
                self.evict(machine, point, "it has got hot");
                self.planner.history(point).has_proved_hot = true;
                self.profile.postpone(point.place, 0);
            }
        }
    }

    #[inline]
    fn notice_epoch(&mut self, machine: &M) {
        if machine.epoch() != self.epoch {
            self.start_epoch(machine);
        }
    }

    /// Forgets all that is in terms of places which the machine has retired.
    #[cold]
    fn start_epoch(&mut self, machine: &M) {
        let last = std::mem::replace(&mut self.epoch, machine.epoch());
        let is_retired = |place| machine.retired_in(place) > last;
        let void = self.cache.roots_naming(is_retired);
        void.iter().for_each(|&root| _ = self.remove(root));
        if !void.is_empty() {
            self.void_epochs += 1;
            let at = machine.locate(machine.point());
            (self.observer)(Event::Evicted { at, why: "each region that held code which has been dropped" });
        }
        self.planner.forget(is_retired);
        self.breakpoints.iter_mut().for_each(Breakpoints::forget);
        self.profile.forget(is_retired, self.tuning.back_off(self.void_epochs.min(self.tuning.max_epoch_back_off)));
    }

    fn evict(&mut self, machine: &M, root: Point, why: &'static str) {
        if self.remove(root) {
            (self.observer)(Event::Evicted { at: machine.locate(root), why });
        }
    }

    /// Frees the region at `root`, and says whether there was one.
    fn remove(&mut self, root: Point) -> bool {
        let existed = self.cache.remove(root).is_some();
        self.note_regions(root.place);
        existed
    }

    fn note_regions(&mut self, place: Place) {
        let (regions, record) = (self.cache.starting_at(place), self.profile.get_mut(place));
        record.has_region = !regions.is_empty();
        record.has_open_region = regions.iter().any(|region| region.kind == Kind::Open);
    }
}
