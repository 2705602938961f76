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

use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, Event, KeyEventKind};

pub use self::controls::Debugger;
use crate::runtime::Alarm;

/// How long a wait for a key goes without looking at the alarm.
const GLANCE: Duration = Duration::from_millis(100);

/// Takes over the terminal until the user quits or `alarm` is raised. A panic restores it too.
pub fn interact(debugger: Debugger, alarm: &Alarm) -> io::Result<()> {
    let result = ratatui::try_init().and_then(|terminal| serve(terminal, debugger, alarm));
    ratatui::try_restore().and(result)
}

fn serve(mut terminal: DefaultTerminal, mut debugger: Debugger, alarm: &Alarm) -> io::Result<()> {
    let mut is_stale = true;
    while !debugger.has_quit && alarm.check().is_ok() {
        if is_stale {
            terminal.draw(|frame| screen::draw(frame, &debugger))?;
        }
        is_stale = debugger.is_running();
        if event::poll(if is_stale { Duration::ZERO } else { GLANCE })? {
            is_stale = true;
            if let Event::Key(key) = event::read()?
                && key.kind != KeyEventKind::Release
            {
                debugger.press(key);
            }
        } else {
            debugger.run_a_while();
        }
    }
    Ok(())
}
