//! Entering compiled code, passing from region to region, and what follows from how it was left.

use std::time::Instant;

use super::dispatch::{Engine, Next};
use super::{Event, Machine};
use crate::codegen::{Context, Departure, Visit};
use crate::ir::{Cause, Exit, Place, Point, Reason};
use crate::runtime::{Env, Stop};

/// How the region at `root` was left.
struct Leaving {
    root: Point,
    target: Point,
    cause: Cause,
    from: Place,
    stop: Option<Stop>,
}

impl<M: Machine> Engine<'_, M> {
    pub(super) fn enter(
        &mut self,
        context: &mut Context,
        machine: &mut M,
        env: &mut Env,
        point: Point,
    ) -> Result<Next, Stop> {
        let Some(region) = self.cache.get_mut(point) else { return Ok(Next::Interpret) };
        if !region.assumptions.hold(machine.slots()) {
            let reason = self.histories.entry(point).or_default().widen(&region.assumptions, machine);
            self.invalidate(machine, point, reason);
            return Ok(Next::Interpret);
        }
        machine.prepare(env);
        let start = self.config.timed.then(Instant::now);
        let left = self.run_linked(context.visit(machine, env), point);
        self.stats.native += start.map(|start| start.elapsed()).unwrap_or_default();
        let Some(Leaving { root, target, cause, from, stop }) = left else { return Ok(Next::Interpret) };
        if cause != Cause::Delegate {
            machine.resume_at(target);
        }
        if let Some(stop) = stop.filter(|stop| !matches!(stop, Stop::Declined)) {
            return Err(stop);
        }
        match cause {
            Cause::Broken(reason) => self.invalidate(machine, root, reason),
            Cause::Alarm => env.alarm.check()?,
            _ => {}
        }
        Ok(if cause == Cause::Boundary && !target.inside { Next::Arrive(from) } else { Next::TakeOver })
    }

    /// Runs the region at `root`, and then each that the one before has left for. The machine is not
    /// touched in between.
    fn run_linked(&mut self, mut visit: Visit<M>, mut root: Point) -> Option<Leaving> {
        let mut left: Option<Leaving> = None;
        while let Some(region) = self.cache.get_mut(root)
            && (left.is_none() || region.assumptions.hold(visit.slots()))
            && let Some(Departure { exit, stop }) = visit.run(&region.code)
        {
            left.inspect(|left| _ = self.profile.arrive(left.from, root.place));
            self.stats.side_exits += 1;
            region.last_run = self.stats.side_exits;
            let Exit { point: target, cause, from, .. } = region.code.exits()[exit];
            if region.count_departure(exit) {
                self.profile.postpone(root.place, 0);
            }
            left = Some(Leaving { root, target, cause, from, stop });
            let record = self.profile.get(target.place);
            let is_linked = cause == Cause::Boundary && !target.inside && record.entries > 0;
            if !is_linked
                || record.heat + self.profile.weight >= record.due
                || self.pending.is_some()
                || self.alarm.check().is_err()
            {
                break;
            }
            root = target;
        }
        left
    }

    #[cold]
    fn invalidate(&mut self, machine: &M, point: Point, reason: Reason) {
        self.drop_region(point);
        self.stats.count_invalidation(reason);
        (self.observer)(Event::Invalidated { at: machine.locate(point), reason });
        let history = self.histories.entry(point).or_default();
        history.note_invalidation(&self.tuning);
        self.profile.postpone(point.place, self.tuning.patience(history.compiles - 1));
    }
}
