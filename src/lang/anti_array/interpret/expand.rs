//! The definition of Anti-Array: `asCode`, and the bound on the code that it makes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::Point;
use crate::lang::anti_array::code::{Binder, BlockId, Ending};
use crate::lang::anti_array::expansion::{Expansion, Parts, Target};
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::strings::Strings;
use crate::lang::anti_array::value::Value;
use crate::lang::anti_array::variables::CALLEE;
use crate::runtime::{Env, Limit, Stop};

/// How much generated code is kept, beyond twice what is still running.
pub const MIN_CODE_CEILING: usize = 8 << 20;

/// Parsing may take this many bytes for each of a text.
const BYTES_PER_PARSED_BYTE: usize = 32;

/// A longer part of a name is first weighed against the memory limit.
const MAX_SHORT_PART: usize = 256;

impl Machine {
    /// Finds the block that follows the `asCode` at the end of `id`.
    #[inline]
    pub fn expand(&mut self, id: BlockId, env: &mut Env) -> Result<BlockId, Stop> {
        let id = if self.is_code_crowded(env) { self.start_afresh(id) } else { id };
        self.expand_in_place(id, env)
    }

    #[inline]
    pub fn is_code_crowded(&self, env: &Env) -> bool {
        let bytes = self.code.generated_bytes;
        bytes > self.code_ceiling || (bytes / 2 > env.memory.left() && bytes > self.code_ceiling - MIN_CODE_CEILING)
    }

    /// The same without renumbering any block, so compiled code may call it.
    #[inline]
    pub fn expand_in_place(&mut self, id: BlockId, env: &mut Env) -> Result<BlockId, Stop> {
        let Ending::Expand(expansion) = &mut self.code[id].ending else { return Ok(id) };
        let target = expansion
            .recognise(&self.variables.slots, self.strings.get_mut())
            .map_or_else(|| self.resolve(id, env), Ok)?;
        let (Ending::Expand(expansion), slots) = (&self.code[id].ending, &mut self.variables.slots) else {
            return Ok(id);
        };
        for (register, index) in expansion.registers.iter().zip(target.indexes).take(target.arity) {
            slots[register.index()] = index.into();
        }
        if let Some(callee) = target.callee {
            slots[CALLEE.index()] = callee.0.into();
        }
        Ok(target.block)
    }

    #[inline(never)]
    fn resolve(&mut self, id: BlockId, env: &mut Env) -> Result<Target, Stop> {
        let target = self.resolve_name(id).map(Ok).unwrap_or_else(|| {
            let mut expansion = self.take_expansion(id);
            let target = self.resolve_with(&mut expansion, env);
            self.code[id].ending = Ending::Expand(expansion);
            target
        });
        let bytes = self.code.generated_bytes + self.variables.bytes;
        env.memory.release(std::mem::replace(&mut self.charged_bytes, bytes));
        env.memory.charge(bytes).and(target)
    }

    /// The short way for an `asCode` that gets ever new names, as the keys of a dictionary are.
    #[inline]
    fn resolve_name(&mut self, id: BlockId) -> Option<Target> {
        let Ending::Expand(expansion) = &mut self.code[id].ending else { return None };
        if expansion.has_room() {
            return None;
        }
        expansion.count_miss();
        self.scratch.clear();
        for (index, slot) in expansion.registers[..expansion.part_count].iter().enumerate() {
            let part = Value(self.variables.slots[slot.index()]);
            if (index == 0 && part.as_string().is_none()) || Strings::spelt_length(part) > MAX_SHORT_PART {
                return None;
            }
            self.strings.get_mut().spell(part, &mut self.scratch);
        }
        expansion.recognise_name(&self.scratch, &mut self.variables)
    }

    #[inline(never)]
    fn resolve_with(&mut self, expansion: &mut Expansion, env: &mut Env) -> Result<Target, Stop> {
        self.tidy_strings(env)?;
        let strings = self.strings.get_mut();
        let parts: Parts<_> = expansion.registers[..expansion.part_count]
            .iter()
            .map(|slot| Value(self.variables.slots[slot.index()]))
            .collect();
        let numbers = parts.iter().map_while(|part| part.as_integer());
        let (leading, sum) = numbers.fold((0, 0_i32), |(count, sum), number| (count + 1, sum.wrapping_add(number)));
        if leading == parts.len() || parts[0].as_boolean().is_some() {
            return Err(Stop::fault(format!("asCode takes a string, not {}", parts[0].kind())));
        }
        let length: usize = parts.iter().copied().map(Strings::spelt_length).sum();
        if length > u32::MAX as usize
            || length.saturating_sub(MIN_CODE_CEILING / BYTES_PER_PARSED_BYTE)
                > env.memory.left() / BYTES_PER_PARSED_BYTE
        {
            return Err(Stop::Limit(Limit::Memory));
        }
        self.scratch.clear();
        let mut spell = |(index, &part): (usize, &Value)| {
            // Integers before the first string are added, not joined. No shape describes their sum.
            match leading {
                2.. if index + 1 < leading => {}
                2.. if index + 1 == leading => strings.spell(Value::integer(sum), &mut self.scratch),
                _ => strings.spell(part, &mut self.scratch),
            }
            if leading > 1 { usize::MAX } else { self.scratch.len() }
        };
        let ends: Parts<_> = parts.iter().enumerate().map(&mut spell).collect();
        expansion.resolve(
            &self.scratch,
            &parts,
            &ends,
            &mut self.code,
            &mut Binder { variables: &mut self.variables, strings },
        )
    }

    fn take_expansion(&mut self, id: BlockId) -> Box<Expansion> {
        let Ending::Expand(expansion) = std::mem::replace(&mut self.code[id].ending, Ending::Return) else {
            unreachable!("the block ends with asCode")
        };
        expansion
    }

    /// Drops all code but the calls that are running and the `asCode` of `id`, and returns that anew.
    #[cold]
    fn start_afresh(&mut self, id: BlockId) -> BlockId {
        let (mut expansion, old) = (self.take_expansion(id), std::mem::take(&mut self.code));
        let (depth, code) = (self.depth() as usize, &mut self.code);
        let (mut renumbered, mut units) = (FxHashMap::default(), FxHashSet::default());
        for call in &mut self.calls.storage()[..depth] {
            let block = &old[BlockId(*call)];
            *call = *renumbered.entry(*call).or_insert_with(|| {
                let is_new = block.unit.generated.is_some() && units.insert(Arc::as_ptr(&block.unit));
                code.generated_bytes += if is_new { block.unit.bytes() } else { 0 };
                let after = code.line(&block.unit, block.unit.lines[block.line as usize].next);
                code.add(&block.unit, block.line, Ending::Call { after }, block.spans[1]).0
            });
        }
        expansion.forget();
        code.generated_bytes += expansion.reader.bytes();
        let id = code.add(&old[id].unit, old[id].line, Ending::Expand(expansion), old[id].spans[1]);
        self.code_ceiling = MIN_CODE_CEILING + 2 * code.generated_bytes;
        self.strings.get_mut().unpin_all();
        (self.epoch, self.point) = (self.epoch.wrapping_add(1), Point::inside(id.0, 0));
        id
    }
}
