//! Decides what to compile, and when.
//!
//! A region is compiled once the time that its places have spent outside machine code would have paid for compiling
//! them. That is never much worse than the best choice made with hindsight. Time is counted in arrivals.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Machine;
use super::assumptions::History;
use super::cache::{Cache, Kind, Region};
use super::profile::Profile;
use super::scope::{NoLoop, Scope};
use super::survey::{Verdict, survey};
use super::tuning::{Prices, Tuning};
use crate::ir::{Cause, Exit, Place, Point};

pub struct Plan {
    pub root: Point,
    pub scope: Scope,
    pub why: &'static str,
}

pub struct Planner<'a> {
    tuning: &'a Tuning,
    prices: Prices,
    histories: FxHashMap<Point, History>,
    /// The headers of loops that a survey has found worth compiling, until they are next arrived at.
    nominated: FxHashSet<Place>,
    /// The time of the last survey.
    surveyed: u64,
    /// Rises while regions are made that nothing enters, and doubles the fixed cost of a compile each time.
    back_off: u32,
    /// The count of side exits when the last region was installed.
    exits_at_install: u64,
}

impl<'a> Planner<'a> {
    pub fn new(tuning: &'a Tuning) -> Self {
        let (histories, nominated) = Default::default();
        Self { tuning, prices: tuning.prices, histories, nominated, surveyed: 0, back_off: 0, exits_at_install: 0 }
    }

    pub fn history(&mut self, root: Point) -> &mut History {
        self.histories.entry(root).or_default()
    }

    pub fn forget(&mut self, is_retired: impl Fn(Place) -> bool) {
        self.histories.retain(|point, _| !is_retired(point.place));
    }

    /// From now on every compile must pay in full, or a loop that is larger than the code cache would be
    /// compiled again on each lap.
    pub fn note_full_cache(&mut self) {
        self.prices = self.tuning.full_prices;
    }

    /// A program of many loops that each end soon after they have paid gets less and less compiled.
    pub fn note_install(&mut self, side_exits: u64) {
        let was_in_vain = std::mem::replace(&mut self.exits_at_install, side_exits) == side_exits;
        self.back_off = match was_in_vain && !self.tuning.synchronous {
            true => (self.back_off + 1).min(self.tuning.max_price_back_off),
            false => self.back_off.saturating_sub(1),
        };
    }

    /// The arrivals to let pass before looking again at a place that could not be attended to.
    pub fn retry_interval(&self, place: Place) -> u64 {
        if self.nominated.contains(&place) { 1 } else { self.tuning.poll_interval }
    }

    /// Has the headers of outer loops that are worth compiling come due. `now` is all time outside machine code.
    pub fn look_for_outer_loops<M>(&mut self, now: u64, profile: &mut Profile, cache: &Cache<M>) {
        let interval = (profile.place_count() as u64).saturating_mul(self.tuning.arrivals_per_surveyed_place);
        if now - self.surveyed < interval.max(self.surveyed / self.tuning.surveys_per_doubling) {
            return;
        }
        self.surveyed = now;
        let headers = survey(profile, |header, members| {
            let spent = self.spent(members.iter().copied(), profile);
            let has_busy_exit = |region: &Region<M>| !region.busy_exits(self.tuning.min_exit_heat).is_empty();
            if spent < self.price_of_loop(2) {
                Verdict::Cold
            } else if members.len() <= self.tuning.max_loop_places
                && spent >= self.price_of_loop(members.len())
                && cache.starting_at(header).iter().all(has_busy_exit)
            {
                Verdict::Compile
            } else {
                Verdict::LookInside
            }
        });
        headers.iter().for_each(|&header| profile.postpone(header, 0));
        self.nominated.extend(headers);
    }

    /// The machine stands at `root`, whose place has come due.
    pub fn plan<M: Machine>(
        &mut self,
        root: Point,
        machine: &mut M,
        profile: &mut Profile,
        cache: &mut Cache<M>,
    ) -> Option<Plan> {
        // Looking again only after the heat has grown by a part keeps the searches cheap in total.
        profile.postpone(root.place, self.tuning.threshold.max(profile.get(root.place).unpaid_heat() / 2));
        let is_nominated = self.nominated.remove(&root.place);
        if machine.slots().len() <= self.tuning.max_snapshot_slots {
            self.history(root).look_at(machine.slots());
        }
        let (scope, why) = match cache.get_mut(root) {
            Some(region) => self.plan_again(region, is_nominated, machine, profile),
            None => self.plan_first(root, profile),
        }?;
        Some(Plan { root, scope, why })
    }

