//! Whose turn it is.
//!
//! Nobody can notice a player's turns before the last of its segment. So a segment is run in one go,
//! in the round of that last turn, and the result is that of strict turns. Until then its player lags.
//!
//! A place is normally a *formation*: each player's next segment, and in how many rounds it is due.
//! The order of turns is then built into the code. Players whose laps differ may go through too many
//! formations. From then on each segment is a place of its own, a *solo*, and clocks pick the next.

use std::collections::TryReserveError;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::clocks::{Clock, PLAYER_ROWS};
use super::instruction::Instruction;
use super::segment::{SegmentId, Segments};
use crate::ir::Place;

/// What the formations of several players may cost before they get clocks.
const FORMATION_BUDGET: usize = 600;
/// Each costs 1, but for one that goes on with private work. Under clocks that need not wait its turn.
const PRIVATE_FORMATION_COST: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    pub player: u8,
    pub segment: SegmentId,
    /// The rounds that must begin before the segment is run.
    pub due: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// In the order of their turns.
    Formation(Box<[Member]>),
    /// The clocks pick the next segment.
    Dispatch,
    /// One that they have picked.
    Solo(u8, SegmentId),
}

pub struct PlaceInfo {
    pub kind: Kind,
    /// Who runs next; nobody at the dispatch, or when all have left.
    pub mover: Option<Member>,
    /// It is a formation too many, to be traded for clocks.
    pub is_surplus: bool,
    /// How often the interpreter has run it, if it is a solo.
    pub visits: u64,
    /// What follows, by [`Outcome::key`].
    links: SmallVec<[(u32, Place); 2]>,
}

/// What the last turn of a segment has done.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub instruction: Instruction,
    /// The character that a `y` has executed, if that is an instruction; else 0.
    pub spelling: char,
    /// See [`super::cursor::Cursor::after`].
    pub choice: u8,
}

impl Outcome {
    #[inline]
    fn key(self) -> u32 {
        u32::from(self.spelling) << 8 | u32::from(self.choice)
    }
}

/// What the interpreter has seen of one player's solos.
#[derive(Clone, Copy, Default)]
pub struct SoloRecord {
    /// The one that it has run most often.
    pub hottest: Option<Place>,
    /// The turns of all that it has run, each counted once.
    pub turns: u32,
}

#[derive(Default)]
pub struct Schedule {
    places: Vec<PlaceInfo>,
    /// The place of [`Kind::Dispatch`], once there are clocks.
    pub dispatch: Place,
    /// The solos that the interpreter has run, in the order of their first runs.
    pub visited_solos: Vec<Place>,
    pub records: [SoloRecord; PLAYER_ROWS],
    /// Arrivals are counted, so a segment may not be put back for a shorter one when the steps run out.
    pub has_exact_arrivals: bool,
    known: FxHashMap<Kind, Place>,
    formation_costs: usize,
    bytes: usize,
}

impl std::ops::Index<Place> for Schedule {
    type Output = PlaceInfo;

    #[inline]
    fn index(&self, place: Place) -> &PlaceInfo {
        &self.places[place.index()]
    }
}

impl Schedule {
    #[inline]
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Grows the tables ahead of need, so that a system without memory makes this fail, and not [`Self::place`].
    pub fn make_room(&mut self) -> Result<(), TryReserveError> {
        self.places.try_reserve(PLAYER_ROWS)?;
        self.visited_solos.try_reserve(PLAYER_ROWS)?;
        self.known.try_reserve(PLAYER_ROWS)
    }

    /// Whether this many players need clocks, since the formations are used up.
    pub fn needs_clocks(&self, players: usize) -> bool {
        players > 1 && self.formation_costs > FORMATION_BUDGET
    }

    /// The player and the segment that a clock stands for.
    #[inline]
    pub fn soloist(&self, clock: Clock) -> Member {
        self[clock.solo()].mover.expect("a solo has a mover")
    }

    pub fn place(&mut self, kind: Kind) -> Place {
        if let Some(&known) = self.known.get(&kind) {
            return known;
        }
        let (mover, is_surplus) = match kind {
            Kind::Formation(ref members) => {
                let mover = members.iter().copied().min_by_key(|member| member.due);
                self.formation_costs += usize::from(members.len() > 1);
                self.bytes += 2 * size_of_val(&**members);
                (mover, self.needs_clocks(members.len()))
            }
            Kind::Dispatch => (None, false),
            Kind::Solo(player, segment) => (Some(Member { player, segment, due: 0 }), false),
        };
        let place = Place(self.places.len() as u32);
        self.known.insert(kind.clone(), place);
        self.places.push(PlaceInfo { kind, mover, is_surplus, visits: 0, links: SmallVec::new() });
        // With its key, and the slack of both tables.
        self.bytes += 4 * size_of::<PlaceInfo>();
        place
    }

    #[inline]
    pub fn count_visit(&mut self, solo: Place, player: u8, turns: u32) {
        let Self { places, visited_solos, records, .. } = self;
        let record = &mut records[usize::from(player)];
        if places[solo.index()].visits == 0 {
            visited_solos.push(solo);
            record.turns = record.turns.saturating_add(turns);
        }
        places[solo.index()].visits += 1;
        if record.hottest.is_none_or(|hottest| places[hottest.index()].visits < places[solo.index()].visits) {
            record.hottest = Some(solo);
        }
    }

    /// The formation after `place`, or for a solo the same player's next one.
    #[inline]
    pub fn following(&mut self, place: Place, mover: Member, outcome: Outcome, segments: &mut Segments) -> Place {
        self.known_following(place, outcome).unwrap_or_else(|| self.link(place, mover, outcome, segments))
    }

    /// The same, if it has been asked for before.
    #[inline]
    pub fn known_following(&self, place: Place, outcome: Outcome) -> Option<Place> {
        self[place].links.iter().find(|link| link.0 == outcome.key()).map(|link| link.1)
    }

    /// The clock after its solo has been run, and has led to `next`.
    #[inline]
    pub fn advanced(&self, clock: Clock, next: Place, segments: &Segments) -> Clock {
        Clock(clock.0 + self.stride(clock.solo(), next, segments))
    }

    /// What that adds to the clock.
    #[inline]
    pub fn stride(&self, solo: Place, next: Place, segments: &Segments) -> u64 {
        Clock::stride(solo, next, self[next].mover.map_or(0, |mover| segments[mover.segment].turns))
    }

    #[cold]
    fn link(&mut self, place: Place, mover: Member, outcome: Outcome, segments: &mut Segments) -> Place {
        let is_alone = matches!(&self[place].kind, Kind::Formation(members) if members.len() == 1);
        let segment = segments.following(
            mover.segment,
            outcome.instruction,
            outcome.choice,
            is_alone && !self.has_exact_arrivals,
        );
        let moved = |&member: &Member| {
            if member == mover {
                Member { segment, due: segments[segment].turns, ..member }
            } else {
                Member { due: member.due - mover.due, ..member }
            }
        };
        let kind = match &self[place].kind {
            Kind::Formation(members) => Kind::Formation(members.iter().map(moved).collect()),
            _ => Kind::Solo(mover.player, segment),
        };
        let is_private = [mover.segment, segment].iter().all(|&id| segments[id].ending.is_private());
        if is_private && !is_alone && matches!(kind, Kind::Formation(_)) {
            self.formation_costs += PRIVATE_FORMATION_COST - 1;
        }
        let next = self.place(kind);
        self.places[place.index()].links.push((outcome.key(), next));
        next
    }
}
