//! What a language lowers one site with.
//!
//! A site is a tree of blocks: paths part at [`Builder::when`] or a switch, and meet only by jumping to a point. The
//! builder keeps three promises, so that a language need not:
//!
//! - Every access to an area is checked.
//! - A command is all or nothing. Its writes wait until the next [`Builder::checkpoint`], so a guard in the middle of
//!   it leaves with the state from before it.
//! - After a path has ended, everything is accepted and ignored until the arm returns.

use std::cell::{RefCell, RefMut};
use std::marker::PhantomData;

use super::helper::Arguments;
use super::{Area, Helper, Integer, Operand, Scalar, Slot, Stored, Typed};
use crate::ir::{self, Cause, Point, SiteBuilder, Space, Value};

/// Each value holds a copy, which is how operators work on it.
#[derive(Clone, Copy)]
pub struct Builder<'a>(&'a RefCell<SiteBuilder<'a>>);

impl<'a> Builder<'a> {
    pub fn new(site: &'a RefCell<SiteBuilder<'a>>) -> Self {
        Self(site)
    }

    pub fn constant<T: Scalar>(self, constant: T) -> Typed<'a, T> {
        self.make(|site| constant.value(site))
    }

    pub fn all(self, conditions: impl IntoIterator<Item = Typed<'a, bool>>) -> Typed<'a, bool> {
        conditions.into_iter().fold(self.constant(true), |all, one| all & one)
    }

    pub(super) fn site(self) -> RefMut<'a, SiteBuilder<'a>> {
        self.0.borrow_mut()
    }

    pub(super) fn value<T>(self, operand: impl Operand<T>) -> Value {
        operand.value(&mut self.site())
    }

    pub(super) fn make<T>(self, make: impl FnOnce(&mut SiteBuilder) -> Value) -> Typed<'a, T> {
        Typed { value: make(&mut self.site()), builder: self, ty: PhantomData }
    }
}

/// Slots and areas.
impl<'a> Builder<'a> {
    pub fn get<T: Stored>(self, slot: Slot<T>) -> Typed<'a, T> {
        self.make(|site| site.get(slot.0, T::TYPE))
    }

    pub fn set<T: Stored>(self, slot: Slot<T>, value: impl Operand<T>) {
        let value = self.value(value);
        self.site().set(slot.0, value);
    }

    /// Notes that the bits `mask` of a slot are `bits` on this path, because a guard or a branch said so.
    pub fn assume<T: Integer>(self, slot: Slot<T>, mask: T, bits: T) {
        self.site().assume(slot.0, T::TYPE, mask.to_bits(), bits.to_bits());
    }

    /// Leaves at the checkpoint unless the bits `mask` of a slot are `bits`, and knows them from then on.
    pub fn guard_bits<T: Integer>(self, slot: Slot<T>, mask: T, bits: T, cause: Cause) {
        let holds = (self.get(slot) & mask).equals(bits);
        if holds.as_constant() != Some(true) {
            self.guard(holds, cause);
            self.assume(slot, mask, bits);
        }
    }

    /// Declares that a slot will be written before it is read again.
    pub fn discard_slot<T>(self, slot: Slot<T>) {
        self.site().discard_slot(slot.0);
    }

    /// Leaves at the checkpoint if there is no such element.
    pub fn load<T>(self, area: Area<T>, index: impl Operand<i64>) -> Typed<'a, T> {
        let index = self.value(index);
        self.make(|site| site.load(area.0, index))
    }

    /// The same for a table whose `contents` never change. At a constant index it gives a constant.
    pub fn look_up<T: Scalar>(self, table: Area<T>, contents: &[T], index: Typed<'a, i64>) -> Typed<'a, T> {
        let known = index.as_constant().and_then(|index| contents.get(index as usize));
        known.map_or_else(|| self.load(table, index), |&element| self.constant(element))
    }

    pub fn store<T>(self, area: Area<T>, index: impl Operand<i64>, value: impl Operand<T>) {
        let (index, value) = (self.value(index), self.value(value));
        self.site().store(area.0, index, value);
    }

    /// Pushes onto a stack whose height is in a slot.
    pub fn push<T>(self, stack: Area<T>, height: Slot<i64>, value: impl Operand<T>) {
        self.store(stack, self.get(height), value);
        self.set(height, self.get(height) + 1);
    }

    /// Declares that an element will be written before it is read again, as after a pop.
    pub fn discard<T>(self, area: Area<T>, index: Typed<'a, i64>) {
        self.site().discard(area.0, index.value);
    }

    /// Checks ahead for an element that is used after something that cannot be undone.
    pub fn check_index<T>(self, area: Area<T>, index: impl Operand<i64>) {
        let index = self.value(index);
        self.site().check(Space::Area(area.0), index);
    }

    /// Leaves at the checkpoint, or at an earlier one, unless `value` lies in `space`.
    pub fn check(self, space: Space, value: Typed<'a, i64>) {
        self.site().check(space, value.value);
    }

    /// Declares that this site picks one of several unrelated tasks. What one of them checks may then be out of
    /// range for as long as others run, so no check is moved out of the loop through here.
    pub fn keep_checks_inside(self) {
        self.site().keep_checks_inside();
    }
}

