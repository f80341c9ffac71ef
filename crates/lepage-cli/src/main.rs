//! The `lepage` command. It reads files and writes results; the mechanics is in the library.

mod arguments;
mod batch;
mod derive;
mod input;
mod integrate;
mod json;
mod output;
mod report;
mod shape;
mod solve;
mod start;
mod summary;
mod trace;

use arguments::{Arguments, Command};
use clap::Parser;
use lepage::{Error, Example};
use report::Failure;
use std::process::ExitCode;

fn example(name: Option<&str>) -> Result<(), Failure> {
    let text = match name {
        Some(name) => Example::named(name)?.text.to_owned(),
        None => Example::ALL.iter().map(|example| format!("{:<20} {}\n", example.name, example.summary())).collect(),
    };
    output::print(&text)
}

fn main() -> ExitCode {
    let wants_json = std::env::args_os().any(|argument| argument == "--json");
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(refusal) => {
            if wants_json && refusal.use_stderr() {
                let text = refusal.to_string();
                let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
                // The refusal below is the report that matters.
                let _ = output::print(&json::failure(&Error::bad_input(cause)));
            }
            refusal.exit()
        }
    };
    let mut source = input::Source::default();
    let outcome = match &arguments.command {
        Command::Solve(options) => solve::run(options, &mut source),
        Command::Batch(options) => batch::run(options, &mut source),
        Command::Integrate(options) => integrate::run(options, &mut source),
        Command::Derive(options) => derive::run(options, &mut source),
        Command::Trace(options) => trace::run(options, &mut source),
        Command::Example { name } => example(name.as_deref()),
    };
    outcome.map_or_else(|failure| failure.report(&source, wants_json), |()| ExitCode::SUCCESS)
}
