//! The graph of pure values. Equal nodes are shared, so equal [`Value`]s are equal at run time.

use rustc_hash::FxHashMap;

use super::{BinaryOp, Bits, Type, UnaryOp};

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

    pub fn float(&mut self, number: f64) -> Value {
        self.constant(Type::F64, number.to_bits())
    }

    /// A new value that something else will define, of which `bits` is true but not everything.
    pub(super) fn opaque(&mut self, ty: Type, bits: Bits) -> Value {
        self.definitions.push(Definition { node: Node::Opaque, ty, bits: bits.within(ty) });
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
            self.definitions.push(Definition { node, ty, bits });
            Value(self.definitions.len() as u32 - 1)
        })
    }
}
