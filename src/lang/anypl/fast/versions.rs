//! Versions of a site by the return addresses on the stack, which inlines subroutines.
//!
//! AnyPL has no call: a caller pushes a constant, and the subroutine pops it and jumps by m1. The
//! lowering follows each push and pop, and jumps to the version of a site that knows the same. There
//! the pop gives a constant, and the return is a plain jump. A region is only ever entered at version
//! 0, which knows nothing, and any jump may go there instead. So a cap costs speed and nothing else.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::Point;
use crate::lang::anypl::command::Variable;
use crate::lang::anypl::progress::{split_version, with_version};

const MAX_DEPTH: usize = 48;
const MAX_PER_SITE: usize = 64;
const MAX_PER_REGION: usize = 1500;

/// What is known of return addresses on one path.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Calls {
    /// The top of the stack, from the oldest known address on. Other values are `None`.
    stack: SmallVec<[Option<u8>; 8]>,
    /// An address that has been popped and not yet jumped by. It only keeps the callers apart.
    pub returning: Option<(Variable, u8)>,
}

impl Calls {
    pub fn push(&mut self, address: Option<u8>) {
        // A recursion is inlined once.
        if let Some(earlier) = self.stack.iter().position(|&other| other.is_some() && other == address) {
            self.stack.drain(..=earlier);
        }
        self.stack.push(address);
        let too_deep = self.stack.len().saturating_sub(MAX_DEPTH);
        let oldest = (too_deep..self.stack.len()).find(|&index| self.stack[index].is_some());
        self.stack.drain(..oldest.unwrap_or(self.stack.len()));
    }

    pub fn top(&self) -> Option<u8> {
        self.stack.last().copied().flatten()
    }

    pub fn pop(&mut self) -> Option<u8> {
        self.stack.pop().flatten()
    }

    /// Whether the two differ only in how much else is on the stack, as the laps of a loop that pushes do.
    fn has_same_addresses(&self, other: &Self) -> bool {
        self.returning == other.returning && self.stack.iter().flatten().eq(other.stack.iter().flatten())
    }
}

/// The versions in the region that is being lowered.
#[derive(Default)]
pub struct Versions {
    /// Those from 1 up.
    by_site: FxHashMap<Point, Vec<Calls>>,
    count: usize,
}

impl Versions {
    /// The version of `point` to jump to, on a path that knows `calls`.
    pub fn choose(&mut self, point: Point, calls: &Calls) -> Point {
        if *calls == Calls::default() {
            return point;
        }
        let versions = self.by_site.entry(point).or_default();
        let index = match versions.iter().position(|version| version.has_same_addresses(calls)) {
            Some(index) if versions[index] == *calls => index,
            None if versions.len() < MAX_PER_SITE && self.count < MAX_PER_REGION => {
                versions.push(calls.clone());
                self.count += 1;
                versions.len() - 1
            }
            _ => return point,
        };
        with_version(point, index as u8 + 1)
    }

    pub fn known_at(&self, point: Point) -> Calls {
        match split_version(point) {
            (_, 0) => Calls::default(),
            (point, version) => self.by_site[&point][usize::from(version) - 1].clone(),
        }
    }

    /// Starts afresh for the next region.
    #[inline]
    pub fn clear(&mut self) {
        if self.count > 0 {
            *self = Self::default();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after_pushing(values: &[Option<u8>]) -> Calls {
        let mut calls = Calls::default();
        values.iter().for_each(|&value| calls.push(value));
        calls
    }

    #[test]
    fn a_recursion_forgets_the_outer_call() {
        let mut calls = after_pushing(&[Some(1), Some(2), None, Some(3), Some(2)]);
        assert_eq!([(); 4].map(|()| calls.pop()), [Some(2), Some(3), None, None]);
    }

    #[test]
    fn a_loop_that_pushes_gets_no_version_for_each_lap() {
        let (mut versions, head) = (Versions::default(), Point::arrival(7, 0));
        let first_lap = after_pushing(&[Some(1)]);
        let version = versions.choose(head, &first_lap);
        assert_eq!(versions.known_at(version), first_lap);
        assert_eq!(versions.choose(head, &after_pushing(&[Some(1), None])), head);
    }
}
