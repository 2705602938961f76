//! A toy language, as the proof of `docs/adding-a-language.md`. A real one would split this into the usual files.
//!
//! It has a ring of 256 bytes and a pointer into it. A place is a line, and a step is a command.

use std::sync::Arc;

use super::{Definition, Explanation, Inspect, Lifecycle, Parsed, Reference, Session, TapeView, View};
use crate::engine::{self, Location, Speculation};
use crate::ir::typed::{Area, Builder, Slot};
use crate::ir::{self, Cause, Point};
use crate::runtime::{Env, Eof, Stop, expose};
use crate::source::{Diagnostics, Source, Span};

static DEFINITION: Definition = Definition {
    name: "toy",
    title: "Toy",
    endings: &["toy"],
    default_eof: Eof::Halt,
    parse: |source, _, diagnostics| Arc::new(parse(source, diagnostics)),
    stream: None,
    reference: || TABLE.map(|(sign, _, meaning)| Reference::new(sign, meaning)).into(),
};

#[derive(Clone, Copy, Debug)]
enum Command {
    Add(u8),
    Move(u8),
    Write,
    /// Goes back so many lines if the cell is not 0.
    Repeat(u32),
    NextLine,
    End,
}

const TABLE: [(char, Command, &str); 8] = [
    ('+', Command::Add(1), "add 1 to the cell"),
    ('-', Command::Add(u8::MAX), "take 1 from the cell"),
    ('>', Command::Move(1), "move to the next cell"),
    ('<', Command::Move(u8::MAX), "move to the cell before"),
    ('.', Command::Write, "write the cell"),
    ('!', Command::Repeat(0), "unless the cell is 0, start this line again"),
    ('^', Command::Repeat(2), "unless the cell is 0, go back two lines"),
    ('\n', Command::NextLine, "go on with the next line"),
];

struct Program {
    lines: Vec<Vec<(Command, Span)>>,
}

fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Program {
    let (mut lines, mut line) = (Vec::new(), Vec::new());
    for (at, sign) in source.text().char_indices() {
        let span = Span::of_char(at, sign);
        match TABLE.iter().find(|entry| entry.0 == sign) {
            Some(entry) => line.push((entry.1, span)),
            None => _ = diagnostics.error(span, format!("`{sign}` is no command")),
        }
        if sign == '\n' {
            lines.push(std::mem::take(&mut line));
        }
    }
    line.push((Command::End, Span::default()));
    lines.push(line);
    Program { lines }
}

impl Program {
    fn at(&self, point: Point) -> (Command, Span) {
        self.lines[point.place.index()][point.offset as usize]
    }
}

impl Parsed for Program {
    fn start(self: Arc<Self>) -> Box<dyn Session> {
        Box::new(Machine { program: self, point: Point::arrival(0, 0), slots: [0], ring: [0; 256] })
    }

    fn explain(&self, source: &Source) -> Vec<Explanation> {
        let explain = |&(command, span): &(Command, Span)| {
            Explanation::new(span, &source.text()[span.range()], format!("{command:?}"))
        };
        self.lines.iter().flatten().map(explain).collect()
    }
}

const POINTER: Slot<u8> = Slot::new(0);
const RING: Area<u8> = Area::table(0, 256);

struct Machine {
    program: Arc<Program>,
    /// Its offset is the index of the next command in the line.
    point: Point,
    slots: [u64; 1],
    ring: [u8; 256],
}

expose!(Machine: slots(slots), area(ring));

impl engine::Machine for Machine {
    fn point(&self) -> Point {
        self.point
    }

    fn resume_at(&mut self, point: Point) {
        self.point = point;
    }

    fn advance<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        let line = self.point.place.0;
        self.point.inside = true;
        self.point = loop {
            env.step::<METERED>()?;
            let pointer = self.slots[POINTER] as u8;
            let cell = &mut self.ring[usize::from(pointer)];
            match self.program.at(self.point).0 {
                Command::Add(amount) => *cell = cell.wrapping_add(amount),
                Command::Move(distance) => self.slots[POINTER] = pointer.wrapping_add(distance).into(),
                Command::Write => env.output.byte(*cell)?,
                Command::Repeat(back) if *cell != 0 => break Point::arrival(line.saturating_sub(back), 0),
                Command::Repeat(_) => {}
                Command::NextLine => break Point::arrival(line + 1, 0),
                Command::End => return Err(Stop::Halt),
            }
            self.point.offset += 1;
        };
        Ok(())
    }

    fn lower<'a>(&'a mut self, start: Point, builder: Builder<'a>) {
        let (line, mut offset) = (start.place.0, start.offset);
        while builder.is_live() {
            builder.checkpoint(Point::inside(line, offset));
            builder.charge(1);
            let pointer = builder.get(POINTER);
            let cell = builder.load(RING, pointer.resize());
            match self.program.at(Point::inside(line, offset)).0 {
                Command::Add(amount) => builder.store(RING, pointer.resize(), cell + amount),
                Command::Move(distance) => builder.set(POINTER, pointer + distance),
                Command::Write => builder.write_byte::<Self>(cell),
                Command::Repeat(back) => {
                    let again = Point::arrival(line.saturating_sub(back), 0);
                    builder.branch(cell.differs(0), again, Point::inside(line, offset + 1));
                }
                Command::NextLine => builder.jump(Point::arrival(line + 1, 0)),
                Command::End => builder.exit(Cause::Leave),
            }
            offset += 1;
        }
    }

    fn speculation(&self, _: ir::SlotId) -> Speculation {
        Speculation::IF_STEADY
    }

    fn locate(&self, point: Point) -> Location {
        Location { span: self.program.at(point).1, name: None }
    }
}

impl Inspect for Machine {
    fn dump(&self) -> serde_json::Value {
        serde_json::json!({ "pointer": self.slots[POINTER], "ring": self.ring[..] })
    }

    fn view(&self) -> View {
        let cell = |position: i64| self.ring[usize::from(position as u8)].to_string();
        View { tape: Some(TapeView::around(self.slots[POINTER] as i64, cell)), ..View::default() }
    }

    fn next_command(&self) -> String {
        format!("{:?}", self.program.at(self.point).0)
    }
}

impl Lifecycle for Machine {}

#[test]
fn a_new_language_gets_compiled_and_gives_the_same_in_every_tier() {
    use crate::{Jit, Language, Options};
    // Each of 255 outer laps moves 253 from the second cell to the third, and writes that.
    let program = crate::Program::load(Language(&DEFINITION), "count.toy", "-\n>---\n->+<!\n>.<<-^").unwrap();
    let expected: Vec<u8> = (1..=255_u8).map(|lap| lap.wrapping_mul(253)).collect();
    for base in [Options::new(), Options::new().max_steps(100_001)] {
        let runs = [base.clone().jit(Jit::Off), base.clone().jit(Jit::Eager), base.jit_threshold(5)].map(|options| {
            let mut output = Vec::new();
            (program.run(&options.keep_state(true), &[][..], &mut output), output)
        });
        let (interpreted, output) = &runs[0];
        assert!(output.len() > 50 && expected.starts_with(output));
        for (outcome, other_output) in &runs[1..] {
            assert!(outcome.stats().regions_compiled > 0 && outcome.stats().side_exits > 0);
            assert_eq!((outcome.state(), other_output), (interpreted.state(), output));
        }
    }
}
