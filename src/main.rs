fn main() -> std::process::ExitCode {
    anyjit::command_line()
}
