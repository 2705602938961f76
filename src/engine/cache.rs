//! The compiled regions, by the point where each is entered.

use rustc_hash::{FxHashMap, FxHashSet};

use super::assumptions::Assumptions;
use super::tuning::Tuning;
use crate::codegen::Code;
use crate::ir::{Cause, Place, Point};

pub struct Region<M> {
    pub code: Code<M>,
    pub assumptions: Assumptions,
    /// For each exit, the departures left until it is hot.
    pub exits_cooling: Vec<u64>,
    /// What an exit that is hot to no purpose starts again from. It doubles each time.
    pub patience: u64,
    /// It is no loop, and may still take in places that run later.
    pub is_open: bool,
    /// An exit that has got hot. The region is reconsidered when it is next entered, since only then
    /// are the slots as its code will find them.
    pub hot_exit: Option<usize>,
    pub last_run: u64,
    pub places: FxHashSet<Place>,
}

/// The places that a region's code holds, and those that it leaves for.
pub fn named_places<M>(places: &FxHashSet<Place>, code: &Code<M>) -> impl Iterator<Item = Place> {
    places.iter().copied().chain(code.exits().iter().map(|exit| exit.point.place))
}

impl<M> Region<M> {
    /// Says whether the exit has got hot, and compiling again might do away with it.
    #[inline]
    pub fn count_departure(&mut self, exit: usize) -> bool {
        let cooling = &mut self.exits_cooling[exit];
        *cooling = cooling.saturating_sub(1);
        let is_hot = *cooling == 0
            && matches!(
                self.code.exits()[exit].cause,
                Cause::Boundary | Cause::Rare | Cause::OutOfRange(_) | Cause::Hoisted
            );
        if is_hot {
            self.hot_exit = Some(exit);
        }
        is_hot
    }
}

pub struct Cache<M> {
    regions: FxHashMap<Point, Region<M>>,
    bytes: usize,
}

impl<M> Cache<M> {
    pub fn new() -> Self {
        Self { regions: FxHashMap::default(), bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    pub fn get_mut(&mut self, point: Point) -> Option<&mut Region<M>> {
        self.regions.get_mut(&point)
    }

    /// Nothing may be at `point` yet.
    pub fn insert(&mut self, point: Point, region: Region<M>) {
        self.bytes += region.code.bytes();
        self.regions.insert(point, region);
    }

    /// Frees the region at `point`, and says whether there was one.
    pub fn remove(&mut self, point: Point) -> bool {
        self.regions.remove(&point).inspect(|region| self.bytes -= region.code.bytes()).is_some()
    }

    pub fn points(&self) -> Vec<Point> {
        self.regions.keys().copied().collect()
    }

    /// Where the regions start that name one of these places.
    pub fn points_naming(&self, is_meant: impl Fn(Place) -> bool) -> Vec<Point> {
        let names_one = |region: &Region<M>| named_places(&region.places, &region.code).any(&is_meant);
        self.regions.iter().filter(|(_, region)| names_one(region)).map(|(&point, _)| point).collect()
    }

    /// If the cache is full, the half of it that ran longest ago.
    pub fn surplus(&self, tuning: &Tuning) -> Vec<Point> {
        if self.regions.len() < tuning.max_regions && self.bytes < tuning.max_code_bytes {
            return Vec::new();
        }
        let mut points = self.points();
        points.sort_unstable_by_key(|point| (self.regions[point].last_run, *point));
        points.truncate(points.len().div_ceil(2));
        points
    }
}
