//! AddLad as people see it.

use rustc_hash::FxHashMap;
use serde_json::json;

use super::machine::Machine;
use super::program::{Cell, Instruction, Operand, Program, Register};
use super::table::REGISTERS;
use crate::lang::{Explanation, Inspect, TapeView, View};
use crate::source::Source;

impl Inspect for Machine {
    fn dump(&self) -> serde_json::Value {
        let cells: serde_json::Map<_, _> =
            self.written().into_iter().map(|(index, value)| (index.to_string(), json!(value))).collect();
        json!({ "instruction": self.state.position.at, "cells": cells })
    }

    fn view(&self) -> View {
        let (near, far): (Vec<_>, Vec<_>) =
            self.written().into_iter().partition(|&(index, _)| u8::try_from(index).is_ok());
        View {
            variables: far
                .iter()
                .take(View::MAX_VARIABLES)
                .map(|(index, value)| (format!("cell {index}"), value.to_string()))
                .collect(),
            tape: Some(TapeView {
                pointer: None,
                cells: near.iter().map(|&(index, value)| (index as i64, value.to_string())).collect(),
            }),
            stacks: Vec::new(),
        }
    }

    fn next_command(&self) -> String {
        let next =
            self.program.instructions.get(self.state.position.at as usize).map(|next| describe(&self.program, next));
        next.map_or("the end".into(), |Explanation { spelling, meaning, .. }| format!("{spelling}  {meaning}"))
    }
}

impl Machine {
    /// The cells that are not 0, in order.
    fn written(&self) -> Vec<(u64, u8)> {
        let far =
            self.program.far_cells.iter().zip(&self.state.slots).skip(1).map(|(&index, &value)| (index, value as u8));
        let mut cells: Vec<_> = (0..).zip(self.state.near).chain(far).filter(|cell| cell.1 != 0).collect();
        cells.sort_unstable();
        cells
    }
}

pub fn explain(program: &Program, source: &Source) -> Vec<Explanation> {
    let (constants, opening) = (constants(program), opening(program));
    let explain = |(at, instruction): (u32, &Instruction)| {
        let mut explanation = describe(program, instruction);
        if let Operand::Register(register @ (Register::JumpForward | Register::JumpBack)) = instruction.destination
            && let Some(distance) = known(instruction.source, &constants, program).filter(|&distance| distance != 0)
        {
            let landing = program.landing(at, register, distance);
            let (line, column) = source.line_and_column(program.instructions[landing as usize].span.start);
            explanation.target = Some(program.instructions[landing as usize].span);
            explanation.meaning += &format!(" (by {distance} as first set up, to {line}:{column})");
        }
        explanation.sure_failure = [instruction.source, instruction.destination].into_iter().find_map(|operand| {
            let Operand::Pointer(cell) = operand else { return None };
            let index = known(Operand::Cell(cell), &constants, program).filter(|_| at as usize >= opening)?;
            (u64::from(index) >= program.tape_size).then(|| format!("the pointer is {index}, past the tape"))
        });
        explanation
    };
    (0..).zip(&program.instructions).map(explain).collect()
}

/// How many instructions come before the first that jumps or writes through a pointer.
fn opening(program: &Program) -> usize {
    let is_plain = |instruction: &&Instruction| {
        matches!(instruction.destination, Operand::Cell(_) | Operand::Register(Register::Output | Register::Input))
    };
    program.instructions.iter().take_while(is_plain).count()
}

/// What the opening leaves in each cell, or `None` where that is not known or may change later.
/// It takes for granted that no jump leads back into the opening's writes.
fn constants(program: &Program) -> FxHashMap<u64, Option<u8>> {
    let (mut cells, opening) = (FxHashMap::default(), opening(program));
    for (at, &Instruction { destination, source, .. }) in program.instructions.iter().enumerate() {
        if let Operand::Cell(cell) = destination {
            let sum = known(destination, &cells, program).zip(known(source, &cells, program));
            cells.insert(
                program.index_of(cell),
                sum.filter(|_| at < opening).map(|(held, added)| held.wrapping_add(added)),
            );
        }
    }
    if program.instructions.iter().any(|instruction| matches!(instruction.destination, Operand::Pointer(_))) {
        cells.extend((0..=u8::MAX).map(|index| (index.into(), None)));
    }
    cells
}

fn known(operand: Operand, cells: &FxHashMap<u64, Option<u8>>, program: &Program) -> Option<u8> {
    match operand {
        Operand::Cell(cell) => cells.get(&program.index_of(cell)).copied().unwrap_or(Some(0)),
        Operand::Pointer(_) | Operand::Register(Register::Input) => None,
        Operand::Register(register) => Some((register == Register::Output).into()),
    }
}

fn describe(program: &Program, instruction: &Instruction) -> Explanation {
    let index = |cell: Cell| program.index_of(cell);
    let [(destination, target), (source, value)] =
        [instruction.destination, instruction.source].map(|operand| match operand {
            Operand::Cell(cell) => (index(cell).to_string(), format!("cell {}", index(cell))),
            Operand::Pointer(cell) => (format!("[{}]", index(cell)), format!("cell [cell {}]", index(cell))),
            Operand::Register(register) => {
                (REGISTERS[register as usize].index.to_string(), REGISTERS[register as usize].as_source.into())
            }
        });
    let meaning = match instruction.destination {
        Operand::Register(register) => REGISTERS[register as usize].as_destination.replace("{}", &value),
        _ => format!("{target} += {value}"),
    };
    Explanation::new(instruction.span, format!("{destination},{source};"), meaning)
}
