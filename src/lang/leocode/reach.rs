//! Follows every way that a player could take, for the tools. Comments on the field are never reached.

use rustc_hash::FxHashSet;

use super::cursor::{Cursor, Drafts, Modes};
use super::field::Field;
use super::instruction::{Action, Instruction};

/// Tells `visit` of each way in which a cell can be met, and says whether a `y` is among them. After one the
/// player is taken to go straight on, so any other cell may be reached too.
pub fn walk(field: &Field, mut visit: impl FnMut(Cursor, Instruction)) -> bool {
    let mut waiting: Vec<Cursor> =
        field.players.iter().map(|&(_, position)| Cursor { position, ..Cursor::default() }).collect();
    let (mut visited, mut executes) = (FxHashSet::default(), false);
    while let Some(cursor) = waiting.pop() {
        let spelling = field.at(cursor.position);
        // Blanks are remembered only at the edges, which every way that never bends passes.
        let is_landmark = spelling != ' ' || cursor.position.x < 2 || cursor.position.y < 2;
        if is_landmark && !visited.insert(cursor) {
            continue;
        }
        let instruction = cursor.decode(spelling, &Drafts::default());
        let choices = match instruction {
            Instruction::Act(Action::End | Action::Leave) => 0,
            Instruction::Act(Action::SkipIfZero) => 2,
            Instruction::Act(Action::HeadAnywhere) => 4,
            _ => 1,
        };
        waiting.extend((0..choices).map(|choice| after(field, cursor, instruction, choice)));
        executes |= instruction == Instruction::Act(Action::Execute);
        visit(cursor, instruction);
    }
    executes
}

/// The next cursor, without the modes and digits that do not change where it goes.
pub fn after(field: &Field, cursor: Cursor, instruction: Instruction, choice: u8) -> Cursor {
    Cursor { modes: Modes::default(), ..cursor.after(instruction, choice, field, |_, _| 0) }
}
