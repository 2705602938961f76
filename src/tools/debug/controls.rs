//! What each key does.

use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};
use std::io;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::motion::{Landing, Motion, Navigator};
use super::snapshot::{Position, Snapshot};
use super::stops::{Stops, Watch};
use super::timeline::{Console, RunState, Timeline};
use crate::lang::Session;
use crate::runtime::Alarm;
use crate::source::Source;
use crate::{Options, Program};

const PAGE_LINES: usize = 15;

/// Slow play's steps a second: at first, and at most.
const FIRST_PACE: u32 = 4;
const MAX_PACE: u32 = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Activity {
    Paused,
    Moving(Motion),
    Playing,
    /// With what has been typed so far.
    Asking(Question, String),
    OfferingToForget,
    Helping,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    /// With what goes on once it is answered.
    Input(Box<Activity>),
    Step,
    Watch,
}

/// All that the screen shows.
pub struct Model {
    pub source: Arc<Source>,
    pub console: Rc<RefCell<Console>>,
    pub snapshot: Snapshot,
    pub run_state: RunState,
    pub activity: Activity,
    pub stops: Stops,
    /// The arrows move it, and it follows the program.
    pub cursor: Position,
    /// How many lines of output are hidden below its pane.
    pub scroll: usize,
    /// In steps a second.
    pub pace: u32,
    pub notice: String,
    pub colour: bool,
}

/// Draws the screen during a long motion, and returns a key if one has been pressed.
pub type Refresh<'a> = &'a mut dyn FnMut(&Model) -> Option<KeyEvent>;

pub struct Debugger {
    pub timeline: Timeline,
    pub model: Model,
    /// Keys that came during a motion, and are for afterwards.
    pub typed_ahead: VecDeque<KeyEvent>,
    pub has_quit: bool,
}

impl Debugger {
    pub fn new(
        program: Program,
        options: &Options,
        input: Option<Vec<u8>>,
        alarm: Alarm,
        colour: bool,
    ) -> io::Result<Self> {
        let source = Arc::clone(program.source());
        let timeline = Timeline::new(program, options, input, alarm)?;
        let snapshot = Snapshot::of(&*timeline.session, &source, 0);
        let model = Model {
            source,
            console: Rc::clone(&timeline.console),
            cursor: snapshot.position,
            snapshot,
            run_state: timeline.run_state.clone(),
            activity: Activity::Paused,
            stops: Stops::default(),
            scroll: 0,
            pace: FIRST_PACE,
            notice: String::new(),
            colour,
        };
        Ok(Self { timeline, model, typed_ahead: VecDeque::new(), has_quit: false })
    }

    /// How long to wait for a key before [`Self::work`], if there is any to do.
    pub fn delay(&self) -> Option<Duration> {
        match self.model.activity {
            Activity::Moving(_) => Some(Duration::ZERO),
            Activity::Playing => Some(Duration::from_secs(1) / self.model.pace),
            _ => None,
        }
    }

    /// Performs the whole motion that a key has asked for, or one step of slow play.
    pub fn work(&mut self, refresh: Refresh) {
        let Self { timeline, model, typed_ahead, .. } = self;
        let (activity, stops, source) = (model.activity.clone(), model.stops.clone(), Arc::clone(&model.source));
        let mut poll = |session: &dyn Session, step: u64| {
            model.show(Snapshot::of(session, &source, step), RunState::Ready);
            refresh(model).is_none_or(|key| !interrupts(key, &activity, typed_ahead))
        };
        let mut navigator = Navigator { timeline, stops: &stops, source: &source, poll: &mut poll };
        let landing = match activity {
            Activity::Moving(motion) => navigator.perform(motion),
            Activity::Playing => navigator.play_a_step(),
            _ => return,
        };
        self.land(landing, activity);
    }

    fn land(&mut self, Landing { notice, before }: Landing, activity: Activity) {
        let Self { timeline, model, .. } = self;
        let snapshot = Snapshot::of(&*timeline.session, &model.source, timeline.steps);
        model.show(Snapshot { before, ..snapshot }, timeline.run_state.clone());
        (model.activity, model.notice) = match timeline.run_state {
            RunState::AwaitsInput => (
                Activity::Asking(Question::Input(activity.into()), String::new()),
                "the program waits for input".into(),
            ),
            RunState::Ready if activity == Activity::Playing && notice.is_empty() => (activity, notice),
            _ => (Activity::Paused, notice),
        };
    }

    pub fn press(&mut self, key: KeyEvent) {
        let model = &mut self.model;
        model.notice.clear();
        match (std::mem::replace(&mut model.activity, Activity::Paused), key.code) {
            (Activity::Playing, KeyCode::Char(sign @ ('+' | '-'))) => {
                model.pace = if sign == '+' { MAX_PACE.min(model.pace * 2) } else { model.pace.div_ceil(2) };
                model.activity = Activity::Playing;
            }
            (Activity::Playing | Activity::Helping, code) if code != KeyCode::Char('q') => {}
            _ if is_control(key, 'c') => self.has_quit = true,
            (Activity::Asking(question, text), _) => self.type_key(question, text, key),
            (Activity::OfferingToForget, KeyCode::Char('y')) => {
                self.timeline.forget_typed_input();
                self.start(Motion::ToStep(0));
            }
            (Activity::OfferingToForget, KeyCode::Char('n' | '0') | KeyCode::Enter) => self.start(Motion::ToStep(0)),
            (Activity::OfferingToForget, _) => {}
            (_, code) => self.command(code),
        }
    }

