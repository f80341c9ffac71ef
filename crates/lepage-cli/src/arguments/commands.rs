//! The options of each command.

use super::StartShape;
use super::shared::PICTURES;
use super::{Columns, Look, ProblemFile, Report, Solids, StartOptions, Tolerance, Vary};
use crate::place::Place;
use clap::{ArgGroup, Args};
use std::num::NonZeroUsize;
use std::path::PathBuf;

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    pub problem: ProblemFile,
    #[command(flatten)]
    pub accuracy: Tolerance,
    #[command(flatten)]
    pub report: Report,
    /// Also write a .json or .csv result, a .svg, .png, .pdf or .html picture, or a .vtp, .stl or .obj mesh
    #[arg(short, long, value_name = "OUT")]
    pub output: Vec<PathBuf>,
    #[command(flatten)]
    pub start: StartOptions,
    /// Also find the tip's derivatives by these parameters, and a rod's compliance
    #[arg(long, value_name = "A,B", value_delimiter = ',', num_args = 0..=1)]
    pub jacobian: Option<Vec<String>>,
    /// Also find this many of the lowest modes of the second variation
    #[arg(long, value_name = "N")]
    pub modes: Option<usize>,
    /// Also find this many of the slowest small motions about it, and whether any grows
    #[arg(long, value_name = "N")]
    pub frequencies: Option<usize>,
    /// Draw one of those motions, counted from 1, in place of the shape. A page plays it
    #[arg(long, value_name = "K", requires = "frequencies", conflicts_with = "overlay", help_heading = "Pictures")]
    pub show_mode: Option<NonZeroUsize>,
    /// Also find a rod's link, twist and writhe
    #[arg(long)]
    pub link: bool,
    /// Draw the shapes at several values of a parameter in one picture
    #[arg(long, value_name = "NAME=A,B,C", conflicts_with = "json", help_heading = "Pictures")]
    pub overlay: Option<String>,
    #[command(flatten)]
    pub solids: Solids,
}

#[derive(Args)]
pub struct View {
    #[command(flatten)]
    pub problem: ProblemFile,
    #[command(flatten)]
    pub accuracy: Tolerance,
    /// The port to listen on [default: any that is free]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    /// The address to listen on, such as 0.0.0.0 in a container. Anyone who can reach it can use the page
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    pub listen: std::net::IpAddr,
    /// Also answer to this name, as behind a proxy
    #[arg(long, value_name = "NAME")]
    pub allow_host: Vec<String>,
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    pub problem: ProblemFile,
    /// The parameter, and its range
    #[arg(long, value_name = "NAME=FROM:TO")]
    pub vary: String,
    /// Then follow the events of branch 0 in a second parameter, which starts at its FROM
    #[arg(long, value_name = "NAME=FROM:TO")]
    pub follow: Option<String>,
    /// Seek branches only at these bifurcations, by their numbers in the summary
    #[arg(long, value_name = "N,M", value_delimiter = ',')]
    pub switch_at: Option<Vec<usize>>,
    /// The most of the range that one step covers
    #[arg(long, value_name = "SHARE", default_value_t = lepage::Trace::DEFAULT_MAX_STEP)]
    pub max_step: f64,
    /// Begin no branch once so many elements have been eliminated
    #[arg(long, value_name = "N", default_value_t = lepage::Trace::DEFAULT_MAX_WORK)]
    pub max_work: usize,
    /// Add this many frequencies to each point, judge its stability by them, and find where flutter sets in
    #[arg(long, value_name = "N")]
    pub frequencies: Option<usize>,
    /// Add a rod's link, twist and writhe to each point
    #[arg(long)]
    pub link: bool,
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
    /// Also write the diagram to a .json, .csv, .svg, .png, .pdf or .html file
    #[arg(short, long, value_name = "OUT")]
    pub output: Vec<PathBuf>,
    /// What a picture plots upwards: a formula in the columns of the .csv [default: what best parts the branches]
    #[arg(long, value_name = "FORMULA", help_heading = "Pictures", allow_hyphen_values = true)]
    pub ordinate: Option<String>,
    /// What it plots to the right [default: the parameter]
    #[arg(long, value_name = "FORMULA", help_heading = "Pictures", allow_hyphen_values = true)]
    pub abscissa: Option<String>,
    /// The words on the axis to the right
    #[arg(long, value_name = "TEXT", help_heading = "Pictures", allow_hyphen_values = true)]
    pub abscissa_label: Option<String>,
    /// The words on the axis upwards
    #[arg(long, value_name = "TEXT", help_heading = "Pictures", allow_hyphen_values = true)]
    pub ordinate_label: Option<String>,
    /// Draw the shapes at some points below the diagram: each BRANCH:POINT, BRANCH@VALUE or event:N
    #[arg(long, value_name = "POINTS", value_delimiter = ',', help_heading = "Pictures")]
    pub shapes: Vec<Place>,
    #[command(flatten)]
    pub look: Look,
}

