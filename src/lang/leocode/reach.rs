//! Follows every way that a player could take, for the tools. Comments on the field are never reached.

use rustc_hash::FxHashSet;

use super::cursor::{Cursor, Modes, Numerals};
use super::field::Field;
use super::instruction::{Action, Instruction};

/// The ways through the padding can be as many as the square of the source's size, so a walk has a budget.
const STEPS_PER_CELL: usize = 16;
const FREE_STEPS: usize = 1 << 20;

/// Tells `visit` of each way in which a cell that is not padding can be met, and says whether any other cell may be
/// reached too. That is so after a `y`, from which the player is taken to go straight on, and if the budget ends.
pub fn walk(field: &Field, mut visit: impl FnMut(Cursor, Instruction)) -> bool {
    let mut waiting: Vec<Cursor> =
        field.players.iter().map(|&(_, position)| Cursor { position, ..Cursor::default() }).collect();
    let (mut visited, mut executes) = (FxHashSet::default(), false);
    for _ in 0..FREE_STEPS + STEPS_PER_CELL * field.cells.len() {
        let Some(cursor) = waiting.pop() else { return executes };
        let spelling = field.at(cursor.position);
        // Blanks are remembered only at the edges, which every way that never bends passes.
        let is_landmark = spelling != ' ' || cursor.position.x < 2 || cursor.position.y < 2;
        if is_landmark && !visited.insert(cursor) {
            continue;
        }
        let instruction = cursor.decode(spelling, &Numerals::default());
        let choices = match instruction {
            Instruction::Act(Action::End | Action::Leave) => 0,
            Instruction::Act(Action::SkipIfZero) => 2,
            Instruction::Act(Action::HeadAnywhere) => 4,
            _ => 1,
        };
        waiting.extend((0..choices).map(|choice| after(field, cursor, instruction, choice)));
        executes |= instruction == Instruction::Act(Action::Execute);
        if (cursor.position.x as usize) < field.line(cursor.position.y).len() {
            visit(cursor, instruction);
        }
    }
    true
}

/// The next cursor, without the modes and digits that do not change where it goes.
pub fn after(field: &Field, cursor: Cursor, instruction: Instruction, choice: u8) -> Cursor {
    Cursor { modes: Modes::default(), ..cursor.after(instruction, choice, field, |_, _| 0) }
}
