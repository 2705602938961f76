//! Runs a function as the IR defines it. It panics where compiled code would do something undefined: at an access out
//! of range, at an implied check that fails, and at a value whose known bits are not true.

use rustc_hash::FxHashMap;

use super::state::{STIR, State, TAPE};
use crate::ir::{
    AreaShape, BlockId, Cell, Check, Effect, Exit, Function, Home, Node, Side, Space, Terminator, Value, WORD_LIMIT,
};

/// The exit by which the function leaves, unless that takes more than `max_blocks`. The alarm goes at poll number
/// `alarm_at`.
pub fn evaluate<'f>(function: &'f Function, state: &mut State, alarm_at: u64, max_blocks: u64) -> Option<&'f Exit> {
    let mut evaluator = Evaluator {
        function,
        state,
        opaque: FxHashMap::default(),
        computed: FxHashMap::default(),
        polls_left: alarm_at,
    };
    let mut block = BlockId::ENTRY;
    for _ in 0..max_blocks {
        match evaluator.block(block) {
            Ok(next) => block = next,
            Err(exit) => {
                exit.writes.iter().for_each(|&(cell, value)| evaluator.store(cell, value));
                return Some(exit);
            }
        }
    }
    None
}

struct Evaluator<'f, 's> {
    function: &'f Function,
    state: &'s mut State,
    opaque: FxHashMap<Value, u64>,
    /// Since an opaque value last changed.
    computed: FxHashMap<Value, u64>,
    polls_left: u64,
}

impl<'f> Evaluator<'f, '_> {
    fn block(&mut self, id: BlockId) -> Result<BlockId, &'f Exit> {
        let block = &self.function[id];
        for effect in &block.effects {
            if !self.passes(effect) {
                return Err(effect.exit().expect("only an effect with an exit fails"));
            }
        }
        Ok(match &block.end {
            Terminator::Open => panic!("{id} has no end"),
            Terminator::Exit(exit) => return Err(exit),
            &Terminator::Branch { condition, then, otherwise } => [otherwise, then][self.value(condition) as usize],
            Terminator::Switch { value, cases, otherwise } => {
                let value = self.value(*value);
                cases.iter().find(|case| case.0 == value).map_or(*otherwise, |case| case.1)
            }
            Terminator::Jump { target, arguments } => {
                let arguments: Vec<u64> = arguments.iter().map(|&argument| self.value(argument)).collect();
                self.function[*target]
                    .params
                    .iter()
                    .zip(arguments)
                    .for_each(|(param, bits)| self.define(param.value, bits));
                *target
            }
        })
    }

    /// Does the effect, and says whether the code goes on after it.
    fn passes(&mut self, effect: &Effect) -> bool {
        match *effect {
            Effect::Load { result, cell } => {
                let bits = self.access(cell, None);
                self.define(result, bits & self.function.values.ty(result).mask());
            }
            Effect::Store { cell, value } => self.store(cell, value),
            Effect::Discard { .. } => {}
            Effect::Check(ref check) => return self.check(check),
            Effect::Guard { condition, .. } => return self.value(condition) != 0,
            Effect::Scan { result, start, stride } => {
                self.access(start, None);
                let mut positions = std::iter::successors(Some(self.index(start)), |position| Some(position + stride));
                let found = positions.find(|&position| self.state.tape.get(position) == 0);
                self.define(result, found.unwrap() as u64);
            }
            Effect::Call(ref call) if call.name == STIR.name => self.state.stir(),
            Effect::Call(ref call) => {
                let byte = self.value(call.arguments[0]) as u8;
                self.state.output.push(byte);
            }
            Effect::Poll { .. } => {
                self.polls_left = self.polls_left.saturating_sub(1);
                return self.polls_left > 0;
            }
        }
        true
    }

    fn check(&mut self, check: &Check) -> bool {
        let base = self.value(check.base) as i64;
        let (low, high) = (base.wrapping_add(check.low), base.wrapping_add(check.high));
        match check.space {
            Space::Fuel => low >= 0,
            Space::Word | Space::Uint31 => (-WORD_LIMIT / 2..WORD_LIMIT / 2).contains(&low),
            Space::Area(area) => {
                let (first, cells) = self.cells(area);
                let holds = [(Side::Low, low >= first), (Side::High, high < first + cells.len() as i64)];
                assert!(
                    holds.iter().all(|&(side, holds)| holds || !check.is_implied[side]),
                    "{check:?} is not implied"
                );
                holds.iter().all(|side| side.1)
            }
        }
    }

    fn store(&mut self, cell: Cell, value: Value) {
        let bits = self.value(value);
        self.access(cell, Some(bits));
    }

    /// What the cell held.
    fn access(&mut self, cell: Cell, stored: Option<u64>) -> u64 {
        let index = self.index(cell);
        let word = match cell.home {
            Home::Fuel => &mut self.state.fuel,
            Home::Slots => &mut self.state.slots[index as usize],
            Home::Area(area) => {
                let (first, cells) = self.cells(area);
                let byte = cells.get_mut(index.wrapping_sub(first) as usize).expect("an access is in range");
                return std::mem::replace(byte, stored.map_or(*byte, |bits| bits as u8)).into();
            }
        };
        std::mem::replace(word, stored.unwrap_or(*word))
    }

    fn cells(&mut self, area: AreaShape) -> (i64, &mut [u8]) {
        if area == TAPE { self.state.tape_cells() } else { (0, &mut self.state.table) }
    }

    fn index(&mut self, cell: Cell) -> i64 {
        (self.value(cell.base) as i64).wrapping_add(cell.offset)
    }

    fn define(&mut self, value: Value, bits: u64) {
        self.opaque.insert(value, bits);
        self.computed.clear();
    }

    fn value(&mut self, value: Value) -> u64 {
        if let Some(&bits) = self.computed.get(&value) {
            return bits;
        }
        let values = &self.function.values;
        let bits = match values.node(value) {
            Node::Const(bits) => return bits,
            Node::Opaque => self.opaque[&value],
            Node::Unary(op, operand) => op.evaluate(values.ty(operand), values.ty(value), self.value(operand)),
            Node::Binary(op, left, right) => op.evaluate(values.ty(left), self.value(left), self.value(right)),
            Node::Select(condition, then, otherwise) => {
                let chosen = [otherwise, then][self.value(condition) as usize];
                self.value(chosen)
            }
        };
        assert_eq!(bits & values.bits(value).known, values.bits(value).value, "the known bits of {value:?}");
        self.computed.insert(value, bits);
        bits
    }
}
