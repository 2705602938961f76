//! `anyjit repl`.

use std::io::{self, IsTerminal};

use clap::Args;

use super::driver::Driver;
use super::typing::Echo;
use super::{Failure, console};
use crate::Language;

const GREETING: &str = "Anti-Array. Put blanks between all words: x = ( 1 + 2 ). Ctrl-C cancels, and Ctrl-D leaves.";

#[derive(Args)]
#[command(mut_arg("input", |input| input.hide(true)))]
pub struct Arguments {
    /// Make every warning an error
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    driver: Driver,
}

pub fn repl(arguments: &Arguments) -> Result<(), Failure> {
    if !arguments.driver.reads_standard_input() {
        return Err(console::fail(
            Failure::USAGE,
            "the prompt takes no --input, since `userInput` reads what is typed",
        ));
    }
    let options = arguments.driver.start()?;
    let language = Language::from_name("anti-array").expect("it is among the languages");
    if io::stdin().is_terminal() {
        console::note(GREETING);
    }
    arguments.driver.run_stream(language, arguments.strict, Echo::Always, &options)
}
