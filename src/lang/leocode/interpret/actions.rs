//! The definition of Leocode: the turns that others can notice, or that choose a way.

use std::time::Duration;

use crate::lang::leocode::files::Files;
use crate::lang::leocode::instruction::{Action, Instruction, Steering};
use crate::lang::leocode::machine::{Machine, player_slot};
use crate::lang::leocode::pile::{BOTTOM, Pile, TOP};
use crate::lang::leocode::schedule::{Member, Outcome};
use crate::lang::leocode::segment::Feedback;
use crate::lang::leocode::tape::Tape;
use crate::lang::leocode::{number, table};
use crate::runtime::{Env, Stop};

/// The most characters that the compiled form of one `y` tells apart.
const MAX_EXECUTED: usize = 101;

impl Machine {
    /// Plays the last turn of the mover's segment. One that fails has popped nothing, in any tier.
    #[inline(always)]
    pub fn last_turn(&mut self, mover: Member, env: &mut Env) -> Result<Outcome, Stop> {
        let ends = [TOP, BOTTOM].map(|which| player_slot(mover.player, which).index());
        let before = ends.map(|end| self.stacks.slots[end]);
        self.try_last_turn(mover, env)
            .inspect_err(|_| [self.stacks.slots[ends[0]], self.stacks.slots[ends[1]]] = before)
    }

    #[inline(always)]
    fn try_last_turn(&mut self, mover: Member, env: &mut Env) -> Result<Outcome, Stop> {
        let segment = &self.segments.all[mover.segment.0 as usize];
        let (mut pile, feedback) =
            (self.stacks.pile(mover.player), &mut self.segments.feedback[mover.segment.0 as usize]);
        let mut outcome = Outcome::of(segment.ending);
        pile.begin(segment.last.modes);
        while outcome.instruction == Instruction::Act(Action::Execute) {
            let code = pile.pop() as i64;
            outcome = Outcome::of_executing(code);
            if feedback.executed.len() < MAX_EXECUTED && !feedback.executed.contains(&code) {
                feedback.executed.push(code);
            }
        }
        match outcome.instruction {
            Instruction::Steer(_) => {}
            Instruction::Private(operation) => pile.execute(operation, &self.segments.field, &mut env.memory)?,
            Instruction::Act(action) => {
                outcome.choice = act(action, &mut pile, &mut self.tape, self.files.get_mut(), feedback, env)?
            }
        }
        feedback.surprises |= pile.surprises;
        Ok(outcome)
    }
}

impl Outcome {
    #[inline]
    pub fn of(instruction: Instruction) -> Self {
        Self { instruction, spelling: '\0', choice: 0 }
    }

    /// What a `y` does that has popped `code`.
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
    pile: &mut Pile,
    tape: &mut Tape,
    files: &mut Files,
    feedback: &mut Feedback,
    env: &mut Env,
) -> Result<u8, Stop> {
    let name = |pile: &mut Pile| {
        pile.pop_string().ok_or_else(|| Stop::fault("the file's name holds a value that is no character"))
    };
    match action {
        Action::SkipIfZero => return Ok((pile.pop() == 0.0).into()),
        Action::HeadAnywhere => return Ok(env.chance.u8(..4)),
        Action::Execute | Action::Leave => {}
        Action::End => return Err(Stop::Halt),
        Action::Load => {
            let index = pile.pop() as i64;
            let value = tape.near(index, &mut env.memory).copied().unwrap_or_else(|| {
                feedback.missed_window = Some(tape.window.len());
                tape.get_distant(index)
            });
            pile.push(value, &mut env.memory)?;
        }
        Action::Store => {
            let (value, index) = (pile.pop(), pile.pop() as i64);
            if tape.near(index, &mut env.memory).map(|cell| *cell = value).is_none() {
                feedback.missed_window = Some(tape.window.len());
                tape.set_distant(index, value, &mut env.memory)?;
            }
        }
        Action::WriteNumber | Action::WriteCharacter | Action::Sleep => files.consume(action, pile.pop(), env)?,
        Action::ReadNumber | Action::ReadCharacter => pile.push(files.produce(action, env)?, &mut env.memory)?,
        Action::ReadFrom => files.read_from(&name(pile)?, env)?,
        Action::WriteTo => files.write_to(&name(pile)?, env)?,
        Action::CloseFiles => files.close()?,
        Action::Shuffle => env.chance.shuffle(pile.values()),
    }
    Ok(0)
}

impl Files {
    /// Does an action that takes one value.
    pub fn consume(&mut self, action: Action, value: f64, env: &mut Env) -> Result<(), Stop> {
        match action {
            Action::WriteNumber => number::spell(value, |text| self.write(text, env)),
            Action::WriteCharacter => {
                let refusal = || Stop::fault(format!("{} is not the code of a character", number::format(value)));
                self.write(number::character(value).ok_or_else(refusal)?.encode_utf8(&mut [0; 4]), env)
            }
            _ if value > 0.0 && !env.skips_pauses => {
                self.flush().and(env.output.flush())?;
                env.alarm.sleep(Duration::try_from_secs_f64(value).unwrap_or(Duration::MAX))
            }
            _ => Ok(()),
        }
    }

    /// Does an action that gives one value.
    pub fn produce(&mut self, action: Action, env: &mut Env) -> Result<f64, Stop> {
        if action == Action::ReadCharacter {
            return self.read_character(env).map(|code| code as f64);
        }
        self.read_word(env)?.map_or_else(|| env.eof.substitute().map(|_| f64::NAN), |word| Ok(number::parse(&word)))
    }
}
