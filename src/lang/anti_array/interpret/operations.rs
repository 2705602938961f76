//! The definition of Anti-Array: operators, variables, input and output.

use crate::lang::anti_array::code::{BlockId, Operand};
use crate::lang::anti_array::family::Indexes;
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::token::{self, Operator, Term, Word};
use crate::lang::anti_array::translate::{Action, Operation};
use crate::lang::anti_array::value::Value;
use crate::runtime::{Env, Stop};

impl Machine {
    #[inline(always)]
    pub fn execute(&mut self, id: BlockId, index: usize, env: &mut Env) -> Result<(), Stop> {
        let Operation { action, left: target, right, result, .. } = self.code[id].ops[index].operation;
        let mut missed = None;
        let (left, right) = (self.read(target, &mut missed, env), self.read(right, &mut missed, env));
        let op = &mut self.code[id].ops[index];
        if missed.is_some() {
            op.missed_table = missed;
        }
        let value = match (action, left.as_integer().zip(right.as_integer())) {
            (Action::Compute(operator) | Action::Assign(Some(operator)), Some((left, right))) => {
                op.met_integers = true;
                operator.on_integers(left, right)?
            }
            (Action::Compute(operator) | Action::Assign(Some(operator)), None) => {
                op.met_others = true;
                op.met_two_strings |= left.as_string().and(right.as_string()).is_some();
                self.tidy_strings(env)?;
                self.on_others(operator, left, right, env)?
            }
            (Action::Assign(None), _) => right,
            (Action::TakePart, _) if left.as_boolean().is_some() => return Err(Stop::fault(NO_SUM)),
            (Action::Take | Action::TakePart, _) => left,
            (Action::Read, _) => self.tidy_strings(env).and_then(|()| self.read_input(env))?,
            (Action::Print, _) => return self.print(left, env),
        };
        if matches!(action, Action::Assign(_)) {
            self.write(target, value, env)?;
        }
        if let Some(register) = result {
            self.variables.slots[register.index()] = value.0;
        }
        Ok(())
    }

    /// If the operand lies outside its family's table, `missed` is set to the length of that.
    #[inline(always)]
    pub fn read(&mut self, operand: Operand, missed: &mut Option<u32>, env: &mut Env) -> Value {
        match operand {
            Operand::Constant(value) => value,
            Operand::Variable(slot) | Operand::Register(slot) => Value(self.variables.slots[slot.index()]),
            Operand::Member(family, _) | Operand::Element(family, _) => {
                let indexes = self.indexes(operand);
                self.variables.near(family, indexes, &mut env.memory).map(|cell| Value(*cell)).unwrap_or_else(|| {
                    let family = &self.variables.families[family as usize];
                    *missed = Some(family.table.len() as u32);
                    family.get_distant(indexes)
                })
            }
        }
    }

    #[inline]
    fn write(&mut self, operand: Operand, value: Value, env: &mut Env) -> Result<(), Stop> {
        match operand {
            Operand::Constant(_) => {}
            Operand::Variable(slot) | Operand::Register(slot) => self.variables.slots[slot.index()] = value.0,
            Operand::Member(family, _) | Operand::Element(family, _) => {
                let indexes = self.indexes(operand);
                if self.variables.near(family, indexes, &mut env.memory).map(|cell| *cell = value.0).is_none() {
                    return self.variables.set_distant(family, indexes, value, &mut env.memory);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn indexes(&self, operand: Operand) -> Indexes {
        match operand {
            Operand::Member(_, indexes) => indexes,
            Operand::Element(_, registers) => {
                registers.map(|register| register.map_or(0, |slot| self.variables.slots[slot.index()] as u32))
            }
            _ => Indexes::default(),
        }
    }

    /// An operator on values that are not both integers.
    #[inline]
    pub fn on_others(&self, operator: Operator, left: Value, right: Value, env: &mut Env) -> Result<Value, Stop> {
        match operator {
            Operator::Equal | Operator::Unequal => {
                Ok(Value::boolean(self.are_equal(left, right) == (operator == Operator::Equal)))
            }
            Operator::Add if left.as_boolean().or(right.as_boolean()).is_some() => Err(Stop::fault(NO_SUM)),
            Operator::Add => self.strings.borrow_mut().join(left, right, &mut env.memory),
            _ => Err(Stop::fault(format!(
                "this operator takes integers, not {}",
                if left.as_integer().is_some() { right } else { left }.kind()
            ))),
        }
    }

    #[inline]
    pub fn are_equal(&self, left: Value, right: Value) -> bool {
        let strings = self.strings.borrow();
        left == right || strings.bytes(left).is_some_and(|text| Some(text) == strings.bytes(right))
    }

    pub fn print(&self, value: Value, env: &mut Env) -> Result<(), Stop> {
        let mut line = |text: &str| env.output.text(text).and_then(|()| env.output.byte(b'\n'));
        match (self.strings.borrow().get(value), value.as_integer()) {
            (Some(text), _) if text.contains('\\') => token::pieces(text).try_for_each(line),
            (Some(text), _) => line(text),
            (_, Some(integer)) => line(itoa::Buffer::new().format(integer)),
            _ => line(if value == Value::boolean(true) { "true" } else { "false" }),
        }
    }

    pub fn read_input(&self, env: &mut Env) -> Result<Value, Stop> {
        env.show_prompt(">> ")?;
        let Some(line) = env.read_line()? else {
            return env.eof.substitute().map(|number| Value::integer(number as i32));
        };
        self.stream.as_ref().inspect(|stream| stream.count_input_line());
        let (text, mut strings) = (line.trim_matches([' ', '\t']), self.strings.borrow_mut());
        match token::word(text) {
            Ok(Word::Term(Term::Literal(value))) => Ok(value),
            Ok(Word::Term(Term::Text(inner))) => strings.add(&inner, &mut env.memory),
            _ => strings.add(text, &mut env.memory),
        }
    }

    /// Only where the interpreter runs is every string in a variable, and none in a machine register.
    #[inline]
    pub fn tidy_strings(&mut self, env: &mut Env) -> Result<(), Stop> {
        let strings = self.strings.get_mut();
        if strings.is_crowded() { strings.collect(self.variables.values(), &mut env.memory) } else { Ok(()) }
    }
}

const NO_SUM: &str = "`+` takes integers and strings, not a boolean";
