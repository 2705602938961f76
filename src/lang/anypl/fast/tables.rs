//! The program's text as arrays, for compiled code that finds out only at run time which row it needs.

use crate::ir::typed::Area;
use crate::lang::anypl::command::{Action, Command, Way};
use crate::lang::anypl::grid::Square;
use crate::lang::anypl::program::{Column, Program, RowId};

pub const LABEL_BYTES: usize = 8;

/// Each is empty unless the program has a command that needs it.
#[derive(Default)]
pub struct Tables {
    /// The labels from 255 rows before the first to 256 after the last, so no index has to wrap.
    pub labels: Vec<u8>,
    /// For each [`Square`], the opcode of the command that the source has there.
    pub opcodes: Vec<u8>,
    /// The command of each opcode.
    pub commands: Vec<Command>,
    /// For each direction, the square that one step from the first leads to.
    pub strides: Vec<u32>,
}

impl Tables {
    pub fn of(program: &Program) -> Self {
        let mut tables = Self::default();
        if program.copies_labels {
            let first = program.away(RowId(0), Way::Back, u8::MAX).index();
            let rows = program.rows.iter().cycle().skip(first).take(program.rows.len() + 2 * 256);
            tables.labels = rows.flat_map(|row| row.label).collect();
        }
        if program.rows.iter().any(|row| matches!(row.ending.action, Action::Run(_))) {
            tables.number_commands(program);
            tables.strides = (0..=u8::MAX).map(|direction| Square(0).moved(direction, 1, program).0).collect();
        }
        tables
    }

    /// Where the label of `row` starts.
    pub fn label_index(row: RowId) -> i64 {
        (i64::from(row.0) + i64::from(u8::MAX)) * LABEL_BYTES as i64
    }

    pub fn labels_area(&self) -> Area<u8> {
        Area::table(4, self.labels.len() as u32)
    }

    pub fn opcodes_area(&self) -> Area<u8> {
        Area::table(5, self.opcodes.len() as u32)
    }

    pub fn strides_area(&self) -> Area<u32> {
        Area::table(6, self.strides.len() as u32)
    }

    fn number_commands(&mut self, program: &Program) {
        let mut by_spelling = [[None; 256]; 4];
        self.opcodes = vec![0; program.rows.len() * Square::PER_ROW as usize];
        for (row, opcodes) in program.rows.iter().zip(self.opcodes.chunks_mut(Square::PER_ROW as usize)) {
            for (index, opcode) in opcodes.iter_mut().enumerate().take(Column::COMMANDS) {
                let known = &mut by_spelling[index % 4][usize::from(row.spellings[index])];
                *opcode = *known.get_or_insert_with(|| opcode_of(row.command(index), &mut self.commands));
            }
        }
    }
}

fn opcode_of(command: Command, commands: &mut Vec<Command>) -> u8 {
    let index = commands.iter().position(|&other| other == command).unwrap_or_else(|| {
        commands.push(command);
        commands.len() - 1
    });
    index as u8
}
