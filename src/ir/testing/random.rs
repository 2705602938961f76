//! Random functions, with a meaning to hold them to.
//!
//! An optimised function may leave early, so two functions cannot be compared by where they leave. Each is made from
//! a program that a plain interpreter can take up at any exit, and that must then end in the same state.

use fastrand::Rng;

use super::sites::{numbered_sites, site};
use super::state::{POINTER, SCRATCH, SLOT_TYPES, STIR, STIRRED, State, TABLE, TAPE, number};
use crate::ir::{BinaryOp, Cause, Function, Point, SiteBuilder, SlotId, Space, Type, Value, WORD_LIMIT};

/// What the interpreter writes when a guard or a check fails, which compiled code must therefore leave for.
const FAILURE_MARK: u8 = 0xee;

#[derive(Clone, Copy, Debug)]
enum Operand {
    Constant(u64),
    Slot(SlotId),
    /// At this distance from the pointer.
    Cell(i64),
    /// In the table, at the byte in this slot.
    Entry(SlotId),
}

/// It is worked out in the type of its first operand.
#[derive(Clone, Copy, Debug)]
struct Expression(Operand, BinaryOp, Operand);

#[derive(Clone, Copy, Debug)]
enum Command {
    Set(Operand, Expression),
    /// By way of the scratch slot.
    Swap(Operand, Operand),
    Guard(Expression),
    Check(Space, SlotId),
    Write(Operand),
    Stir,
}

/// It goes to the first block if the condition holds, and else to the second.
#[derive(Debug)]
struct Block(Vec<Command>, Expression, [u32; 2]);

#[derive(Debug)]
pub struct Program {
    blocks: Vec<Block>,
    is_metered: bool,
}

impl Operand {
    fn ty(self) -> Type {
        match self {
            Self::Constant(_) => Type::I64,
            Self::Slot(slot) => SLOT_TYPES[slot.index()],
            Self::Cell(_) | Self::Entry(_) => Type::I8,
        }
    }

    fn get(self, state: &State) -> u64 {
        match self {
            Self::Constant(bits) => bits,
            Self::Slot(slot) => state.slots[slot.index()],
            Self::Cell(offset) => state.tape.get(state.slots[POINTER.index()] as i64 + offset).into(),
            Self::Entry(slot) => state.table[state.slots[slot.index()] as usize].into(),
        }
    }

    fn set(self, state: &mut State, bits: u64) {
        match self {
            Self::Constant(_) => {}
            Self::Slot(slot) => state.slots[slot.index()] = bits & self.ty().mask(),
            Self::Cell(offset) => state.set_cell(state.slots[POINTER.index()] as i64 + offset, bits as u8),
            Self::Entry(slot) => state.table[state.slots[slot.index()] as usize] = bits as u8,
        }
    }

    fn load(self, builder: &mut SiteBuilder, ty: Type) -> Value {
        let value = match self {
            Self::Constant(bits) => builder.constant(ty, bits),
            Self::Slot(slot) => builder.get(slot, self.ty()),
            Self::Cell(offset) => builder.cell(offset),
            Self::Entry(slot) => {
                let index = Self::Slot(slot).load(builder, Type::I64);
                builder.load(TABLE, index)
            }
        };
        builder.resize(value, ty)
    }

    fn store(self, builder: &mut SiteBuilder, value: Value) {
        let value = builder.resize(value, self.ty());
        let (area, index) = match self {
            Self::Constant(_) => return,
            Self::Slot(slot) => return builder.set(slot, value),
            Self::Cell(offset) => (TAPE, builder.position(offset)),
            Self::Entry(slot) => (TABLE, Self::Slot(slot).load(builder, Type::I64)),
        };
        builder.store(area, index, value);
    }
}

impl Expression {
    fn get(self, state: &State) -> u64 {
        self.1.evaluate(self.0.ty(), self.0.get(state), self.2.get(state) & self.0.ty().mask())
    }

    fn lower(self, builder: &mut SiteBuilder) -> Value {
        let [left, right] = [self.0, self.2].map(|operand| operand.load(builder, self.0.ty()));
        builder.binary(self.1, left, right)
    }
}

impl Command {
    fn interpret(self, state: &mut State) {
        match self {
            Self::Set(target, expression) => target.set(state, expression.get(state)),
            Self::Swap(one, other) => {
                let kept = one.get(state) as u8;
                one.set(state, other.get(state));
                other.set(state, kept.into());
            }
            Self::Guard(condition) if condition.get(state) != 0 => {}
            Self::Check(_, slot) if (-WORD_LIMIT..WORD_LIMIT).contains(&(state.slots[slot.index()] as i64)) => {}
            Self::Guard(_) | Self::Check(..) => state.output.push(FAILURE_MARK),
            Self::Write(operand) => state.output.push(operand.get(state) as u8),
            Self::Stir => state.stir(),
        }
    }

