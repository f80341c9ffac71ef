//! Options that several commands have.

use clap::Args;
use encoding_rs::Encoding;
use lepage::{Equilibrium, Solver};
use lepage_draw::Camera;
use std::path::PathBuf;

const TABLES: &str = "Tables";
pub const PICTURES: &str = "Pictures";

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
    /// Print the summary in the units of the problem file, in place of SI
    #[arg(long, conflicts_with = "json")]
    pub own_units: bool,
    /// Print the whole result as JSON, in place of the summary
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct StartOptions {
    #[command(flatten)]
    pub shape: StartShape,
    #[command(flatten)]
    pub dialect: Dialect,
}

#[derive(Args)]
pub struct StartShape {
    /// Start from a saved .json result or diagram, or from a table of points with the columns x, y, z
    #[arg(long, value_name = "FILE", group = "shape")]
    pub start: Option<PathBuf>,
    /// Start from formulas in s for the strain: a rod's u, or all of a filament's
    #[arg(long, value_name = "A,B,C", group = "shape", allow_hyphen_values = true)]
    pub start_strain: Option<String>,
    /// Take the equilibrium nearest to the start, even if it is unstable
    #[arg(long, requires = "shape")]
    pub accept_unstable: bool,
    /// The point of a diagram to start from: BRANCH:POINT, BRANCH@VALUE, event:N or locus:N:POINT
    #[arg(long, value_name = "POINT", requires = "start")]
    pub point: Option<crate::place::Place>,
}

#[derive(Args)]
pub struct Columns {
    /// Take a parameter or a coordinate from a column of another name, or by its number from 1, whose numbers may be in a unit
    #[arg(long, value_name = "NAME=HEADER[:UNIT]", help_heading = TABLES)]
    pub column: Vec<String>,
    #[command(flatten)]
    pub dialect: Dialect,
}

#[derive(Args)]
pub struct Vary {
    /// The parameters to vary, each with bounds if its range in the file will not do
    #[arg(long, value_name = "A,B=LEAST:MOST", value_delimiter = ',')]
    pub vary: Vec<String>,
    /// An inequality among the parameters to keep to, such as 't1 <= t2', beside the file's [limits]
    #[arg(long, value_name = "INEQUALITY", allow_hyphen_values = true)]
    pub limit: Vec<String>,
}

fn code_page(name: &str) -> Result<&'static Encoding, &'static str> {
    let found = Encoding::for_label_no_replacement(name.as_bytes());
    found.ok_or("it is no known encoding; some that are: windows-1251, gbk, shift_jis, euc-kr, big5, utf-16")
}

#[derive(Args, Default)]
pub struct Dialect {
    /// Read 1,234 as 1.234, in a table that does not show which mark it has
    #[arg(long, help_heading = TABLES)]
    pub decimal_comma: bool,
    /// The table's encoding, if it is not UTF-8, UTF-16 or Windows-1252
    #[arg(long, value_name = "NAME", value_parser = code_page, help_heading = TABLES)]
    pub code_page: Option<&'static Encoding>,
}

#[derive(Args)]
pub struct Look {
    /// Look from these angles in degrees, or from a direction X,Y,Z. Add :X,Y,Z to say which way is up
    #[arg(long, value_name = "AZIMUTH,ELEVATION", allow_hyphen_values = true, help_heading = PICTURES)]
    pub camera: Option<Camera>,
    /// The dots per inch of a picture [default: 300]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(24..=1200), help_heading = PICTURES)]
    pub dpi: Option<u16>,
}

#[derive(Args)]
pub struct Solids {
    #[command(flatten)]
    pub look: Look,
    /// Plot strain, stress and momentum along the length, beside the shape
    #[arg(long, help_heading = PICTURES)]
    pub plots: bool,
    /// Enlarge sections by this factor; 1 is the true size [default: only those too thin to see]
    #[arg(long, value_name = "FACTOR", help_heading = PICTURES)]
    pub magnify: Option<f64>,
}
