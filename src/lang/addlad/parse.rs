//! Reads instructions, and reports everything that is wrong with them.

use rustc_hash::FxHashMap;

use super::program::{Cell, Instruction, Operand, Program};
use super::table::REGISTERS;
use crate::ir::typed::Slot;
use crate::source::{Diagnostics, Source, Span};

const SHAPE: &str =
    "an instruction is `destination,source;`, and an operand is an integer such as `7` or `-1`, or `[7]`";

/// A character that is neither comment nor white space.
pub type Mark = (Span, char);

pub fn parse(source: &Source, tape_size: u64, diagnostics: &mut Diagnostics) -> Program {
    let program = Program { instructions: Vec::new(), far_cells: vec![0], tape_size };
    let mut parser = Parser { diagnostics, program, slots: FxHashMap::default() };
    for_each_instruction(source.text(), |marks| {
        if let [.., (_, ';')] = marks {
            parser.instruction(marks);
        } else {
            parser.diagnostics.warning(extent(marks), "this unfinished instruction is ignored").help("end it with `;`");
        }
    });
    parser.program
}

/// Hands `take` the marks of each, up to and including its semicolon. The last may have none.
pub fn for_each_instruction(text: &str, mut take: impl FnMut(&[Mark])) {
    let (mut marks, mut in_comment) = (Vec::new(), false);
    for (at, character) in text.char_indices() {
        in_comment = (in_comment || character == '#') && character != '\n';
        if in_comment || is_blank(character) {
            continue;
        }
        marks.push((Span::of_char(at, character), character));
        if character == ';' {
            take(&marks);
            marks.clear();
        }
    }
    if !marks.is_empty() {
        take(&marks);
    }
}

/// Python, and so the original, takes the four separators for white space too.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || ('\x1c'..='\x1f').contains(&character)
}

struct Parser<'a> {
    diagnostics: &'a mut Diagnostics,
    program: Program,
    slots: FxHashMap<u64, Slot<u8>>,
}

fn extent(marks: &[Mark]) -> Span {
    marks[0].0.to(marks[marks.len() - 1].0)
}

impl Parser<'_> {
    /// `marks` ends with its semicolon.
    fn instruction(&mut self, marks: &[Mark]) {
        let span = extent(marks);
        if let Some((span, found)) =
            marks.iter().find(|mark| !matches!(mark.1, '0'..='9' | '-' | '[' | ']' | ',' | ';'))
        {
            self.diagnostics.error(*span, format!("`{found}` cannot stand in an instruction")).help(SHAPE);
            return;
        }
        let mut operands = marks.split_inclusive(|mark| mark.1 == ',');
        let (Some(destination), Some(source), None) = (operands.next(), operands.next(), operands.next()) else {
            let count = if marks.len() == 1 { 0 } else { marks.split(|mark| mark.1 == ',').count() };
            self.diagnostics
                .error(span, format!("an instruction takes two operands, but this one has {count}"))
                .help(SHAPE);
            return;
        };
        if let (Some(destination), Some(source)) = (self.operand(destination), self.operand(source)) {
            self.program.instructions.push(Instruction { destination, source, span });
        }
    }

    /// `marks` ends with the comma or semicolon after the operand.
    fn operand(&mut self, marks: &[Mark]) -> Option<Operand> {
        let written = &marks[..marks.len() - 1];
        let span = extent(if written.is_empty() { marks } else { written });
        let (is_pointer, number) = match written {
            [(_, '['), inner @ .., (_, ']')] => (true, inner),
            _ => (false, written),
        };
        let (sign, digits) = if let [(_, '-'), digits @ ..] = number { (-1, digits) } else { (1, number) };
        let append =
            |size: i128, mark: &Mark| Some(size.saturating_mul(10).saturating_add(mark.1.to_digit(10)?.into()));
        let index = digits.iter().try_fold(0, append).filter(|_| !digits.is_empty()).map(|size| sign * size);
        let size = self.program.tape_size;
        let (message, help) = match index {
            None if written.is_empty() => ("an operand is missing".into(), SHAPE),
            None => ("this is not an operand".into(), SHAPE),
            Some(..-4) => ("there is no index below -4".into(), "the registers are -1 to -4"),
            Some(..0) if is_pointer => {
                ("a register cannot be a pointer".into(), "add it to a cell, and put that in brackets")
            }
            Some(index @ ..0) => return Some(Operand::Register(REGISTERS[(-1 - index) as usize].register)),
            Some(index) if index >= size.into() => {
                (format!("this index lies past the tape of {size} cells"), "-s N makes the tape N cells long")
            }
            Some(index) => {
                let cell = self.cell(index as u64);
                return Some(if is_pointer { Operand::Pointer(cell) } else { Operand::Cell(cell) });
            }
        };
        self.diagnostics.error(span, message).help(help);
        None
    }

    fn cell(&mut self, index: u64) -> Cell {
        let far_cells = &mut self.program.far_cells;
        u8::try_from(index).map(Cell::Near).unwrap_or_else(|_| {
            Cell::Far(*self.slots.entry(index).or_insert_with(|| {
                far_cells.push(index);
                Slot::new(far_cells.len() as u32 - 1)
            }))
        })
    }
}
