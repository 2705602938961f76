//! Finds the outermost loops that are worth compiling.
//!
//! The header of an outer loop is arrived at seldom, so its own heat shows late that the loop is where the time goes.
//! A survey splits the graph of places into strongly connected components. One that is not worth compiling whole
//! loses its header, the place that was seen first, and the rest is split again.

use super::profile::Profile;
use crate::ir::Place;

/// A survey looks at each place about this often at most, however deep the loops nest.
const MAX_VISITS_PER_PLACE: usize = 8;

pub enum Verdict {
    Compile,
    /// Only an inner loop could be worth it.
    LookInside,
    Cold,
}

/// The headers of the loops that `judge`, given a header and all members, would have compiled.
pub fn survey(profile: &Profile, mut judge: impl FnMut(Place, &[Place]) -> Verdict) -> Vec<Place> {
    let places: Vec<Place> = profile.places().collect();
    let mut search = Search { profile, nodes: vec![Node::OUTSIDE; profile.place_count()], stack: Vec::new(), count: 0 };
    let (mut visits_left, mut headers) = (places.len() * MAX_VISITS_PER_PLACE, Vec::new());
    let mut waiting = std::collections::VecDeque::from(search.cycles(&places));
    while let Some(mut members) = waiting.pop_front() {
        let first = (0..members.len()).min_by_key(|&index| profile.get(members[index]).first_seen).unwrap_or(0);
        match judge(members[first], &members) {
            Verdict::Compile => headers.push(members[first]),
            Verdict::LookInside if visits_left >= members.len() => {
                visits_left -= members.len();
                members.swap_remove(first);
                waiting.extend(search.cycles(&members));
            }
            Verdict::LookInside | Verdict::Cold => {}
        }
    }
    headers
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Node {
    number: u32,
    /// The least number that it is known to reach on the stack.
    low: u32,
}

impl Node {
    const UNVISITED: Self = Self { number: 0, low: 0 };
    /// Not in the set that is being split, or in a component already.
    const OUTSIDE: Self = Self { number: u32::MAX, low: u32::MAX };
}

/// Tarjan's algorithm. It follows the edges backward, which gives the same components.
struct Search<'a> {
    profile: &'a Profile,
    nodes: Vec<Node>,
    stack: Vec<Place>,
    count: u32,
}

impl Search<'_> {
    /// The components among `places` that have more than one member. A lone place gets hot by its own heat.
    fn cycles(&mut self, places: &[Place]) -> Vec<Vec<Place>> {
        places.iter().for_each(|&place| self.set(place, Node::UNVISITED));
        let (mut cycles, mut path, profile) = (Vec::new(), Vec::new(), self.profile);
        for &start in places {
            if self.node(start) == Node::UNVISITED {
                path.push((self.open(start), profile.sources(start)));
            }
            while let Some((place, sources)) = path.last_mut() {
                let place = *place;
                match sources.next() {
                    Some(next) if self.node(next) == Node::UNVISITED => {
                        path.push((self.open(next), profile.sources(next)))
                    }
                    Some(next) => self.reach(place, self.node(next).number),
                    None => {
                        path.pop();
                        cycles.extend(self.close(place));
                        path.last().inspect(|parent| self.reach(parent.0, self.node(place).low));
                    }
                }
            }
        }
        cycles
    }

    fn node(&self, place: Place) -> Node {
        self.profile.index_of(place).map_or(Node::OUTSIDE, |index| self.nodes[index])
    }

    fn set(&mut self, place: Place, node: Node) {
        self.profile.index_of(place).into_iter().for_each(|index| self.nodes[index] = node);
    }

    fn open(&mut self, place: Place) -> Place {
        self.count += 1;
        self.set(place, Node { number: self.count, low: self.count });
        self.stack.push(place);
        place
    }

    fn reach(&mut self, place: Place, number: u32) {
        let node = self.node(place);
        self.set(place, Node { low: node.low.min(number), ..node });
    }

    /// Takes the component off the stack if `place` was the first of it, and returns it if it is a cycle.
    fn close(&mut self, place: Place) -> Option<Vec<Place>> {
        let node = self.node(place);
        if node.low != node.number {
            return None;
        }
        let start = self.stack.iter().rposition(|&other| other == place)?;
        (start..self.stack.len()).for_each(|index| self.set(self.stack[index], Node::OUTSIDE));
        let members = self.stack.drain(start..);
        (members.len() > 1).then(|| members.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_outermost_loop_that_is_worth_it_is_found() {
        let mut profile = Profile::new(1000, false);
        // A loop at 1 holds two loops, at 2 and at 4.
        for pair in [0, 1, 2, 3, 2, 3, 4, 5, 6, 4, 5, 6, 7, 1].windows(2) {
            profile.arrive(Place(pair[0]), Place(pair[1]));
        }
        let headers_of_loops_up_to = |size: usize| {
            let judge =
                |_, members: &[Place]| if members.len() <= size { Verdict::Compile } else { Verdict::LookInside };
            let mut headers: Vec<u32> = survey(&profile, judge).into_iter().map(|header| header.0).collect();
            headers.sort_unstable();
            headers
        };
        assert_eq!([7, 3, 2, 1].map(headers_of_loops_up_to), [vec![1], vec![2, 4], vec![2], vec![]]);
    }
}
