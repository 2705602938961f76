//! The definition of Anti-Array: operators, variables, input and output.

use crate::lang::anti_array::fragment::{FragmentId, Operand};
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::token::{self, Operator, Word};
use crate::lang::anti_array::translate::{Action, Operation};
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::{ARGUMENT_COUNT, Address, Variables};
use crate::runtime::{Env, Stack, Stop};
use crate::source::abridged;

const NO_SUM: &str = "`+` takes integers and strings";
pub const NO_TEXT: &str = "asCode takes a string";

/// The one that lies so far below the top of the stack.
#[inline]
pub fn argument(depth: u8, variables: &Variables, arguments: &Stack<u32>) -> Tagged {
    let arguments = arguments.items(variables.slots[ARGUMENT_COUNT]);
    Tagged(arguments[arguments.len() - usize::from(depth)].into())
}

impl Machine {
    #[inline(never)]
    pub fn execute(&mut self, id: FragmentId, index: usize, env: &mut Env) -> Result<(), Stop> {
        let Operation { action, left: target, right, result, .. } = self.fragments[id].ops[index].operation;
        let mut missed = None;
        let (left, right) = (self.read(target, &mut missed, env), self.read(right, &mut missed, env));
        let feedback = &mut self.fragments[id].ops[index].feedback;
        if missed.is_some() {
            feedback.missed_table = missed;
        }
        let value = match (action, left.as_integer().zip(right.as_integer())) {
            (Action::Compute(operator) | Action::Assign(Some(operator)), Some((left, right))) => {
                feedback.integers = true;
                operator.on_integers(left, right).ok_or_else(|| Stop::fault("division by zero"))?
            }
            (Action::Compute(operator) | Action::Assign(Some(operator)), None) => {
                feedback.two_strings |= left.is_string() && right.is_string();
                self.on_others(id, index, operator, [left, right], env)?
            }
            (Action::Assign(None), _) => right,
            (Action::TakePart, _) if left.as_boolean().is_some() => return Err(self.type_error(NO_SUM, target, left)),
            (Action::TakeText, _) if !left.is_string() => return Err(self.type_error(NO_TEXT, target, left)),
            (Action::Take | Action::TakePart | Action::TakeText, _) => left,
            (Action::Argument(depth), _) => argument(depth, &self.variables, &self.arguments),
            (Action::Read, _) => self.collect_garbage_if_due(env).and_then(|()| self.read_input(env))?,
            (Action::Print, _) => return self.print(left, env),
        };
        if matches!(action, Action::Assign(_)) {
            self.write(target, value, env)?;
        }
        if let Some(register) = result {
            self.variables.slots[register] = value.0;
        }
        Ok(())
    }

    /// If the operand lies outside its family's table, `missed` is set to the length of that.
    #[inline(always)]
    pub fn read(&mut self, operand: Operand, missed: &mut Option<u32>, env: &mut Env) -> Tagged {
        let address = match operand {
            Operand::Constant(value) => return value,
            Operand::Variable(slot) | Operand::Register(slot) => return Tagged(self.variables.slots[slot]),
            _ => operand.address(&self.variables).expect("only a constant has no address"),
        };
        if let Address::Member(family, indexes) = address
            && self.variables.near(family, indexes, &mut env.memory).is_none()
        {
            *missed = Some(self.variables[family].members.table.len() as u32);
        }
        self.variables.get(address)
    }

    #[inline]
    fn write(&mut self, operand: Operand, value: Tagged, env: &mut Env) -> Result<(), Stop> {
        match operand.address(&self.variables) {
            None => {}
            Some(Address::Slot(slot)) => self.variables.slots[slot] = value.0,
            Some(Address::Member(family, indexes)) => match self.variables.near(family, indexes, &mut env.memory) {
                Some(cell) => *cell = value.0,
                None => self.variables[family].members.set_distant(indexes, value.0, &mut env.memory)?,
            },
        }
        Ok(())
    }

    /// Names the operand if it is a variable, and its value.
    #[cold]
    pub fn type_error(&self, rule: &str, operand: Operand, value: Tagged) -> Stop {
        let (_, kind) = value.kind().split_once(' ').unwrap_or_default();
        let found = format!("the {kind} {}", self.show(value));
        Stop::fault(match operand.address(&self.variables).and_then(|address| self.variables.name(address)) {
            Some(name) => format!("{rule}, but `{}` is {found}", abridged(&name)),
            None => format!("{rule}, not {found}"),
        })
    }

    /// The operator of an op, on values that are not both integers.
    #[inline]
    fn on_others(
        &mut self,
        id: FragmentId,
        index: usize,
        operator: Operator,
        [left, right]: [Tagged; 2],
        env: &mut Env,
    ) -> Result<Tagged, Stop> {
        let misfit = |rule, is_left: bool| {
            let operation = &self.fragments[id].ops[index].operation;
            let (operand, value) = if is_left { (operation.left, left) } else { (operation.right, right) };
            Err(self.type_error(rule, operand, value))
        };
        match operator {
            Operator::Equal | Operator::Unequal => {
                Ok(Tagged::boolean(self.are_equal(left, right, env)? == (operator == Operator::Equal)))
            }
            Operator::Add if left.as_boolean().or(right.as_boolean()).is_some() => {
                misfit(NO_SUM, left.as_boolean().is_some())
            }
            Operator::Add => {
                self.collect_garbage_if_due(env)?;
                self.join_by_cache(id, index, [left, right]).map_or_else(|| self.join(left, right, env), Ok)
            }
            _ => misfit("this operator takes integers", left.as_integer().is_none()),
        }
    }

    /// Like the other operations that take time for each byte, it first looks at the alarm.
    #[inline(always)]
    pub fn join(&self, left: Tagged, right: Tagged, env: &mut Env) -> Result<Tagged, Stop> {
        env.alarm.check()?;
        self.strings.borrow_mut().join(left, right, &mut env.memory)
    }

    #[inline]
    pub fn are_equal(&self, left: Tagged, right: Tagged, env: &Env) -> Result<bool, Stop> {
        env.alarm.check()?;
        Ok(self.strings.borrow().are_equal(left, right))
    }

    pub fn print(&self, value: Tagged, env: &mut Env) -> Result<(), Stop> {
        self.strings.borrow().with_text(value, |text| {
            let mut line = |text: &[u8]| {
                env.alarm.check()?;
                env.output.bytes(text)?;
                env.output.byte(b'\n')
            };
            if text.contains(&b'\\') {
                token::pieces(text).try_for_each(|piece| line(&text[piece]))
            } else {
                line(text)
            }
        })
    }

    pub fn read_input(&self, env: &mut Env) -> Result<Tagged, Stop> {
        env.show_prompt(">> ")?;
        let Some(line) = env.read_line()? else {
            return env.eof.substitute().map(|number| Tagged::integer(number as i32));
        };
        self.stream.as_ref().inspect(|stream| stream.count_input_line());
        let line = line.trim_matches([' ', '\t']);
        let text = match token::word(line) {
            Ok(Word::Literal(value)) => return Ok(value),
            Ok(Word::Text(inner)) => inner,
            _ => line,
        };
        self.strings.borrow_mut().add(text.as_bytes(), &mut env.memory)
    }

    /// Only where the interpreter runs is every string in a variable, and none in a machine register.
    #[inline]
    pub fn collect_garbage_if_due(&mut self, env: &mut Env) -> Result<(), Stop> {
        let heap = &mut self.strings.get_mut().heap;
        if heap.needs_collection() { heap.collect(self.variables.values(), &mut env.memory) } else { Ok(()) }
    }
}
