//! Which places are compiled together.

use rustc_hash::{FxHashMap, FxHashSet};

use super::profile::Profile;
use super::tuning::Tuning;
use crate::ir::Place;

pub enum Scope {
    /// The places on cycles through the root: a whole loop nest.
    Loop(FxHashSet<Place>),
    /// Whatever follows the root, up to places that start regions of their own.
    Open,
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

    /// Whether `place` joins a region that has `size` places so far.
    pub fn admits(&self, place: Place, size: usize, profile: &Profile, tuning: &Tuning) -> bool {
        match self {
            Self::Loop(members) => members.contains(&place),
            Self::Open => {
                let record = profile.get(place);
                size < tuning.max_open_places && record.entries == 0 && (record.heat > 0 || tuning.compiles_unseen)
            }
        }
    }
}
