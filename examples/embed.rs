//! Runs one program on several threads, each with its own input and limits.
//!
//!     cargo run --example embed

use std::error::Error;
use std::thread;
use std::time::Duration;

use anyjit::{Language, Options, Program};

const SUM_UP_TO: &str = "\
limit = userInput
sum = 0
loop n = 1 | n != ( limit + 1 ) | n ++ |
  sum += n
}
print sum
";

fn main() -> Result<(), Box<dyn Error>> {
    let language = Language::from_name("anti-array").ok_or("no such language")?;
    let program = &Program::load(language, "sum.aa", SUM_UP_TO)?;
    let options = &Options::new().max_steps(1_000_000).max_memory(16 << 20).timeout(Duration::from_secs(5));
    thread::scope(|scope| {
        for input in ["100", "60000", "-5"] {
            scope.spawn(move || {
                let mut output = Vec::new();
                match program.run(options, input.as_bytes(), &mut output).error() {
                    None => println!("up to {input}: {}", String::from_utf8_lossy(&output).trim_end()),
                    Some(error) => println!("up to {input}: {}", error.text()),
                }
            });
        }
    });
    Ok(())
}
