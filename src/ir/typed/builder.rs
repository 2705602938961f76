//! What a language lowers one site with.
//!
//! A site is a tree of blocks: paths part at [`Builder::fork`], and meet only by jumping to a point. The builder keeps
//! three promises, so that a language need not:
//!
//! - Every access to an area is checked.
//! - A command is all or nothing. Its writes wait until the next [`Builder::checkpoint`], so a guard in the middle of
//!   it leaves with the state from before it.
//! - After a path has ended, everything is accepted and ignored until [`Builder::resume`].

use super::helper::Arguments;
use super::{Area, Helper, Integer, Operand, Scalar, Slot, Stored, Typed};
use crate::ir::builder::Path;
use crate::ir::{self, Cause, Point, Space};

pub struct Builder<'a> {
    pub(super) site: ir::SiteBuilder<'a>,
}

/// For the engine.
impl<'a> Builder<'a> {
    pub fn new(site: ir::SiteBuilder<'a>) -> Self {
        Self { site }
    }

    /// The jumps to other sites, and how many effects were made.
    pub fn finish(self) -> (Vec<ir::Outgoing>, usize) {
        self.site.finish()
    }
}

/// Slots and areas.
impl Builder<'_> {
    pub fn get<T: Stored>(&mut self, slot: Slot<T>) -> Typed<T> {
        Typed::new(self.site.get(slot.0, T::TYPE))
    }

    pub fn set<T: Stored>(&mut self, slot: Slot<T>, value: impl Operand<T>) {
        let value = value.value(&mut self.site);
        self.site.set(slot.0, value);
    }

    /// Notes that the bits `mask` of a slot are `bits` on this path, because a guard or fork said so.
    pub fn assume<T: Integer>(&mut self, slot: Slot<T>, mask: T, bits: T) {
        self.site.assume(slot.0, T::TYPE, mask.to_bits(), bits.to_bits());
    }

    /// Declares that a slot will be written before it is read again.
    pub fn discard_slot<T>(&mut self, slot: Slot<T>) {
        self.site.discard_slot(slot.0);
    }

    /// Leaves at the checkpoint if there is no such element.
    pub fn load<T>(&mut self, area: Area<T>, index: impl Operand<i64>) -> Typed<T> {
        let index = index.value(&mut self.site);
        Typed::new(self.site.load(area.0, index))
    }

    pub fn store<T>(&mut self, area: Area<T>, index: impl Operand<i64>, value: impl Operand<T>) {
        let (index, value) = (index.value(&mut self.site), value.value(&mut self.site));
        self.site.store(area.0, index, value);
    }

    /// Declares that an element will be written before it is read again, as after a pop.
    pub fn discard<T>(&mut self, area: Area<T>, index: Typed<i64>) {
        self.site.discard(area.0, index.0);
    }

    /// Checks ahead for an element that is used after something that cannot be undone.
    pub fn check_index<T>(&mut self, area: Area<T>, index: impl Operand<i64>) {
        let index = index.value(&mut self.site);
        self.site.check(Space::Area(area.0), index);
    }

    /// Leaves at the checkpoint, or at an earlier one, unless `value` lies in `space`.
    pub fn check(&mut self, space: Space, value: Typed<i64>) {
        self.site.check(space, value.0);
    }

    /// Declares that this site picks one of several unrelated tasks. What one of them checks may then be out of
    /// range for as long as others run, so no check is moved out of the loop through here.
    pub fn keep_checks_inside(&mut self) {
        self.site.keep_checks_inside();
    }
}

