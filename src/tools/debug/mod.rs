//! The debugger.
//!
//! | file | job |
//! | --- | --- |
//! | `timeline.rs`, `stepper.rs`, `sandbox.rs` | a run that can go both ways, at the speed of compiled code |
//! | `motion.rs`, `stops.rs`, `loop_exit.rs` | where it goes, and what makes it pause |
//! | `controls.rs` | what each key does |
//! | `snapshot.rs`, `screen.rs`, `listing.rs`, `values.rs` | how it looks |

mod controls;
mod listing;
mod loop_exit;
mod motion;
mod sandbox;
mod screen;
mod snapshot;
mod stepper;
mod stops;
#[cfg(test)]
mod tests;
mod timeline;
mod values;

use std::io;
use std::time::{Duration, Instant};

use crossterm::event::{self, KeyCode, KeyEvent, KeyModifiers};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use crossterm::{cursor, execute};
use ratatui::prelude::CrosstermBackend;
use ratatui::{DefaultTerminal, Terminal};

pub use self::controls::Debugger;
use self::controls::{Model, is_control};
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
    while !debugger.has_quit && signals::alarm().check().is_ok() && !terminal::has_hung_up() {
        let key = match debugger.delay() {
            Some(Duration::ZERO) => None,
            _ if !debugger.typed_ahead.is_empty() => debugger.typed_ahead.pop_front(),
            delay => draw_and_listen(screen, &debugger.model, delay)?,
        };
        match key {
            Some(key) if is_control(key, 'z') => return Ok(Leave::Suspend),
            Some(key) => debugger.press(key),
            None => {
                let mut failure = Ok(());
                debugger.work(&mut |model| {
                    draw_and_listen(screen, model, Some(BUSY_WAIT)).unwrap_or_else(|error| {
                        failure = Err(error);
                        Some(KeyCode::Char('q').into())
                    })
                });
                failure?;
            }
        }
    }
    Ok(Leave::Quit)
}

/// Waits for a key, for no longer than `delay` and only until the alarm is raised or the window's size changes.
fn draw_and_listen(
    screen: &mut DefaultTerminal,
    model: &Model,
    delay: Option<Duration>,
) -> io::Result<Option<KeyEvent>> {
    screen.draw(|frame| screen::draw(frame, model))?;
    let start = Instant::now();
    while signals::alarm().check().is_ok() {
        if terminal::has_hung_up() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        if signals::wants_suspension() {
            return Ok(Some(KeyEvent::new(KeyCode::Char('z'), KeyModifiers::CONTROL)));
        }
        let left = delay.map_or(IDLE_WAIT, |delay| delay.saturating_sub(start.elapsed()));
        if event::poll(left.clamp(BUSY_WAIT, IDLE_WAIT))? {
            return Ok(event::read()?.as_key_press_event());
        }
        if delay.is_some_and(|delay| start.elapsed() >= delay) {
            break;
        }
    }
    Ok(None)
}
