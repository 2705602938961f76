//! The definition of Leocode: the last turn of a segment, which others can notice, or which chooses a way.

use super::World;
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::fast::strings::take_shortcut;
use crate::lang::leocode::feedback::Feedback;
use crate::lang::leocode::field::Field;
use crate::lang::leocode::instruction::{Access, Action, Instruction, Steering};
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::segment::Segment;
use crate::lang::leocode::stack::PlayerStack;
use crate::lang::leocode::state::{State, USES_FILES};
use crate::lang::leocode::table;
use crate::lang::leocode::tape::Tape;
use crate::runtime::Stop;

/// How many values are shuffled between two looks at the alarm.
const SWAPS_PER_POLL: usize = 1 << 16;

impl State {
    /// Plays a turn that touches the tape, whatever its index.
    #[inline(always)]
    pub fn access(
        &mut self,
        player: u8,
        modes: Modes,
        access: Access,
        feedback: &mut Feedback,
        world: &mut impl World,
    ) -> Result<(), Stop> {
        self.turn(
            player,
            modes,
            feedback,
            #[inline(always)]
            |stack, tape, feedback| use_tape(access, stack, tape, feedback, world),
        )
    }

    /// The stack must have room for one more instruction. One that fails has popped nothing, in any tier.
    #[inline(never)]
    pub fn last_turn(
        &mut self,
        player: u8,
        segment: &Segment,
        field: &Field,
        feedback: &mut Feedback,
        world: &mut impl World,
    ) -> Result<Outcome, Stop> {
        let mut outcome = Outcome::of(segment.ending);
        self.turn(player, segment.last.modes, feedback, |stack, tape, feedback| {
            while outcome.instruction == Instruction::Act(Action::Execute) {
                outcome = Outcome::of_executing(stack.pop() as i64);
                feedback.executed.insert(outcome.spelling);
            }
            match outcome.instruction {
                Instruction::Steer(_) => {}
                Instruction::Private(operation) => stack.execute(operation),
                Instruction::Act(action) => outcome.choice = act(action, stack, tape, field, feedback, world)?,
            }
            Ok(())
        })?;
        if matches!(outcome.instruction, Instruction::Act(Action::ReadFrom | Action::WriteTo)) {
            self.slots[USES_FILES] = 1;
        }
        Ok(outcome)
    }

    #[inline(always)]
    pub fn turn<T>(
        &mut self,
        player: u8,
        modes: Modes,
        feedback: &mut Feedback,
        play: impl FnOnce(&mut PlayerStack, &mut Tape, &mut Feedback) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let (mut stack, tape) = self.stack_and_tape(player);
        stack.begin(modes);
        let played = play(&mut stack, tape, feedback)?;
        stack.commit();
        feedback.slow_cases |= stack.slow_cases;
        Ok(played)
    }
}

impl Outcome {
    #[inline]
    pub fn of(instruction: Instruction) -> Self {
        Self { instruction, spelling: '\0', choice: 0 }
    }

    /// What a `y` does that has popped `code`.
    #[inline]
    pub fn of_executing(code: i64) -> Self {
        let spelling = u32::try_from(code).ok().and_then(char::from_u32);
        let listed = spelling.and_then(|spelling| Some(Self { spelling, ..Self::of(table::instruction(spelling)?) }));
        listed.unwrap_or(Self::of(Instruction::Steer(Steering::Nothing)))
    }
}

/// Returns the choice that the action has made, or 0.
#[inline(always)]
fn act(
    action: Action,
    stack: &mut PlayerStack,
    tape: &mut Tape,
    field: &Field,
    feedback: &mut Feedback,
    world: &mut impl World,
) -> Result<u8, Stop> {
    match action {
        Action::SkipIfZero => return Ok(stack.pop_choice()),
        Action::HeadAnywhere => return Ok(world.rng().u8(..4)),
        Action::Execute | Action::Leave => {}
        Action::End => return Err(Stop::Halt),
        Action::Load => use_tape(Access::Load, stack, tape, feedback, world)?,
        Action::Store => use_tape(Access::Store, stack, tape, feedback, world)?,
        Action::WriteNumber | Action::WriteCharacter | Action::Sleep => world.consume(action, stack.pop())?,
        Action::ReadNumber | Action::ReadCharacter => stack.push(world.produce(action)?),
        Action::ReadFrom | Action::WriteTo => world.redirect(action, &stack.pop_file_name()?)?,
        Action::CloseFiles => world.redirect(action, "")?,
        Action::Shuffle => shuffle(stack.values(), world)?,
        Action::Bulk(bulk) if take_shortcut(stack, bulk) => {}
        Action::Bulk(bulk) => stack.execute_bulk(bulk, field, world.memory())?,
    }
    Ok(0)
}

#[inline(always)]
fn use_tape(
    access: Access,
    stack: &mut PlayerStack,
    tape: &mut Tape,
    feedback: &mut Feedback,
    world: &mut impl World,
) -> Result<(), Stop> {
    let (stored, index) = ((access == Access::Store).then(|| stack.pop()), stack.pop() as i64);
    feedback.cells.insert(index);
    world.claim(index, access)?;
    let (window, cell) = (tape.table.len(), tape.near(index, world.memory()));
    if cell.is_none() {
        feedback.missed_window = Some(window);
    }
    match (cell, stored) {
        (Some(cell), Some(value)) => *cell = value,
        (Some(cell), None) => stack.push(*cell),
        (None, Some(value)) => tape.set_distant(index, value, world.memory())?,
        (None, None) => stack.push(tape.get_distant(index)),
    }
    Ok(())
}

/// Fisher and Yates's shuffle.
pub fn shuffle(values: &mut [f64], world: &mut impl World) -> Result<(), Stop> {
    for last in 1..values.len() {
        if last.is_multiple_of(SWAPS_PER_POLL) {
            world.check_alarm()?;
        }
        values.swap(last, world.rng().usize(..=last));
    }
    Ok(())
}
