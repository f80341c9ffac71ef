//! The command line.

mod commands;
mod shared;

pub use commands::{Batch, Derive, Fit, Integrate, Reach, Simulate, Solve, Trace, View};
pub use shared::{Columns, Dialect, Look, ProblemFile, Report, Solids, StartOptions, StartShape, Tolerance, Vary};

use clap::{Parser, Subcommand};
use clap_complete::Shell;

/// The statics of elastic rods: energy in, equilibrium out.
#[derive(Parser)]
#[command(
    name = "lepage",
    version,
    after_help = "To start:\n  lepage example tendon-robot > robot.toml\n  lepage solve robot.toml"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find one equilibrium, and say whether it is stable
    #[command(after_help = "Examples:\n  lepage solve robot.toml --set t1='4 N' -o shape.csv\n  \
                            lepage solve robot.toml --overlay t1=0,20,40 -o shapes.png")]
    Solve(Solve),
    /// Show a live page, with a slider for each parameter
    #[command(after_help = "Example:\n  lepage view robot.toml")]
    View(View),
    /// Solve once for each row of a table of parameters
    #[command(after_help = "Example:\n  lepage batch robot.toml tensions.csv -o tips.csv -o workspace.png")]
    Batch(Batch),
    /// Follow branches of equilibria as a parameter varies, with their folds and bifurcations
    #[command(after_help = "Example:\n  lepage trace column.toml --vary P=0:25 -o diagram.svg")]
    Trace(Trace),
    /// Find parameters that put the tip on a target
    #[command(after_help = "Example:\n  lepage reach robot.toml --target 20mm,40mm,396mm --vary t1,t2,payload=0:50g")]
    Reach(Reach),
    /// Find parameters that match measured positions
    #[command(after_help = "Example:\n  lepage fit robot.toml measured.csv --vary payload -o fitted.toml -o fit.png")]
    Fit(Fit),
    /// Follow a motion in time, from rest, as parameters are driven
    #[command(after_help = "Examples:\n  lepage simulate rod.toml --drive F=0 --until 2 -o motion.html\n  \
                            lepage simulate robot.toml --inputs commands.csv --until 3 --frames 301 -o motion.csv")]
    Simulate(Simulate),
    /// Follow the equilibrium equations from a strain at the base
    #[command(
        after_help = "Example:\n  lepage integrate weight.toml --strain 0.5,-0.4,0.9 --variables stress --encoding cayley"
    )]
    Integrate(Integrate),
    /// Write out the equilibrium equations, step by step
    #[command(after_help = "Example:\n  lepage derive weight.toml -o equations.tex")]
    Derive(Derive),
    /// List the built-in examples, or print one
    #[command(after_help = "Example:\n  lepage example tendon-robot > robot.toml")]
    Example {
        /// The example to print
        name: Option<String>,
    },
    /// Print a JSON Schema of problem files, with which an editor completes and checks keys
    #[command(after_help = "Example:\n  lepage schema > lepage.schema.json")]
    Schema,
    /// Print the licences of the software and the font that Lepage is built with
    #[command(after_help = "Example:\n  lepage notices > notices.txt")]
    Notices,
    /// Print a script that makes a shell complete commands and options
    #[command(after_help = "Example:\n  lepage completions bash > lepage.bash")]
    Completions {
        /// The shell to write it for
        shell: Shell,
    },
}
