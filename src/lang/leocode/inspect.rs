//! Leocode as people see it.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde_json::json;

use super::cursor::{Cursor, Modes, Reading};
use super::field::{Field, Position};
use super::instruction::{Action, Instruction, Operation, Steering};
use super::machine::Machine;
use super::schedule::Member;
use super::stack::UNBOUNDED;
use super::state::State;
use super::{number, reach, table};
use crate::lang::{Explanation, Inspect, StackView, TapeView, View};
use crate::runtime::{Alarm, Budget};
use crate::source::Source;

const MODES: [(Modes, char); 5] =
    [(Modes::QUEUE, 'q'), (Modes::KEEP, 'u'), (Modes::LOGICAL, 'x'), (Modes::HYPERBOLIC, 'H'), (Modes::INVERSE, 'I')];

/// The machine as strict turns would have left it.
struct Present<'a> {
    machine: &'a Machine,
    /// Stands in for the machine's own state, in which players may be ahead.
    replayed: Option<State>,
    members: Vec<Member>,
    /// Who is in the middle of a round, and the turn of its segment that it has reached.
    mover: Option<(Member, u32)>,
}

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
                "collected": self.segments.numerals.text(cursor.numeral),
                "modes": modes(cursor),
                "bound": bound,
                "stack": stack.iter().map(show).collect::<Vec<_>>(),
            })
        };
        let present = Present::of(self);
        let tape = present.cells(usize::MAX).map(|(index, value)| (index.to_string(), json!(show(&value))));
        json!({ "players": present.players().map(player).collect::<Vec<_>>(), "tape": tape.collect::<serde_json::Map<_, _>>() })
    }

    fn view(&self) -> View {
        let present = Present::of(self);
        let cells = present.cells(View::MAX_VARIABLES).map(|(index, value)| (index, number::format(value))).collect();
        let mut view = View { tape: Some(TapeView { pointer: None, cells }), ..View::default() };
        for Player { letter, cursor, stack, bound } in present.players() {
            let reading = if cursor.reading == Reading::Code { String::new() } else { name(cursor.reading) };
            let bound = bound.map(|bound| format!("bound {bound}")).unwrap_or_default();
            let mut parts = vec![name(cursor.heading), reading, modes(cursor), bound];
            parts.retain(|part| !part.is_empty());
            view.variables.push((letter.into(), parts.join(", ")));
            view.stacks.push(StackView::of(format!("stack {letter}"), &stack, |&value| number::format(value)));
        }
        view
    }

    fn next_command(&self) -> String {
        let field = &self.segments.field;
        let describe = |Player { letter, cursor, .. }| {
            let spelling = field.at(cursor.position);
            let meaning = meaning(cursor.decode(spelling, &self.segments.numerals), spelling);
            let mover = if field.players.len() > 1 { format!("{letter}: ") } else { String::new() };
            format!("{mover}{spelling}  {meaning}")
        };
        Present::of(self).players().map(describe).collect::<Vec<_>>().join("; ")
    }

    fn markers(&self) -> Vec<((usize, usize), char)> {
        let marker =
            |Player { letter, cursor, .. }| ((cursor.position.y as usize + 1, cursor.position.x as usize + 1), letter);
        Present::of(self).players().map(marker).collect()
    }
}

impl<'a> Present<'a> {
    fn of(machine: &'a Machine) -> Self {
        let Ok(Some((replayed, board))) = machine.replay(&Alarm::default()) else {
            let members = machine.members(machine.point.place);
            // A solo does not know in which round it is due, but its clock does.
            let timed =
                |(mover, turn): (Member, u32)| Some((*members.iter().find(|it| it.player == mover.player)?, turn));
            return Self { machine, replayed: None, mover: machine.mover_at(machine.point).and_then(timed), members };
        };
        let members = machine.members_on(&board);
        let earliest = members.iter().min_by_key(|member| member.due);
        let mover = earliest.map(|&mover| (mover, machine.segments[mover.segment].turns - 1));
        Self { machine, replayed: Some(replayed), members, mover }
    }

    fn state(&self) -> &State {
        self.replayed.as_ref().unwrap_or(&self.machine.state)
    }

