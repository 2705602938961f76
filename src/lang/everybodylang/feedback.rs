//! What the interpreter has seen, which decides how general compiled code must be.

use super::number::is_narrow;
use super::transfer::Transfer;
use crate::ir::UINT31_LIMIT;

/// Something that a command's plainest compiled form does not provide for.
#[derive(Clone, Copy)]
pub enum SlowCase {
    /// A number that is negative, or needs more than 31 bits.
    BeyondUint31 = 1,
    /// A number that is not narrow, or a loop that is not simply counted.
    Wide = 2,
    /// The address of a cell that no memory has been taken for.
    FarAddress = 4,
}

/// What each command has met.
pub struct Feedback(Vec<u8>);

impl Feedback {
    pub fn new(commands: usize) -> Self {
        Self(vec![0; commands])
    }

    #[inline]
    pub fn note(&mut self, at: u32, case: SlowCase) {
        self.0[at as usize] |= case as u8;
    }

    /// Notes a number that the command at `at` works on, and says whether it is narrow.
    #[inline(always)]
    pub fn note_number(&mut self, at: u32, number: i64) -> bool {
        if !(0..UINT31_LIMIT).contains(&number) {
            self.note(at, SlowCase::BeyondUint31);
        }
        if !is_narrow(number) {
            self.note(at, SlowCase::Wide);
        }
        is_narrow(number)
    }

    /// Notes the cells of a loop that is about to be solved, by their offsets.
    #[inline]
    pub fn note_transfer(&mut self, at: u32, transfer: Transfer, cell: impl Fn(i64) -> i64) {
        let distance = cell(0).wrapping_mul(-transfer.step.signum()) as u64;
        let is_counted = distance < transfer.safe_distance() && distance.is_multiple_of(transfer.step.unsigned_abs());
        self.note_number(at, distance as i64);
        transfer.terms.iter().for_each(|term| _ = self.note_number(at, cell(term.offset.into())));
        if !is_counted {
            self.note(at, SlowCase::Wide);
        }
    }

    pub fn has(&self, at: u32, case: SlowCase) -> bool {
        self.0[at as usize] & case as u8 != 0
    }
}
