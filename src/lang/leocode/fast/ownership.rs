//! Which players an access to the tape has to wait for.
//!
//! Programs keep their variables in cells near 0. While there are clocks, each player *claims* such a cell before
//! it first loads it, and before it first stores to it. The *rivals* of an access are the players whose claims clash
//! with it. Compiled code may make it ahead of its turn once none of them can come first: each has a later clock, or
//! is asleep and can be woken only by one of them or by the mover. With no rivals, the player owns the cell.
//!
//! That is a speculation. A new claim that clashes with such an access is a *conflict*: the run is rewound to the
//! present, and code that was compiled before fails its guard on the count of conflicts.

use crate::lang::leocode::clocks::{Board, CLAIMS, Clock, PLAYER_ROWS, PlayerSet};
use crate::lang::leocode::instruction::Access;
use crate::lang::leocode::machine::Machine;
use crate::lang::leocode::state::CONFLICTS;
use crate::runtime::{Env, Stop};

/// The cells that can be claimed, each with a row of claims.
pub const TRACKED: std::ops::Range<i64> = -128..128;
/// The row of all other cells, in which everyone has every claim.
pub const UNTRACKED: usize = (TRACKED.end - TRACKED.start) as usize;

/// After so many conflicts no code relies on claims, since each costs a replay and a compile.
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
        self[CLAIMS][row(index)] & bit != 0
    }
}

pub struct Owners {
    /// For each row, the claims of the accesses whose rivals compiled code takes for known.
    relied_on: Box<[u64; UNTRACKED + 1]>,
    /// For each row, whether it has had a conflict.
    is_contested: Box<[bool; UNTRACKED + 1]>,
}

impl Default for Owners {
    fn default() -> Self {
        Self { relied_on: Box::new([0; _]), is_contested: Box::new([false; _]) }
    }
}

impl Owners {
    #[inline]
    pub fn claimant<'a>(&'a mut self, board: &'a mut Board, player: u8, horizon: Clock) -> Claimant<'a> {
        Claimant { owners: self, is_ahead: board.clock(player) > horizon, board, player }
    }

    pub fn rely_on(&mut self, player: u8, index: i64, access: Access) {
        self.relied_on[row(index)] |= claim_bit(player, access);
    }

    /// Drops the claims of a player that has left.
    pub fn release(&mut self, board: &mut Board, player: u8) {
        let claims = &mut board[CLAIMS][..UNTRACKED];
        claims.iter_mut().chain(&mut self.relied_on[..]).for_each(|row| *row &= !bits_of(player));
    }
}

/// A player whose last turn the interpreter is playing.
pub struct Claimant<'a> {
    owners: &'a mut Owners,
    board: &'a mut Board,
    player: u8,
    is_ahead: bool,
}

impl Claimant<'_> {
    /// Declines on a conflict, and if the player has run ahead to a cell that it does not own.
    #[inline]
    pub fn claim(&mut self, index: i64, access: Access) -> Result<(), Stop> {
        let (row, bit, clashing) = (row(index), claim_bit(self.player, access), clashing_bits(self.player, access));
        let (claims, relied_on) = (self.board[CLAIMS][row], self.owners.relied_on[row]);
        self.board[CLAIMS][row] |= bit;
        let is_conflict = claims & bit == 0 && relied_on & clashing != 0;
        let is_owned = relied_on & bit != 0 && claims & clashing == 0;
        if is_conflict || (self.is_ahead && !is_owned) {
            self.owners.is_contested[row] = true;
            return Err(Stop::Declined);
        }
        Ok(())
    }
}

impl Machine {
    /// Whether compiled code has to make sure of its claims.
    pub fn has_owners(&self) -> bool {
        self.run_ahead.is_allowed() && self.state.slots[CONFLICTS] < MAX_CONFLICTS
    }

    /// The rivals of an access that has been claimed, if they are likely to stay the only ones.
    pub fn rivals(&self, player: u8, index: i64, access: Access) -> Option<PlayerSet> {
        let is_settled = self.has_owners() && TRACKED.contains(&index) && !self.owners.is_contested[row(index)];
        let clashing = self.board[CLAIMS][row(index)] & clashing_bits(player, access);
        let rivals = PlayerSet((clashing | clashing >> PLAYER_ROWS) & PlayerSet::all_but(player).0);
        (is_settled && self.board.has_claim(index, claim_bit(player, access))).then_some(rivals)
    }

    #[cold]
    pub fn resolve_conflict(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.rewind(env)?;
        self.owners.relied_on.fill(0);
        self.state.slots[CONFLICTS] += 1;
        Ok(())
    }
}
