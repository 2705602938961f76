//! The loop that hands control to and fro between the interpreter and compiled regions.

use rustc_hash::FxHashMap;

use super::assumptions::History;
use super::cache::Cache;
use super::planner::Pending;
use super::profile::Profile;
use super::tallies::Tallies;
use super::tuning::Tuning;
use super::worker::Worker;
use super::{Config, Event, Machine, Never, Stats, interpret};
use crate::codegen::Context;
use crate::ir::{Place, Point};
use crate::runtime::{Alarm, Env, Stop};

/// Stands for what led to an arrival, when that was not seen.
const NO_PLACE: Place = Place(u32::MAX - 1);

pub(super) struct Engine<'a, M> {
    pub config: &'a Config,
    pub tuning: Tuning,
    pub observer: &'a mut dyn FnMut(Event),
    pub profile: Profile,
    pub histories: FxHashMap<Point, History>,
    pub cache: Cache<M>,
    pub worker: Option<Worker<M>>,
    /// The one region that is being compiled.
    pub pending: Option<Pending>,
    pub gave_up: bool,
    /// The cache has been full. From then on every compile must pay, or a loop that is larger than the
    /// cache would be compiled again on each lap.
    pub has_overflowed: bool,
    pub epoch: u32,
    /// How many epochs have begun by making regions void.
    pub void_epochs: u32,
    pub stats: Stats,
    pub tallies: Tallies,
    pub alarm: Alarm,
}

/// What follows an arrival that the engine has attended to.
pub(super) enum Next {
    /// No compiled code has run.
    Interpret,
    /// Compiled code has left something to the interpreter.
    TakeOver,
    /// Compiled code has run up to another arrival, from this place.
    Arrive(Place),
}

impl<'a, M: Machine> Engine<'a, M> {
    pub fn new(config: &'a Config, alarm: Alarm, observer: &'a mut dyn FnMut(Event)) -> Self {
        let tuning = Tuning::new(config);
        Self {
            config,
            profile: Profile::new(tuning.threshold),
            tuning,
            observer,
            histories: FxHashMap::default(),
            cache: Cache::new(),
            worker: None,
            pending: None,
            gave_up: false,
            has_overflowed: false,
            epoch: 0,
            void_epochs: 0,
            stats: Stats::default(),
            tallies: Tallies::default(),
            alarm,
        }
    }

    /// Watches the program a stretch at a time. While that leads to no compiled code being run, it looks
    /// away for longer and longer in between, and lets what it sees stand for the rest.
    pub fn run<const METERED: bool>(&mut self, machine: &mut M, env: &mut Env) -> Result<Never, Stop> {
        let (context, mut from) = (&mut *Context::new(), NO_PLACE);
        let mut barren_stretches: u32 = 0;
        loop {
            let exits = self.stats.side_exits;
            from = self.watch::<METERED>(context, machine, env, from)?;
            barren_stretches = if self.stats.side_exits == exits { barren_stretches.saturating_add(1) } else { 0 };
            self.profile.weight = self.tuning.sampling_period(barren_stretches);
            if self.profile.weight > 1 {
                self.look_away::<METERED>(machine, env)?;
                from = NO_PLACE;
            }
        }
    }

    /// Runs the stretches that the next one stands for, but stops on finding itself in compiled code.
    fn look_away<const METERED: bool>(&mut self, machine: &mut M, env: &mut Env) -> Result<(), Stop> {
        self.profile.has_gaps = true;
        for _ in 0..(self.profile.weight - 1) * self.tuning.stretch / self.tuning.glance_interval {
            interpret::<M, METERED>(machine, env, self.tuning.glance_interval)?;
            if machine.epoch() != self.epoch {
                self.start_epoch(machine);
            }
            if self.pending.is_some() {
                self.collect(machine, env);
            }
            if self.pending.is_none() && self.profile.get(machine.point().place).settled > 0 {
                self.profile.weight = 1;
                break;
            }
        }
        Ok(())
    }

    /// Runs for one stretch of arrivals, and returns the place that leads to the next.
    fn watch<const METERED: bool>(
        &mut self,
        context: &mut Context,
        machine: &mut M,
        env: &mut Env,
        mut from: Place,
    ) -> Result<Place, Stop> {
        let tallies = self.config.tallies;
        for _ in 0..self.tuning.stretch {
            env.alarm.check()?;
            if machine.epoch() != self.epoch {
                self.start_epoch(machine);
            }
            let point = machine.point();
            let next = if self.profile.arrive(from, point.place) {
                self.attend(context, machine, env, point)?
            } else {
                Next::Interpret
            };
            from = match next {
                Next::Arrive(left) => {
                    from = left;
                    continue;
                }
                Next::TakeOver => machine.point().place,
                Next::Interpret if tallies => {
                    self.tallies.count_interpreted(machine.extent(point.place));
                    point.place
                }
                Next::Interpret => point.place,
            };
            machine.advance::<METERED>(env)?;
        }
        Ok(from)
    }

    pub fn finish(mut self, env: &Env) -> Stats {
        self.stats.tallies = self.tallies.total(&env.native_arrivals);
        self.stats.code_bytes = self.cache.bytes() as u64;
        self.stats
    }

    /// Frees the region at `point`, and says whether there was one.
    pub fn drop_region(&mut self, point: Point) -> bool {
        let existed = self.cache.remove(point);
        self.profile.get_mut(point.place).entries -= u16::from(existed);
        existed
    }

    #[inline(never)]
    fn attend(&mut self, context: &mut Context, machine: &mut M, env: &mut Env, point: Point) -> Result<Next, Stop> {
        if self.pending.is_some() {
            self.collect(machine, env);
        }
        let record = self.profile.get(point.place);
        if record.heat >= record.due {
            self.consider(machine, env, point);
        }
        self.enter(context, machine, env, point)
    }

    /// Forgets all that is in terms of places which the machine has retired.
    #[cold]
    fn start_epoch(&mut self, machine: &M) {
        let last = std::mem::replace(&mut self.epoch, machine.epoch());
        let is_retired = |place| machine.retired_in(place) > last;
        let void = self.cache.points_naming(is_retired);
        void.iter().for_each(|&point| _ = self.drop_region(point));
        if !void.is_empty() {
            self.void_epochs += 1;
            let at = machine.locate(machine.point());
            (self.observer)(Event::Evicted { at, why: "each region that held code which has been dropped" });
        }
        self.histories.retain(|point, _| !is_retired(point.place));
        self.profile.forget(is_retired, self.tuning.patience(self.void_epochs.min(self.tuning.max_epoch_back_off)));
    }
}