#[derive(Args)]
pub struct Simulate {
    #[command(flatten)]
    pub problem: ProblemFile,
    /// The time to run until, from 0
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub until: String,
    /// From the start on, have a parameter follow a formula in the time t
    #[arg(long, value_name = "NAME=FORMULA")]
    pub drive: Vec<String>,
    /// Or the columns of a table, which has a column `time`, and is linear between its rows
    #[arg(long, value_name = "TABLE")]
    pub inputs: Option<PathBuf>,
    /// How many evenly spaced times to report
    #[arg(long, value_name = "N", default_value_t = lepage::Simulation::DEFAULT_FRAMES)]
    pub frames: usize,
    /// The error of positions over the length that a few hundred steps may add up to
    #[arg(long, value_name = "E", default_value = format!("{:e}", lepage::Stepper::DEFAULT_TOLERANCE), allow_negative_numbers = true)]
    pub tolerance: f64,
    /// Print the whole motion as JSON, in place of its rows
    #[arg(long)]
    pub json: bool,
    /// Write it to a .csv or .json file, a .svg, .png or .pdf picture, a .html page that plays, or a .pvd series for ParaView
    #[arg(short, long, value_name = "OUT")]
    pub output: Vec<PathBuf>,
    #[command(flatten)]
    pub start: StartShape,
    #[command(flatten)]
    pub columns: Columns,
    #[command(flatten)]
    pub look: Look,
    /// Enlarge sections by this factor; 1 is the true size [default: only those too thin to see]
    #[arg(long, value_name = "FACTOR", help_heading = "Pictures")]
    pub magnify: Option<f64>,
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
    /// Also write the result to a .json or .csv file
    #[arg(short, long, value_name = "OUT")]
    pub output: Vec<PathBuf>,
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
    /// Write each component, in place of vectors
    #[arg(long)]
    pub components: bool,
    /// How the equations carry the rotations of SO(3) and SE(3)
    #[arg(long, default_value = "matrix", value_parser = ["matrix", "quaternion", "cayley"])]
    pub encoding: String,
    /// Write a .txt, .tex, .json or .py file
    #[arg(short, long, value_name = "OUT")]
    pub output: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Batch {
    #[command(flatten)]
    pub problem: ProblemFile,
    /// A CSV table, in which a column named after a parameter sets it; - reads standard input
    pub table: PathBuf,
    #[command(flatten)]
    pub accuracy: Tolerance,
    /// Write the table to a .csv file, or draw the tips in a .svg, .png or .pdf file, in place of standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Vec<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Follow the branch from each row to the next, on one thread
    #[arg(long)]
    pub warm: bool,
    /// Add a last column with each row's notes
    #[arg(long)]
    pub notes: bool,
    /// Add groups of columns: tensions, markers, sensors, reactions, contacts, margin, snapped, error, frequency
    #[arg(long = "columns", value_name = "GROUPS", value_delimiter = ',')]
    pub groups: Vec<lepage::ColumnGroup>,
    /// Add the tip's derivatives by these parameters
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub jacobian: Vec<String>,
    /// What to differentiate: tip, energy, tensions, markers, sensors, reactions, margin
    #[arg(long, value_name = "GROUPS", value_delimiter = ',', default_value = "tip", requires = "jacobian")]
    pub of: Vec<lepage::ColumnGroup>,
    /// Add columns with a rod's link, twist and writhe
    #[arg(long)]
    pub link: bool,
    /// Colour the tips by this column, of the table or of the result [default: their height]
    #[arg(long, alias = "color-by", value_name = "COLUMN", help_heading = PICTURES)]
    pub colour_by: Option<String>,
    /// Cut the cloud open: leave out its nearer half, or keep one side of a plane, such as 'y>0'
    #[arg(long, value_name = "SIDE", num_args = 0..=1, require_equals = true, default_missing_value = "far", help_heading = PICTURES)]
    pub cut: Option<lepage_draw::Cut>,
    #[command(flatten)]
    pub start: StartShape,
    #[command(flatten)]
    pub columns: Columns,
    #[command(flatten)]
    pub look: Look,
}

#[derive(Args)]
#[command(group = ArgGroup::new("where").required(true), mut_arg("vary", |own| own.required(true)))]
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
    /// With --targets, add a last column with each row's notes
    #[arg(long, conflicts_with = "target")]
    pub notes: bool,
    /// Aim this marker, in place of the tip
    #[arg(long, value_name = "NAME")]
    pub marker: Option<String>,
    /// Keep the lowest eigenvalue at least this large, and along a path never snap. 0 asks only for the second
    #[arg(long, value_name = "ENERGY", allow_hyphen_values = true)]
    pub margin: Option<String>,
    /// The most that a parameter may change by, from one target to the next
    #[arg(long, value_name = "NAME=STEP", value_delimiter = ',')]
    pub max_step: Vec<String>,
    #[command(flatten)]
    pub varied: Vary,
    #[command(flatten)]
    pub columns: Columns,
    #[command(flatten)]
    pub accuracy: Tolerance,
    #[command(flatten)]
    pub report: Report,
    /// Also write any file that `solve` does. With --targets, a .csv file in place of standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Vec<PathBuf>,
    #[command(flatten)]
    pub solids: Solids,
}

