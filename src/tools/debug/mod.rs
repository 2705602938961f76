//! The debugger: a run that can go both ways (`timeline.rs`), what keys do to it (`controls.rs`), and
//! how it looks (`screen.rs`, `listing.rs`).

mod controls;
mod listing;
mod loop_exit;
mod screen;
#[cfg(test)]
mod tests;
mod timeline;

use std::io;
use std::time::Duration;

use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use ratatui::crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use ratatui::crossterm::{cursor, execute};
use ratatui::prelude::CrosstermBackend;
use ratatui::{DefaultTerminal, Terminal};

pub use self::controls::Debugger;
use crate::runtime::process::{signals, terminal};

/// How long a wait for a key goes without looking at the alarm.
const IDLE_WAIT: Duration = Duration::from_millis(100);

/// The wait for a key while the program runs. With none at all, crossterm would not look.
const BUSY_WAIT: Duration = Duration::from_micros(200);

/// Leaves the alternate screen, and shows the cursor.
const RESET: &str = "\x1b[?1049l\x1b[?25h";

/// Why the terminal is given back.
enum Leave {
    Quit,
    Suspend,
}

/// Takes over the terminal until the user quits or the process's alarm is raised. A panic restores it too.
pub fn interact(debugger: &mut Debugger) -> io::Result<()> {
    terminal::take_over(RESET)?;
    signals::defer_suspension();
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let _ = leave_screen();
        report_panic(panic);
    }));
    while signals::alarm().check().is_ok() {
        let served = enter_screen().and_then(|mut screen| {
            let served = serve(&mut screen, debugger);
            // Its destructor panics if it cannot write to the terminal.
            std::mem::forget(screen);
            served
        });
        match leave_screen().and(served) {
            _ if terminal::has_hung_up() => signals::hang_up(),
            Ok(Leave::Suspend) => signals::suspend(),
            Ok(Leave::Quit) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn enter_screen() -> io::Result<DefaultTerminal> {
    enable_raw_mode()?;
    execute!(io::stdout(), EnterAlternateScreen)?;
    Terminal::new(CrosstermBackend::new(io::stdout()))
}

fn leave_screen() -> io::Result<()> {
    disable_raw_mode().and(execute!(io::stdout(), LeaveAlternateScreen, cursor::Show))
}

fn serve(screen: &mut DefaultTerminal, debugger: &mut Debugger) -> io::Result<Leave> {
    let mut is_stale = true;
    while !debugger.has_quit && signals::alarm().check().is_ok() && !terminal::has_hung_up() {
        if signals::wants_suspension() {
            return Ok(Leave::Suspend);
        }
        if is_stale {
            screen.draw(|frame| screen::draw(frame, debugger))?;
        }
        is_stale = debugger.is_running();
        if !event::poll(if is_stale { BUSY_WAIT } else { IDLE_WAIT })? {
            debugger.run_a_while();
            continue;
        }
        is_stale = true;
        match event::read()? {
            Event::Key(KeyEvent { code: KeyCode::Char('z'), modifiers: KeyModifiers::CONTROL, .. }) => {
                return Ok(Leave::Suspend);
            }
            Event::Key(key) if key.kind != KeyEventKind::Release => debugger.press(key),
            _ => {}
        }
    }
    Ok(Leave::Quit)
}
