//! Reads a function as it is printed. It is for the tests' own text, so it panics at whatever it does not know.

use rustc_hash::FxHashMap;

use super::state::{SLOT_TYPES, STIR, STIRRED, State, TABLE, TAPE};
use crate::ir::{
    BinaryOp, Bits, Block, BlockId, Call, Cause, Cell, Check, Effect, Exit, Function, Param, Point, Sides, SlotId,
    Space, Terminator, Type, UnaryOp, Value,
};
use crate::runtime::RawHelper;

#[rustfmt::skip]
pub const INTEGER_OPS: [BinaryOp; 17] = {
    use BinaryOp::*;
    [Add, Mul, DivUnsigned, DivSigned, And, Or, Xor, ShiftLeft, ShiftRightUnsigned, ShiftRightSigned, RotateLeft,
     Equal, NotEqual, LessUnsigned, AtMostUnsigned, LessSigned, AtMostSigned]
};

pub fn parse(text: &str) -> Function {
    let mut parser =
        Parser { function: Function::default(), names: FxHashMap::default(), block: BlockId::ENTRY, words: Vec::new() };
    // A jump needs the types of parameters that may come later.
    let lines = || text.lines().filter(|line| !line.trim().is_empty());
    for line in lines().filter(|line| line.starts_with("block")) {
        parser.start(line);
        let id = parser.block_id();
        while parser.words.last().is_some_and(|word| word.starts_with('v')) {
            let (name, ty, _) = (parser.word(), parser.ty(), parser.word());
            let (value, cell) = (parser.opaque(name, ty), parser.cell());
            parser.function[id].params.push(Param { value, cell });
        }
        parser.function[id].resume = parser.words.pop().map(point);
    }
    for line in lines() {
        parser.start(line);
        if line.starts_with("block") { parser.block = parser.block_id() } else { parser.statement() }
    }
    parser.function
}

struct Parser<'t> {
    function: Function,
    names: FxHashMap<&'t str, Value>,
    block: BlockId,
    /// The rest of the line, last first.
    words: Vec<&'t str>,
}

impl<'t> Parser<'t> {
    fn start(&mut self, line: &'t str) {
        let words = line.split([' ', ',', '(', ')']).map(|word| word.trim_end_matches(':'));
        self.words = words.filter(|word| !word.is_empty()).rev().collect();
    }

    fn statement(&mut self) {
        let effect = match self.word() {
            "store" => {
                let (cell, value) = self.write();
                Effect::Store { cell, value }
            }
            "discard" => Effect::Discard { cell: self.cell() },
            "check" => self.check(),
            "guard" => Effect::Guard { condition: self.value(Type::I8), exit: self.exit(Cause::Rare) },
            name if name.starts_with('v') => return self.definition(name),
            keyword => return self.function[self.block].end = self.terminator(keyword),
        };
        self.function[self.block].effects.push(effect);
    }

    fn definition(&mut self, name: &'t str) {
        let (ty, _, operation) = (self.ty(), self.word(), self.word());
        let effect = match operation {
            "load" => Effect::Load { result: self.opaque(name, ty), cell: self.cell() },
            "scan" => {
                let (result, start, _) = (self.opaque(name, ty), self.cell(), self.word());
                Effect::Scan { result, start, stride: self.word().parse().unwrap() }
            }
            "call" => self.call(name),
            _ => {
                let value = self.operation(operation, ty);
                self.names.insert(name, value);
                return;
            }
        };
        self.function[self.block].effects.push(effect);
    }

    fn operation(&mut self, name: &str, ty: Type) -> Value {
        let left = self.value(ty);
        if let Some(op) = named([UnaryOp::ZeroExtend, UnaryOp::SignExtend, UnaryOp::Narrow], name) {
            return self.function.values.unary(op, left, ty);
        }
        let right = self.value(self.function.values.ty(left));
        self.function.values.binary(named(INTEGER_OPS, name).expect(name), left, right)
    }

