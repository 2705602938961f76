//! All that the engine knows of a language.

use crate::ir::typed::Builder;
use crate::ir::{Place, Point, Reason, SlotId};
use crate::runtime::{Env, Exposed, Stop};
use crate::source::Span;

/// A program together with its state, which both tiers can run.
pub trait Machine: Exposed + 'static {
    /// Where it stands.
    fn point(&self) -> Point;

    /// Moves to a point that [`Self::lower`] has named. Slots and areas are already as they should be.
    fn resume_at(&mut self, point: Point);

    /// Interprets up to the next arrival at a place. This is the language's definition.
    ///
    /// When steps are `METERED` and run out, it stops in a state from which it can go on. What it
    /// notices on the way, such as where a computed jump went, it keeps for [`Self::lower`].
    fn advance<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop>;

    /// Makes up to `most` arrivals by [digests](super::digest), and returns how many. A loop that is solved may count
    /// as fewer. It is not asked while steps are counted, and makes none after [`Self::keep_arrivals_exact`].
    #[inline(always)]
    fn run_digests(&mut self, _most: u64) -> u64 {
        0
    }

    /// Says in IR what [`Self::advance`] does from `point` on, ending every path with a jump or an exit.
    ///
    /// The code may run in any state that agrees with what the builder knows, not only the present one.
    fn lower<'a>(&'a mut self, point: Point, builder: Builder<'a>);

    /// How far compiled code may count on a slot staying as it is now.
    fn speculation(&self, slot: SlotId) -> Speculation;

    /// What the text of `place` is now, if the program can change it. This only names the reason for an
    /// invalidation: the code guards the text itself.
    fn text_version(&self, _place: Place) -> Option<u32> {
        None
    }

    /// Called before compiled code is entered, to make room on tapes and stacks.
    fn prepare(&mut self, _env: &mut Env) {}

    /// Called before a run whose arrivals are counted or may be stopped at. From then on compiled code
    /// makes each arrival that the interpreter would, and no other, and pays for it as it does.
    fn keep_arrivals_exact(&mut self) {}

    /// Rises each time that places are retired. Their numbers may then be given to others.
    fn epoch(&self) -> u32 {
        0
    }

    /// The last epoch that began by retiring this number, or 0. Compiled code that holds the place, or
    /// leaves for it, is void if it is older.
    fn retired_in(&self, _place: Place) -> u32 {
        self.epoch()
    }

    /// The command that runs next at `point`, or has just failed there.
    fn locate(&self, point: Point) -> Location;

    /// Some text on each source line that an arrival at `place` runs.
    fn extent(&self, place: Place) -> Vec<Span> {
        vec![self.locate(Point::arrival(place.0, 0)).span]
    }
}

/// Makes from one up to `most` arrivals without compiled code, and returns how many.
#[inline(always)]
pub fn interpret_some<const METERED: bool>(machine: &mut impl Machine, env: &mut Env, most: u64) -> Result<u64, Stop> {
    match if METERED { 0 } else { machine.run_digests(most) } {
        0 => machine.advance::<METERED>(env).map(|()| 1),
        made => Ok(made),
    }
}

/// Makes so many while nobody counts them, and stops for the alarm.
#[inline(never)]
pub fn interpret<const METERED: bool>(
    machine: &mut impl Machine,
    env: &mut Env,
    mut arrivals: u64,
) -> Result<(), Stop> {
    while arrivals > 0 {
        env.alarm.check()?;
        arrivals -= interpret_some::<METERED>(machine, env, arrivals)?;
    }
    Ok(())
}

/// A position as people know it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Location {
    pub span: Span,
    /// The position in the language's own terms, if it has any: "row 3, at 4:2".
    pub name: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub struct Speculation {
    /// The bits that shape the code, and what it is called when they change. They are assumed until
    /// they are seen to change, and followed from site to site.
    pub structure: Option<(u64, Reason)>,
    /// Whether the whole value is worth assuming when it looks steady.
    pub value: bool,
}

impl Speculation {
    /// For a pointer or a counter, which is sure to differ next time.
    pub const NEVER: Self = Self { structure: None, value: false };
    pub const IF_STEADY: Self = Self { structure: None, value: true };

    pub const fn structural(reason: Reason) -> Self {
        Self { structure: Some((u64::MAX, reason)), value: false }
    }

    pub(super) fn structural_bits(self) -> u64 {
        self.structure.map_or(0, |(bits, _)| bits)
    }
}
