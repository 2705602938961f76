//! The graph of pure values. Equal nodes are shared, so equal [`Value`]s are equal at run time.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{BinaryOp, Bits, Type, UnaryOp};

/// A function may recurse over a value with no more levels of operands than this.
const MAX_LOW_HEIGHT: u8 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);

impl Value {
    /// The `I64` 0, which is the base of every fixed address.
    pub const ZERO: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Const(u64),
    /// A block's parameter, or the result of an effect.
    Opaque,
    Unary(UnaryOp, Value),
    Binary(BinaryOp, Value, Value),
    /// The second if the first is true, else the third.
    Select(Value, Value, Value),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Value> {
        let operands = match self {
            Self::Const(_) | Self::Opaque => [None; 3],
            Self::Unary(_, operand) => [Some(operand), None, None],
            Self::Binary(_, left, right) => [Some(left), Some(right), None],
            Self::Select(condition, then, otherwise) => [Some(condition), Some(then), Some(otherwise)],
        };
        operands.into_iter().flatten()
    }
}

#[derive(Clone, Debug)]
struct Definition {
    node: Node,
    ty: Type,
    /// The levels of operands below it, as far as a byte counts.
    height: u8,
    bits: Bits,
}

/// A node's operands always come before it.
#[derive(Clone, Debug)]
pub struct Values {
    definitions: Vec<Definition>,
    shared: FxHashMap<(Node, Type), Value>,
}

impl Default for Values {
    fn default() -> Self {
        let mut values = Self { definitions: Vec::new(), shared: FxHashMap::default() };
        values.index(0);
        values
    }
}

impl Values {
    pub fn count(&self) -> usize {
        self.definitions.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Value> + use<> {
        (0..self.count() as u32).map(Value)
    }

    pub fn node(&self, value: Value) -> Node {
        self.definitions[value.index()].node
    }

    pub fn ty(&self, value: Value) -> Type {
        self.definitions[value.index()].ty
    }

    pub fn bits(&self, value: Value) -> Bits {
        self.definitions[value.index()].bits
    }

    pub fn as_constant(&self, value: Value) -> Option<u64> {
        self.bits(value).constant()
    }

    /// The values below `root` that are too tall to recurse over and are not done yet, operands first. A function
    /// that remembers its results does these first, and so never recurses deeply.
    #[inline]
    pub fn tall_operands(&self, root: Value, is_done: impl Fn(Value) -> bool) -> Vec<Value> {
        let is_tall = |value: Value| self.definitions[value.index()].height > MAX_LOW_HEIGHT;
        if !is_tall(root) {
            return Vec::new();
        }
        let (mut found, mut waiting) = (FxHashSet::default(), vec![root]);
        while let Some(value) = waiting.pop() {
            let operands = self.node(value).operands();
            waiting.extend(operands.filter(|&operand| is_tall(operand) && !is_done(operand) && found.insert(operand)));
        }
        let mut found: Vec<Value> = found.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// The constant with the low bits of `bits`.
    pub fn constant(&mut self, ty: Type, bits: u64) -> Value {
        let bits = bits & ty.mask();
        self.share(Node::Const(bits), ty, Bits::exactly(bits))
    }

    pub fn byte(&mut self, byte: u8) -> Value {
        self.constant(Type::I8, byte.into())
    }

    pub fn truth(&mut self, truth: bool) -> Value {
        self.byte(truth.into())
    }

    /// An `I64` constant.
    pub fn index(&mut self, index: i64) -> Value {
        self.constant(Type::I64, index as u64)
    }

    /// A new value that something else will define, of which `bits` is true but not everything.
    pub(super) fn opaque(&mut self, ty: Type, bits: Bits) -> Value {
        self.definitions.push(Definition { node: Node::Opaque, ty, height: 0, bits: bits.within(ty) });
        Value(self.count() as u32 - 1)
    }

    /// The node as it stands, or a constant if all its bits are known.
    pub(super) fn intern(&mut self, node: Node, ty: Type) -> Value {
        let bits = match node {
            Node::Const(bits) => Bits::exactly(bits),
            Node::Opaque => Bits::UNKNOWN,
            Node::Unary(op, operand) => self.bits(operand).unary(op, self.ty(operand)),
            Node::Binary(op, left, right) => self.bits(left).binary(op, self.ty(left), self.bits(right)),
            Node::Select(_, then, otherwise) => self.bits(then).either(self.bits(otherwise)),
        };
        match bits.within(ty).constant() {
            Some(constant) => self.constant(ty, constant),
            None => self.share(node, ty, bits.within(ty)),
        }
    }

    fn share(&mut self, node: Node, ty: Type, bits: Bits) -> Value {
        *self.shared.entry((node, ty)).or_insert_with(|| {
            let heights = node.operands().map(|operand| self.definitions[operand.index()].height.saturating_add(1));
            self.definitions.push(Definition { node, ty, height: heights.max().unwrap_or(0), bits });
            Value(self.definitions.len() as u32 - 1)
        })
    }
}
