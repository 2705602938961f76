//! `anyjit completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, Failure, console};

#[derive(Args)]
#[command(after_help = "Example:\n  anyjit completions bash > ~/.local/share/bash-completion/completions/anyjit")]
pub struct Arguments {
    shell: Shell,
}

/// These open the shell's function. Unless the first word is a command, they complete as after `run`.
const BASH_PROLOGUE: &str = r#"
    if [[ $COMP_CWORD -eq 1 && ${COMP_WORDS[1]} != -* ]]; then
        compopt -o filenames 2>/dev/null
        local IFS=$'\n'
        COMPREPLY=($(IFS=' '; compgen -f -W "COMMANDS" -- "${COMP_WORDS[1]}"))
        return 0
    elif [[ " COMMANDS " != *" ${COMP_WORDS[1]} "* && ${COMP_WORDS[1]} != --v* ]]; then
        local COMP_WORDS=("${COMP_WORDS[0]}" run "${COMP_WORDS[@]:1}") COMP_CWORD=$((COMP_CWORD + 1))
    fi"#;

const ZSH_PROLOGUE: &str = r#"
    if [[ $CURRENT -eq 2 && $words[2] != -* ]]; then
        _alternative 'commands:command:_anyjit_commands' 'files:program:_files'
        return
    elif [[ " COMMANDS " != *" $words[2] "* && $words[2] != --v* ]]; then
        words=("$words[1]" run "${(@)words[2,-1]}")
        (( CURRENT++ ))
    fi"#;

pub fn completions(arguments: &Arguments) -> Result<(), Failure> {
    // The generator panics on a failed write, so it writes to memory.
    let (mut script, mut root) = (Vec::new(), Cli::command());
    clap_complete::generate(arguments.shell, &mut root, "anyjit", &mut script);
    let commands = root.get_subcommands().map(|command| command.get_name()).collect::<Vec<_>>().join(" ");
    let script = with_implied_run(arguments.shell, &String::from_utf8_lossy(&script), &commands);
    console::print(|out| out.write_all(script.as_bytes()))
}

/// The generator cannot know that the word `run` may be left out.
fn with_implied_run(shell: Shell, script: &str, commands: &str) -> String {
    let opened_by = |prologue: &str| {
        script.replacen("_anyjit() {", &format!("_anyjit() {{{}", prologue.replace("COMMANDS", commands)), 1)
    };
    match shell {
        Shell::Bash => opened_by(BASH_PROLOGUE),
        Shell::Zsh => opened_by(ZSH_PROLOGUE),
        Shell::Fish => {
            let after_run = "__fish_anyjit_using_subcommand run";
            let or_no_command = format!("{after_run}; or not __fish_seen_subcommand_from {commands}");
            script
                .replace(&format!("\"{after_run}\""), &format!("\"{or_no_command}\""))
                .replace("needs_command\" -f -a", "needs_command\" -a")
        }
        _ => script.into(),
    }
}
