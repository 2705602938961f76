//! Positions in a program, and reasons for leaving compiled code at one.

use super::Space;

/// A piece of a program that the engine counts arrivals at: a row, a basic block, a path between two
/// branches. A language numbers its places densely from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(pub u32);

impl Place {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A position at which the interpreter can go on. The offset's meaning is the language's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    pub place: Place,
    pub offset: u32,
    /// The place has been entered already. Otherwise this point is an arrival at it.
    pub inside: bool,
}

impl Point {
    pub fn arrival(place: u32, offset: u32) -> Self {
        Self { place: Place(place), offset, inside: false }
    }

    pub fn inside(place: u32, offset: u32) -> Self {
        Self { place: Place(place), offset, inside: true }
    }
}

/// The kind of thing that compiled code assumed, and that has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    /// Which commands are switched off.
    Mask,
    /// The program's own text.
    SelfModification,
    /// Which variables may be written.
    Locks,
    /// The type of a variable.
    Type,
    /// A variable that had looked constant.
    Value,
}

/// Why compiled code is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    /// The program goes on outside the region.
    Boundary,
    /// The interpreter does this by design, such as ending the program. Recompiling would not help.
    Leave,
    /// Something that the interpreter had not seen here. By the next compile it has.
    Rare,
    /// A range check failed, perhaps only because it was widened or moved.
    OutOfRange(Space),
    /// A guard failed that was moved out of its loop.
    Hoisted,
    /// The code rests on something that has changed, and must not run again.
    Broken(Reason),
    /// A helper failed or declined.
    Helper,
    /// A mutating helper failed, and has left the machine where it stopped.
    Delegate,
    /// The alarm is up, or code that counts its laps has used them up.
    Poll,
}
