//! Whose turn it is.
//!
//! Nobody can notice a player's turns before the last of its segment. So a segment is run in one go,
//! in the round of that last turn, and the result is that of strict turns. Until then its player lags.
//!
//! A place is normally a *formation*: each player's next segment, and in how many rounds it is due.
//! The order of turns is then built into the code. Players whose laps differ may go through too many
//! formations. From then on each segment is a place of its own, and a clock picks the next.

use rustc_hash::FxHashMap;

use super::instruction::Instruction;
use super::segment::{SegmentId, Segments};
use crate::ir::Place;

/// How many formations several players may go through before they get clocks.
const MAX_FORMATIONS: usize = 600;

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

pub struct Site {
    pub kind: Kind,
    /// Who runs next; nobody at the dispatch, or when all have left.
    pub mover: Option<Member>,
    /// It is a formation too many, to be traded for clocks.
    pub is_surplus: bool,
    /// What follows, by [`Outcome::key`].
    links: Vec<(u32, Place)>,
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
    fn key(self) -> u32 {
        u32::from(self.spelling) << 8 | u32::from(self.choice)
    }
}

#[derive(Default)]
pub struct Schedule {
    pub sites: Vec<Site>,
    /// The place of [`Kind::Dispatch`], once there are clocks.
    pub dispatch: Place,
    known: FxHashMap<Kind, Place>,
    /// By the number of players.
    formation_counts: FxHashMap<usize, usize>,
}

impl Schedule {
    pub fn bytes(&self) -> usize {
        self.sites.len() * 4 * size_of::<Site>()
    }

    /// Whether this many players have used up their formations.
    pub fn has_too_many(&self, players: usize) -> bool {
        players > 1 && self.formation_counts.get(&players).is_some_and(|&count| count > MAX_FORMATIONS)
    }

    pub fn place(&mut self, kind: Kind) -> Place {
        if let Some(&known) = self.known.get(&kind) {
            return known;
        }
        let (mover, is_surplus) = match kind {
            Kind::Formation(ref members) => {
                *self.formation_counts.entry(members.len()).or_default() += 1;
                (members.iter().copied().min_by_key(|member| member.due), self.has_too_many(members.len()))
            }
            Kind::Dispatch => (None, false),
            Kind::Solo(player, segment) => (Some(Member { player, segment, due: 0 }), false),
        };
        let place = Place(self.sites.len() as u32);
        self.known.insert(kind.clone(), place);
        self.sites.push(Site { kind, mover, is_surplus, links: Vec::new() });
        place
    }

    /// The formation after `place`, or for a solo the same player's next one.
    #[inline]
    pub fn following(&mut self, place: Place, mover: Member, outcome: Outcome, segments: &mut Segments) -> Place {
        let link = self.sites[place.index()].links.iter().find(|link| link.0 == outcome.key());
        link.map(|link| link.1).unwrap_or_else(|| self.link(place, mover, outcome, segments))
    }

    #[cold]
    fn link(&mut self, place: Place, mover: Member, outcome: Outcome, segments: &mut Segments) -> Place {
        let segment = segments.following(mover.segment, outcome.instruction, outcome.choice);
        let moved = |&member: &Member| {
            if member == mover {
                Member { segment, due: segments[segment].turns, ..member }
            } else {
                Member { due: member.due - mover.due, ..member }
            }
        };
        let next = self.place(match &self.sites[place.index()].kind {
            Kind::Formation(members) => Kind::Formation(members.iter().map(moved).collect()),
            _ => Kind::Solo(mover.player, segment),
        });
        self.sites[place.index()].links.push((outcome.key(), next));
        next
    }
}
