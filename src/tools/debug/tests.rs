use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::Modifier;

use super::{Debugger, screen};
use crate::runtime::Alarm;
use crate::{Language, Options, Program};

const PROGRAMS: [(&str, &str); 5] = [
    ("anypl", "........ 0001 .p.m .i.. .... .... .... .... ---. ........"),
    ("addlad", "300,-1;\n5,300;"),
    ("everybodylang", "+>++"),
    ("leocode", "α12+z\nβ 7 z"),
    ("anti-array", "x = 1\ny = \"{é}\"\nx ++"),
];

fn debugger(language: &str, source: &str) -> Debugger {
    let program = Program::load(Language::from_name(language).unwrap(), "test", source).unwrap();
    Debugger::new(program, Options::new(), None, Alarm::default(), true)
}

fn press(debugger: &mut Debugger, keys: &str) {
    for key in keys.chars() {
        debugger.press(match key {
            '\n' => KeyCode::Enter.into(),
            '↓' => KeyCode::Down.into(),
            '→' => KeyCode::Right.into(),
            '\x04' => KeyEvent::new(KeyCode::Char('d'), KeyModifiers::CONTROL),
            _ => KeyCode::Char(key).into(),
        });
        while debugger.is_running() {
            debugger.run_a_while();
        }
    }
}

fn buffer(debugger: &Debugger, width: u16, height: u16) -> Buffer {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal.draw(|frame| screen::draw(frame, debugger)).unwrap().buffer.clone()
}

fn text(debugger: &Debugger) -> String {
    let rows = buffer(debugger, 100, 24)
        .content
        .chunks(100)
        .map(|row| row.iter().map(|cell| cell.symbol()).collect())
        .collect::<Vec<String>>();
    rows.join("\n")
}

fn styled(debugger: &Debugger, modifier: Modifier) -> String {
    buffer(debugger, 100, 24)
        .content
        .iter()
        .filter(|cell| cell.modifier.contains(modifier))
        .map(|cell| cell.symbol())
        .collect()
}

#[track_caller]
fn assert_shows(debugger: &Debugger, parts: &[&str]) {
    let screen = text(debugger);
    parts.iter().for_each(|part| assert!(screen.contains(part), "no `{part}` in\n{screen}"));
}

#[test]
fn each_language_shows_its_state() {
    let expected: [&[&str]; 5] = [
        &["m1 2", "stack (1) 2"],
        &["cell 300 1", "5:1"],
        &["0:1 1:[0]"],
        &["α1α+z", "β β z", "stack α (1) 1"],
        &["x 1", "y \"{é}\""],
    ];
    for ((language, source), parts) in PROGRAMS.into_iter().zip(expected) {
        let mut debugger = debugger(language, source);
        press(&mut debugger, "ss");
        assert_shows(&debugger, parts);
    }
}

#[test]
fn stepping_back_restores_each_screen() {
    for (language, source) in PROGRAMS.into_iter().chain([("everybodylang", "*:*:")]) {
        let mut debugger = debugger(language, source);
        press(&mut debugger, "s");
        let before = text(&debugger);
        press(&mut debugger, "s");
        assert_ne!(text(&debugger), before);
        press(&mut debugger, "p");
        assert_eq!(text(&debugger), before);
    }
}

#[test]
fn every_window_size_keeps_the_keys_in_sight() {
    for (language, source) in PROGRAMS {
        let debugger = debugger(language, source);
        for (width, height) in [0, 1, 2, 7, 47, 48, 200]
            .into_iter()
            .flat_map(|width| [0, 1, 2, 3, 5, 8, 12, 60].map(|height| (width, height)))
        {
            let buffer = buffer(&debugger, width, height);
            assert!(width == 0 || height < 2 || buffer[(0, height - 1)].symbol() == "s");
        }
    }
}

#[test]
fn rows_are_shown_in_their_present_order_with_masked_quadrasets_dimmed() {
    let mut debugger = debugger("anypl", "........ 0001 .p.. .i.. .1S. .8.. .8.. ...B ---. ........");
    press(&mut debugger, "ssssss");
    assert_shows(&debugger, &["0001 .i.. .p.. .1S."]);
    assert!(styled(&debugger, Modifier::DIM).contains(".i.."));
    assert!(styled(&debugger, Modifier::REVERSED).starts_with('B'));
}

#[test]
fn a_run_stops_at_breakpoints() {
    let mut debugger = debugger("everybodylang", "+++[\n->+<\n]:");
    press(&mut debugger, "↓brr");
    assert_shows(&debugger, &["●2▶", "[breakpoint]", "0:[2] 1:1"]);
    press(&mut debugger, "b→→Br");
    assert_shows(&debugger, &["at 2:3", "0:1 1:[1]"]);
    press(&mut debugger, "Br");
    assert_shows(&debugger, &["the program has ended", "│0 "]);
}

#[test]
fn running_out_leaves_only_the_inner_loop_despite_a_rare_branch() {
    let mut debugger = debugger("everybodylang", "++[>+++++[---(+++--- )+++-]u<-]Q");
    press(&mut debugger, &"s".repeat(10));
    press(&mut debugger, "o");
    assert_shows(&debugger, &["[out of the loop]", "at 1:28", "0:2 1:[0]"]);
}

#[test]
fn input_is_typed_when_it_is_needed() {
    let mut debugger = debugger("everybodylang", ";s:,:");
    press(&mut debugger, "r");
    assert_shows(&debugger, &["waits for input"]);
    press(&mut debugger, "12\nr\x04r");
    assert_shows(&debugger, &["│1440 ", "step 5  the program has ended"]);
}

#[test]
fn an_error_is_shown_and_can_be_stepped_back_from() {
    let mut debugger = debugger("anti-array", "x = 0\nprint 1 / x");
    press(&mut debugger, "r");
    assert_shows(&debugger, &["error: division by zero"]);
    press(&mut debugger, "p");
    assert_shows(&debugger, &["at 2:1  print 1 / x"]);
}
