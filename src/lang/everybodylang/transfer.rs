//! Loops that only add to cells, such as `[->++<]`.
//!
//! Every tier solves these in closed form. On cells without bound that is more than a speed-up: the
//! loop may have more laps than could ever be run.

use std::collections::BTreeMap;

use super::number::NARROW;
use super::program::{Command, Op};

#[derive(Debug)]
pub struct Transfer {
    /// What a lap adds to the tested cell. Never 0.
    pub step: i64,
    /// What it adds to the cell at each other offset.
    pub terms: Vec<(i64, i64)>,
    /// The command after its `]`.
    pub after: u32,
    /// While the tested cell is nearer to 0 than this, all laps together add a narrow number to a cell.
    pub safe_distance: u64,
}

impl Transfer {
    /// A loop that changes more cells is run lap by lap, which bounds the code for one command.
    const MAX_TERMS: usize = 64;

    pub fn of(body: &[Op], after: u32) -> Option<Self> {
        let (mut offset, mut sums) = (0, BTreeMap::new());
        for op in body {
            match op.command {
                Command::Nothing => {}
                Command::Move(by) => offset += i64::from(by),
                Command::Add(amount) => *sums.entry(offset).or_insert(0) += i64::from(amount),
                _ => return None,
            }
        }
        let step = sums.remove(&0).filter(|&step| step != 0 && offset == 0)?;
        let terms: Vec<_> = sums.into_iter().filter(|term| term.1 != 0).collect();
        let safe_distance = NARROW as u64 / terms.iter().map(|term| term.1.unsigned_abs()).max().unwrap_or(1);
        (terms.len() <= Self::MAX_TERMS).then_some(Self { step, terms, after, safe_distance })
    }
}
