use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::style::Modifier;

use super::stepper::Monitor;
use super::stops::StopMonitor;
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
    Debugger::new(program, &Options::new(), None, Alarm::default(), true).unwrap()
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
        while debugger.delay().is_some() {
            debugger.work(&mut |_| None);
        }
    }
}

fn buffer(debugger: &Debugger, width: u16, height: u16) -> Buffer {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal.draw(|frame| screen::draw(frame, &debugger.model)).unwrap().buffer.clone()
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
    press(&mut debugger, "12\n\x04");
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

#[test]
fn a_restart_offers_to_forget_what_was_typed() {
    let mut debugger = debugger("everybodylang", ";s:");
    press(&mut debugger, "r12\n0");
    assert_shows(&debugger, &["forget the input"]);
    press(&mut debugger, "nr");
    assert_shows(&debugger, &["│144 "]);
    press(&mut debugger, "0yr5\n");
    assert_shows(&debugger, &["│25 "]);
}

#[test]
fn a_watch_stops_at_each_change_in_both_directions() {
    let mut debugger = debugger("anti-array", "x = 1\nloop i = 0 | i < 9000 | i ++ |\n}\nx = 2\nx = 2\nprint x");
    for (keys, notice) in
        [("wx\nr", "[x: unset → 1]"), ("r", "[x: 1 → 2]"), ("rR", "[x: 1 → 2]"), ("R", "step 1  [x: unset")]
    {
        press(&mut debugger, keys);
        assert_shows(&debugger, &[notice, "◉ x"]);
    }
    press(&mut debugger, "wx\nr");
    assert_shows(&debugger, &["has ended"]);
    for (language, source) in [("everybodylang", "+>>+<+-"), ("addlad", "1,-1;2,-1;1,1;"), ("leocode", "15G21Gb")] {
        let mut debugger = self::debugger(language, source);
        press(&mut debugger, if language == "everybodylang" { "w2\nr" } else { "wcell 2\nr" });
        assert_shows(&debugger, &["[cell 2: 0 → 1]"]);
    }
}

#[test]
fn it_goes_to_a_step_and_marks_what_that_changed() {
    let mut debugger = debugger("everybodylang", "={65}>+++");
    press(&mut debugger, "g4\n");
    assert_shows(&debugger, &["step 4 ", "0:65'A'"]);
    assert_eq!(styled(&debugger, Modifier::UNDERLINED), "+[2]");
    press(&mut debugger, "g2\n");
    assert_eq!(styled(&debugger, Modifier::UNDERLINED), "+1");
    press(&mut debugger, "gx\n");
    assert_shows(&debugger, &["step 2  [`x` is not"]);
}

#[test]
fn slow_play_takes_a_step_at_a_time_and_heeds_breakpoints() {
    let mut debugger = debugger("everybodylang", "+++\n>+");
    press(&mut debugger, "↓b");
    ['a', '+'].into_iter().for_each(|key| debugger.press(KeyCode::Char(key).into()));
    debugger.work(&mut |_| None);
    assert_shows(&debugger, &["step 1  [8 a second]"]);
    press(&mut debugger, "-");
    assert_shows(&debugger, &["step 3  [breakpoint]"]);
}

#[test]
fn the_output_scrolls() {
    let mut debugger = debugger("anti-array", "loop i = 100 | i < 130 | i ++ |\nprint i * 10\n}");
    for (keys, shown) in [("r", "│1290"), ("{[", "│1130"), ("{{", "│1000"), ("}}", "│1290")] {
        press(&mut debugger, keys);
        assert_shows(&debugger, &[shown]);
    }
}

#[test]
fn the_help_and_the_manual_list_the_same_keys() {
    let (mut debugger, manual) = (debugger("addlad", ""), include_str!("../../../docs/debugger.md").replace('`', ""));
    press(&mut debugger, "?");
    for (keys, does) in screen::HELP {
        assert_shows(&debugger, &[keys, does]);
        assert!(manual.contains(&format!("| {keys} | {does} |")), "{keys}");
    }
}

#[test]
fn stepping_back_writes_no_file_again_and_reads_what_was_first_there() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.txt");
    std::fs::write(&path, "4").unwrap();
    let program = Program::load(Language::from_name("leocode").unwrap(), "", "0\"a\"R@X1+:0\"a\"W#X#b").unwrap();
    let mut debugger =
        Debugger::new(program, &Options::new().dir(folder.path()), None, Alarm::default(), true).unwrap();
    press(&mut debugger, "r");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "5");
    std::fs::remove_file(&path).unwrap();
    press(&mut debugger, "ppppp0r");
    assert_shows(&debugger, &["│5 ", "has ended"]);
    assert!(debugger.timeline.close().is_ok() && !path.exists());
}

