//! What each piece of the text is. The language has no comments, so what no player reaches stands for them.

use rustc_hash::FxHashMap;

use super::cursor::Reading;
use super::field::Field;
use super::instruction::{Action, Instruction, Operation, Steering};
use super::{reach, table};
use crate::lang::{Outline, Role};

pub fn outline(field: &Field) -> Outline {
    // A cell that is reached and does nothing has no role, and is no comment either.
    let mut roles = FxHashMap::default();
    let executes = reach::walk(field, |cursor, instruction| {
        let role: &mut Option<Role> = roles.entry(cursor.position).or_default();
        *role = role.or(role_of(instruction, cursor.reading));
    });
    let mut outline = Outline::default();
    for (position, spelling) in field.written_cells() {
        let span = field.span(position);
        let role = if field.players.contains(&(spelling, position)) {
            outline.define(span, Role::Label, spelling);
            Some(Role::Label)
        } else {
            let by_execution = table::instruction(spelling).filter(|_| executes);
            let unreached = by_execution.map_or(Some(Role::Comment), |instruction| role_of(instruction, Reading::Code));
            roles.get(&position).copied().unwrap_or(unreached)
        };
        role.filter(|_| spelling != ' ').into_iter().for_each(|role| _ = outline.add(span, role));
    }
    outline
}

fn role_of(instruction: Instruction, reading: Reading) -> Option<Role> {
    Some(match (instruction, reading) {
        (Instruction::Steer(Steering::Nothing), Reading::Dive) => Role::Comment,
        (Instruction::Steer(Steering::Nothing), _) => return None,
        (Instruction::Steer(Steering::Head(_) | Steering::TurnAround | Steering::Skip), _) => Role::Control,
        (Instruction::Act(Action::SkipIfZero | Action::HeadAnywhere | Action::Leave | Action::End), _) => Role::Control,
        (Instruction::Steer(Steering::Read(mode)), Reading::Code) | (_, mode) if mode != Reading::Code => match mode {
            Reading::Number => Role::Number,
            Reading::Dive => Role::Comment,
            _ => Role::String,
        },
        (Instruction::Private(Operation::Push(_)), _) => Role::Number,
        (Instruction::Act(Action::WriteNumber | Action::WriteCharacter), _) => Role::InputOutput,
        (Instruction::Act(Action::ReadNumber | Action::ReadCharacter), _) => Role::InputOutput,
        _ => Role::Operator,
    })
}
