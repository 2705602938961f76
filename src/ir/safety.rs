//! Makes sure that a function touches no memory but the machine's, whatever a language has lowered and whatever the
//! passes have made of it. It runs before each function is emitted, in release builds too.
//!
//! It trusts nothing that is only said about a value, such as the known bits of a slot: just the shape of the code.

use rustc_hash::FxHashSet;

use super::suppliers::{AreaChecks, Supplier, Suppliers};
use super::{
    AreaKind, AreaShape, BinaryOp, BlockId, Call, Cell, Cfg, Check, Effect, Exit, Function, Home, Node, Side, Space,
    StreamOp, Terminator, Type, UnaryOp, Value, Values,
};
use crate::runtime::{FENCE, SLACK};

/// How far below an index its operands are searched for a bound.
const SEARCH_DEPTH: u32 = 4;

/// The cells that have no check since they were taken to lie within an area's least length, although the code does
/// not show it. Their indexes must be clamped.
pub type Unproved = FxHashSet<Cell>;

pub fn audit(function: &Function, cfg: &Cfg) -> Result<Unproved, String> {
    let (suppliers, checks) = (Suppliers::of(function, cfg), AreaChecks::of(function, cfg));
    let mut audit =
        Audit { function, cfg, suppliers, checks, block: BlockId::ENTRY, index: 0, unproved: Unproved::default() };
    for &block in &cfg.order {
        audit.block(block).map_err(|broken| format!("{block}: {broken}"))?;
    }
    Ok(audit.unproved)
}

struct Audit<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    suppliers: Suppliers,
    checks: AreaChecks,
    block: BlockId,
    /// Of the effect that is being looked at.
    index: usize,
    unproved: Unproved,
}

impl Audit<'_> {
    fn block(&mut self, id: BlockId) -> Result<(), String> {
        let block = &self.function[id];
        (self.block, self.index) = (id, 0);
        for effect in &block.effects {
            effect.exit().map_or(Ok(()), |exit| self.exit(exit))?;
            self.effect(effect)?;
            self.index += 1;
        }
        if let Terminator::Exit(exit) = &block.end { self.exit(exit) } else { Ok(()) }
    }

    fn effect(&mut self, effect: &Effect) -> Result<(), String> {
        match *effect {
            Effect::Load { result: value, cell } | Effect::Store { cell, value } => self.access(cell, value),
            Effect::Scan { start, stride, .. } => {
                let is_fenced =
                    start.area().is_some_and(|area| area.kind == AreaKind::Tape && self.is_checked(area, start));
                require(is_fenced && stride.unsigned_abs() <= FENCE as u64 / 2, "a scan may pass the fence")
            }
            Effect::Check(ref check @ Check { space: Space::Area(area), .. }) => self.check(area, check),
            Effect::Call(ref call) => self.call(call),
            Effect::Check(_) | Effect::Discard { .. } | Effect::Guard { .. } | Effect::Poll { .. } => Ok(()),
        }
    }

    fn exit(&mut self, exit: &Exit) -> Result<(), String> {
        exit.writes.iter().try_for_each(|&(cell, value)| self.access(cell, value))
    }

    fn access(&mut self, cell: Cell, value: Value) -> Result<(), String> {
        let values = &self.function.values;
        let Home::Area(area) = cell.home else {
            return require(cell.base == Value::ZERO && u32::try_from(cell.offset).is_ok(), "a slot is indexed");
        };
        require(values.ty(value) == area.element && values.ty(cell.base) == Type::I64, "an access has another width")?;
        let highest =
            bound(values, cell.base, SEARCH_DEPTH).checked_add_signed(cell.offset).filter(|_| cell.offset >= 0);
        if highest.is_some_and(|highest| highest < area.min_len.into()) || self.is_checked(area, cell) {
            return Ok(());
        }
        self.unproved.insert(cell);
        require(area.min_len > 0, "an access is not checked")
    }

    fn is_checked(&self, area: AreaShape, Cell { base, offset, .. }: Cell) -> bool {
        let index = Supplier { block: self.block, before: self.index, base, offset };
        self.checks.before(self.cfg, area, index).any(|at| self.function.check_at(at).covers(offset, offset))
    }

    /// An implied side rests on checks that ran before it, so all of them hold by induction over the run.
    fn check(&self, area: AreaShape, check: &Check) -> Result<(), String> {
        let is_narrow = (0..=SLACK as i128).contains(&(i128::from(check.high) - i128::from(check.low)));
        require(is_narrow && self.function.values.ty(check.base) == Type::I64, "a check is too wide")?;
        let is_implied = |side| {
            let is_covered = |supplier: Supplier| {
                let needed = check.end(side).checked_add(supplier.offset);
                let mut earlier = self.checks.before(self.cfg, area, supplier);
                needed.is_some_and(|needed| earlier.any(|at| self.function.check_at(at).reaches(side, needed)))
            };
            let suppliers = self.suppliers.bounding(self.function, self.cfg, check.base, side);
            check.is_near() && suppliers.is_some_and(|suppliers| suppliers.into_iter().all(is_covered))
        };
        let holds = [Side::Low, Side::High].into_iter().all(|side| !check.is_implied[side] || is_implied(side));
        require(holds, "nothing implies a check that is left out")
    }

    fn call(&self, call: &Call) -> Result<(), String> {
        let types: Vec<Type> = call.arguments.iter().map(|&argument| self.function.values.ty(argument)).collect();
        let fits = match call.stream_op {
            Some(StreamOp::ReadByte | StreamOp::ReadCharacter) => types.is_empty(),
            Some(StreamOp::WriteByte) => types == [Type::I8],
            Some(StreamOp::WriteCharacter) => types == [Type::I64],
            None => types.len() <= 3,
        };
        require(fits, "a call has the wrong arguments")
    }
}

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

/// The greatest that an integer can be, read as unsigned.
fn bound(values: &Values, value: Value, depth: u32) -> u64 {
    let (of, most) = (|operand| bound(values, operand, depth - 1), values.ty(value).mask());
    match values.node(value) {
        Node::Const(bits) => bits,
        _ if depth == 0 => most,
        Node::Unary(UnaryOp::ZeroExtend | UnaryOp::Narrow, operand) => of(operand),
        Node::Select(_, then, otherwise) => of(then).max(of(otherwise)),
        Node::Binary(BinaryOp::And, left, right) => of(left).min(of(right)),
        Node::Binary(BinaryOp::Add | BinaryOp::Or | BinaryOp::Xor, left, right) => of(left).saturating_add(of(right)),
        Node::Binary(BinaryOp::Mul, left, right) => of(left).saturating_mul(of(right)),
        Node::Binary(BinaryOp::ShiftRightUnsigned, left, count) if let Node::Const(count) = values.node(count) => {
            of(left) >> (count % u64::from(values.ty(value).bits()))
        }
        _ => most,
    }
    .min(most)
}
