//! What the engine has seen of each place: how often it ran, and what led to it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::place_map::PlaceMap;
use crate::ir::Place;

const NOWHERE: Place = Place(u32::MAX);

#[derive(Clone, Copy, Debug)]
pub struct Record {
    /// Arrivals outside compiled code.
    pub heat: u64,
    /// The heat at which the engine next thinks about compiling here.
    pub due: u64,
    /// The heat when a region around it was last compiled.
    pub paid_heat: u64,
    /// Places are numbered in the order of their first arrival, which puts a loop's header first. Once
    /// arrivals have gone unseen, new places follow in the language's own order, which nearly always does too.
    pub first_seen: u32,
    /// The window in which it was first seen.
    born: u32,
    /// The two places that led here most recently.
    sources: [Place; 2],
    has_older_sources: bool,
    /// A region starts here.
    pub has_region: bool,
    /// So does one that is neither a loop nor provisional.
    pub has_open_region: bool,
    /// It carries on from a region that had no room for it, so it need not head a loop to start one.
    pub continues_region: bool,
}

impl Record {
    /// The arrivals that have not bought a region yet.
    pub fn unpaid_heat(&self) -> u64 {
        self.heat - self.paid_heat
    }
}

pub struct Profile {
    /// How many arrivals each that is seen stands for.
    weight: u64,
    /// Counts the changes of weight.
    window: u32,
    records: PlaceMap<Record>,
    unseen: Record,
    seen_count: u32,
    /// Some arrivals go unseen.
    has_gaps: bool,
    older_sources: FxHashMap<Place, FxHashSet<Place>>,
}

impl Profile {
    pub fn new(first_due: u64, has_gaps: bool) -> Self {
        let unseen = Record {
            heat: 0,
            due: first_due,
            paid_heat: 0,
            first_seen: u32::MAX,
            born: 0,
            sources: [NOWHERE; 2],
            has_older_sources: false,
            has_region: false,
            has_open_region: false,
            continues_region: false,
        };
        Self {
            weight: 1,
            records: PlaceMap::default(),
            window: 0,
            unseen,
            seen_count: 0,
            has_gaps,
            older_sources: FxHashMap::default(),
        }
    }

    /// Makes retired places unseen again, and has each unseen place come due at `first_due`.
    pub fn forget(&mut self, is_retired: impl Fn(Place) -> bool, first_due: u64) {
        self.unseen.due = first_due;
        for (place, record) in self.records.iter_mut() {
            if is_retired(place) {
                *record = self.unseen;
            }
            record.sources = record.sources.map(|source| if is_retired(source) { NOWHERE } else { source });
        }
        self.older_sources.retain(|&place, sources| {
            sources.retain(|&source| !is_retired(source));
            !is_retired(place)
        });
    }

    /// From now on each arrival that is seen stands for `weight` of them.
    pub fn start_window(&mut self, weight: u64) {
        (self.weight, self.window) = (weight, self.window.wrapping_add(1));
    }

    pub fn note_gap(&mut self) {
        self.has_gaps = true;
    }

    /// Whether one more arrival at `place` may make it due.
    #[inline]
    pub fn is_nearly_due(&self, place: Place) -> bool {
        self.get(place).heat + self.weight >= self.get(place).due
    }

    /// Counts an arrival, and says whether it needs the engine's attention.
    #[inline(always)]
    pub fn arrive(&mut self, from: Place, place: Place) -> bool {
        let (weight, window) = (self.weight, self.window);
        let record = match self.records.get_mut(place) {
            Some(record) if record.sources.contains(&from) => record,
            _ => self.add_edge(from, place),
        };
        // A loop that has only just begun says nothing about the arrivals that were not seen.
        record.heat += if record.born == window { 1 } else { weight };
        record.heat >= record.due || record.has_region
    }

    pub fn get(&self, place: Place) -> &Record {
        self.records.get(place).unwrap_or(&self.unseen)
    }

    pub fn get_mut(&mut self, place: Place) -> &mut Record {
        self.records.get_or_insert(place, self.unseen)
    }

    /// Leaves the place alone for `arrivals` more.
    pub fn postpone(&mut self, place: Place, arrivals: u64) {
        let record = self.get_mut(place);
        record.due = record.heat.saturating_add(arrivals);
    }

    /// The time spent at `place` so far has bought a region, and is not to pay for another.
    pub fn mark_paid(&mut self, place: Place, threshold: u64) {
        let record = self.get_mut(place);
        record.paid_heat = record.heat;
        record.due = record.due.max(record.heat.saturating_add(threshold));
    }

    /// How many places have a record.
    pub fn place_count(&self) -> usize {
        self.records.len()
    }

    /// A number for each place that has a record, below their count.
    pub fn index_of(&self, place: Place) -> Option<usize> {
        self.records.index_of(place)
    }

    pub fn places(&self) -> impl Iterator<Item = Place> {
        self.records.iter().map(|(place, _)| place)
    }

    /// The places that have led to `place`, some perhaps twice.
    pub fn sources(&self, place: Place) -> impl Iterator<Item = Place> {
        let record = self.get(place);
        let older = record.has_older_sources.then(|| self.older_sources.get(&place)).flatten();
        record.sources.into_iter().filter(|&source| source != NOWHERE).chain(older.into_iter().flatten().copied())
    }

    #[inline(never)]
    pub fn add_edge(&mut self, from: Place, place: Place) -> &mut Record {
        let Record { sources: [newer, older], first_seen, .. } = *self.get(place);
        if older != NOWHERE {
            self.older_sources.entry(place).or_default().insert(older);
        }
        let first_seen =
            first_seen.min(if self.has_gaps { self.seen_count.saturating_add(place.0) } else { self.seen_count });
        self.seen_count += u32::from(newer == NOWHERE && !self.has_gaps);
        let window = self.window;
        let record = self.get_mut(place);
        if record.heat == 0 {
            record.born = window;
        }
        record.has_older_sources |= older != NOWHERE;
        (record.sources, record.first_seen) = ([from, newer], first_seen);
        record
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nest_that_is_first_seen_in_its_middle_still_has_its_header_first() {
        let mut profile = Profile::new(1000, false);
        profile.arrive(Place(0), Place(90));
        profile.has_gaps = true;
        for (from, place) in [(11, 11), (11, 12), (12, 10), (10, 11)] {
            profile.arrive(Place(from), Place(place));
        }
        assert!(
            [90, 10, 11, 12].map(|place| profile.get(Place(place)).first_seen).is_sorted_by(|one, next| one < next)
        );
    }
}
