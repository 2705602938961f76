//! The clocks that keep the order of turns when players are out of step.

use super::fast::{ownership, spin};
use crate::ir::Place;

/// One word that says when a player's next segment is due, and which that is. From its highest bits down it
/// holds the round, the player and the segment's place, so the smaller of two clocks has the earlier turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clock(pub u64);

impl Clock {
    const PLAYER_SHIFT: u32 = u32::BITS;
    pub const ROUND_SHIFT: u32 = Self::PLAYER_SHIFT + PLAYER_ROWS.ilog2();
    /// The clock of a player that has left.
    pub const NEVER: Self = Self(1 << 61);
    /// Set in the clock of a player that waits for a write to the tape, which makes it later than any other.
    pub const ASLEEP: u64 = 1 << 62;

    pub fn new(round: u32, player: u8, solo: Place) -> Self {
        Self(Self::start_of(round).0 | u64::from(player) << Self::PLAYER_SHIFT | u64::from(solo.0))
    }

    pub fn start_of(round: u32) -> Self {
        Self(u64::from(round) << Self::ROUND_SHIFT)
    }

    /// What moves a clock from one solo on to the next, which takes `turns`.
    pub fn stride(from: Place, to: Place, turns: u32) -> u64 {
        Self::start_of(turns).0 + u64::from(to.0) - u64::from(from.0)
    }

    pub fn round(self) -> u32 {
        (self.awake().0 >> Self::ROUND_SHIFT) as u32
    }

    pub fn player(self) -> u8 {
        ((self.0 >> Self::PLAYER_SHIFT) % PLAYER_ROWS as u64) as u8
    }

    pub fn solo(self) -> Place {
        Place(self.0 as u32)
    }

    pub fn awake(self) -> Self {
        Self(self.0 & !Self::ASLEEP)
    }
}

/// A bit for each player.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlayerSet(pub u64);

impl PlayerSet {
    pub const ALL: Self = Self((1 << PLAYER_ROWS) - 1);

    pub fn of(player: u8) -> Self {
        Self(1 << player)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = u8> {
        (0..PLAYER_ROWS as u8).filter(move |&player| self.0 & Self::of(player).0 != 0)
    }
}

/// A power of two, so that a mask keeps an index in range.
pub const PLAYER_ROWS: usize = 32;

// Where each table of the board starts.
/// For each player, its [`Clock`].
pub const CLOCKS: usize = 0;
/// For each player that is asleep, its [`spin::Lap`].
pub const LAPS: usize = CLOCKS + PLAYER_ROWS;
/// For each player that is asleep, the [`PlayerSet`] of those that could wake it. For the others it is empty.
pub const WAKERS: usize = LAPS + PLAYER_ROWS;
/// For each player that is asleep, the one whole number that would wake it, or [`ANY_VALUE`].
pub const AWAITED: usize = WAKERS + PLAYER_ROWS;
/// For each bucket of tape cells, the [`PlayerSet`] of those that a store there wakes.
pub const WATCHERS: usize = AWAITED + PLAYER_ROWS;
/// For each tape cell near 0, who reads and who writes it.
pub const CLAIMS: usize = WATCHERS + spin::BUCKETS;
pub const BOARD_LENGTH: usize = CLAIMS + ownership::ROWS;

pub const ANY_VALUE: i64 = i64::MIN;

/// The tables by which players take turns. Compiled code sees them as one area.
#[derive(Clone)]
pub struct Board {
    pub words: Box<[u64; BOARD_LENGTH]>,
    players: u8,
}

impl Board {
    pub fn new(players: u8) -> Self {
        let mut words = Box::new([0; BOARD_LENGTH]);
        words[CLAIMS + ownership::UNTRACKED] = u64::MAX;
        Self { words, players }
    }

    #[inline]
    pub fn clock(&self, player: u8) -> Clock {
        Clock(self.words[CLOCKS + usize::from(player)])
    }

    #[inline]
    pub fn set_clock(&mut self, player: u8, clock: Clock) {
        self.words[CLOCKS + usize::from(player)] = clock.0;
    }

    /// Once nobody is asleep.
    pub fn clear_watchers(&mut self) {
        self.words[WAKERS..][..PLAYER_ROWS].fill(0);
        self.words[WATCHERS..][..spin::BUCKETS].fill(0);
    }

    /// Those of the players that have not left.
    pub fn clocks(&self) -> impl Iterator<Item = Clock> {
        (0..self.players).map(|player| self.clock(player)).filter(|&clock| clock != Clock::NEVER)
    }

    /// The earliest clock and the one after it. `limit` stands in for any that is later.
    #[inline]
    pub fn earliest_two(&self, limit: Clock) -> (Clock, Clock) {
        let clocks = self.words[CLOCKS..][..self.players.into()].iter().map(|&word| Clock(word));
        clocks.fold((limit, limit), |(first, second), clock| (first.min(clock), second.min(first.max(clock))))
    }
}
