//! Loops that only add to cells, such as `[->++<]`.
//!
//! Every tier solves these in closed form. On cells without bound that is more than a speed-up: the
//! loop may have more laps than could ever be run.

use smallvec::SmallVec;

use super::number::NARROW;
use super::program::Command;

/// A loop that changes more cells is run lap by lap, which bounds the code for one command.
const MAX_TERMS: usize = 64;

/// What a lap adds to the cell at an offset from the tested one.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub offset: i32,
    pub amount: i32,
}

#[derive(Clone, Copy, Debug)]
pub struct Transfer<'a> {
    /// What a lap adds to the tested cell. Never 0.
    pub step: i64,
    pub terms: &'a [Term],
    /// The command after its `]`.
    pub after: u32,
}

impl Transfer<'_> {
    /// While the tested cell is nearer to 0 than this, all laps together add a narrow number to a cell.
    #[inline]
    pub fn safe_distance(&self) -> u64 {
        let largest = self.terms.iter().map(|term| term.amount.unsigned_abs()).max().unwrap_or(1);
        NARROW as u64 >> largest.next_power_of_two().ilog2()
    }
}

/// All of a program's, packed.
#[derive(Debug, Default)]
pub struct Transfers {
    loops: Vec<Packed>,
    terms: Vec<Term>,
}

#[derive(Debug)]
struct Packed {
    step: i32,
    after: u32,
    /// Its terms start where those of the loop before it end.
    terms_end: u32,
}

impl Transfers {
    #[inline]
    pub fn get(&self, index: u32) -> Transfer<'_> {
        let Packed { step, after, terms_end } = self.loops[index as usize];
        let terms_start = index.checked_sub(1).map_or(0, |previous| self.loops[previous as usize].terms_end);
        Transfer { step: step.into(), terms: &self.terms[terms_start as usize..terms_end as usize], after }
    }

    /// Adds the loop and returns its index, if it is a transfer. Each command of `body` stands for one.
    pub fn add(&mut self, body: &[Command], after: u32) -> Option<u32> {
        let (mut terms, mut offset, mut step) = (SmallVec::<[Term; 8]>::new(), 0, 0);
        for &command in body {
            match (command, terms.last_mut()) {
                (Command::Nothing(_), _) => {}
                (Command::Move(distance), _) => offset += distance,
                (Command::Add(amount), _) if offset == 0 => step += amount,
                (Command::Add(amount), Some(last)) if last.offset == offset => last.amount += amount,
                (Command::Add(amount), _) => terms.push(Term { offset, amount }),
                _ => return None,
            }
        }
        terms.sort_unstable_by_key(|term| term.offset);
        terms.dedup_by(|next, kept| (next.offset == kept.offset).then(|| kept.amount += next.amount).is_some());
        terms.retain(|term| term.amount != 0);
        (offset == 0 && step != 0 && terms.len() <= MAX_TERMS).then(|| {
            self.terms.extend(terms);
            self.loops.push(Packed { step, after, terms_end: self.terms.len() as u32 });
            self.loops.len() as u32 - 1
        })
    }
}
