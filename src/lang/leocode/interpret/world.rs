//! What an action can reach besides its player's stack and the tape.

use std::time::Duration;

use crate::lang::leocode::fast::ownership::Claimant;
use crate::lang::leocode::files::Files;
use crate::lang::leocode::instruction::{Access, Action};
use crate::lang::leocode::number;
use crate::runtime::{Budget, Env, Stop};

/// It is either [`Live`], or a recording of what was live.
pub trait World {
    fn memory(&mut self) -> &mut Budget;

    fn rng(&mut self) -> &mut fastrand::Rng;

    fn check_alarm(&self) -> Result<(), Stop>;

    /// Called before a tape cell is touched. It declines if that has to wait.
    fn claim(&mut self, index: i64, access: Access) -> Result<(), Stop>;

    /// Does an action that takes one value.
    fn consume(&mut self, action: Action, value: f64) -> Result<(), Stop>;

    /// Does an action that gives one value.
    fn produce(&mut self, action: Action) -> Result<f64, Stop>;

    /// Does an action that opens the file `name`, or closes all.
    fn redirect(&mut self, action: Action, name: &str) -> Result<(), Stop>;
}

pub struct Live<'a, 'io> {
    pub files: &'a mut Files,
    pub env: &'a mut Env<'io>,
    /// Present while there are clocks.
    pub claimant: Option<Claimant<'a>>,
}

impl World for Live<'_, '_> {
    #[inline]
    fn memory(&mut self) -> &mut Budget {
        &mut self.env.memory
    }

    #[inline]
    fn rng(&mut self) -> &mut fastrand::Rng {
        &mut self.env.rng
    }

    fn check_alarm(&self) -> Result<(), Stop> {
        self.env.alarm.check()
    }

    #[inline(always)]
    fn claim(&mut self, index: i64, access: Access) -> Result<(), Stop> {
        self.claimant.as_mut().map_or(Ok(()), |claimant| claimant.claim(index, access))
    }

    fn consume(&mut self, action: Action, value: f64) -> Result<(), Stop> {
        let Self { files, env, .. } = self;
        match action {
            Action::WriteNumber => number::spell(value, |text| files.write(text, env)),
            Action::WriteCharacter => {
                let refusal = || Stop::fault(format!("{} is not the code of a character", number::format(value)));
                files.write_character(number::character(value).ok_or_else(refusal)?, env)
            }
            _ if value > 0.0 && !env.skips_pauses => {
                files.flush().and(env.output.flush())?;
                env.alarm.sleep(Duration::try_from_secs_f64(value).unwrap_or(Duration::MAX))
            }
            _ => Ok(()),
        }
    }

    fn produce(&mut self, action: Action) -> Result<f64, Stop> {
        self.files.recording.iter_mut().try_for_each(|recording| recording.try_reserve(1))?;
        let value = if action == Action::ReadCharacter {
            self.files.read_character(self.env)? as f64
        } else if let Some(word) = self.files.read_word(self.env)? {
            number::parse(&word)
        } else {
            self.env.eof.substitute().map(|_| f64::NAN)?
        };
        if let Some(recording) = &mut self.files.recording {
            recording.push(value);
        }
        Ok(value)
    }

    fn redirect(&mut self, action: Action, name: &str) -> Result<(), Stop> {
        match action {
            Action::ReadFrom => self.files.read_from(name, self.env),
            Action::WriteTo => self.files.write_to(name, self.env),
            _ => self.files.close_all(&mut self.env.memory),
        }
    }
}
