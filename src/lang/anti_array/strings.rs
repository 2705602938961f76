//! The heap of strings.
//!
//! A string is the start of a buffer. Joining text to a string that fills its buffer appends in place,
//! which no other string can notice. So building a string piece by piece takes linear time.

use super::template::{MISFIT, Packed, Readings, Template};
use super::value::Value;
use crate::runtime::{Budget, Limit, Stop};

/// The least garbage that is worth a collection. Little enough to stay in the processor's cache.
const MIN_GARBAGE_BYTES: usize = 1 << 18;

/// A string up to this long is copied as one block of this size, with whatever lies after it.
const BLOCK: usize = 16;

/// The least room in a buffer. A freed one keeps up to four times this for its next use.
const KEPT_BYTES: usize = 3 * BLOCK;

const BUFFER_BYTES: usize = 2 * size_of::<Buffer>() + KEPT_BYTES;
const MAX_BUFFERS: usize = 1 << 30;

struct Buffer {
    /// UTF-8 up to `length`, and then room.
    bytes: Vec<u8>,
    length: usize,
    /// Code or a cache holds it, so it stays as it is.
    is_pinned: bool,
}

impl Buffer {
    fn new(text: &str, room: usize, is_pinned: bool) -> Self {
        let mut bytes = vec![0; text.len().max(room)];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        Self { bytes, length: text.len(), is_pinned }
    }
}

pub struct Strings {
    buffers: Vec<Buffer>,
    free: Vec<u32>,
    /// What the budget has been charged.
    bytes: usize,
    /// A collection is due when `bytes` passes this.
    ceiling: usize,
    readings: Readings,
}

impl Default for Strings {
    fn default() -> Self {
        Self {
            buffers: vec![Buffer::new("unset", KEPT_BYTES, true)],
            free: Vec::new(),
            bytes: 0,
            ceiling: 0,
            readings: Readings::default(),
        }
    }
}

impl Strings {
    #[inline]
    pub fn bytes(&self, value: Value) -> Option<&[u8]> {
        value.as_string().map(|(buffer, length)| &self.buffers[buffer].bytes[..length])
    }

    pub fn get(&self, value: Value) -> Option<&str> {
        self.bytes(value).map(|bytes| str::from_utf8(bytes).expect("a string is made of whole texts"))
    }

    /// Appends the value as `print` and `+` write it.
    #[inline]
    pub fn spell(&self, value: Value, text: &mut String) {
        match (value.as_integer(), value.as_boolean()) {
            (Some(integer), _) => text.push_str(itoa::Buffer::new().format(integer)),
            (_, Some(truth)) => text.push_str(if truth { "true" } else { "false" }),
            _ => text.push_str(self.get(value).unwrap_or_default()),
        }
    }

    /// An upper bound on what [`Self::spell`] appends.
    #[inline]
    pub fn spelt_length(value: Value) -> usize {
        value.as_string().map_or("-2147483648".len(), |string| string.1)
    }

    #[inline(always)]
    pub fn numbers(&mut self, value: Value, template: Template) -> Packed {
        self.readings.recall(value, template).unwrap_or_else(|| self.read_numbers(value, template))
    }

    #[inline(never)]
    fn read_numbers(&mut self, value: Value, template: Template) -> Packed {
        let texts = self.bytes(value).zip(self.bytes(template.example));
        let packed = texts.and_then(|(text, example)| template.read(text, example)).unwrap_or(MISFIT);
        self.readings.remember(value, template, packed);
        packed
    }

    /// A string that is part of the code, and is accounted for there.
    pub fn literal(&mut self, text: &str) -> Value {
        if text == "unset" {
            return Value::UNSET;
        }
        let buffer = self.vacant();
        self.buffers[buffer] = Buffer::new(text, KEPT_BYTES, true);
        Value::string(buffer as u32, text.len() as u32)
    }

    pub fn add(&mut self, text: &str, budget: &mut Budget) -> Result<Value, Stop> {
        let buffer = self.allocate(budget)?;
        self.reserve(buffer, text.len(), budget)?;
        self.buffers[buffer].bytes[..text.len()].copy_from_slice(text.as_bytes());
        Ok(self.finish(buffer, text.len()))
    }

