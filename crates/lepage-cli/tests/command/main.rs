//! The command, run as a user runs it.

mod assemblies;
mod batch;
mod branches;
mod data;
mod derive;
mod diagrams;
mod files;
mod inverse;
mod motion;
mod pictures;
mod solve;
mod tables;

use serde_json::Value;
use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

/// A rod that a tendon bends into an arc of curvature T / 10, and collapses at T = 100.
const ARC: &str = "[parameters]\ntension = 5\nT = '2*tension'\n[rod]\nlength = 1\nstiffness = [1, 1, 1]\n[[tendon]]\noffset = [0.1, 0]\ntension = 'T'\n";

struct Folder(TempDir);

struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, bytes) in [("arc.toml", ARC.as_bytes())].iter().chain(files) {
            std::fs::write(folder.path().join(name), bytes).unwrap();
        }
        Self(folder)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lepage"));
        command.args(line.split(' ')).current_dir(&self.0);
        command
    }

    fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    /// Runs a script in which `$0` is the command.
    #[cfg(target_os = "linux")]
    fn shell(&self, script: &str) -> Run {
        Run::of(Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_lepage")]).current_dir(&self.0))
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.0).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

impl Run {
    fn of(command: &mut Command) -> Self {
        let (done, text) = (command.output().unwrap(), |bytes| String::from_utf8(bytes).unwrap());
        Self { status: done.status.code().unwrap(), out: text(done.stdout), err: text(done.stderr) }
    }

    #[track_caller]
    fn assert_refused(&self, cause: &str) {
        assert!(self.status == 2 && self.err.contains(cause), "status {}: {}", self.status, self.err);
    }

    fn numbers(&self, name: &str) -> Vec<f64> {
        self.column(name).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    fn column(&self, name: &str) -> Vec<String> {
        let mut table = csv::Reader::from_reader(self.out.as_bytes());
        let column = table.headers().unwrap().iter().position(|header| header == name).unwrap();
        table.records().map(|record| record.unwrap()[column].to_owned()).collect()
    }
}

/// The tip of `ARC`, as x and z.
fn arc_tip(tension: f64) -> [f64; 2] {
    let curvature = tension / 10.0;
    [(1.0 - curvature.cos()) / curvature, curvature.sin() / curvature]
}

#[track_caller]
fn assert_on_arc(z: f64, tension: f64) {
    assert!((z - arc_tip(tension)[1]).abs() < 1e-8, "{z} at {tension}");
}
