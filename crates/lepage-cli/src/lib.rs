//! The `lepage` command. It reads files and writes results; the mechanics is in the library.

mod arguments;
mod batch;
mod derive;
mod equilibrium;
mod exit;
mod fit;
mod input;
mod integrate;
mod json;
mod numbers;
mod output;
mod overlay;
mod picture;
mod place;
mod reach;
mod report;
mod shape;
mod simulate;
mod solve;
mod start;
mod summary;
mod table;
mod trace;
mod units;
mod view;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use lepage::{Error, Example, Problem};
use report::Failure;
use std::ffi::OsString;
use std::io::Write;

fn example(name: Option<&str>) -> Result<(), Failure> {
    let text = match name {
        Some(name) => Example::named(name)?.text.to_owned(),
        None => Example::ALL.iter().map(|example| format!("{:<20} {}\n", example.name, example.summary())).collect(),
    };
    output::print(&text)
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    // Into memory, since the generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "lepage", &mut script);
    output::print(&String::from_utf8_lossy(&script))
}

/// Runs the command with these arguments, of which the first is its own name, and returns its exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    let wants_json = arguments.iter().any(|argument| argument == "--json");
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(refusal) => {
            if wants_json && refusal.use_stderr() {
                let text = refusal.to_string();
                let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
                // The refusal below is the report that matters.
                let _ = output::print(&json::failure(&Error::bad_input(cause)));
            }
            return match refusal.print().and_then(|()| std::io::stdout().flush()) {
                _ if refusal.use_stderr() => 2,
                Ok(()) => 0,
                Err(cause) => exit::report(cause.into(), &input::Source::default(), false),
            };
        }
    };
    let mut source = input::Source::default();
    let outcome = match &arguments.command {
        Command::Solve(options) => solve::run(options, &mut source),
        Command::View(options) => view::run(options, &mut source),
        Command::Batch(options) => batch::run(options, &mut source),
        Command::Integrate(options) => integrate::run(options, &mut source),
        Command::Derive(options) => derive::run(options, &mut source),
        Command::Trace(options) => trace::run(options, &mut source),
        Command::Reach(options) => reach::run(options, &mut source),
        Command::Fit(options) => fit::run(options, &mut source),
        Command::Simulate(options) => simulate::run(options, &mut source),
        Command::Example { name } => example(name.as_deref()),
        Command::Schema => output::print(&Problem::schema()),
        Command::Notices => output::print(include_str!("../NOTICES.txt")),
        Command::Completions { shell } => completions(*shell),
    };
    outcome.map_or_else(|failure| exit::report(failure, &source, wants_json), |()| 0)
}