/// Each has a hot inner loop, and comes to its last line now and then.
const NESTS: [(&str, &str); 6] = [
    (
        "anypl",
        "........ 0001 .... .... .... .... .... .... ---- ........\ninner... 9999 .4.. .... .... .... .... .... 411= ........\n........ 0005 .5.. .... .... .... .... .... 011L inner...",
    ),
    ("addlad", "400,-1;\n300,-1;-3,[300];\n-4,400;"),
    ("everybodylang", "+++++[>o[-u]<\n-]"),
    ("leocode", "→`99`→(:?↓↓\n     ↑   ←\n↑        ~←"),
    ("leocode", "α→1~↓\n ↑  ←\nβ→  ↓\n ↑  ←"),
    ("anti-array", "loop i = 0 | i < 5 | i ++ |\nloop j = 0 | j < 300 | j ++ | }\nprint i }"),
];

#[test]
fn compiled_code_stops_at_the_same_steps_as_single_steps_do() {
    for (language, source) in NESTS {
        let stops = |options: Options, first_keys: &str| {
            let program = Program::load(Language::from_name(language).unwrap(), "", source).unwrap();
            let mut debugger =
                Debugger::new(program, &options.max_steps(20_000), None, Alarm::default(), true).unwrap();
            press(&mut debugger, &format!("{first_keys}↓↓↓b"));
            let mut stop = |key: char| {
                press(&mut debugger, &key.to_string());
                (debugger.timeline.steps, debugger.timeline.session.dump())
            };
            "rrrrRRrrrrrrrrR".chars().map(&mut stop).collect::<Vec<_>>()
        };
        // A watch that never changes makes the run go a step at a time.
        let (compiled, stepped) = (stops(Options::new().jit_threshold(5), ""), stops(Options::new(), "wnothing\n"));
        assert_eq!(compiled, stepped, "{language}");
        assert!(compiled[0].0 < compiled[3].0 && compiled[4] == compiled[2], "{language}: {compiled:?}");
    }
}

#[test]
fn a_breakpoint_on_any_command_is_met_and_marks_no_other_place() {
    for (language, source) in NESTS {
        let mut stepped = debugger(language, source);
        for _ in 0..12 {
            press(&mut stepped, "s");
            let program = Program::load(Language::from_name(language).unwrap(), "", source).unwrap();
            let mut running =
                Debugger::new(program, &Options::new().max_steps(99), None, Alarm::default(), true).unwrap();
            let (line, column) = stepped.model.snapshot.position;
            running.model.stops.breakpoints.insert((line, Some(column)));
            if running.model.snapshot.position != (line, column) {
                press(&mut running, "r");
                assert!(running.timeline.steps <= stepped.timeline.steps, "{language} at {line}:{column}");
            }
        }
    }
    let mut debugger = debugger("everybodylang", "+[>]+");
    press(&mut debugger, "→→→→B");
    let (model, session) = (&debugger.model, &*debugger.timeline.session);
    assert!(!StopMonitor::new(&model.stops, &model.source, session, 0, true).has_breakpoint(&session.text_of_place()));
}
