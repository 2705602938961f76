//! The definition of Anti-Array: blocks, conditions and calls.

mod expand;
mod operations;

pub use self::expand::MIN_CODE_CEILING;
use super::code::{BlockId, Ending};
use super::machine::{MAX_DEPTH, Machine};
use super::variables::{CALLEE, DEPTH, NEXT};
use crate::ir::Point;
use crate::runtime::{Env, Limit, Stop};

/// The most callees or callers that the compiled form of a call or a return tells apart.
const MAX_SEEN: usize = 64;

impl Machine {
    /// Goes on up to the next arrival at a block.
    #[inline]
    pub fn finish_block<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        let id = BlockId(self.point.place.0);
        match self.code[id].ending {
            Ending::Return => return self.leave(id, env),
            Ending::Untranslated => self.translate(id),
            _ => {}
        }
        if !self.point.inside {
            env.step::<METERED>()?;
            self.point.inside = true;
        }
        let count = self.code[id].ops.len() as u32;
        while self.point.offset < count {
            self.execute(id, self.point.offset as usize, env)?;
            self.point.offset += 1;
        }
        let next = match self.code[id].ending {
            Ending::Jump(next) => next,
            Ending::Test(operand, then, otherwise) => {
                let value = self.read(operand, &mut None, env);
                let truth = value
                    .as_boolean()
                    .ok_or_else(|| Stop::fault(format!("a condition must give a boolean, not {}", value.kind())))?;
                if truth { then } else { otherwise }
            }
            Ending::Expand(_) if self.point.offset > count => BlockId(self.variables.slots[NEXT.index()] as u32),
            Ending::Expand(_) => self.expand(id, env)?,
            Ending::Call { .. } => self.call(id, env)?,
            Ending::Fail(message) => return Err(Stop::fault(message)),
            Ending::Return | Ending::Untranslated => id,
        };
        self.point = Point::arrival(next.0, 0);
        Ok(())
    }

    #[inline]
    fn call(&mut self, id: BlockId, env: &mut Env) -> Result<BlockId, Stop> {
        if self.depth() >= MAX_DEPTH {
            return Err(Stop::Limit(Limit::Fixed("programs would call each other more than 200,000 deep")));
        }
        self.calls.push(&mut self.variables.slots[DEPTH.index()], id.0, &mut env.memory)?;
        Ok(self.note(id, BlockId(self.variables.slots[CALLEE.index()] as u32)))
    }

    #[inline]
    fn leave(&mut self, id: BlockId, env: &mut Env) -> Result<(), Stop> {
        let next = match self.calls.pop(&mut self.variables.slots[DEPTH.index()]) {
            Some(call) => {
                let call = self.note(id, BlockId(call));
                self.after_call(call)
            }
            None => {
                let unit = self.stream.as_mut().ok_or(Stop::Halt)?.next_unit(env)?;
                self.code.line(&unit, 0)
            }
        };
        self.point = Point::arrival(next.0, 0);
        Ok(())
    }

    #[inline]
    pub fn after_call(&self, call: BlockId) -> BlockId {
        let Ending::Call { after } = self.code[call].ending else { unreachable!("only calls are put on the stack") };
        after
    }

    #[inline]
    fn note(&mut self, id: BlockId, other: BlockId) -> BlockId {
        let seen = &mut self.code[id].seen;
        if seen.len() < MAX_SEEN && !seen.contains(&other) {
            seen.push(other);
        }
        other
    }
}
