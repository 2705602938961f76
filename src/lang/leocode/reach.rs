//! Follows every way that a player could take, for `explain`. Comments on the field are never reached.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::{Cursor, Drafts, Modes, Reading};
use super::field::{Field, Position};
use super::instruction::{Action, Instruction, Steering};
use super::table;

/// What each cell that can be reached means there. After a `y` the player is taken to go straight on,
/// so with one on the field the other cells are listed too.
pub fn reachable(field: &Field) -> FxHashMap<Position, BTreeSet<String>> {
    let mut waiting: Vec<Cursor> =
        field.players.iter().map(|&(_, position)| Cursor { position, ..Cursor::default() }).collect();
    let (mut visited, mut meanings, mut executes) =
        (FxHashSet::default(), FxHashMap::<_, BTreeSet<_>>::default(), false);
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
        let after = |choice| Cursor { modes: Modes::default(), ..cursor.after(instruction, choice, field, |_, _| 0) };
        waiting.extend((0..choices).map(after));
        executes |= instruction == Instruction::Act(Action::Execute);
        let meaning = match (instruction, cursor.reading) {
            (Instruction::Steer(Steering::Nothing), _) => continue,
            (Instruction::Steer(Steering::Collect(_)), _) => "part of a number".into(),
            (Instruction::Steer(Steering::Read(Reading::Code)), _) => "read instructions again".into(),
            (Instruction::Private(_), Reading::Number) => "push that number".into(),
            (Instruction::Private(_), Reading::String | Reading::Character) => format!("push {}", u32::from(spelling)),
            (Instruction::Steer(Steering::Skip) | Instruction::Act(Action::SkipIfZero), _) => {
                let Position { x, y } = after(1).position;
                format!("{} (to {}:{})", table::meaning(spelling), y + 1, x + 1)
            }
            _ => table::meaning(spelling),
        };
        meanings.entry(cursor.position).or_default().insert(meaning);
    }
    for y in (0..field.height()).filter(|_| executes) {
        for (x, &(spelling, _)) in
            (0..).zip(field.line(y)).filter(|(_, cell)| cell.0 != ' ' && table::instruction(cell.0).is_some())
        {
            meanings.entry(Position { x, y }).or_insert_with(|| [table::meaning(spelling)].into());
        }
    }
    meanings
}
