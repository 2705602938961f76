//! The text form of a function, for `--emit ir` and for tests. A value is shown before its first use.

use std::fmt::{self, Display, Formatter};

use super::{BlockId, Cell, Cfg, Effect, Exit, Function, Home, Node, Point, Side, Space, Terminator, Type, Value};

impl Display for BlockId {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "block{}", self.0)
    }
}

impl Display for Point {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "@{}{}{}", self.place.0, if self.inside { '+' } else { ':' }, self.offset)
    }
}

impl Display for Function {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mut printer = Printer { function: self, shown: vec![false; self.values.count()], text: String::new() };
        Cfg::of(self).order.into_iter().for_each(|block| printer.block(block));
        out.write_str(&printer.text)
    }
}

struct Printer<'a> {
    function: &'a Function,
    shown: Vec<bool>,
    text: String,
}

impl Printer<'_> {
    fn block(&mut self, id: BlockId) {
        let block = &self.function[id];
        let params: Vec<_> = block
            .params
            .iter()
            .map(|param| format!("{} = {}", self.typed(param.value), self.cell(param.cell)))
            .collect();
        let resume = block.resume.map(|point| format!(" {point}")).unwrap_or_default();
        self.text += &format!("{id}({}):{resume}\n", params.join(", "));
        for effect in &block.effects {
            let line = self.effect(effect);
            self.line(&line);
        }
        let line = self.terminator(&block.end);
        self.line(&line);
    }

    fn effect(&mut self, effect: &Effect) -> String {
        let result = effect.result().map(|result| format!("{} = ", self.typed(result))).unwrap_or_default();
        let action = match effect {
            Effect::Load { cell, .. } => format!("load {}", self.cell(*cell)),
            Effect::Store { cell, value } => format!("store {}, {}", self.cell(*cell), self.value(*value)),
            Effect::Discard { cell } => format!("discard {}", self.cell(*cell)),
            Effect::Check(check) => {
                let space = match check.space {
                    Space::Area(area) => format!("area{}", area.number),
                    Space::Fuel => "fuel".into(),
                    Space::Uint31 => "uint31".into(),
                    Space::Word => "word".into(),
                };
                let implied = match (check.is_implied[Side::Low], check.is_implied[Side::High]) {
                    (true, true) => ", implied",
                    (true, false) => ", low side implied",
                    (false, true) => ", high side implied",
                    (false, false) => "",
                };
                format!("check {} + {}..={} in {space}{implied}", self.value(check.base), check.low, check.high)
            }
            Effect::Guard { condition, .. } => format!("guard {}", self.value(*condition)),
            Effect::Call(call) => format!("call {}({})", call.name, self.list(&call.arguments)),
            Effect::Scan { start, stride, .. } => format!("scan {} by {stride}", self.cell(*start)),
            Effect::Poll { .. } => "poll".into(),
        };
        let exit = effect.exit().map(|exit| format!(" else {}", self.exit(exit))).unwrap_or_default();
        format!("{result}{action}{exit}")
    }

    fn terminator(&mut self, end: &Terminator) -> String {
        match end {
            Terminator::Open => "open".into(),
            Terminator::Jump { target, arguments } => format!("jump {target}({})", self.list(arguments)),
            Terminator::Branch { condition, then, otherwise } => {
                format!("branch {}, {then}, {otherwise}", self.value(*condition))
            }
            Terminator::Switch { value, cases, otherwise } => {
                let cases: String = cases.iter().map(|(case, block)| format!("{case}: {block}, ")).collect();
                format!("switch {}, {cases}{otherwise}", self.value(*value))
            }
            Terminator::Exit(exit) => format!("{} ({:?})", self.exit(exit), exit.cause),
        }
    }

    fn exit(&mut self, exit: &Exit) -> String {
        let writes: String =
            exit.writes.iter().map(|&(cell, value)| format!(", {} = {}", self.cell(cell), self.value(value))).collect();
        format!("exit {}{writes}", exit.point)
    }

    fn cell(&mut self, cell: Cell) -> String {
        match cell.home {
            Home::Slots => format!("slot{}", cell.offset),
            Home::Fuel => "fuel".into(),
            Home::Area(area) if cell.base == Value::ZERO => format!("area{}[{}]", area.number, cell.offset),
            Home::Area(area) => format!("area{}[{}{:+}]", area.number, self.value(cell.base), cell.offset),
        }
    }

    fn list(&mut self, values: &[Value]) -> String {
        values.iter().map(|&value| self.value(value)).collect::<Vec<_>>().join(", ")
    }

    /// The name of `value`, after showing how it is computed.
    fn value(&mut self, value: Value) -> String {
        for operand in self.function.values.tall_operands(value, |operand| self.shown[operand.index()]) {
            self.value(operand);
        }
        let (node, ty) = (self.function.values.node(value), self.function.values.ty(value));
        let operation = match node {
            Node::Const(bits) if ty == Type::F64 => return format!("{:?}", f64::from_bits(bits)),
            Node::Const(bits) => return ty.signed(bits).to_string(),
            _ if std::mem::replace(&mut self.shown[value.index()], true) => None,
            Node::Opaque => None,
            Node::Unary(op, _) => Some(format!("{op:?}")),
            Node::Binary(op, ..) => Some(format!("{op:?}")),
            Node::Select(..) => Some("Select".into()),
        };
        if let Some(operation) = operation {
            let operands = self.list(&node.operands().collect::<Vec<_>>());
            self.line(&format!("{} = {operation} {operands}", self.typed(value)));
        }
        format!("v{}", value.index())
    }

    fn typed(&self, value: Value) -> String {
        format!("v{}: {:?}", value.index(), self.function.values.ty(value))
    }

    fn line(&mut self, line: &str) {
        self.text += &format!("    {line}\n");
    }
}
