//! The command line.

use clap::{ArgGroup, Args, Parser, Subcommand};
use lepage::{Equilibrium, Solver};
use std::num::NonZeroUsize;
use std::path::PathBuf;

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
    #[command(after_help = "Example:\n  lepage solve robot.toml --set t1='4 N' -o shape.csv")]
    Solve(Solve),
    /// Solve once for each row of a table of parameters
    #[command(after_help = "Example:\n  lepage batch robot.toml tensions.csv -o tips.csv")]
    Batch(Batch),
    /// Follow branches of equilibria as a parameter varies, with their folds and bifurcations
    #[command(after_help = "Example:\n  lepage trace column.toml --vary P=0:25 -o diagram.csv")]
    Trace(Trace),
    /// Find parameters that put the tip on a target
    #[command(after_help = "Example:\n  lepage reach robot.toml --target 0.05,0.1,0.35 --vary t1,t2,t3=0:20")]
    Reach(Reach),
    /// Find parameters that match measured positions
    #[command(
        after_help = "Example:\n  lepage fit robot.toml measured.csv --vary E,a --validate other.csv -o fitted.toml"
    )]
    Fit(Fit),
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
}

#[derive(Args)]
pub struct ProblemFile {
    /// The problem, in TOML; - reads standard input
    pub file: PathBuf,
    /// Override a parameter, with a number, a number with a unit, or a formula
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
}

#[derive(Args)]
pub struct Tolerance {
    /// The bound on the error of positions over the length, and of orientations in radians
    #[arg(long, value_name = "E", default_value = format!("{:e}", Solver::DEFAULT_TOLERANCE), allow_negative_numbers = true)]
    pub tolerance: f64,
}

#[derive(Args)]
pub struct Report {
    /// How many evenly spaced points to report
    #[arg(long, value_name = "N", default_value_t = Equilibrium::DEFAULT_SAMPLES)]
    pub samples: usize,
    /// Print the whole result as JSON, in place of the summary
    #[arg(long)]
    pub json: bool,
    /// Also write the result to a .json or .csv file
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    pub problem: ProblemFile,
    #[command(flatten)]
    pub accuracy: Tolerance,
    #[command(flatten)]
    pub report: Report,
    #[command(flatten)]
    pub start: StartOptions,
    /// Also find the tip's derivatives by these parameters, and its compliance
    #[arg(long, value_name = "A,B", value_delimiter = ',', num_args = 0..=1)]
    pub jacobian: Option<Vec<String>>,
    /// Also find this many of the lowest modes of the second variation
    #[arg(long, value_name = "N")]
    pub modes: Option<usize>,
    /// Also find a rod's link, twist and writhe
    #[arg(long)]
    pub link: bool,
}