#[derive(Args)]
#[command(group = ArgGroup::new("what").args(["vary", "per_group", "per_row"]).required(true).multiple(true))]
pub struct Fit {
    #[command(flatten)]
    pub problem: ProblemFile,
    /// A CSV table of parameters and of measurements: x, y, z for the tip, NAME_x and so on for a marker, the name of a sensor,
    /// tension1 and so on, or qw, qx, qy, qz
    pub data: PathBuf,
    #[command(flatten)]
    pub varied: Vary,
    /// Also vary these, with a value for each group of rows
    #[arg(long, value_name = "A,B=LEAST:MOST", value_delimiter = ',', requires = "group")]
    pub per_group: Vec<String>,
    /// Also vary these, with a value for each row
    #[arg(long, value_name = "A,B=LEAST:MOST", value_delimiter = ',')]
    pub per_row: Vec<String>,
    /// The column that says which group a row is in
    #[arg(long, value_name = "HEADER")]
    pub group: Option<String>,
    /// Solve each row from the one before it in its group, as backlash and `sliding = "auto"` need
    #[arg(long)]
    pub in_order: bool,
    /// The standard deviation of a measurement, which weighs it: of tip, orientation, markers, sensors, tensions, or one of those
    #[arg(long, value_name = "NAME=SIGMA", value_delimiter = ',')]
    pub sigma: Vec<String>,
    /// Take a parameter's value as known, with this standard deviation
    #[arg(long, value_name = "NAME=SIGMA", value_delimiter = ',')]
    pub prior: Vec<String>,
    /// Discount measurements that lie farther than about this distance from the model
    #[arg(long, value_name = "DISTANCE", allow_hyphen_values = true)]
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
    /// Also write the fitted problem to a .toml file, the result to .json or .csv, or a picture to .svg, .png or .pdf
    #[arg(short, long, value_name = "OUT")]
    pub output: Vec<PathBuf>,
    #[command(flatten)]
    pub look: Look,
}
