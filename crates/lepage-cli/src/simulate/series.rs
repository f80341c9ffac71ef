//! A series for ParaView: a mesh for each frame, in a folder beside the file that lists them.

use crate::output::{self, OutputFile};
use lepage::{Error, Problem, Result, Stepper};
use lepage_draw::{Figure, Format, Shape};
use std::path::{Path, PathBuf};

pub struct Series {
    /// The folder of the list, and the name of that of the meshes.
    parent: PathBuf,
    folder: String,
    inputs: Vec<PathBuf>,
    problem: Problem,
    meshes: Vec<(f64, String)>,
}

impl Series {
    pub fn beside(list: &Path, inputs: &[&Path], problem: &Problem) -> Self {
        let (folder, parent) =
            (format!("{}-frames", list.file_stem().unwrap_or_default().display()), list.with_file_name(""));
        Self {
            parent,
            folder,
            inputs: inputs.iter().map(PathBuf::from).collect(),
            problem: problem.clone(),
            meshes: Vec::new(),
        }
    }

    pub fn add(&mut self, stepper: &Stepper) -> Result<()> {
        let (folder, name) = (self.parent.join(&self.folder), format!("{}/{:05}.vtp", self.folder, self.meshes.len()));
        std::fs::create_dir_all(&folder)
            .map_err(|cause| Error::bad_input(format!("cannot write {}: {cause}", folder.display())))?;
        let inputs = Vec::from_iter(self.inputs.iter().map(PathBuf::as_path));
        let file = OutputFile::create_all(&[self.parent.join(&name)], &["vtp"], &inputs, &self.problem)?;
        output::save(file, |_| {
            Figure::shapes([Shape::new(stepper.scene(Figure::MOTION_SECTIONS)?)]).render(Format::Vtp)
        })?;
        self.meshes.push((stepper.time(), name));
        Ok(())
    }

    pub fn index(&self) -> String {
        lepage_draw::series(self.meshes.iter().map(|(time, name)| (*time, name.as_str())))
    }
}