/// Commands, and the paths through them.
impl<'a> Builder<'a> {
    /// Whether the current path can still be taken.
    pub fn is_live(self) -> bool {
        self.site().is_live()
    }

    /// Whether steps are counted.
    pub fn is_metered(self) -> bool {
        self.site().is_metered()
    }

    /// Declares that the machine is now as the interpreter would have it at `point`. That must be so whichever way
    /// the next guard goes, since a later one may leave here too.
    pub fn checkpoint(self, point: Point) {
        self.site().checkpoint(point);
    }

    /// Makes the command's writes final. It cannot be left again before the next checkpoint.
    pub fn commit(self) {
        self.site().commit();
    }

    /// Pays for `count` steps, which is below 2^32, or leaves if there are not that many left.
    pub fn charge(self, count: impl Operand<i64>) {
        if self.is_metered() {
            let count = self.value(count);
            self.site().charge(count);
        }
    }

    /// Leaves at the checkpoint unless `condition` is true.
    pub fn guard(self, condition: Typed<'a, bool>, cause: Cause) {
        self.site().guard(condition.value, cause);
    }

    /// Lowers `arm`, which must end its path, for when `condition` is true. Then goes on where it is false.
    pub fn when(self, condition: Typed<'a, bool>, arm: impl FnOnce()) {
        let otherwise = self.site().fork(condition.value);
        arm();
        self.site().resume(otherwise);
    }

    /// Lowers `arm`, which must end its path, for none of the distinct `cases` and then for each of them.
    pub fn switch<T: Integer>(self, value: Typed<'a, T>, cases: &[T], mut arm: impl FnMut(Option<T>)) {
        let paths = self.site().switch(value.value, &cases.iter().map(|case| case.to_bits()).collect::<Vec<_>>());
        arm(None);
        for (&case, path) in cases.iter().zip(paths) {
            self.site().resume(path);
            arm(Some(case));
        }
    }

    /// The same for a constant, or else for the values that have been `seen`. Any other is a side exit.
    pub fn switch_on_seen<T: Integer>(
        self,
        value: Typed<'a, T>,
        seen: impl IntoIterator<Item = T>,
        mut arm: impl FnMut(T),
    ) {
        let cases = value.as_constant().map_or_else(|| seen.into_iter().collect(), |only| vec![only]);
        self.switch(value, &cases, |case| case.map_or_else(|| self.exit(Cause::Rare), &mut arm));
    }

    /// Ends the path: the program goes on at `target`.
    pub fn jump(self, target: Point) {
        self.site().jump(target);
    }

    /// Ends the path with a jump to one of two points.
    pub fn branch(self, condition: Typed<'a, bool>, then: Point, otherwise: Point) {
        self.site().branch(condition.value, then, otherwise);
    }

    /// Ends the path: the interpreter goes on at the checkpoint.
    pub fn exit(self, cause: Cause) {
        self.site().exit(cause);
    }
}

/// Calls, input and output. After all but a repeatable helper the command cannot be undone, so no guard or new access
/// to an area may follow before the next checkpoint.
impl<'a> Builder<'a> {
    /// Calls a helper that is not mutating.
    pub fn call<M, A, R: Scalar>(self, helper: &'static Helper<M, A, R>, arguments: impl Arguments<A>) -> Typed<'a, R> {
        let arguments = arguments.values(&mut self.site());
        self.make(|site| site.call(&helper.0, &arguments, R::TYPE))
    }

    /// Calls a mutating helper, which sees the command's writes so far and may change `clobbers`.
    pub fn call_mutating<M, A, R: Scalar>(
        self,
        helper: &'static Helper<M, A, R>,
        arguments: impl Arguments<A>,
        clobbers: &[ir::SlotId],
    ) -> Typed<'a, R> {
        let arguments = arguments.values(&mut self.site());
        self.make(|site| site.call_mutating(&helper.0, &arguments, R::TYPE, clobbers))
    }

    /// After a helper that may have left a command undone: the interpreter goes on at `before` unless `is_done`.
    pub fn leave_unless_done(self, is_done: Typed<'a, bool>, before: Point) {
        self.when(!is_done, || {
            self.checkpoint(before);
            self.exit(Cause::Leave);
        });
    }

    /// The next byte, or what `--eof` puts in its place.
    pub fn read_byte<M: 'static>(self) -> Typed<'a, u8> {
        self.make(|site| site.read_byte::<M>())
    }

    /// The next character's code, or what `--eof` puts in its place.
    pub fn read_character<M: 'static>(self) -> Typed<'a, i64> {
        self.make(|site| site.read_character::<M>())
    }

    pub fn write_byte<M: 'static>(self, byte: Typed<'a, u8>) {
        self.site().write_byte::<M>(byte.value);
    }

    /// Leaves at the checkpoint if no character has this code.
    pub fn write_character<M: 'static>(self, code: Typed<'a, i64>) {
        self.site().write_character::<M>(code.value);
    }
}