    fn lower(self, builder: &mut SiteBuilder) {
        match self {
            Self::Set(target, expression) => {
                let value = expression.lower(builder);
                target.store(builder, value);
            }
            Self::Swap(one, other) => {
                for (target, source) in [(Operand::Slot(SCRATCH), one), (one, other), (other, Operand::Slot(SCRATCH))] {
                    let value = source.load(builder, source.ty());
                    target.store(builder, value);
                }
                builder.discard_slot(SCRATCH);
            }
            Self::Guard(condition) => {
                let condition = condition.lower(builder);
                builder.guard(condition, Cause::Rare);
            }
            Self::Check(space, slot) => {
                let value = builder.get(slot, Type::I64);
                builder.check(space, value);
            }
            Self::Write(operand) => {
                let byte = operand.load(builder, Type::I8);
                builder.write_byte::<State>(byte);
            }
            Self::Stir => _ = builder.call_mutating(&STIR, &[], Type::I8, &[STIRRED]),
        }
    }
}

impl Program {
    pub fn random(rng: &mut Rng) -> Self {
        let mut generator = Generator { rng, blocks: Vec::new(), commands: Vec::new() };
        generator.sequence(0);
        generator.end_block(ALWAYS);
        Self { blocks: generator.blocks, is_metered: rng.u8(..8) == 0 }
    }

    pub fn lower(&self) -> Function {
        numbered_sites(self.blocks.len(), self.is_metered, |number, builder| {
            let Block(commands, condition, [then, otherwise]) = &self.blocks[number as usize];
            for (next, command) in (1..).zip(commands) {
                let step = builder.index(1);
                builder.charge(step);
                command.lower(builder);
                builder.checkpoint(Point::inside(number, next));
            }
            let condition = condition.lower(builder);
            builder.branch(condition, site(*then), site(*otherwise));
        })
    }

    /// Interprets from `point` on, and says whether the program ends within `max_blocks`.
    pub fn finish(&self, mut point: Point, state: &mut State, max_blocks: u64) -> bool {
        for _ in 0..max_blocks {
            let Some(Block(commands, condition, targets)) = self.blocks.get(point.place.index()) else { return true };
            for command in &commands[point.offset as usize..] {
                state.fuel -= u64::from(self.is_metered);
                command.interpret(state);
            }
            point = site(targets[usize::from(condition.get(state) == 0)]);
        }
        false
    }
}

const ALWAYS: Expression = Expression(Operand::Constant(0), BinaryOp::Equal, Operand::Constant(0));

/// Writes the shapes that the passes look for, with now and then a command that spoils one.
struct Generator<'a> {
    rng: &'a mut Rng,
    blocks: Vec<Block>,
    commands: Vec<Command>,
}