    fn command(&mut self, code: KeyCode) {
        let (model, steps) = (&mut self.model, self.timeline.steps);
        let ((line, column), (first_line, last_line)) = (model.cursor, model.source.lines().into_inner());
        let ask = |question| Activity::Asking(question, String::new());
        match code {
            KeyCode::Char('q') => self.has_quit = true,
            KeyCode::Char('s' | ' ') | KeyCode::Enter => self.start(Motion::ToStep(steps + 1)),
            KeyCode::Char('p') | KeyCode::Backspace => self.start(Motion::ToStep(steps.saturating_sub(1))),
            KeyCode::Char('r') => self.start(Motion::Forward),
            KeyCode::Char('R') => self.start(Motion::Backward),
            KeyCode::Char('o') => self.start(Motion::OutOfLoop),
            KeyCode::Char('0') if self.timeline.has_typed_input() => model.activity = Activity::OfferingToForget,
            KeyCode::Char('0') => self.start(Motion::ToStep(0)),
            KeyCode::Char('a') => model.activity = Activity::Playing,
            KeyCode::Char('?') => model.activity = Activity::Helping,
            KeyCode::Char('g') => model.activity = ask(Question::Step),
            KeyCode::Char('w') => model.activity = ask(Question::Watch),
            KeyCode::Char('i') if model.console.borrow().has_input_ended => model.notice = "the input has ended".into(),
            KeyCode::Char('i') => model.activity = ask(Question::Input(Activity::Paused.into())),
            KeyCode::Char('b') => toggle(&mut model.stops.breakpoints, (line, None)),
            KeyCode::Char('B') => toggle(&mut model.stops.breakpoints, (line, Some(column))),
            KeyCode::Char('[') => model.scroll_output(1),
            KeyCode::Char(']') => model.scroll_output(-1),
            KeyCode::Char('{') => model.scroll_output(PAGE_LINES.cast_signed()),
            KeyCode::Char('}') => model.scroll_output(-PAGE_LINES.cast_signed()),
            KeyCode::Up => model.cursor.0 = line.saturating_sub(1).max(first_line),
            KeyCode::Down => model.cursor.0 = last_line.min(line + 1),
            KeyCode::PageUp => model.cursor.0 = line.saturating_sub(PAGE_LINES).max(first_line),
            KeyCode::PageDown => model.cursor.0 = last_line.min(line + PAGE_LINES),
            KeyCode::Left => model.cursor.1 = column.saturating_sub(1).max(1),
            KeyCode::Right => model.cursor.1 += 1,
            _ => {}
        }
    }

    fn start(&mut self, motion: Motion) {
        self.model.activity = Activity::Moving(motion);
    }

    fn type_key(&mut self, question: Question, mut text: String, key: KeyEvent) {
        match key.code {
            KeyCode::Esc => return,
            KeyCode::Enter => return self.answer(question, &text, false),
            _ if is_control(key, 'j') => return self.answer(question, &text, false),
            _ if is_control(key, 'd') => return self.answer(question, &text, true),
            KeyCode::Backspace => _ = text.pop(),
            KeyCode::Tab => text.push('\t'),
            KeyCode::Char(character) if !key.modifiers.contains(KeyModifiers::CONTROL) => text.push(character),
            _ => {}
        }
        self.model.activity = Activity::Asking(question, text);
    }

    fn answer(&mut self, question: Question, text: &str, is_last: bool) {
        match question {
            Question::Input(next) => {
                self.timeline.feed(&format!("{text}{}", if is_last { "" } else { "\n" }), is_last);
                self.model.activity = *next;
            }
            _ if text.trim().is_empty() => {}
            Question::Step => match text.trim().replace('_', "").parse() {
                Ok(step) => self.start(Motion::ToStep(step)),
                Err(_) => self.model.notice = format!("`{text}` is not the number of a step"),
            },
            Question::Watch => toggle(&mut self.model.stops.watches, Watch::named(text.trim())),
        }
    }
}

impl Model {
    fn show(&mut self, snapshot: Snapshot, run_state: RunState) {
        (self.cursor, self.scroll) = (snapshot.position, 0);
        (self.snapshot, self.run_state) = (snapshot, run_state);
    }

    fn scroll_output(&mut self, lines: isize) {
        let output = &self.console.borrow().output;
        let line_ends = memchr::memchr_iter(b'\n', output.strip_suffix(b"\n").unwrap_or(output)).count();
        self.scroll = self.scroll.saturating_add_signed(lines).min(line_ends);
    }
}

pub fn is_control(key: KeyEvent, letter: char) -> bool {
    key.code == KeyCode::Char(letter) && key.modifiers.contains(KeyModifiers::CONTROL)
}

/// Any key ends a motion that has no end of its own. The others are only given up on purpose, since a key that
/// is held down must not leave a step back half made.
fn interrupts(key: KeyEvent, activity: &Activity, typed_ahead: &mut VecDeque<KeyEvent>) -> bool {
    let leaves = key.code == KeyCode::Char('q') || is_control(key, 'z');
    let is_open_ended = matches!(activity, Activity::Moving(Motion::Forward | Motion::OutOfLoop));
    let only_pauses = !leaves && (is_open_ended || key.code == KeyCode::Esc || is_control(key, 'c'));
    if leaves {
        typed_ahead.clear();
    }
    typed_ahead.extend((!only_pauses).then_some(key));
    leaves || only_pauses
}

fn toggle<T: Ord>(set: &mut BTreeSet<T>, item: T) {
    if !set.remove(&item) {
        set.insert(item);
    }
}
