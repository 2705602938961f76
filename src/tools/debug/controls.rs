//! What each key does.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::loop_exit::{LoopExit, Verdict};
use super::timeline::{Condition, Timeline};
use crate::runtime::Alarm;
use crate::{Options, Program};

/// How long the program runs between two looks at the keyboard.
const SLICE: Duration = Duration::from_millis(40);

/// The steps between two looks at the clock, when nothing needs watching.
const STRIDE: u64 = 20_000;

const PAGE_LINES: usize = 15;

pub enum Activity {
    Paused,
    Running,
    LeavingLoop(LoopExit),
    /// A line of input.
    Typing(String),
}

pub struct Debugger {
    pub timeline: Timeline,
    pub activity: Activity,
    /// A line, and a column unless it is on the whole line.
    pub breakpoints: BTreeSet<(usize, Option<usize>)>,
    /// The line and column that the arrows move. It follows the program.
    pub cursor: (usize, usize),
    pub notice: &'static str,
    pub colour: bool,
    pub has_quit: bool,
}

impl Debugger {
    pub fn new(program: Program, options: Options, input: Option<Vec<u8>>, alarm: Alarm, colour: bool) -> Self {
        let timeline = Timeline::new(program, options, input, alarm);
        Self {
            cursor: timeline.position(),
            timeline,
            activity: Activity::Paused,
            breakpoints: BTreeSet::new(),
            notice: "",
            colour,
            has_quit: false,
        }
    }

    pub fn is_running(&self) -> bool {
        matches!(self.activity, Activity::Running | Activity::LeavingLoop(_))
    }

    pub fn press(&mut self, key: KeyEvent) {
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
        let (was_running, (line, column)) = (self.is_running(), self.cursor);
        let (first_line, last_line) = self.timeline.program.source().lines().into_inner();
        self.notice = "";
        match (std::mem::replace(&mut self.activity, Activity::Paused), key.code) {
            _ if was_running && key.code != KeyCode::Char('q') => {}
            (_, KeyCode::Char('c')) if is_control => self.has_quit = true,
            (Activity::Typing(text), code) => self.type_key(text, code, is_control),
            (_, KeyCode::Char('q')) => self.has_quit = true,
            (_, KeyCode::Char('s' | ' ') | KeyCode::Enter) => self.travel(|timeline| timeline.advance(1)),
            (_, KeyCode::Char('p') | KeyCode::Backspace) => {
                self.travel(|timeline| timeline.go_to(timeline.steps.saturating_sub(1)))
            }
            (_, KeyCode::Char('0')) => self.travel(|timeline| timeline.go_to(0)),
            (_, KeyCode::Char('r')) => self.activity = Activity::Running,
            (_, KeyCode::Char('o')) => {
                self.activity = Activity::LeavingLoop(LoopExit::new(self.offset(), self.timeline.steps))
            }
            (_, KeyCode::Char('b')) => self.toggle((line, None)),
            (_, KeyCode::Char('B')) => self.toggle((line, Some(column))),
            (_, KeyCode::Char('i')) if self.timeline.console.borrow().has_input_ended => {
                self.notice = "the input has ended"
            }
            (_, KeyCode::Char('i')) => self.activity = Activity::Typing(String::new()),
            (_, KeyCode::Up) => self.cursor.0 = line.saturating_sub(1).max(first_line),
            (_, KeyCode::Down) => self.cursor.0 = last_line.min(line + 1),
            (_, KeyCode::PageUp) => self.cursor.0 = line.saturating_sub(PAGE_LINES).max(first_line),
            (_, KeyCode::PageDown) => self.cursor.0 = last_line.min(line + PAGE_LINES),
            (_, KeyCode::Left) => self.cursor.1 = column.saturating_sub(1).max(1),
            (_, KeyCode::Right) => self.cursor.1 += 1,
            _ => {}
        }
    }

    pub fn run_a_while(&mut self) {
        let start = Instant::now();
        while self.is_running() && start.elapsed() < SLICE {
            if matches!(self.activity, Activity::Running) && self.breakpoints.is_empty() {
                self.travel(|timeline| timeline.advance(STRIDE));
            } else {
                self.watch_a_step();
            }
        }
    }

    fn watch_a_step(&mut self) {
        let before = self.positions();
        self.timeline.advance(1);
        let (offset, steps, has_ended) =
            (self.offset(), self.timeline.steps, matches!(self.timeline.condition, Condition::Ended(_)));
        // A breakpoint on a line stops a run that enters the line, or goes back within it.
        let hits = |&(line, column): &(usize, usize)| {
            let has_entered = || !before.iter().any(|earlier| earlier.0 == line && earlier.1 < column);
            self.breakpoints.contains(&(line, Some(column)))
                || (self.breakpoints.contains(&(line, None)) && has_entered())
        };
        let pause = match &mut self.activity {
            Activity::LeavingLoop(exit) => exit.watch(offset, steps, has_ended).map(|verdict| match verdict {
                Verdict::Left(step) => (step, "out of the loop"),
                Verdict::NoLoop(step) => (step, "the run does not come back here"),
            }),
            _ => self.positions().iter().any(hits).then_some((steps, "breakpoint")),
        };
        if let Some((step, notice)) = pause {
            (self.activity, self.notice) = (Activity::Paused, notice);
            if step != steps {
                self.timeline.go_to(step);
            }
        }
        self.follow();
    }

    fn travel(&mut self, go: impl FnOnce(&mut Timeline)) {
        go(&mut self.timeline);
        self.follow();
    }

    fn follow(&mut self) {
        self.cursor = self.timeline.position();
        match self.timeline.condition {
            Condition::Ready => {}
            Condition::Starved => {
                (self.activity, self.notice) = (Activity::Typing(String::new()), "the program waits for input")
            }
            Condition::Ended(_) => self.activity = Activity::Paused,
        }
    }

    fn type_key(&mut self, mut text: String, code: KeyCode, is_control: bool) {
        match code {
            KeyCode::Esc => return,
            KeyCode::Enter => return self.feed(&(text + "\n"), false),
            KeyCode::Char('d') if is_control => return self.feed(&text, true),
            KeyCode::Backspace => _ = text.pop(),
            KeyCode::Char(character) if !is_control => text.push(character),
            _ => {}
        }
        self.activity = Activity::Typing(text);
    }

    fn feed(&mut self, text: &str, is_last: bool) {
        let console = &mut *self.timeline.console.borrow_mut();
        console.input.extend(text.as_bytes());
        console.has_input_ended = is_last;
        if self.timeline.condition == Condition::Starved {
            self.timeline.condition = Condition::Ready;
        }
    }

    fn toggle(&mut self, breakpoint: (usize, Option<usize>)) {
        if !self.breakpoints.remove(&breakpoint) {
            self.breakpoints.insert(breakpoint);
        }
    }

    fn offset(&self) -> u32 {
        self.timeline.session.location().span.start
    }

    /// Where each player stands, or else the next command.
    fn positions(&self) -> Vec<(usize, usize)> {
        let markers = self.timeline.markers();
        if markers.is_empty() {
            vec![self.timeline.position()]
        } else {
            markers.into_iter().map(|marker| marker.0).collect()
        }
    }
}
