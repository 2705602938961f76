//! The definition of Anti-Array: fragments, conditions and calls.

mod expand;
mod operations;
#[cfg(test)]
mod tests;

pub use self::operations::argument;
use super::fragment::{Ending, FragmentId};
use super::machine::{MAX_DEPTH, Machine};
use super::variables::{ARGUMENT_COUNT, CALLEE, DEPTH, NEXT, passed};
use crate::ir::Point;
use crate::runtime::{Env, Limit, Stop};

impl Machine {
    /// Goes on up to the next arrival at a fragment.
    #[inline]
    pub fn finish_fragment<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        let id = FragmentId(self.point.place.0);
        if matches!(self.fragments[id].ending, Ending::Untranslated(_)) {
            self.prepare_fragment(id, env)?;
        }
        if METERED && !self.point.inside && self.fragments[id].is_step() {
            env.step::<METERED>()?;
        }
        self.point.inside = true;
        self.run_ops(id, env)?;
        let fragment = &self.fragments[id];
        let next = match fragment.ending {
            Ending::Jump(next) => next,
            Ending::Test(operand, then, otherwise) => {
                let value = self.read(operand, &mut None, env);
                let misfit = || self.type_error("a condition must give a boolean", operand, value);
                if value.as_boolean().ok_or_else(misfit)? { then } else { otherwise }
            }
            Ending::Expand(_) if self.point.offset as usize > fragment.ops.len() => {
                FragmentId(self.variables.slots[NEXT] as u32)
            }
            Ending::Expand(_) => match self.expand_by_cache(id) {
                Some(next) => next,
                None => {
                    self.flush_if_due(id, env);
                    // A text that is run at once takes no steps.
                    self.expand_by_text(id, (!METERED).then_some(usize::MAX), env)?
                }
            },
            Ending::Call { arguments, .. } => self.call(id, arguments, env)?,
            Ending::Return => self.leave(id, env)?,
            Ending::Fail(message) => return Err(Stop::fault(message)),
            Ending::Untranslated(_) | Ending::Retired => unreachable!("a fragment that runs has been translated"),
        };
        self.point = Point::arrival(next.0, 0);
        Ok(())
    }

    #[inline(always)]
    fn run_ops(&mut self, id: FragmentId, env: &mut Env) -> Result<(), Stop> {
        let mut offset = self.point.offset as usize;
        let mut ops = &mut self.fragments[id].ops[..];
        while let Some(op) = ops.get_mut(offset) {
            if self.is_plain || op.run_if_simple(&mut self.variables, &self.arguments).is_none() {
                self.point.offset = offset as u32;
                self.execute(id, offset, env)?;
                ops = &mut self.fragments[id].ops;
            }
            offset += 1;
        }
        self.point.offset = offset as u32;
        Ok(())
    }

    #[cold]
    fn prepare_fragment(&mut self, id: FragmentId, env: &mut Env) -> Result<(), Stop> {
        self.flush_if_due(id, env);
        self.make_room(0)?;
        self.translate(id);
        self.charge_for_code(env)
    }

    #[inline]
    fn call(&mut self, id: FragmentId, arguments: u8, env: &mut Env) -> Result<FragmentId, Stop> {
        if self.depth() >= MAX_DEPTH {
            return Err(Stop::Limit(Limit::Fixed("programs would call each other more than 200,000 deep")));
        }
        let mut count = self.variables.slots[ARGUMENT_COUNT];
        for index in 0..arguments.into() {
            self.arguments.push(&mut count, self.variables.slots[passed(index)] as u32, &mut env.memory)?;
        }
        self.calls.push(&mut self.variables.slots[DEPTH], id.0, &mut env.memory)?;
        self.variables.slots[ARGUMENT_COUNT] = count;
        let callee = FragmentId(self.variables.slots[CALLEE] as u32);
        self.fragments.note(id, callee);
        Ok(callee)
    }

    #[inline]
    fn leave(&mut self, id: FragmentId, env: &mut Env) -> Result<FragmentId, Stop> {
        let Some(call) = self.calls.pop(&mut self.variables.slots[DEPTH]).map(FragmentId) else {
            let unit = self.stream.as_mut().ok_or(Stop::Halt)?.next_unit(env)?;
            return Ok(self.fragments.line(&unit, 0));
        };
        self.fragments.note(id, call);
        let (arguments, after) = self.call_site(call);
        self.variables.slots[ARGUMENT_COUNT] -= u64::from(arguments);
        Ok(after)
    }

    /// How many arguments a call has, and the fragment that it returns to.
    #[inline]
    pub fn call_site(&self, call: FragmentId) -> (u8, FragmentId) {
        let Ending::Call { arguments, after } = self.fragments[call].ending else {
            unreachable!("only calls are put on the stack")
        };
        (arguments, after)
    }
}
