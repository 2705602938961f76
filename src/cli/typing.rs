//! Standard input when it carries a program that runs as it arrives.

use std::cell::RefCell;
use std::io::{self, Cursor, IsTerminal, Read};
use std::rc::Rc;

use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use super::console;
use crate::runtime::{Env, Input};
use crate::source::{self, MAX_SOURCE_BYTES};

/// On a terminal, gives the run a prompt with line editing.
pub fn attach(env: &mut Env) {
    env.warning = Some(|diagnostic, text| {
        console::note(source::render(diagnostic, text, console::has_colour(&io::stderr())) + "\n")
    });
    let config = Config::builder().auto_add_history(true).behavior(Behavior::PreferTerm).build();
    match io::stdin().is_terminal().then(|| DefaultEditor::with_config(config)) {
        Some(Ok(editor)) => {
            let prompt = Rc::new(RefCell::new(String::new()));
            env.input = Input::new(Prompted { editor, prompt: Rc::clone(&prompt), line: Cursor::default() });
            env.prompt = Some(Box::new(move |text| *prompt.borrow_mut() = text.into()));
        }
        _ => env.input = Input::new(Piped::default()),
    }
}

struct Prompted {
    editor: DefaultEditor,
    prompt: Rc<RefCell<String>>,
    line: Cursor<String>,
}

impl Read for Prompted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() == self.line.get_ref().len() as u64 {
            self.line = Cursor::new(match self.editor.readline(&*self.prompt.borrow()) {
                Ok(line) => line + "\n",
                Err(ReadlineError::Eof) => return Ok(0),
                // Ctrl-C drops the line that was being typed, and the read is tried again.
                Err(ReadlineError::Interrupted) => return Err(io::ErrorKind::Interrupted.into()),
                Err(error) => return Err(io::Error::other(error)),
            });
        }
        self.line.read(buffer)
    }
}

/// Passes bytes on as they come, unless they turn out to be UTF-16, which is decoded whole.
#[derive(Default)]
struct Piped {
    has_started: bool,
    decoded: Cursor<String>,
}

impl Read for Piped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.decoded.get_ref().is_empty() {
            return self.decoded.read(buffer);
        }
        let length = io::stdin().read(buffer)?;
        if std::mem::replace(&mut self.has_started, true)
            || !matches!(buffer[..length], [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
        {
            return Ok(length);
        }
        let mut bytes = buffer[..length].to_vec();
        io::stdin().take(MAX_SOURCE_BYTES as u64).read_to_end(&mut bytes)?;
        self.decoded = Cursor::new(source::decode(&bytes).map_err(io::Error::other)?);
        self.decoded.read(buffer)
    }
}
