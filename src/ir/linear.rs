//! An integer value as a constant plus multiples of other values, modulo the width of its type.

use smallvec::SmallVec;

use super::{BinaryOp, Node, Type, Value, Values};

#[derive(Clone, Debug)]
pub struct Linear {
    ty: Type,
    constant: u64,
    /// Each value stands once, and no factor is 0.
    pub terms: SmallVec<[(Value, u64); 8]>,
}

impl Linear {
    /// Takes `value` apart, looking into at most `max_nodes` sums.
    pub fn of(values: &Values, value: Value, mut max_nodes: usize) -> Self {
        let mut linear = Self { ty: values.ty(value), constant: 0, terms: SmallVec::new() };
        linear.gather(values, value, 1, &mut max_nodes);
        linear
    }

    pub fn add_scaled(&mut self, other: &Self, factor: u64) {
        self.constant = self.constant.wrapping_add(other.constant.wrapping_mul(factor));
        for &(value, own_factor) in &other.terms {
            self.add_term(value, own_factor.wrapping_mul(factor));
        }
    }

    pub fn add_term(&mut self, value: Value, factor: u64) {
        let index = self.terms.iter().position(|term| term.0 == value).unwrap_or_else(|| {
            self.terms.push((value, 0));
            self.terms.len() - 1
        });
        self.terms[index].1 = self.terms[index].1.wrapping_add(factor) & self.ty.mask();
        if self.terms[index].1 == 0 {
            self.terms.remove(index);
        }
    }

    pub fn build(mut self, values: &mut Values) -> Value {
        self.terms.sort_unstable();
        let mut sum = values.constant(self.ty, self.constant);
        for (value, factor) in self.terms {
            let term = values.binary_with(BinaryOp::Mul, value, factor);
            sum = values.add(sum, term);
        }
        sum
    }

    fn gather(&mut self, values: &Values, value: Value, factor: u64, nodes_left: &mut usize) {
        if let Some((inner, own_factor)) = values.constant_operand(BinaryOp::Mul, value) {
            return self.gather(values, inner, factor.wrapping_mul(own_factor), nodes_left);
        }
        match values.node(value) {
            Node::Const(bits) => self.constant = self.constant.wrapping_add(bits.wrapping_mul(factor)),
            Node::Binary(BinaryOp::Add, left, right) if *nodes_left > 0 => {
                *nodes_left -= 1;
                self.gather(values, left, factor, nodes_left);
                self.gather(values, right, factor, nodes_left);
            }
            _ => self.add_term(value, factor),
        }
    }
}