impl Generator<'_> {
    fn sequence(&mut self, depth: u32) {
        for _ in 0..self.rng.u32(1..5 - depth.min(2)) {
            match self.rng.u8(..if depth < 3 { 12 } else { 6 }) {
                0..6 => self.command(),
                6 | 7 => self.choice(depth),
                8 => self.walk(depth),
                9 if self.rng.u8(..3) == 0 => {
                    let (condition, anywhere) = (self.condition(), self.rng.u32(..self.blocks.len() as u32 + 3));
                    let block = self.end_block(condition);
                    self.blocks[block].2[0] = anywhere;
                }
                _ => self.counted_loop(depth),
            }
        }
    }

    fn choice(&mut self, depth: u32) {
        let condition = self.condition();
        let test = self.end_block(condition);
        self.sequence(depth + 2);
        let first_arm = self.end_block(ALWAYS);
        self.blocks[test].2[1] = self.blocks.len() as u32;
        if self.rng.bool() {
            self.sequence(depth + 2);
            self.end_block(ALWAYS);
            self.blocks[first_arm].2[0] = self.blocks.len() as u32;
        }
    }

    fn walk(&mut self, depth: u32) {
        let (tested, stride) = (Operand::Cell(self.rng.i64(-1..2)), self.pick(&[1, -1, 2, -3, 9, -9]));
        self.repeat(Expression(tested, BinaryOp::NotEqual, Operand::Constant(0)), |generator| {
            if generator.rng.bool() {
                generator.sequence(depth + 1);
            }
            generator.add(Operand::Slot(POINTER), stride);
        });
    }

    fn counted_loop(&mut self, depth: u32) {
        let (counter, start) = (self.variable(), Operand::Constant(self.rng.u64(..7)));
        if self.rng.bool() {
            self.commands.push(Command::Set(counter, Expression(start, BinaryOp::Add, Operand::Constant(0))));
        }
        let (op, limit, step) = match self.rng.u8(..4) {
            0 => (self.pick(&[BinaryOp::LessSigned, BinaryOp::LessUnsigned]), self.rng.u64(..40), 1),
            _ => (BinaryOp::NotEqual, 0, self.pick(&[-1, -1, -1, -1, -2, -3, 1])),
        };
        self.repeat(Expression(counter, op, Operand::Constant(limit)), |generator| {
            generator.sequence(depth + 1);
            generator.add(counter, step);
        });
    }

    fn repeat(&mut self, condition: Expression, body: impl FnOnce(&mut Self)) {
        let entry_test = if self.rng.u8(..4) == 0 { ALWAYS } else { condition };
        let before = self.end_block(entry_test);
        body(self);
        let last = self.end_block(condition);
        (self.blocks[last].2[0], self.blocks[before].2[1]) = (before as u32 + 1, last as u32 + 1);
    }

    fn command(&mut self) {
        use BinaryOp::*;
        let (target, source, wide) = (self.variable(), self.operand(), SlotId(self.rng.u32(1..3)));
        let command = match self.rng.u8(..24) {
            0..9 => Command::Set(target, Expression(target, Add, source)),
            9..13 => {
                let op = self.pick(&[Mul, And, Or, Xor, ShiftRightSigned, ShiftLeft, DivUnsigned, DivSigned]);
                Command::Set(target, Expression(self.variable(), op, source))
            }
            13 | 14 => Command::Set(target, Expression(source, Add, Operand::Constant(0))),
            15 | 16 => {
                let distance = self.rng.i64(-3..4);
                return self.add(Operand::Slot(POINTER), distance);
            }
            17 => Command::Swap(target, self.variable()),
            18 => Command::Guard(self.condition()),
            19 => Command::Guard(Expression(Operand::Slot(wide), LessUnsigned, Operand::Constant(self.rng.u64(4..60)))),
            20 | 21 => Command::Check(self.pick(&[Space::Word, Space::Uint31]), wide),
            22 => Command::Write(source),
            _ => Command::Stir,
        };
        self.commands.push(command);
    }

    fn add(&mut self, target: Operand, amount: i64) {
        self.commands.push(Command::Set(target, Expression(target, BinaryOp::Add, Operand::Constant(amount as u64))));
    }

    fn condition(&mut self) -> Expression {
        use BinaryOp::*;
        let op = self.pick(&[Equal, NotEqual, NotEqual, LessSigned, AtMostSigned, LessUnsigned, AtMostUnsigned]);
        Expression(self.variable(), op, self.operand())
    }

    fn variable(&mut self) -> Operand {
        match self.rng.u8(..12) {
            0..5 => Operand::Cell(self.rng.i64(-2..3)),
            5..8 => Operand::Slot(SlotId(self.rng.u32(1..3))),
            8..11 => Operand::Slot(SlotId(self.rng.u32(3..6))),
            _ => Operand::Entry(SlotId(self.rng.u32(3..5))),
        }
    }

    fn operand(&mut self) -> Operand {
        if self.rng.u8(..3) == 0 { self.variable() } else { Operand::Constant(number(self.rng)) }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Ends a block that goes on with the next either way, and returns its index.
    fn end_block(&mut self, condition: Expression) -> usize {
        let next = self.blocks.len() as u32 + 1;
        self.blocks.push(Block(std::mem::take(&mut self.commands), condition, [next; 2]));
        self.blocks.len() - 1
    }
}

/// A program, a state to start from, and the state in which it then ends.
pub struct Trial {
    pub program: Program,
    pub start: State,
    end: State,
}

impl Trial {
    pub const MAX_BLOCKS: u64 = 400;

    /// Nothing if the program does not end soon.
    pub fn new(rng: &mut Rng) -> Option<Self> {
        let (program, start) = (Program::random(rng), State::random(rng));
        let mut end = start.clone();
        program.finish(site(0), &mut end, Self::MAX_BLOCKS).then_some(Self { program, start, end })
    }

    /// Says what is wrong if the program, taken up at `point` in `state`, ends otherwise.
    pub fn judge(&self, point: Point, mut state: State) -> Result<(), String> {
        let is_right =
            self.program.finish(point, &mut state, Self::MAX_BLOCKS) && state.outcome() == self.end.outcome();
        is_right
            .then_some(())
            .ok_or_else(|| format!("expected {:?}\n   found {:?}", self.end.outcome(), state.outcome()))
    }
}