/// Commands, and the paths through them.
impl Builder<'_> {
    /// Whether the current path can still be taken.
    pub fn is_live(&self) -> bool {
        self.site.is_live()
    }

    /// Whether steps are counted.
    pub fn is_metered(&self) -> bool {
        self.site.is_metered()
    }

    /// Declares that the machine is now as the interpreter would have it at `point`.
    pub fn checkpoint(&mut self, point: Point) {
        self.site.checkpoint(point);
    }

    /// Makes the command's writes final. It cannot be left again before the next checkpoint.
    pub fn commit(&mut self) {
        self.site.commit();
    }

    /// Pays for `count` steps, which is below 2^32, or leaves if there are not that many left.
    pub fn charge(&mut self, count: impl Operand<i64>) {
        if self.is_metered() {
            let count = count.value(&mut self.site);
            self.site.charge(count);
        }
    }

    /// Leaves at the checkpoint unless `condition` is true.
    pub fn guard(&mut self, condition: Typed<bool>, cause: Cause) {
        self.site.guard(condition.0, cause);
    }

    /// Goes on where `condition` is true, and returns the path on which it is false.
    #[must_use]
    pub fn fork(&mut self, condition: Typed<bool>) -> Path {
        self.site.fork(condition.0)
    }

    /// Goes on where `value` is none of the distinct `cases`, and returns a path for each of them.
    #[must_use]
    pub fn switch<T: Integer>(&mut self, value: Typed<T>, cases: &[T]) -> Vec<Path> {
        self.site.switch(value.0, &cases.iter().map(|case| case.to_bits()).collect::<Vec<_>>())
    }

    /// Ends the path, with an exit unless `value` is one of those `seen` so far. Returns a path for each.
    #[must_use]
    pub fn switch_on_seen<T: Integer>(&mut self, value: Typed<T>, seen: impl IntoIterator<Item = T>) -> Vec<(T, Path)> {
        let paths = self.site.switch_on_seen(value.0, seen.into_iter().map(T::to_bits));
        paths.into_iter().map(|(case, path)| (T::from_bits(case), path)).collect()
    }

    /// Takes up another path, once the current one has ended.
    pub fn resume(&mut self, path: Path) {
        self.site.resume(path);
    }

    /// Ends the path: the program goes on at `target`.
    pub fn jump(&mut self, target: Point) {
        self.site.jump(target);
    }

    /// Ends the path with a jump to one of two points.
    pub fn branch(&mut self, condition: Typed<bool>, then: Point, otherwise: Point) {
        self.site.branch(condition.0, then, otherwise);
    }

    /// Ends the path: the interpreter goes on at the checkpoint.
    pub fn exit(&mut self, cause: Cause) {
        self.site.exit(cause);
    }
}

/// Calls, input and output. After all but a repeatable helper the command cannot be undone, so no guard or new access
/// to an area may follow before the next checkpoint.
impl Builder<'_> {
    /// Calls a helper that is not mutating.
    pub fn call<M, A, R: Scalar>(
        &mut self,
        helper: &'static Helper<M, A, R>,
        arguments: impl Arguments<A>,
    ) -> Typed<R> {
        let arguments = arguments.values(&mut self.site);
        Typed::new(self.site.call(&helper.0, &arguments, R::TYPE))
    }

    /// Calls a mutating helper, which sees the command's writes so far and may change `clobbers`.
    pub fn call_mutating<M, A, R: Scalar>(
        &mut self,
        helper: &'static Helper<M, A, R>,
        arguments: impl Arguments<A>,
        clobbers: &[ir::SlotId],
    ) -> Typed<R> {
        let arguments = arguments.values(&mut self.site);
        Typed::new(self.site.call_mutating(&helper.0, &arguments, R::TYPE, clobbers))
    }

    /// The next byte, or what `--eof` puts in its place.
    pub fn read_byte<M: 'static>(&mut self) -> Typed<u8> {
        Typed::new(self.site.read_byte::<M>())
    }

    /// The next character's code, or what `--eof` puts in its place.
    pub fn read_character<M: 'static>(&mut self) -> Typed<i64> {
        Typed::new(self.site.read_character::<M>())
    }

    pub fn write_byte<M: 'static>(&mut self, byte: Typed<u8>) {
        self.site.write_byte::<M>(byte.0);
    }

    /// Leaves at the checkpoint if no character has this code.
    pub fn write_character<M: 'static>(&mut self, code: Typed<i64>) {
        self.site.write_character::<M>(code.0);
    }
}
