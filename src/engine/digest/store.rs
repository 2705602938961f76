//! A program's digests, and the loop that runs from one to the next.

use super::{Declined, Digest, Number};
use crate::ir::{Place, Point};
use crate::runtime::Tape;

/// Past this, all digests are dropped, and made again as they are needed.
const MAX_BYTES: usize = 8 << 20;

/// A longer scan takes several arrivals, so that it gets hot and the alarm is looked at.
const MAX_SCAN: usize = 256;

/// The most arrivals between two looks at the alarm.
const MAX_ARRIVALS: u64 = 1 << 12;

/// A place whose digest has been unfit this often does without.
const MAX_FAILURES: u8 = 16;

/// In place of an index.
const UNTRIED: u32 = u32::MAX;
const ABSENT: u32 = u32::MAX - 1;

#[derive(Default)]
pub struct Digests {
    /// For each place, an index into `digests`.
    by_place: Vec<u32>,
    digests: Vec<Digest>,
    failures: Vec<u8>,
    bytes: usize,
}

/// Where a machine stands, in its program and on its tape.
pub struct Cursor {
    pub point: Point,
    pub pointer: i64,
}

impl Digests {
    #[inline]
    pub fn is_untried(&self, place: Place) -> bool {
        self.by_place.get(place.index()).is_none_or(|&index| index == UNTRIED)
    }

    #[inline]
    pub fn is_absent(&self, place: Place) -> bool {
        self.by_place.get(place.index()) == Some(&ABSENT)
    }

    pub fn get(&self, point: Point) -> Option<&Digest> {
        self.digests.get(*self.by_place.get(point.place.index())? as usize).filter(|digest| digest.start == point)
    }

    /// Gives the place a digest, or notes that it is to have none.
    pub fn insert(&mut self, place: Place, digest: Option<Digest>) {
        if self.bytes > MAX_BYTES {
            self.drop_all();
        }
        if place.index() >= self.by_place.len() {
            self.by_place.resize(place.index() + 1, UNTRIED);
        }
        self.by_place[place.index()] = digest.map_or(ABSENT, |digest| {
            self.bytes += size_of::<Digest>() + size_of_val(&*digest.updates);
            self.digests.push(digest);
            self.failures.push(0);
            self.digests.len() as u32 - 1
        });
    }

    /// Runs digests for at most so many `arrivals`, and returns how many it has made. The last digest may
    /// end inside a place, which is none. One that was made for another `context` is dropped for good.
    #[inline(always)]
    pub fn run<T: Number>(&mut self, cursor: &mut Cursor, tape: &mut Tape<T>, context: u64, arrivals: u64) -> u64 {
        let (first, cells, arrivals) = (tape.first(), tape.held_cells_mut(), arrivals.min(MAX_ARRIVALS));
        let (mut point, mut index, mut left) = (cursor.point, cursor.pointer.wrapping_sub(first) as usize, arrivals);
        // The targets of a branch on a cell that is not held. Compiled code may have written it.
        let mut undecided = None;
        while left > 0
            && let Some(number) = self.by_place.get_mut(point.place.index())
            && let Some(digest) = self.digests.get_mut(*number as usize).filter(|digest| digest.start == point)
        {
            if context & digest.context.mask != digest.context.bits {
                *number = ABSENT;
                break;
            }
            if let Err(declined) = digest.update(cells, index) {
                let failures = &mut self.failures[*number as usize];
                *failures += u8::from(matches!(declined, Declined::Unfit));
                if *failures == MAX_FAILURES {
                    *number = ABSENT;
                }
                break;
            }
            index = index.wrapping_add_signed(digest.shift as isize);
            if digest.is_scan {
                for _ in 1..MAX_SCAN {
                    if cells.get(index).is_none_or(|&cell| cell == T::default()) {
                        break;
                    }
                    index = index.wrapping_add_signed(digest.shift as isize);
                }
            }
            left -= 1;
            let Some(&cell) = cells.get(index) else {
                undecided = Some((digest.if_zero, digest.otherwise));
                break;
            };
            if cell == T::default() {
                // A branch lets the processor run ahead into the next digest, where a select would make it wait.
                std::hint::black_box(());
                point = digest.if_zero;
            } else {
                point = digest.otherwise;
            }
        }
        let pointer = first.wrapping_add(index as i64);
        if let Some((if_zero, otherwise)) = undecided {
            point = if tape.get(pointer) == T::default() { if_zero } else { otherwise };
        }
        *cursor = Cursor { point, pointer };
        (arrivals - left).saturating_sub(point.inside.into())
    }

    fn drop_all(&mut self) {
        for digest in self.digests.drain(..) {
            let number = &mut self.by_place[digest.start.place.index()];
            if *number != ABSENT {
                *number = UNTRIED;
            }
        }
        self.failures.clear();
        self.bytes = 0;
    }
}
