//! The definition of Leocode: the last turn of a segment, which others can notice, or which chooses a way.

use super::World;
use crate::lang::leocode::fast::strings::take_shortcut;
use crate::lang::leocode::feedback::Feedback;
use crate::lang::leocode::field::Field;
use crate::lang::leocode::instruction::{Access, Action, Instruction, Steering};
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::segment::{Op, Segment, Work};
use crate::lang::leocode::stack::PlayerStack;
use crate::lang::leocode::state::{State, USES_FILES};
use crate::lang::leocode::table;
use crate::lang::leocode::tape::Tape;
use crate::runtime::Stop;

/// How many values are shuffled between two looks at the alarm.
const SWAPS_PER_POLL: usize = 1 << 16;

impl State {
    /// The stack must have room for one more instruction. One that fails has popped nothing, in any tier.
    #[inline(always)]
    pub fn last_turn(
        &mut self,
        player: u8,
        segment: &Segment,
        field: &Field,
        feedback: &mut Feedback,
        world: &mut impl World,
    ) -> Result<Outcome, Stop> {
        let (mut stack, tape) = self.stack_and_tape(player);
        let mut outcome = Outcome::of(segment.ending);
        stack.begin(segment.last.modes);
        // Most segments end in one of the first four, which keep the stack's ends in registers.
        match segment.ending {
            Instruction::Act(Action::SkipIfZero) => outcome.choice = skips(&mut stack),
            Instruction::Act(Action::Load) => load(&mut stack, tape, feedback, world)?,
            Instruction::Act(Action::Store) => store(&mut stack, tape, feedback, world)?,
            Instruction::Steer(_) => {}
            _ => return self.any_last_turn(player, segment, field, feedback, world),
        }
        stack.commit();
        feedback.surprises |= stack.surprises;
        Ok(outcome)
    }

    /// Plays an op that touches the tape, whatever its index.
    #[cold]
    pub fn access(&mut self, player: u8, op: &Op, feedback: &mut Feedback, world: &mut impl World) -> Result<(), Stop> {
        let (mut stack, tape) = self.stack_and_tape(player);
        stack.begin(op.modes);
        match op.work {
            Work::Tape(Access::Load) => load(&mut stack, tape, feedback, world)?,
            _ => store(&mut stack, tape, feedback, world)?,
        }
        stack.commit();
        feedback.surprises |= stack.surprises;
        Ok(())
    }

    #[inline(never)]
    fn any_last_turn(
        &mut self,
        player: u8,
        segment: &Segment,
        field: &Field,
        feedback: &mut Feedback,
        world: &mut impl World,
    ) -> Result<Outcome, Stop> {
        let (mut stack, tape) = self.stack_and_tape(player);
        let mut outcome = Outcome::of(segment.ending);
        stack.begin(segment.last.modes);
        while outcome.instruction == Instruction::Act(Action::Execute) {
            outcome = Outcome::of_executing(stack.pop() as i64);
            feedback.executed.insert(outcome.spelling);
        }
        match outcome.instruction {
            Instruction::Steer(_) => {}
            Instruction::Private(operation) => stack.execute(operation),
            Instruction::Act(action) => outcome.choice = act(action, &mut stack, tape, field, feedback, world)?,
        }
        stack.commit();
        feedback.surprises |= stack.surprises;
        if matches!(outcome.instruction, Instruction::Act(Action::ReadFrom | Action::WriteTo)) {
            self.slots[USES_FILES] = 1;
        }
        Ok(outcome)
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
        Action::SkipIfZero => return Ok(skips(stack)),
        Action::HeadAnywhere => return Ok(world.chance().u8(..4)),
        Action::Execute | Action::Leave => {}
        Action::End => return Err(Stop::Halt),
        Action::Load => load(stack, tape, feedback, world)?,
        Action::Store => store(stack, tape, feedback, world)?,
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
fn skips(stack: &mut PlayerStack) -> u8 {
    (stack.pop() == 0.0).into()
}

#[inline(always)]
fn load(stack: &mut PlayerStack, tape: &mut Tape, feedback: &mut Feedback, world: &mut impl World) -> Result<(), Stop> {
    let index = stack.pop() as i64;
    let near = near_cell(index, Access::Load, tape, feedback, world)?.copied();
    stack.push(near.unwrap_or_else(|| tape.get_distant(index)));
    Ok(())
}

#[inline(always)]
fn store(
    stack: &mut PlayerStack,
    tape: &mut Tape,
    feedback: &mut Feedback,
    world: &mut impl World,
) -> Result<(), Stop> {
    let (value, index) = (stack.pop(), stack.pop() as i64);
    match near_cell(index, Access::Store, tape, feedback, world)? {
        Some(cell) => *cell = value,
        None => tape.set_distant(index, value, world.memory())?,
    }
    Ok(())
}

/// The cell, if it is in the tape's window or that can grow to it.
#[inline(always)]
fn near_cell<'t>(
    index: i64,
    access: Access,
    tape: &'t mut Tape,
    feedback: &mut Feedback,
    world: &mut impl World,
) -> Result<Option<&'t mut f64>, Stop> {
    feedback.cells.insert(index);
    world.claim(index, access)?;
    let (window, cell) = (tape.table.len(), tape.near(index, world.memory()));
    if cell.is_none() {
        feedback.missed_window = Some(window);
    }
    Ok(cell)
}

/// Fisher and Yates's shuffle.
pub fn shuffle(values: &mut [f64], world: &mut impl World) -> Result<(), Stop> {
    for last in 1..values.len() {
        if last.is_multiple_of(SWAPS_PER_POLL) {
            world.check_alarm()?;
        }
        values.swap(last, world.chance().usize(..=last));
    }
    Ok(())
}