    fn plan_first(&self, root: Point, profile: &Profile) -> Option<(Scope, &'static str)> {
        let (tuning, record) = (self.tuning, profile.get(root.place));
        let has_proved_hot = self.histories.get(&root).is_some_and(|history| history.has_proved_hot);
        let starts_without_loop = tuning.synchronous
            || record.continues_region
            || record.unpaid_heat() >= tuning.threshold.saturating_mul(tuning.acyclic_factor);
        let plan = match Scope::loop_at(root.place, profile, tuning) {
            Ok(scope) if has_proved_hot || self.pays(root, &scope, profile) => return Some((scope, "a hot loop")),
            _ if tuning.compiles_unseen && !has_proved_hot => (Scope::Provisional, "first reached"),
            Ok(_) => return None,
            Err(NoLoop::Oversized) => (Scope::Open, "the start of a large loop"),
            Err(NoLoop::Acyclic) if starts_without_loop => (Scope::Open, "hot code"),
            Err(NoLoop::Acyclic) => return None,
        };
        self.pays(root, &plan.0, profile).then_some(plan)
    }

    /// Compiles a region again if that may do away with an exit that is hot.
    fn plan_again<M: Machine>(
        &mut self,
        region: &mut Region<M>,
        is_nominated: bool,
        machine: &mut M,
        profile: &Profile,
    ) -> Option<(Scope, &'static str)> {
        let busy = region.busy_exits(if is_nominated { self.tuning.min_exit_heat } else { region.exit_threshold });
        busy.first()?;
        let remedy = self.remedy(region, &busy, profile);
        region.back_off(&busy);
        let (cause, scope) = remedy.filter(|(_, scope)| self.pays(region.root, scope, profile))?;
        self.history(region.root).note_hot_exit(cause, machine);
        Some((scope, "a hot exit"))
    }

    /// The cause of the first `busy` exit that a new scope may do away with, and that scope. A loop is tried first.
    fn remedy<M>(&self, region: &Region<M>, busy: &[usize], profile: &Profile) -> Option<(Cause, Scope)> {
        let (tuning, root) = (self.tuning, region.root.place);
        let with = |scope: Scope, may_grow: bool| {
            let goes_away = |exit: &&Exit| {
                exit.cause != Cause::Boundary || (may_grow && scope.admits(root, exit.point.place, 0, profile, tuning))
            };
            let cause = busy.iter().map(|&exit| &region.code.exits()[exit]).find(goes_away)?.cause;
            Some((cause, scope))
        };
        let as_loop = Scope::loop_at(root, profile, tuning).ok().and_then(|scope| with(scope, true));
        as_loop.or_else(|| match region.kind {
            Kind::Provisional if profile.get(root).unpaid_heat() >= tuning.provisional_entries => {
                with(Scope::Open, true)
            }
            Kind::Provisional => with(Scope::Provisional, region.has_room),
            Kind::Loop | Kind::Open => with(Scope::Open, region.has_room),
        })
    }

    fn pays(&self, root: Point, scope: &Scope, profile: &Profile) -> bool {
        match scope {
            Scope::Loop(members) => self.spent(members.iter().copied(), profile) >= self.price_of_loop(members.len()),
            Scope::Open | Scope::Provisional => {
                self.spent([root.place].into_iter(), profile) >= self.prices.open_region
            }
        }
    }

    fn price_of_loop(&self, places: usize) -> u64 {
        (places as u64 + (self.tuning.overhead_places << self.back_off)) * self.prices.loop_place
    }

    fn spent(&self, places: impl Iterator<Item = Place>, profile: &Profile) -> u64 {
        let spent_at = |place| {
            let record = profile.get(place);
            record.unpaid_heat() * if record.has_region { self.tuning.arrivals_per_entry } else { 1 }
        };
        places.map(spent_at).sum()
    }
}
