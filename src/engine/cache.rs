//! The compiled regions, by the point where each is entered.

use rustc_hash::FxHashSet;

use super::assumptions::Assumptions;
use super::place_map::PlaceMap;
use super::tuning::Tuning;
use crate::codegen::Code;
use crate::ir::{Cause, Exit, Place, Point};

/// The [`Scope`](super::scope::Scope) that a region was compiled with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Loop,
    Open,
    /// It was compiled before it had run, and is replaced once it proves hot.
    Provisional,
}

pub struct Region<M> {
    pub root: Point,
    pub code: Code<M>,
    pub assumptions: Assumptions,
    pub places: FxHashSet<Place>,
    pub kind: Kind,
    /// It is no loop, and could take in places that run later.
    pub has_room: bool,
    /// How often each exit has been taken since it was last weighed.
    pub exit_counts: Vec<u64>,
    /// How often an exit is taken until it is hot. It backs off each time that one is hot to no purpose.
    pub exit_threshold: u64,
    /// The count of all side exits when it last ran.
    pub last_run: u64,
}

impl<M> Region<M> {
    /// Says whether the exit has just got hot.
    #[inline]
    pub fn count_exit(&mut self, exit: usize) -> bool {
        self.exit_counts[exit] += 1;
        self.exit_counts[exit] >= self.exit_threshold && may_go_away(&self.code.exits()[exit])
    }

    /// The exits that were taken at least `least` times and that compiling again might do away with, busiest first.
    pub fn busy_exits(&self, least: u64) -> Vec<usize> {
        let is_busy = |&exit: &usize| self.exit_counts[exit] >= least && may_go_away(&self.code.exits()[exit]);
        let mut busy: Vec<usize> = (0..self.exit_counts.len()).filter(is_busy).collect();
        busy.sort_by_key(|&exit| std::cmp::Reverse(self.exit_counts[exit]));
        busy
    }

    /// Starts counting these exits afresh, and raises the threshold by half.
    pub fn back_off(&mut self, exits: &[usize]) {
        exits.iter().for_each(|&exit| self.exit_counts[exit] = 0);
        self.exit_threshold = self.exit_threshold.saturating_add(self.exit_threshold / 2 + 1);
    }

    /// The places that its code holds, and those that it leaves for.
    pub fn named_places(&self) -> impl Iterator<Item = Place> {
        self.places.iter().copied().chain(self.code.exits().iter().map(|exit| exit.point.place))
    }
}

fn may_go_away(exit: &Exit) -> bool {
    matches!(exit.cause, Cause::Boundary | Cause::Rare | Cause::OutOfRange(_) | Cause::Hoisted)
}

pub struct Cache<M> {
    /// By the place of their root. Nearly every place has one at most.
    regions: PlaceMap<Vec<Region<M>>>,
    count: usize,
    bytes: usize,
}

impl<M> Cache<M> {
    pub fn new() -> Self {
        Self { regions: PlaceMap::default(), count: 0, bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    pub fn get_mut(&mut self, root: Point) -> Option<&mut Region<M>> {
        self.regions.get_mut(root.place)?.iter_mut().find(|region| region.root == root)
    }

    pub fn starting_at(&self, place: Place) -> &[Region<M>] {
        self.regions.get(place).map_or(&[], Vec::as_slice)
    }

    /// Nothing may be at its root yet.
    pub fn insert(&mut self, region: Region<M>) {
        (self.count, self.bytes) = (self.count + 1, self.bytes + region.code.bytes());
        let regions = self.regions.get_or_insert(region.root.place, Vec::new());
        regions.reserve_exact(1);
        regions.push(region);
    }

    /// Frees the region at `root`, if there is one.
    pub fn remove(&mut self, root: Point) -> Option<()> {
        let regions = self.regions.get_mut(root.place)?;
        let region = regions.swap_remove(regions.iter().position(|region| region.root == root)?);
        regions.shrink_to_fit();
        (self.count, self.bytes) = (self.count - 1, self.bytes - region.code.bytes());
        Some(())
    }

    fn iter(&self) -> impl Iterator<Item = &Region<M>> {
        self.regions.iter().flat_map(|(_, regions)| regions)
    }

    /// The roots of the regions that name one of these places.
    pub fn roots_naming(&self, is_meant: impl Fn(Place) -> bool) -> Vec<Point> {
        let naming = self.iter().filter(|region| region.named_places().any(&is_meant));
        naming.map(|region| region.root).collect()
    }

    /// If the cache is full, the roots of the half of it that ran longest ago.
    pub fn surplus(&self, tuning: &Tuning) -> Vec<Point> {
        if self.count < tuning.max_regions && self.bytes < tuning.max_code_bytes {
            return Vec::new();
        }
        let mut by_age: Vec<_> = self.iter().map(|region| (region.last_run, region.root)).collect();
        by_age.sort_unstable();
        by_age.into_iter().take(self.count.div_ceil(2)).map(|(_, root)| root).collect()
    }
}
