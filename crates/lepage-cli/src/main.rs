//! The `lepage` command.

fn main() -> std::process::ExitCode {
    lepage_cli::run(std::env::args_os()).into()
}