    /// Neither side is a boolean.
    #[inline(always)]
    pub fn join(&mut self, left: Value, right: Value, budget: &mut Budget) -> Result<Value, Stop> {
        let fills = |&(buffer, length): &(usize, usize)| {
            self.buffers[buffer].length == length && !self.buffers[buffer].is_pinned
        };
        let extended = left.as_string().filter(fills);
        let buffer = match extended {
            Some((buffer, _)) => buffer,
            None => self.allocate(budget)?,
        };
        self.reserve(buffer, Self::spelt_length(left) + Self::spelt_length(right), budget)?;
        let middle = match extended {
            Some((_, length)) => length,
            None => self.write(buffer, 0, left),
        };
        let end = self.write(buffer, middle, right);
        Ok(self.finish(buffer, end))
    }

    /// Keeps a string's bits from ever standing for another. Returns how many bytes that holds on to.
    pub fn pin(&mut self, value: Value) -> usize {
        let buffer = value.as_string().map(|string| &mut self.buffers[string.0]);
        buffer.map_or(0, |buffer| if std::mem::replace(&mut buffer.is_pinned, true) { 0 } else { buffer.length })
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
        self.readings = Readings::default();
        let mut live = 0;
        for (index, (buffer, is_reached)) in
            self.buffers.iter_mut().zip(reached).enumerate().rev().filter(|(_, (buffer, _))| !buffer.is_pinned)
        {
            if is_reached {
                live += BUFFER_BYTES + buffer.bytes.len();
            } else {
                if buffer.bytes.len() > 4 * KEPT_BYTES {
                    buffer.bytes = vec![0; KEPT_BYTES];
                }
                self.free.push(index as u32);
            }
        }
        budget.release(std::mem::replace(&mut self.bytes, live));
        budget.charge(live)?;
        let garbage = (live + 2 * root_count + 8 * self.buffers.len()).max(MIN_GARBAGE_BYTES);
        self.ceiling = live + 1 + garbage.min(budget.left() / 4);
        Ok(())
    }

    #[inline(always)]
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
            self.buffers.push(Buffer::new("", KEPT_BYTES, false));
            self.buffers.len() - 1
        })
    }

    /// Spells `value` at the position `at` of a buffer that has room, and returns where it ends.
    #[inline(always)]
    fn write(&mut self, buffer: usize, at: usize, value: Value) -> usize {
        match value.as_string() {
            Some((source, length @ ..=BLOCK)) => {
                let block: [u8; BLOCK] = *self.buffers[source].bytes.first_chunk().expect("no buffer is that small");
                self.buffers[buffer].bytes[at..at + BLOCK].copy_from_slice(&block);
                at + length
            }
            None if let Some(digit @ 0..=9) = value.as_integer() => {
                self.buffers[buffer].bytes[at] = b'0' + digit as u8;
                at + 1
            }
            _ => at + self.write_long(buffer, at, value),
        }
    }

    /// Returns the length.
    #[inline(never)]
    fn write_long(&mut self, buffer: usize, at: usize, value: Value) -> usize {
        let Some((source, length)) = value.as_string() else {
            let mut digits = itoa::Buffer::new();
            let digits = digits.format(value.0 as i32).as_bytes();
            self.buffers[buffer].bytes[at..at + digits.len()].copy_from_slice(digits);
            return digits.len();
        };
        match self.buffers.get_disjoint_mut([buffer, source]) {
            Ok([to, from]) => to.bytes[at..at + length].copy_from_slice(&from.bytes[..length]),
            Err(_) => self.buffers[buffer].bytes.copy_within(..length, at),
        }
        length
    }

    #[inline(always)]
    fn finish(&mut self, buffer: usize, length: usize) -> Value {
        self.buffers[buffer].length = length;
        Value::string(buffer as u32, length as u32)
    }

    /// Makes room for a string of `length`, and a block after it.
    #[inline(always)]
    fn reserve(&mut self, buffer: usize, length: usize, budget: &mut Budget) -> Result<(), Stop> {
        let fits = length + BLOCK <= self.buffers[buffer].bytes.len() && length <= u32::MAX as usize;
        if fits { Ok(()) } else { self.grow(buffer, length, budget) }
    }

    #[inline(never)]
    fn grow(&mut self, buffer: usize, length: usize, budget: &mut Budget) -> Result<(), Stop> {
        if length > u32::MAX as usize {
            return Err(Stop::Limit(Limit::Fixed("a string would be longer than 4 GiB")));
        }
        let bytes = &mut self.buffers[buffer].bytes;
        let missing = length + BLOCK - bytes.len();
        self.bytes += budget.extend(bytes, missing, 0)?;
        Ok(())
    }

    #[inline]
    fn charge(&mut self, bytes: usize, budget: &mut Budget) -> Result<(), Stop> {
        budget.charge(bytes).map(|()| self.bytes += bytes)
    }
}
