//! The prompt of a program that is typed while it runs.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read};
use std::rc::Rc;

use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use super::console;
use crate::runtime::process::{signals, terminal};
use crate::runtime::{Env, Input};

/// On these the line editor would write its prompt to standard output, which is the program's.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

/// When a line that is only an expression shows its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Echo {
    WhenTyped,
    Always,
}

/// What the run and the line editor tell one another.
#[derive(Default)]
pub struct Prompt {
    text: RefCell<String>,
    is_cancelled: Cell<bool>,
}

impl Prompt {
    /// Gives the run line editing, if its input is typed at a terminal that can do that.
    pub fn attach(env: &mut Env) -> Rc<Self> {
        let prompt = Rc::new(Self::default());
        if let Some(editor) = env.prompt.as_ref().and_then(|_| editor()) {
            env.input = Input::new(Edited { editor, prompt: Rc::clone(&prompt), line: Cursor::default() });
            let shared = Rc::clone(&prompt);
            env.prompt = Some(Box::new(move |text| *shared.text.borrow_mut() = text.into()));
        }
        prompt
    }

    /// Whether the last interruption only dropped what was being typed, which needs no message.
    pub fn take_cancellation(&self) -> bool {
        self.is_cancelled.take()
    }
}

fn editor() -> Option<DefaultEditor> {
    let name = std::env::var("TERM").unwrap_or_default();
    if PLAIN_TERMINALS.iter().any(|plain| name.eq_ignore_ascii_case(plain)) {
        return None;
    }
    let behavior = if io::stdout().is_terminal() {
        Behavior::Stdio
    } else {
        File::options().read(true).write(true).open("/dev/tty").ok().map(|_| Behavior::PreferTerm)?
    };
    terminal::take_over("").ok()?;
    DefaultEditor::with_config(Config::builder().auto_add_history(true).behavior(behavior).build()).ok()
}

struct Edited {
    editor: DefaultEditor,
    prompt: Rc<Prompt>,
    line: Cursor<String>,
}

impl Read for Edited {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() == self.line.get_ref().len() as u64 {
            let typed = signals::while_editing(|| self.editor.readline(&*self.prompt.text.borrow()));
            self.line = Cursor::new(match typed {
                Ok(line) => line + "\n",
                Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => return Err(self.interrupt()),
                Err(_) if terminal::has_hung_up() => {
                    signals::hang_up();
                    return Err(io::ErrorKind::Interrupted.into());
                }
                Err(ReadlineError::Eof) => return Ok(0),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    console::note(console::error_line("what was typed is not UTF-8, so the line is dropped"));
                    return Err(self.interrupt());
                }
                Err(error) => return Err(io::Error::other(error)),
            });
        }
        self.line.read(buffer)
    }
}

impl Edited {
    /// The reader looks at the alarm after this error. If that is not up yet, the cause was a key.
    fn interrupt(&self) -> io::Error {
        if signals::alarm().check().is_ok() {
            self.prompt.is_cancelled.set(true);
            signals::press_ctrl_c();
        }
        io::ErrorKind::Interrupted.into()
    }
}
