//! Leocode in IR: the order of turns, and the last turn of a segment.

mod helpers;
mod operations;
mod shortcuts;

use self::operations::Player;
use super::cursor::Reading;
use super::instruction::{Action, Bulk, Instruction, Operation};
use super::machine::{CLOCK, CLOCK_TICK, Machine, ROUND, SOLO, TAPE, WINDOW_FIRST, WINDOW_LENGTH, player_slot};
use super::schedule::{Kind, Member, Outcome};
use super::segment::Op;
use crate::ir::{BinaryOp, Builder, Cause, Point, Type, Value};

pub fn lower(machine: &mut Machine, point: Point, builder: &mut Builder) {
    let site = &machine.schedule.sites[point.place.index()];
    let mover = match site.mover {
        None if site.kind == Kind::Dispatch => return dispatch(machine, builder),
        Some(mover) if !site.is_surplus => mover,
        _ => return builder.exit(Cause::Leave),
    };
    if !point.inside {
        builder.charge(mover.due);
    }
    let segment = &machine.segments[mover.segment];
    let mut player = Player::new(builder, mover.player, machine.segments.feedback[mover.segment.0 as usize].surprises);
    let mut index = point.offset as usize;
    while let Some(op) = segment.ops.get(index) {
        player.begin(Point::inside(point.place.0, index as u32), op.modes);
        let as_bulk = |next: &Op| match next.operation {
            Operation::Bulk(bulk) if next.modes == op.modes => Some(bulk),
            _ => None,
        };
        let bulks: Vec<Bulk> = segment.ops[index..].iter().map_while(as_bulk).take(helpers::MAX_BULKS).collect();
        if bulks.is_empty() {
            player.operation(op.operation)
        } else {
            player.bulks(&bulks)
        }
        index += bulks.len().max(1);
    }
    player.begin(Point::inside(point.place.0, segment.ops.len() as u32), segment.last.modes);
    // A number that never ends makes new places for ever, and only the interpreter charges for those.
    if segment.last.reading == Reading::Number && !matches!(segment.ending, Instruction::Private(_)) {
        return player.builder.exit(Cause::Leave);
    }
    let outcome = Outcome::of(segment.ending);
    LastTurn { machine, player, mover }.play(outcome);
}

/// Finds the earliest clock, and goes to that player's segment.
fn dispatch(machine: &Machine, builder: &mut Builder) {
    let (mut earliest, mut solo) = (builder.index(-1), Value::ZERO);
    for player in machine.players() {
        let [clock, own_solo] = [CLOCK, SOLO].map(|which| builder.get(player_slot(player, which), Type::I64));
        let is_earlier =
            if player == 0 { builder.truth(true) } else { builder.binary(BinaryOp::LessUnsigned, clock, earliest) };
        (earliest, solo) = (builder.select(is_earlier, clock, earliest), builder.select(is_earlier, own_solo, solo));
    }
    let (round, before) =
        (builder.binary_with(BinaryOp::DivUnsigned, earliest, CLOCK_TICK), builder.get(ROUND, Type::I64));
    let begun = builder.sub(round, before);
    builder.charge_computed(begun);
    builder.set(ROUND, round);
    let solos = (0..).zip(&machine.schedule.sites).filter(|(_, site)| matches!(site.kind, Kind::Solo(..)));
    let solo = builder.resize(solo, Type::I32);
    for (place, path) in builder.switch_on_seen(solo, solos.map(|(place, _)| place)) {
        builder.resume(path);
        builder.jump(Point::arrival(place as u32, 0));
    }
}

struct LastTurn<'a, 'b> {
    machine: &'a mut Machine,
    player: Player<'a, 'b>,
    mover: Member,
}