    /// Up to `most` of the tape's cells that are not 0, in order. -0 counts.
    fn cells(&self, most: usize) -> impl Iterator<Item = (i64, f64)> {
        let mut cells = self.state().tape.sample(most);
        cells.sort_unstable_by_key(|cell| cell.0);
        cells.into_iter()
    }

    fn players(&self) -> impl Iterator<Item = Player<'_>> {
        self.members.iter().map(|&member| {
            let turns_left = match self.mover {
                Some((mover, turn)) if mover == member && self.replayed.is_none() => {
                    return self.player(member, turn, 0);
                }
                // Those before the mover have had their turn in its round.
                Some((mover, _)) => member.due - mover.due + u32::from(member.player >= mover.player),
                None => member.due + 1,
            };
            let turn = self.machine.segments[member.segment].turns.saturating_sub(turns_left);
            self.player(member, turn, turn)
        })
    }

    /// The member at turn number `turn` of its segment, of which `unplayed` have yet to take effect.
    fn player(&self, Member { player, segment, .. }: Member, turn: u32, unplayed: u32) -> Player<'_> {
        let (state, segments) = (self.state(), &self.machine.segments);
        let (mut stack, mut bound) = (Cow::Borrowed(state.values(player)), state.bound(player));
        if unplayed > 0 {
            let (mut copy, budget) = (State::new(1), &mut Budget::new(usize::MAX));
            // Without memory for that, the player is shown as it lags.
            if copy.set_stack(0, &stack, bound, budget).is_ok()
                && copy.catch_up(0, &segments[segment], unplayed, budget).is_ok()
            {
                (stack, bound) = (Cow::Owned(copy.values(0).to_vec()), copy.bound(0));
            }
        }
        Player {
            letter: segments.field.players[usize::from(player)].0,
            cursor: segments.cursor_at(segment, turn),
            stack,
            bound: Some(bound).filter(|&bound| bound != UNBOUNDED),
        }
    }
}

fn meaning(instruction: Instruction, spelling: char) -> String {
    match instruction {
        Instruction::Private(Operation::Push(value)) => format!("push {}", number::format(value)),
        Instruction::Steer(Steering::Nothing) => "nothing".into(),
        Instruction::Steer(Steering::Collect(_)) => "part of a number".into(),
        Instruction::Steer(Steering::Read(Reading::Code)) => "read instructions again".into(),
        _ => table::meaning(spelling),
    }
}

fn name(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

fn modes(cursor: Cursor) -> String {
    MODES.iter().filter(|mode| cursor.modes.has(mode.0)).map(|mode| mode.1).collect()
}

/// The cells that some player can reach, each as it is read there.
pub fn explain(field: &Field, source: &Source) -> Vec<Explanation> {
    let (mut reached, mut targets) = (FxHashMap::<_, BTreeSet<_>>::default(), FxHashMap::default());
    let executes = reach::walk(field, |cursor, instruction| {
        let spelling = field.at(cursor.position);
        let meaning = match (instruction, cursor.reading) {
            (Instruction::Steer(Steering::Nothing), _) => return,
            (Instruction::Private(_), Reading::Number) => "push that number".into(),
            (Instruction::Steer(Steering::Skip) | Instruction::Act(Action::SkipIfZero), _) => {
                let target = reach::after(field, cursor, instruction, 1).position;
                targets.insert(cursor.position, field.span(target));
                format!("{} (to {})", table::meaning(spelling), target.in_source(source))
            }
            (Instruction::Private(_), Reading::Code) => table::meaning(spelling),
            _ => meaning(instruction, spelling),
        };
        reached.entry(cursor.position).or_default().insert(meaning);
    });
    let explain = |(position, spelling): (Position, char)| {
        let starts = field.players.contains(&(spelling, position));
        let start = starts.then(|| format!("player {spelling} starts here, heading right"));
        let may_run = executes && spelling != ' ' && table::instruction(spelling).is_some();
        let met = reached.remove(&position).or_else(|| may_run.then(|| [table::meaning(spelling)].into()));
        let meanings: Vec<String> = start.into_iter().chain(met.into_iter().flatten()).collect();
        (!meanings.is_empty()).then(|| Explanation {
            target: targets.get(&position).copied(),
            ..Explanation::new(field.span(position), spelling, meanings.join("; or "))
        })
    };
    field.written_cells().filter_map(explain).collect()
}
