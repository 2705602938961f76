//! Finds the shapes in a program that compiled code treats specially.

use crate::lang::anypl::command::{Action, Command};
use crate::lang::anypl::program::{Column, Program, Row};

pub fn analyse(program: &mut Program, resets_previous: bool) {
    find_latches(program);
    if resets_previous {
        find_needs_for_previous(program);
    }
}

fn find_latches(program: &mut Program) {
    for &latch in &program.counted_rows {
        if let Some((head, Column::FIRST)) = program.fixed_jump(latch)
            && head < latch
            && program.row(head).limit.is_none()
        {
            program.rows[head.index()].innermost_latch.get_or_insert(latch);
        }
    }
}

fn find_needs_for_previous(program: &mut Program) {
    // A 2D run may come across any `k`, and a row that is skipped passes the question on to the next.
    let needs_it_itself = |row: &Row| {
        matches!(row.ending.action, Action::Run(_))
            || row.used_commands().any(|(_, command)| command == Command::ResetPrevious)
    };
    let mut next_needs_it = program.rows.first().is_some_and(needs_it_itself);
    for row in program.rows.iter_mut().rev() {
        row.needs_previous = needs_it_itself(row) || (row.limit.is_some() && next_needs_it);
        next_needs_it = row.needs_previous;
    }
}
