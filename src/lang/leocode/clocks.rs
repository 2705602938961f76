//! The clocks that keep the order of turns when players are out of step.

use super::fast::ownership::UNTRACKED;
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
    pub fn of(player: u8) -> Self {
        Self(1 << player)
    }

    pub fn all_but(player: u8) -> Self {
        Self(((1 << PLAYER_ROWS) - 1) & !Self::of(player).0)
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

/// A part of the board. Its length is a power of two.
#[derive(Clone, Copy)]
pub struct Table {
    pub start: usize,
    pub rows: usize,
}

impl Table {
    const fn followed_by(self, rows: usize) -> Self {
        Self { start: self.start + self.rows, rows }
    }

    /// The index in the board of a player's row.
    pub fn row(self, player: u8) -> i64 {
        self.start as i64 + i64::from(player)
    }
}

/// For each player, its [`Clock`].
pub const CLOCKS: Table = Table { start: 0, rows: PLAYER_ROWS };
/// For each player that is asleep, the period and the span of its spin.
pub const PERIODS: Table = CLOCKS.followed_by(PLAYER_ROWS);
pub const SPANS: Table = PERIODS.followed_by(PLAYER_ROWS);
/// And the one whole number that would wake it, or [`ANY_VALUE`].
pub const AWAITED: Table = SPANS.followed_by(PLAYER_ROWS);
/// And the [`PlayerSet`] of those that could wake it. For a player that is awake, that is empty.
pub const WAKERS: Table = AWAITED.followed_by(PLAYER_ROWS);
/// For the tape cells whose indexes are alike modulo its length, the [`PlayerSet`] that a store there wakes.
pub const WATCHERS: Table = WAKERS.followed_by(64);
/// For each tape cell near 0, who loads it and who stores to it.
pub const CLAIMS: Table = WATCHERS.followed_by(2 * UNTRACKED);
pub const BOARD_LENGTH: usize = CLAIMS.start + CLAIMS.rows;

pub const ANY_VALUE: i64 = i64::MIN;

/// The tables by which players take turns. Compiled code sees them as one area.
#[derive(Clone)]
pub struct Board {
    pub words: Box<[u64; BOARD_LENGTH]>,
    players: u8,
}

impl std::ops::Index<Table> for Board {
    type Output = [u64];

    #[inline]
    fn index(&self, table: Table) -> &[u64] {
        &self.words[table.start..][..table.rows]
    }
}

impl std::ops::IndexMut<Table> for Board {
    #[inline]
    fn index_mut(&mut self, table: Table) -> &mut [u64] {
        &mut self.words[table.start..][..table.rows]
    }
}

impl Board {
    pub fn new(players: u8) -> Self {
        let mut board = Self { words: Box::new([0; _]), players };
        board[CLAIMS][UNTRACKED] = u64::MAX;
        board
    }

    #[inline]
    pub fn clock(&self, player: u8) -> Clock {
        Clock(self[CLOCKS][usize::from(player)])
    }

    #[inline]
    pub fn set_clock(&mut self, player: u8, clock: Clock) {
        self[CLOCKS][usize::from(player)] = clock.0;
    }

    /// Once nobody is asleep.
    pub fn clear_watchers(&mut self) {
        self[WAKERS].fill(0);
        self[WATCHERS].fill(0);
    }

    /// Those of the players that have not left.
    pub fn clocks(&self) -> impl Iterator<Item = Clock> {
        (0..self.players).map(|player| self.clock(player)).filter(|&clock| clock != Clock::NEVER)
    }

    /// The earliest clock and the one after it. `limit` stands in for any that is later.
    #[inline]
    pub fn earliest_two(&self, limit: Clock) -> (Clock, Clock) {
        let clocks = self[CLOCKS][..self.players.into()].iter().map(|&word| Clock(word));
        clocks.fold((limit, limit), |(first, second), clock| (first.min(clock), second.min(first.max(clock))))
    }
}
