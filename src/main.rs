#[global_allocator]
static ALLOCATOR: anyjit::Allocator = anyjit::Allocator;

fn main() -> std::process::ExitCode {
    anyjit::command_line()
}
