//! Entering compiled code, and passing from region to region.

use std::time::{Duration, Instant};

use super::Machine;
use super::cache::Cache;
use super::profile::Profile;
use crate::codegen::{Context, Returned};
use crate::ir::{Cause, Exit, Place, Point};
use crate::runtime::{Alarm, Env, Stop};

/// The engine gets control back after this many regions, to install what has been compiled meanwhile.
const MAX_CHAIN: u64 = 32;

/// How the last region of a chain was left.
pub struct SideExit {
    pub root: Point,
    pub target: Point,
    pub cause: Cause,
    pub from: Place,
    /// See [`Exit::is_handover`].
    pub is_handover: bool,
    /// What a helper failed with.
    pub stop: Option<Stop>,
}

pub struct Executor {
    context: Box<Context>,
    alarm: Alarm,
    /// How often machine code has been left.
    pub side_exits: u64,
    /// The time in machine code, if that is measured.
    pub native: Option<Duration>,
}

impl Executor {
    pub fn new(alarm: Alarm, is_timed: bool, provisional_laps: u64) -> Self {
        let native = is_timed.then_some(Duration::ZERO);
        Self { context: Context::new(provisional_laps), alarm, side_exits: 0, native }
    }

    /// Runs the region at `root`, whose assumptions hold, and then each that the one before has left for.
    #[inline]
    pub fn enter<M: Machine>(
        &mut self,
        root: Point,
        machine: &mut M,
        env: &mut Env,
        cache: &mut Cache<M>,
        profile: &mut Profile,
    ) -> Option<SideExit> {
        machine.prepare(env);
        let start = self.native.map(|_| Instant::now());
        let left = self.run_linked(root, machine, env, cache, profile);
        if let (Some(native), Some(start)) = (&mut self.native, start) {
            *native += start.elapsed();
        }
        left
    }

    /// The machine stays lent out from one region to the next. Each passage counts as an arrival, which is how a
    /// loop around several regions gets hot.
    #[inline]
    fn run_linked<M: Machine>(
        &mut self,
        mut root: Point,
        machine: &mut M,
        env: &mut Env,
        cache: &mut Cache<M>,
        profile: &mut Profile,
    ) -> Option<SideExit> {
        let mut visit = self.context.visit(machine, env);
        let mut left: Option<SideExit> = None;
        while let Some(region) = cache.get_mut(root)
            && (left.is_none() || region.assumptions.hold(visit.slots()))
            && let Some(Returned { exit, stop }) = visit.run(&region.code)
        {
            left.inspect(|left| _ = profile.arrive(left.from, root.place));
            self.side_exits += 1;
            region.last_run = self.side_exits;
            let Exit { point: target, cause, from, .. } = region.code.exits()[exit];
            let is_handover = region.code.exits()[exit].is_handover();
            if region.count_exit(exit) {
                // It is weighed at its next entry, since only then are the slots as its code will find them.
                profile.postpone(root.place, 0);
            }
            left = Some(SideExit { root, target, cause, from, is_handover, stop });
            let is_linked = is_handover && profile.get(target.place).has_region;
            let is_wanted_back = profile.is_nearly_due(target.place) || self.side_exits.is_multiple_of(MAX_CHAIN);
            if !is_linked || is_wanted_back || self.alarm.check().is_err() {
                break;
            }
            root = target;
        }
        left
    }
}
