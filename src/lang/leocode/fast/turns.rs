//! The commonest last turns, played in line so that the stack's ends stay in registers.

use crate::lang::leocode::feedback::Feedback;
use crate::lang::leocode::field::Field;
use crate::lang::leocode::instruction::{Action, Instruction};
use crate::lang::leocode::interpret::World;
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::segment::Segment;
use crate::lang::leocode::state::State;
use crate::runtime::Stop;

impl State {
    /// As [`Self::last_turn`].
    #[inline(always)]
    pub fn quick_last_turn(
        &mut self,
        player: u8,
        segment: &Segment,
        field: &Field,
        feedback: &mut Feedback,
        world: &mut impl World,
    ) -> Result<Outcome, Stop> {
        let (modes, mut outcome) = (segment.last.modes, Outcome::of(segment.ending));
        match segment.ending {
            Instruction::Steer(_) => {}
            Instruction::Act(Action::SkipIfZero) => {
                outcome.choice = self.turn(player, modes, feedback, |stack, _, _| Ok(stack.pop_choice()))?;
            }
            ending if let Some(access) = ending.access() => self.access(player, modes, access, feedback, world)?,
            _ => return self.last_turn(player, segment, field, feedback, world),
        }
        Ok(outcome)
    }
}