    fn call(&mut self, name: &'t str) -> Effect {
        let (helper, arguments, clobbers) = match self.word() {
            "stir" => (&STIR, Default::default(), Some(vec![STIRRED])),
            _ => (const { &RawHelper::<State>::WRITE_BYTE }, [self.value(Type::I8)][..].into(), None),
        };
        let (result, exit) = (self.opaque(name, Type::I8), self.exit(Cause::Helper));
        Effect::Call(Box::new(Call { name: helper.name, helper, arguments, result, clobbers, stream_op: None, exit }))
    }

    fn check(&mut self) -> Effect {
        let (base, _, range, _) = (self.value(Type::I64), self.word(), self.word(), self.word());
        let [low, high] = <[&str; 2]>::from(range.split_once("..=").unwrap()).map(|end| end.parse().unwrap());
        let space = match self.word() {
            "area0" => Space::Area(TAPE),
            "word" => Space::Word,
            _ => Space::Uint31,
        };
        Effect::Check(Check {
            space,
            base,
            low,
            high,
            exit: self.exit(Cause::OutOfRange(space)),
            is_implied: Sides::default(),
        })
    }

    fn terminator(&mut self, keyword: &str) -> Terminator {
        match keyword {
            "jump" => {
                let target = self.block_id();
                let params = self.function[target].params.clone();
                let arguments = params.iter().map(|param| self.value(self.function.values.ty(param.value))).collect();
                Terminator::Jump { target, arguments }
            }
            "branch" => Terminator::Branch {
                condition: self.value(Type::I8),
                then: self.block_id(),
                otherwise: self.block_id(),
            },
            "exit" => Terminator::Exit(Exit::new(point(self.word()), Cause::Boundary)),
            _ => panic!("`{keyword}` starts no statement"),
        }
    }

    fn exit(&mut self, cause: Cause) -> Exit {
        assert_eq!([self.word(), self.word()], ["else", "exit"]);
        Exit::new(point(self.word()), cause)
    }

    fn write(&mut self) -> (Cell, Value) {
        let cell = self.cell();
        (cell, self.value(cell.as_slot().map_or(Type::I8, |slot| SLOT_TYPES[slot.index()])))
    }

    fn cell(&mut self) -> Cell {
        let word = self.word();
        let Some((area, index)) = word.trim_end_matches(']').split_once('[') else {
            return Cell::slot(SlotId(word["slot".len()..].parse().unwrap()));
        };
        let (base, offset) = index.split_at(if index.starts_with('v') { index.find(['+', '-']).unwrap() } else { 0 });
        let base = self.names.get(base).copied().unwrap_or(Value::ZERO);
        let index = self.function.values.offset(base, offset.parse().unwrap());
        Cell::element(&self.function.values, if area == "area0" { TAPE } else { TABLE }, index)
    }

    /// A name, or a constant of the type `ty`.
    fn value(&mut self, ty: Type) -> Value {
        let word = self.word();
        word.parse()
            .map_or_else(|_| self.names[word], |constant: i64| self.function.values.constant(ty, constant as u64))
    }

    fn opaque(&mut self, name: &'t str, ty: Type) -> Value {
        *self.names.entry(name).insert_entry(self.function.values.opaque(ty, Bits::UNKNOWN)).get()
    }

    fn block_id(&mut self) -> BlockId {
        let id = BlockId(self.word()["block".len()..].parse().unwrap());
        self.function.blocks.resize(self.function.blocks.len().max(id.index() + 1), Block::default());
        id
    }

    fn ty(&mut self) -> Type {
        named([Type::I8, Type::I32, Type::I64], self.word()).unwrap()
    }

    fn word(&mut self) -> &'t str {
        self.words.pop().expect("the line goes on")
    }
}

/// The choice that is printed as `name`.
pub fn named<T: std::fmt::Debug>(choices: impl IntoIterator<Item = T>, name: &str) -> Option<T> {
    choices.into_iter().find(|choice| format!("{choice:?}") == name)
}

fn point(word: &str) -> Point {
    let (place, offset) = word[1..].split_once([':', '+']).unwrap();
    Point { inside: word.contains('+'), ..Point::arrival(place.parse().unwrap(), offset.parse().unwrap()) }
}