impl LastTurn<'_, '_> {
    fn play(&mut self, outcome: Outcome) {
        match outcome.instruction {
            Instruction::Steer(_) => {}
            Instruction::Private(operation) if !Player::is_bulky(operation) => self.player.operation(operation),
            Instruction::Act(Action::SkipIfZero) => {
                let value = self.player.pop();
                let skips = self.player.builder.binary_with(BinaryOp::FloatEqual, value, 0);
                let falling = self.player.builder.fork(skips);
                self.go_on(Outcome { choice: 1, ..outcome });
                self.player.builder.resume(falling);
            }
            Instruction::Act(Action::HeadAnywhere) => {
                let heading = self.player.builder.call(&helpers::HEADING, &[], Type::I8);
                let turned = self.player.builder.switch(heading, &[1, 2, 3]);
                for (choice, path) in (0..).zip(turned) {
                    self.go_on(Outcome { choice, ..outcome });
                    self.player.builder.resume(path);
                }
                return self.go_on(Outcome { choice: 3, ..outcome });
            }
            Instruction::Act(Action::Execute) if outcome.spelling == '\0' => return self.execute(),
            Instruction::Act(Action::Execute | Action::Leave | Action::End) => self.player.builder.exit(Cause::Leave),
            Instruction::Act(action @ (Action::Load | Action::Store)) => return self.use_tape(action, outcome),
            Instruction::Act(action @ (Action::WriteNumber | Action::WriteCharacter | Action::Sleep)) => {
                let value = self.player.pop();
                self.player.builder.call(helpers::consumer(action), &[value], Type::I8);
            }
            Instruction::Act(action @ (Action::ReadNumber | Action::ReadCharacter)) => {
                self.player.check_room();
                let value = self.player.builder.call(helpers::producer(action), &[], Type::F64);
                self.player.push(value);
            }
            // The helper plays the whole turn, and a `y` has been half played.
            _ if outcome.spelling != '\0' => self.player.builder.exit(Cause::Leave),
            Instruction::Private(_) | Instruction::Act(_) => self.player.delegate(&helpers::LAST_TURN, 0),
        }
        self.go_on(outcome);
    }

    /// A `y` becomes a switch over the characters that it has executed.
    fn execute(&mut self) {
        let popped = self.player.pop();
        let code = self.player.whole(popped);
        let seen =
            self.machine.segments.feedback[self.mover.segment.0 as usize].executed.iter().map(|&code| code as u64);
        let passed = self.player.passed;
        for (code, path) in self.player.builder.switch_on_seen(code, seen) {
            self.player.builder.resume(path);
            self.player.passed = passed;
            self.play(Outcome::of_executing(code as i64));
        }
    }

    /// Until the segment has missed the window as it is now, a range check stands in for the test.
    fn use_tape(&mut self, action: Action, outcome: Outcome) {
        let stored = (action == Action::Store).then(|| self.player.pop());
        let popped = self.player.pop();
        let (index, builder) = (self.player.whole(popped), &mut *self.player.builder);
        let has_missed = self.machine.segments.feedback[self.mover.segment.0 as usize].missed_window
            == Some(self.machine.tape.window.len());
        let is_near = if has_missed {
            let [first, length] = [WINDOW_FIRST, WINDOW_LENGTH].map(|slot| builder.get(slot, Type::I64));
            let distance = builder.sub(index, first);
            builder.binary(BinaryOp::LessUnsigned, distance, length)
        } else {
            builder.truth(true)
        };
        let distant = builder.fork(is_near);
        match stored {
            Some(value) => builder.store(TAPE, index, value),
            None => {
                let value = builder.load(TAPE, index);
                self.player.push(value);
            }
        }
        self.go_on(outcome);
        self.player.builder.resume(distant);
        match stored {
            Some(value) => drop(self.player.builder.call(&helpers::STORE_DISTANT, &[index, value], Type::I8)),
            None => {
                let value = self.player.builder.call(&helpers::LOAD_DISTANT, &[index], Type::F64);
                self.player.push(value);
            }
        }
        self.go_on(outcome);
    }

    fn go_on(&mut self, outcome: Outcome) {
        let (Machine { schedule, segments, .. }, builder) = (&mut *self.machine, &mut *self.player.builder);
        if !builder.is_live() {
            return;
        }
        let next = schedule.following(self.player.point.place, self.mover, outcome, segments);
        let Kind::Solo(player, segment) = schedule.sites[next.index()].kind else {
            return builder.jump(Point::arrival(next.0, 0));
        };
        let clock = builder.get(player_slot(player, CLOCK), Type::I64);
        let (due, solo) = (
            builder.offset(clock, i64::from(segments[segment].turns) * CLOCK_TICK as i64),
            builder.index(next.0.into()),
        );
        builder.set(player_slot(player, CLOCK), due);
        builder.set(player_slot(player, SOLO), solo);
        builder.jump(Point::arrival(schedule.dispatch.0, 0));
    }
}