#[derive(Args)]
pub struct StartOptions {
    /// Start from a saved .json result, or from a .csv table of points with the columns x, y, z
    #[arg(long, value_name = "FILE", group = "shape")]
    pub start: Option<PathBuf>,
    /// Start from formulas in s for the strain: a rod's u, or all of a filament's
    #[arg(long, value_name = "A,B,C", group = "shape", allow_hyphen_values = true)]
    pub start_strain: Option<String>,
    /// Take the equilibrium nearest to the start, even if it is unstable
    #[arg(long, requires = "shape")]
    pub accept_unstable: bool,
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    pub problem: ProblemFile,
    /// The parameter, and its range
    #[arg(long, value_name = "NAME=FROM:TO")]
    pub vary: String,
    /// How many bifurcations a branch may be from the first
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub depth: usize,
    /// The most points of one branch
    #[arg(long, value_name = "N", default_value_t = 500)]
    pub max_points: usize,
    #[command(flatten)]
    pub accuracy: Tolerance,
    #[command(flatten)]
    pub start: StartOptions,
    /// Print the whole diagram as JSON, in place of the summary
    #[arg(long)]
    pub json: bool,
    /// Also write the diagram to a .json or .csv file
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Integrate {
    #[command(flatten)]
    pub problem: ProblemFile,
    /// The strain at the base: all of a filament's, six for a Cosserat rod, u for a Kirchhoff rod
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', required = true, allow_hyphen_values = true)]
    pub strain: Vec<String>,
    /// What is integrated beside the configuration
    #[arg(long, default_value = "momentum", value_parser = ["momentum", "strain", "stress"])]
    pub variables: String,
    /// How the rotations of SO(3) and SE(3) are carried
    #[arg(long, default_value = "quaternion", value_parser = ["matrix", "quaternion", "cayley"])]
    pub encoding: String,
    #[command(flatten)]
    pub accuracy: Tolerance,
    #[command(flatten)]
    pub report: Report,
}

#[derive(Args)]
pub struct Derive {
    #[command(flatten)]
    pub problem: ProblemFile,
    /// Print JSON, in place of text
    #[arg(long, group = "language")]
    pub json: bool,
    /// Print a LaTeX document
    #[arg(long, group = "language")]
    pub latex: bool,
    /// Print a Python module
    #[arg(long, group = "language")]
    pub python: bool,
    /// Write a .txt, .tex, .json or .py file
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Batch {
    #[command(flatten)]
    pub problem: ProblemFile,
    /// A CSV table, in which a column named after a parameter sets it; - reads standard input
    pub table: PathBuf,
    #[command(flatten)]
    pub accuracy: Tolerance,
    /// Write the table to this .csv file, in place of standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Follow the branch from each row to the next, on one thread
    #[arg(long)]
    pub warm: bool,
    #[command(flatten)]
    pub columns: Columns,
}

#[derive(Args)]
pub struct Columns {
    /// Take a parameter or a coordinate from a column of another name, whose numbers may be in a unit
    #[arg(long, value_name = "NAME=HEADER[:UNIT]")]
    pub column: Vec<String>,
}

#[derive(Args)]
pub struct Vary {
    /// The parameters to vary, each with bounds if its range in the file will not do
    #[arg(long, value_name = "A,B=LEAST:MOST", value_delimiter = ',', required = true)]
    pub vary: Vec<String>,
}

#[derive(Args)]
#[command(group = ArgGroup::new("where").required(true))]
pub struct Reach {
    #[command(flatten)]
    pub problem: ProblemFile,
    /// The position of the tip
    #[arg(long, value_name = "X,Y,Z", value_delimiter = ',', allow_hyphen_values = true, group = "where")]
    pub target: Vec<String>,
    /// Also its orientation, as a rotation vector or as a quaternion W,X,Y,Z
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', allow_hyphen_values = true, conflicts_with_all = ["tangent", "targets"])]
    pub rotation: Vec<String>,
    /// Or the direction that it points in
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', allow_hyphen_values = true, conflicts_with = "targets")]
    pub tangent: Vec<String>,
    /// A path of targets: a table with the columns x, y, z, and perhaps qw, qx, qy, qz or tx, ty, tz
    #[arg(long, value_name = "TABLE", group = "where", conflicts_with = "json")]
    pub targets: Option<PathBuf>,
    #[command(flatten)]
    pub varied: Vary,
    #[command(flatten)]
    pub columns: Columns,
    #[command(flatten)]
    pub accuracy: Tolerance,
    #[command(flatten)]
    pub report: Report,
}

#[derive(Args)]
pub struct Fit {
    #[command(flatten)]
    pub problem: ProblemFile,
    /// A CSV table of parameters, and of positions: x, y, z for the tip, and NAME_x and so on for a marker
    pub data: PathBuf,
    #[command(flatten)]
    pub varied: Vary,
    /// Discount measurements that lie farther than about this distance from the model
    #[arg(long, value_name = "DISTANCE")]
    pub robust: Option<String>,
    /// Also report the error on this table, which is not fitted
    #[arg(long, value_name = "TABLE")]
    pub validate: Option<PathBuf>,
    #[command(flatten)]
    pub columns: Columns,
    #[command(flatten)]
    pub accuracy: Tolerance,
    /// Print the whole result as JSON, in place of the summary
    #[arg(long)]
    pub json: bool,
    /// Also write the fitted problem to a .toml file, or the result to a .json or .csv file
    #[arg(short, long, value_name = "OUT")]
    pub output: Vec<PathBuf>,
}
