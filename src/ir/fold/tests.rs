use fastrand::Rng;

use crate::ir::testing::parse::INTEGER_OPS;
use crate::ir::{BinaryOp, Bits, Node, Type, UnaryOp, Value, Values};

const TYPES: [Type; 3] = [Type::I8, Type::I32, Type::I64];

fn interesting(rng: &mut Rng) -> u64 {
    let size = [rng.u64(..4), rng.u64(..12), 1 << rng.u32(..64), (1 << rng.u32(..64)) - 1, rng.u64(..)][rng.usize(..5)];
    if rng.u8(..4) == 0 { size.wrapping_neg() } else { size }
}

/// What a folded value computes. The inputs are the first values after `Value::ZERO`.
fn evaluate(values: &Values, value: Value, inputs: &[u64]) -> u64 {
    let of = |operand| evaluate(values, operand, inputs);
    match values.node(value) {
        Node::Const(bits) => bits,
        Node::Opaque => inputs[value.index() - 1],
        Node::Unary(op, operand) => op.evaluate(values.ty(operand), values.ty(value), of(operand)),
        Node::Binary(op, left, right) => op.evaluate(values.ty(left), of(left), of(right)),
        Node::Select(condition, then, otherwise) => of(if of(condition) != 0 { then } else { otherwise }),
    }
}

#[test]
fn folding_changes_no_result_and_known_bits_are_true() {
    for seed in 0..30_000 {
        let (rng, values) = (&mut Rng::with_seed(seed), &mut Values::default());
        let mut made: Vec<(Value, u64)> = [TYPES, TYPES]
            .concat()
            .into_iter()
            .map(|ty| (values.opaque(ty, Bits::UNKNOWN), interesting(rng) & ty.mask()))
            .collect();
        let inputs: Vec<u64> = made.iter().map(|input| input.1).collect();
        for _ in 0..12 {
            let (left, left_bits) = made[made.len() - 1 - rng.usize(..made.len()).min(rng.usize(..made.len()))];
            let (ty, constant) = (values.ty(left), interesting(rng));
            let peers: Vec<_> = made.iter().copied().filter(|peer| values.ty(peer.0) == ty).collect();
            let (right, right_bits) = if rng.bool() {
                (values.constant(ty, constant), constant & ty.mask())
            } else {
                peers[rng.usize(..peers.len())]
            };
            let (op, to) = (INTEGER_OPS[rng.usize(..INTEGER_OPS.len())], TYPES[rng.usize(..3)]);
            let (value, expected) = match rng.u8(..8) {
                0 => (values.resize(left, to), left_bits & to.mask()),
                1 => (values.unary(UnaryOp::SignExtend, left, Type::I64), ty.signed(left_bits) as u64),
                2 => {
                    let ((other, other_bits), is_zero) = (peers[rng.usize(..peers.len())], values.equals(left, 0));
                    (values.select(is_zero, right, other), if left_bits == 0 { right_bits } else { other_bits })
                }
                _ => (values.binary(op, left, right), op.evaluate(ty, left_bits, right_bits)),
            };
            let (bits, ty) = (values.bits(value), values.ty(value));
            assert_eq!(
                (evaluate(values, value, &inputs), expected & bits.known),
                (expected, bits.value),
                "seed {seed}, {op:?}"
            );
            assert!(matches!(ty.signed(expected) >> (ty.bits() - values.sign_bits(value)), 0 | -1), "seed {seed}");
            made.push((value, expected));
        }
    }
}

#[test]
fn the_languages_idioms_fold_away() {
    let values = &mut Values::default();
    let byte = values.opaque(Type::I8, Bits::UNKNOWN);
    let (doubled, cancelled) =
        ((0..8).fold(byte, |sum, _| values.add(sum, sum)), values.binary(BinaryOp::Xor, byte, byte));
    assert_eq!([doubled, cancelled].map(|value| values.as_constant(value)), [Some(0); 2]);
    let tenth = values.binary_with(BinaryOp::DivUnsigned, byte, 10);
    assert!((0..256).all(|input| evaluate(values, tenth, &[input]) == input / 10));
    assert!(values.all().all(|value| !matches!(values.node(value), Node::Binary(BinaryOp::DivUnsigned, ..))));
}

#[test]
fn a_wide_number_is_divided_by_a_constant_without_dividing() {
    let rng = &mut Rng::with_seed(0);
    for _ in 0..5000 {
        let (values, divisor) = (&mut Values::default(), interesting(rng).max(1));
        let dividend = values.opaque(Type::I64, Bits::exactly(0).only(1 << 63));
        let quotient = values.binary_with(BinaryOp::DivUnsigned, dividend, divisor);
        assert!(values.all().all(|value| !matches!(values.node(value), Node::Binary(BinaryOp::DivUnsigned, ..))));
        let last_multiple = i64::MAX as u64 / divisor * divisor;
        for input in [interesting(rng) >> 1, i64::MAX as u64, last_multiple, last_multiple.saturating_sub(1)] {
            assert_eq!(evaluate(values, quotient, &[input]), input / divisor, "{input} / {divisor}");
        }
    }
}
