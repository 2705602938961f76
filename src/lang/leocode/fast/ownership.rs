//! Tape cells that a player has to itself.
//!
//! Programs keep their variables in cells near 0. While there are clocks, each player *claims* such a cell
//! before it first loads it, and before it first stores to it. If no other player's claim clashes with an
//! access, its order does not matter, so compiled code may make it while running ahead: the player *owns* it.
//!
//! That is a speculation. A later claim that clashes with it is a *conflict*: the run is rewound to the
//! present, and code that was compiled before fails its guard on the count of conflicts.

use crate::lang::leocode::clocks::{Board, CLAIMS, Clock, PLAYER_ROWS};
use crate::lang::leocode::instruction::Access;
use crate::lang::leocode::machine::Machine;
use crate::lang::leocode::state::CONFLICTS;
use crate::runtime::Stop;

/// The cells that can be owned, each with a row of claims.
pub const TRACKED: std::ops::Range<i64> = -128..128;
/// The row of all other cells, in which everyone has every claim.
pub const UNTRACKED: usize = (TRACKED.end - TRACKED.start) as usize;
/// A power of two, so that a mask keeps an index in range.
pub const ROWS: usize = 2 * UNTRACKED;

/// After so many conflicts nobody owns anything, since each costs a replay and a compile.
const MAX_CONFLICTS: u64 = 4;

/// A row has a bit for each player that loads, and above those one for each that stores.
pub fn claim_bit(player: u8, access: Access) -> u64 {
    1 << (usize::from(player) + if access == Access::Store { PLAYER_ROWS } else { 0 })
}

fn bits_of(player: u8) -> u64 {
    claim_bit(player, Access::Load) | claim_bit(player, Access::Store)
}

/// The bits of the accesses whose order with this one matters.
fn clashing_bits(player: u8, access: Access) -> u64 {
    (if access == Access::Store { u64::MAX } else { u64::MAX << PLAYER_ROWS }) & !bits_of(player)
}

fn row(index: i64) -> usize {
    (index.wrapping_sub(TRACKED.start) as usize).min(UNTRACKED)
}

impl Board {
    pub fn has_claim(&self, index: i64, bit: u64) -> bool {
        self.words[CLAIMS + row(index)] & bit != 0
    }
}

/// For each row, the claims that compiled code takes to be owned.
pub struct Owners(Box<[u64; UNTRACKED + 1]>);

impl Default for Owners {
    fn default() -> Self {
        Self(Box::new([0; _]))
    }
}

impl Owners {
    #[inline]
    pub fn claimant<'a>(&'a self, board: &'a mut Board, player: u8, horizon: Clock) -> Claimant<'a> {
        Claimant { owners: self, is_ahead: board.clock(player) > horizon, board, player }
    }

    /// Drops the claims of a player that has left.
    pub fn release(&mut self, board: &mut Board, player: u8) {
        let claims = &mut board.words[CLAIMS..][..UNTRACKED];
        claims.iter_mut().chain(&mut self.0[..]).for_each(|row| *row &= !bits_of(player));
    }
}

/// A player whose last turn the interpreter is playing.
pub struct Claimant<'a> {
    owners: &'a Owners,
    board: &'a mut Board,
    player: u8,
    is_ahead: bool,
}

impl Claimant<'_> {
    /// Declines on a conflict, and if the player has run ahead to a cell that it does not own.
    pub fn claim(&mut self, index: i64, access: Access) -> Result<(), Stop> {
        let (bit, owned) = (claim_bit(self.player, access), self.owners.0[row(index)]);
        self.board.words[CLAIMS + row(index)] |= bit;
        let is_safe = owned & clashing_bits(self.player, access) == 0 && (!self.is_ahead || owned & bit != 0);
        if is_safe { Ok(()) } else { Err(Stop::Declined) }
    }
}

impl Machine {
    /// Whether compiled code has to make sure of its claims.
    pub fn has_owners(&self) -> bool {
        self.run_ahead.is_allowed() && self.state[CONFLICTS] < MAX_CONFLICTS
    }

    /// Gives the player this access to a cell, if no claim speaks against that.
    pub fn try_to_own(&mut self, player: u8, index: i64, access: Access) -> bool {
        let (bit, claims) = (claim_bit(player, access), self.board.words[CLAIMS + row(index)]);
        let owns = self.has_owners() && claims & bit != 0 && claims & clashing_bits(player, access) == 0;
        if owns {
            self.owners.0[row(index)] |= bit;
        }
        owns
    }

    #[cold]
    pub fn resolve_conflict(&mut self) {
        self.rewind();
        self.owners = Owners::default();
        self.state[CONFLICTS] += 1;
    }
}
