//! What the engine has seen of each place: how often it ran, and what led to it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::Place;

const NOWHERE: Place = Place(u32::MAX);

#[derive(Clone, Copy, Debug)]
pub struct Record {
    /// Arrivals outside compiled code.
    pub heat: u64,
    /// The heat at which the engine next thinks about compiling here.
    pub due: u64,
    /// The heat when a region around it was last compiled.
    pub settled: u64,
    /// Places are numbered in the order of their first arrival, which puts a loop's header first. Once
    /// arrivals have gone unseen, new places follow in the language's own order, which nearly always does too.
    pub first_seen: u32,
    /// The two places that led here most recently.
    sources: [Place; 2],
    /// How many regions start here.
    pub entries: u16,
    /// It carries on from a region that had no room for it, so it need not head a loop to start one.
    pub continues_region: bool,
}

pub struct Profile {
    /// How many arrivals each that is seen stands for.
    pub weight: u64,
    records: Vec<Record>,
    unseen: Record,
    seen_count: u32,
    pub has_gaps: bool,
    older_sources: FxHashMap<Place, FxHashSet<Place>>,
}

impl Profile {
    pub fn new(first_due: u64) -> Self {
        let unseen = Record {
            heat: 0,
            due: first_due,
            settled: 0,
            first_seen: u32::MAX,
            sources: [NOWHERE; 2],
            entries: 0,
            continues_region: false,
        };
        Self {
            weight: 1,
            records: Vec::new(),
            unseen,
            seen_count: 0,
            has_gaps: false,
            older_sources: FxHashMap::default(),
        }
    }

    /// Makes retired places unseen again, and has each unseen place come due at `first_due`.
    pub fn forget(&mut self, is_retired: impl Fn(Place) -> bool, first_due: u64) {
        self.unseen.due = first_due;
        for (place, record) in (0..).map(Place).zip(&mut self.records) {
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

    /// Counts an arrival, and says whether it needs the engine's attention.
    #[inline(always)]
    pub fn arrive(&mut self, from: Place, place: Place) -> bool {
        let weight = self.weight;
        let record = match self.records.get_mut(place.index()) {
            Some(record) if record.sources.contains(&from) => record,
            _ => self.add_edge(from, place),
        };
        record.heat += weight;
        record.heat >= record.due || record.entries > 0
    }

    pub fn get(&self, place: Place) -> &Record {
        self.records.get(place.index()).unwrap_or(&self.unseen)
    }

    pub fn get_mut(&mut self, place: Place) -> &mut Record {
        if place.index() >= self.records.len() {
            self.records.resize(place.index() + 1, self.unseen);
        }
        &mut self.records[place.index()]
    }

    /// Leaves the place alone for `arrivals` more.
    pub fn postpone(&mut self, place: Place, arrivals: u64) {
        let record = self.get_mut(place);
        record.due = record.heat.saturating_add(arrivals);
    }

    /// The places that have led to `place`, some perhaps twice.
    pub fn sources(&self, place: Place) -> impl Iterator<Item = Place> {
        let recent = self.get(place).sources.into_iter().filter(|&source| source != NOWHERE);
        recent.chain(self.older_sources.get(&place).into_iter().flatten().copied())
    }

    #[inline(never)]
    fn add_edge(&mut self, from: Place, place: Place) -> &mut Record {
        let Record { sources: [newer, older], first_seen, .. } = *self.get(place);
        if older != NOWHERE {
            self.older_sources.entry(place).or_default().insert(older);
        }
        let first_seen =
            first_seen.min(if self.has_gaps { self.seen_count.saturating_add(place.0) } else { self.seen_count });
        self.seen_count += u32::from(newer == NOWHERE && !self.has_gaps);
        let record = self.get_mut(place);
        (record.sources, record.first_seen) = ([from, newer], first_seen);
        record
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nest_that_is_first_seen_in_its_middle_still_has_its_header_first() {
        let mut profile = Profile::new(1000);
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
