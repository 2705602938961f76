//! The heap of strings.
//!
//! A string is the start of a buffer. Joining text to a string that fills its buffer appends in place,
//! which no other string can notice. So building a string piece by piece takes linear time.

use std::fmt::Write;

use super::value::Value;
use crate::runtime::{Budget, Limit, Stop};

/// The least garbage that is worth a collection. Little enough to stay in the processor's cache.
const MIN_GARBAGE_BYTES: usize = 1 << 18;

/// A freed buffer keeps this much room for its next use.
const KEPT_BYTES: usize = 32;

const BUFFER_BYTES: usize = 2 * size_of::<Buffer>() + KEPT_BYTES;
const MAX_BUFFERS: usize = 1 << 30;

#[derive(Default)]
struct Buffer {
    text: String,
    /// Code or a cache holds it, so it stays as it is.
    is_pinned: bool,
}

pub struct Strings {
    buffers: Vec<Buffer>,
    free: Vec<u32>,
    /// What the budget has been charged.
    bytes: usize,
    /// A collection is due when `bytes` passes this.
    ceiling: usize,
}

impl Default for Strings {
    fn default() -> Self {
        Self { buffers: vec![Buffer { text: "unset".into(), is_pinned: true }], free: Vec::new(), bytes: 0, ceiling: 0 }
    }
}

impl Strings {
    #[inline]
    pub fn get(&self, value: Value) -> Option<&str> {
        value.as_string().map(|(buffer, length)| &self.buffers[buffer].text[..length])
    }

    /// Appends the value as `print` and `+` write it.
    #[inline]
    pub fn spell(&self, value: Value, text: &mut String) {
        match (value.as_integer(), value.as_boolean()) {
            (Some(integer), _) => text.push_str(itoa::Buffer::new().format(integer)),
            (_, Some(truth)) => drop(write!(text, "{truth}")),
            _ => text.push_str(self.get(value).unwrap_or_default()),
        }
    }

    /// An upper bound on what [`Self::spell`] appends.
    #[inline]
    pub fn spelt_length(value: Value) -> usize {
        value.as_string().map_or("-2147483648".len(), |string| string.1)
    }

    /// A string that is part of the code, and is accounted for there.
    pub fn literal(&mut self, text: &str) -> Value {
        if text == "unset" {
            return Value::UNSET;
        }
        let buffer = self.vacant();
        self.buffers[buffer] = Buffer { text: text.into(), is_pinned: true };
        Value::string(buffer as u32, text.len() as u32)
    }

    pub fn add(&mut self, text: &str, budget: &mut Budget) -> Result<Value, Stop> {
        let buffer = self.allocate(budget)?;
        self.append(buffer, text.len(), budget, |_, buffer| buffer.push_str(text))
    }

    #[inline]
    pub fn join(&mut self, left: Value, right: Value, budget: &mut Budget) -> Result<Value, Stop> {
        let fills = |&(buffer, length): &(usize, usize)| {
            !self.buffers[buffer].is_pinned && self.buffers[buffer].text.len() == length
        };
        let is_apart = |&(buffer, _): &(usize, usize)| right.as_string().is_none_or(|other| other.0 != buffer);
        if let Some((buffer, _)) = left.as_string().filter(fills).filter(is_apart) {
            return self.append(buffer, Self::spelt_length(right), budget, |strings, text| strings.spell(right, text));
        }
        let buffer = self.allocate(budget)?;
        self.append(buffer, Self::spelt_length(left) + Self::spelt_length(right), budget, |strings, text| {
            strings.spell(left, text);
            strings.spell(right, text);
        })
    }

    /// Keeps a string's bits from ever standing for another. Returns how many bytes that holds on to.
    pub fn pin(&mut self, value: Value) -> usize {
        let buffer = value.as_string().map(|string| &mut self.buffers[string.0]);
        buffer.map_or(0, |buffer| if std::mem::replace(&mut buffer.is_pinned, true) { 0 } else { buffer.text.len() })
    }

    pub fn unpin_all(&mut self) {
        self.buffers[1..].iter_mut().for_each(|buffer| buffer.is_pinned = false);
        self.ceiling = 0;
    }

    #[inline]
    pub fn is_crowded(&self) -> bool {
        self.bytes >= self.ceiling
    }

    /// Frees what no root reaches. A root may be a stale register, and so name anything.
    pub fn collect(&mut self, roots: impl Iterator<Item = Value>, budget: &mut Budget) -> Result<(), Stop> {
        let (mut reached, mut root_count) = (vec![false; self.buffers.len()], 0);
        for root in roots {
            root_count += 1;
            root.as_string()
                .and_then(|string| reached.get_mut(string.0))
                .into_iter()
                .for_each(|reached| *reached = true);
        }
        self.free.clear();
        let mut live = 0;
        for (index, (buffer, is_reached)) in
            self.buffers.iter_mut().zip(reached).enumerate().rev().filter(|(_, (buffer, _))| !buffer.is_pinned)
        {
            if is_reached {
                live += BUFFER_BYTES + buffer.text.capacity();
            } else {
                buffer.text.clear();
                buffer.text.shrink_to(KEPT_BYTES);
                self.free.push(index as u32);
            }
        }
        budget.release(std::mem::replace(&mut self.bytes, live));
        budget.charge(live)?;
        let garbage = (live + 2 * root_count + 8 * self.buffers.len()).max(MIN_GARBAGE_BYTES);
        self.ceiling = live + 1 + garbage.min(budget.left() / 4);
        Ok(())
    }

    #[inline]
    fn allocate(&mut self, budget: &mut Budget) -> Result<usize, Stop> {
        if self.buffers.len() >= MAX_BUFFERS {
            return Err(Stop::Limit(Limit::Fixed("there would be more than 2^30 strings")));
        }
        self.charge(BUFFER_BYTES, budget)?;
        Ok(self.vacant())
    }

    #[inline]
    fn vacant(&mut self) -> usize {
        self.free.pop().map(|free| free as usize).unwrap_or_else(|| {
            self.buffers.push(Buffer::default());
            self.buffers.len() - 1
        })
    }

    /// Lets `write` add up to `most` bytes to a buffer, and returns the string that fills it.
    #[inline]
    fn append(
        &mut self,
        buffer: usize,
        most: usize,
        budget: &mut Budget,
        write: impl FnOnce(&Self, &mut String),
    ) -> Result<Value, Stop> {
        let text = &self.buffers[buffer].text;
        if text.len() + most > text.capacity() {
            self.grow(buffer, most, budget)?;
        }
        let mut text = std::mem::take(&mut self.buffers[buffer].text);
        write(self, &mut text);
        let joined = Value::string(buffer as u32, text.len() as u32);
        self.buffers[buffer].text = text;
        Ok(joined)
    }

    fn grow(&mut self, buffer: usize, most: usize, budget: &mut Budget) -> Result<(), Stop> {
        let (length, capacity) = (self.buffers[buffer].text.len(), self.buffers[buffer].text.capacity());
        let room = u32::MAX as usize - length;
        if most > room {
            return Err(Stop::Limit(Limit::Fixed("a string would be longer than 4 GiB")));
        }
        let added = most.max(length.min(budget.left() / 2)).max(KEPT_BYTES).min(room);
        self.charge(length + added - capacity, budget)?;
        self.buffers[buffer].text.try_reserve_exact(added).map_err(|_| Stop::Limit(Limit::Memory))
    }

    #[inline]
    fn charge(&mut self, bytes: usize, budget: &mut Budget) -> Result<(), Stop> {
        budget.charge(bytes).map(|()| self.bytes += bytes)
    }
}
