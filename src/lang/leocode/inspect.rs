//! Leocode as people see it.

use std::borrow::Cow;

use serde_json::json;

use super::cursor::{Cursor, Modes, Reading};
use super::field::{Field, Position};
use super::instruction::{Instruction, Operation, Steering};
use super::machine::{Machine, player_slot};
use super::pile::{BOTTOM, BOUND, Pile, TOP};
use super::schedule::Member;
use super::{number, table};
use crate::lang::{Explanation, Inspect, StackView, TapeView, View};
use crate::runtime::{Budget, Stop};

const MODES: [(Modes, char); 5] =
    [(Modes::QUEUE, 'q'), (Modes::KEEP, 'u'), (Modes::LOGICAL, 'x'), (Modes::HYPERBOLIC, 'H'), (Modes::INVERSE, 'I')];

/// What a lagging player may take to catch up, only to be shown.
const SHOWING_BYTES: usize = 256 << 20;

/// A player as strict turns would have left it.
struct Player<'a> {
    letter: char,
    cursor: Cursor,
    stack: Cow<'a, [f64]>,
    bound: Option<i64>,
}

impl Inspect for Machine {
    fn dump(&self) -> serde_json::Value {
        let show =
            |&value: &f64| if value.to_bits() == (-0_f64).to_bits() { "-0".into() } else { number::format(value) };
        let player = |Player { letter, cursor, stack, bound }: Player| {
            json!({
                "letter": letter,
                "line": cursor.position.y + 1,
                "column": cursor.position.x + 1,
                "heading": name(cursor.heading),
                "reading": name(cursor.reading),
                "collected": self.segments.drafts.text(cursor.draft),
                "modes": modes(cursor),
                "bound": bound,
                "stack": stack.iter().map(show).collect::<Vec<_>>(),
            })
        };
        let tape =
            self.tape.written(usize::MAX).into_iter().map(|(index, value)| (index.to_string(), json!(show(&value))));
        json!({ "players": self.players_now().map(player).collect::<Vec<_>>(), "tape": tape.collect::<serde_json::Map<_, _>>() })
    }

    fn view(&self) -> View {
        let cells = self
            .tape
            .written(View::MAX_VARIABLES)
            .into_iter()
            .map(|(index, value)| (index, number::format(value)))
            .collect();
        let mut view = View { tape: Some(TapeView { pointer: None, cells }), ..View::default() };
        for Player { letter, cursor, stack, bound } in self.players_now() {
            let reading = if cursor.reading == Reading::Code { String::new() } else { name(cursor.reading) };
            let parts = [
                name(cursor.heading),
                reading,
                modes(cursor),
                bound.map(|bound| format!("bound {bound}")).unwrap_or_default(),
            ];
            view.variables.push((
                letter.into(),
                parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", "),
            ));
            view.stacks.push(StackView::of(format!("stack {letter}"), &stack, |&value| number::format(value)));
        }
        view
    }

    fn next_command(&self) -> String {
        let field = &self.segments.field;
        let describe = |Player { letter, cursor, .. }| {
            let spelling = field.at(cursor.position);
            let meaning = match cursor.decode(spelling, &self.segments.drafts) {
                Instruction::Private(Operation::Push(value)) => format!("push {}", number::format(value)),
                Instruction::Steer(Steering::Nothing) => "nothing".into(),
                Instruction::Steer(Steering::Collect(_)) => "part of a number".into(),
                Instruction::Steer(Steering::Read(Reading::Code)) => "read instructions again".into(),
                _ => table::meaning(spelling),
            };
            if field.players.len() > 1 {
                format!("{letter}: {spelling}  {meaning}")
            } else {
                format!("{spelling}  {meaning}")
            }
        };
        self.players_now().map(describe).collect::<Vec<_>>().join("; ")
    }

    fn markers(&self) -> Vec<((usize, usize), char)> {
        let marker =
            |Player { letter, cursor, .. }| ((cursor.position.y as usize + 1, cursor.position.x as usize + 1), letter);
        self.players_now().map(marker).collect()
    }

    fn close(&mut self) -> Result<(), Stop> {
        self.files.get_mut().close()
    }
}

impl Machine {
    fn players_now(&self) -> impl Iterator<Item = Player<'_>> {
        let moving = self.mover_at(self.point);
        self.members(self.point.place).into_iter().map(move |member| {
            let turns = self.segments[member.segment].turns;
            match moving {
                Some((mover, turn)) if mover.player == member.player => self.player(member, turn, 0),
                _ => {
                    // Those after the mover have not had their turn in its round.
                    let ahead = moving.map_or(member.due + 1, |(mover, _)| {
                        member.due - mover.due + u32::from(member.player > mover.player)
                    });
                    self.player(member, turns.saturating_sub(ahead), turns.saturating_sub(ahead))
                }
            }
        })
    }

    /// The member at turn number `turn` of its segment, of which `unplayed` have yet to take effect.
    fn player(&self, member: Member, turn: u32, unplayed: u32) -> Player<'_> {
        let number = usize::from(member.player);
        let mut slots = [TOP, BOTTOM, BOUND].map(|which| self.stacks.slots[player_slot(member.player, which).index()]);
        let mut stack = Cow::Borrowed(&self.stacks.storage[number].items(slots[TOP])[slots[BOTTOM] as usize..]);
        if unplayed > 0 {
            let mut storage = self.stacks.storage[number].clone();
            let mut texts = Vec::new();
            let mut pile = Pile::new(&mut storage, &mut slots, &mut texts);
            let _ = pile.catch_up(&self.segments, member.segment, unplayed, &mut Budget::new(SHOWING_BYTES));
            stack = Cow::Owned(pile.values().to_vec());
        }
        let bound = Some(slots[BOUND] as i64).filter(|&bound| bound != i64::MAX);
        Player {
            letter: self.segments.field.players[number].0,
            cursor: self.segments.cursor_at(member.segment, turn),
            stack,
            bound,
        }
    }
}

fn name(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

fn modes(cursor: Cursor) -> String {
    MODES.iter().filter(|mode| cursor.modes.has(mode.0)).map(|mode| mode.1).collect()
}

/// The cells that some player can reach, each as it is read there.
pub fn explain(field: &Field) -> Vec<Explanation> {
    let reached = super::reach::reachable(field);
    let mut explanations = Vec::new();
    for (y, x) in (0..field.height()).flat_map(|y| (0..field.line(y).len() as u32).map(move |x| (y, x))) {
        let (position, spelling) = (Position { x, y }, field.at(Position { x, y }));
        let starts = field
            .players
            .contains(&(spelling, position))
            .then(|| format!("player {spelling} starts here, heading right"));
        let meanings: Vec<String> =
            starts.into_iter().chain(reached.get(&position).into_iter().flatten().cloned()).collect();
        if !meanings.is_empty() {
            explanations.push(Explanation::new(field.span(position), spelling, meanings.join("; or ")));
        }
    }
    explanations
}
