//! Which places are compiled together.

use rustc_hash::{FxHashMap, FxHashSet};

use super::profile::Profile;
use super::tuning::Tuning;
use crate::ir::Place;

pub enum Scope {
    /// The places on cycles through the root: a whole loop nest.
    Loop(FxHashSet<Place>),
    /// Whatever follows the root, loops included, up to places that start other such regions.
    Open,
    /// A few places that have not run yet, up to any that start a region.
    Provisional,
}

pub enum NoLoop {
    /// The root heads no cycle.
    Acyclic,
    Oversized,
}

impl Scope {
    /// The loop that `root` heads. A cycle through a place that was seen before the root belongs to an
    /// outer loop, which is compiled when its own header gets hot.
    pub fn loop_at(root: Place, profile: &Profile, tuning: &Tuning) -> Result<Self, NoLoop> {
        let is_inside = |place: &Place| profile.get(*place).first_seen >= profile.get(root).first_seen;
        let mut leads_to: FxHashMap<Place, Vec<Place>> = FxHashMap::from_iter([(root, Vec::new())]);
        let mut waiting = vec![root];
        while let Some(place) = waiting.pop() {
            for source in profile.sources(place).filter(is_inside) {
                let targets = leads_to.entry(source).or_insert_with(|| {
                    waiting.push(source);
                    Vec::new()
                });
                targets.push(place);
            }
            if leads_to.len() > tuning.max_loop_places {
                return Err(NoLoop::Oversized);
            }
        }
        // Those can all reach the root. Keep the ones that it reaches in turn.
        let mut members = FxHashSet::default();
        waiting.push(root);
        while let Some(place) = waiting.pop() {
            waiting.extend(leads_to[&place].iter().filter(|&&target| members.insert(target)));
        }
        if members.is_empty() { Err(NoLoop::Acyclic) } else { Ok(Self::Loop(members)) }
    }

    /// Whether `place` joins the region at `root`, which has `size` places so far.
    pub fn admits(&self, root: Place, place: Place, size: usize, profile: &Profile, tuning: &Tuning) -> bool {
        let record = profile.get(place);
        match self {
            Self::Loop(members) => members.contains(&place),
            // It may head a loop around the root, which could not get hot if its arrivals were hidden.
            _ if record.first_seen < profile.get(root).first_seen => false,
            Self::Open => {
                size < tuning.max_open_places && !record.has_open_region && (record.heat > 0 || tuning.compiles_unseen)
            }
            Self::Provisional => size < tuning.max_provisional_places && !record.has_region,
        }
    }
}
