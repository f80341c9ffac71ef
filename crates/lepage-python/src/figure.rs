//! The pictures, pages and meshes of `lepage-draw`.

use crate::failure::{Result, refuse};
use crate::solution::Solution;
use crate::watch::abandonable;
use lepage_draw::{Format, Shape};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pythonize::depythonize;

/// A solution, or the scene and the fields of a result that has none behind it.
#[derive(FromPyObject)]
enum Subject<'py> {
    Solution(Bound<'py, Solution>),
    Fields(Bound<'py, PyAny>, Bound<'py, PyAny>),
}

impl Subject<'_> {
    fn shape(self, py: Python<'_>) -> Result<Shape> {
        match self {
            Self::Solution(solution) => solution.get().with(py, |solver| Shape::of(&solver.solution()?)),
            Self::Fields(scene, fields) => Ok(Shape::new(depythonize(&scene)?).equilibrium(depythonize(&fields)?)),
        }
    }
}

#[pyclass(frozen, module = "lepage._native")]
pub struct Figure(lepage_draw::Figure);

#[pymethods]
impl Figure {
    /// Each shape with its label.
    #[staticmethod]
    fn shapes<'py>(py: Python<'py>, subjects: Vec<(Subject<'py>, Option<String>)>, is_si: bool) -> Result<Self> {
        let shape =
            |(subject, label): (Subject, Option<String>)| Ok(label.into_iter().fold(subject.shape(py)?, Shape::label));
        let shapes = subjects.into_iter().map(shape).collect::<Result<Vec<_>>>()?;
        Ok(Self(lepage_draw::Figure::shapes(shapes).si(is_si)))
    }

    #[staticmethod]
    fn diagram(
        fields: &Bound<'_, PyAny>,
        axes: [Option<String>; 2],
        labels: [Option<String>; 2],
        insets: Vec<(usize, usize)>,
        is_si: bool,
    ) -> Result<Self> {
        let ([abscissa, ordinate], [right, up]) = (axes, labels);
        let figure = lepage_draw::Figure::diagram(depythonize(fields)?).si(is_si).labels(right, up);
        let figure = insets.into_iter().fold(figure, |figure, (branch, point)| figure.inset(branch, point));
        let figure = abscissa.into_iter().fold(figure, lepage_draw::Figure::abscissa);
        Ok(Self(ordinate.into_iter().fold(figure, lepage_draw::Figure::ordinate)))
    }

    #[staticmethod]
    fn motion(fields: &Bound<'_, PyAny>, scenes: &Bound<'_, PyAny>, is_si: bool) -> Result<Self> {
        Ok(Self(lepage_draw::Figure::motion(depythonize(fields)?, depythonize::<Vec<_>>(scenes)?).si(is_si)))
    }

    #[staticmethod]
    fn mode(py: Python<'_>, solution: &Solution, mode: usize, is_si: bool) -> Result<Self> {
        Ok(Self(solution.with(py, |solver| lepage_draw::Figure::mode(solver, mode))?.si(is_si)))
    }

    #[staticmethod]
    fn cloud(
        py: Python<'_>,
        points: Vec<[f64; 3]>,
        colours: Option<(String, Vec<f64>)>,
        robot: Option<Subject<'_>>,
        cut: Option<&str>,
        is_si: bool,
    ) -> Result<Self> {
        let figure = lepage_draw::Figure::cloud(points).si(is_si);
        let figure = colours.into_iter().fold(figure, |figure, (label, values)| figure.colour_by(label, values));
        let figure = robot.map(|own| own.shape(py)).transpose()?.into_iter().fold(figure, lepage_draw::Figure::robot);
        Ok(Self(cut.map(str::parse).transpose()?.into_iter().fold(figure, lepage_draw::Figure::cut)))
    }

    #[staticmethod]
    fn fit(measured: Vec<[f64; 3]>, predicted: Vec<[f64; 3]>, is_si: bool) -> Self {
        Self(lepage_draw::Figure::fit(measured, predicted).si(is_si))
    }

    fn styled(&self, camera: Option<&str>, plots: bool, magnify: Option<f64>) -> Result<Self> {
        let figure = camera.map(str::parse).transpose()?.into_iter().fold(self.0.clone(), lepage_draw::Figure::camera);
        Ok(Self(magnify.into_iter().fold(figure.plots(plots), lepage_draw::Figure::magnify)))
    }

    fn has_page(&self) -> bool {
        self.0.formats().contains(&Format::Html)
    }

    /// The bytes of a file with this extension.
    fn render<'py>(&self, py: Python<'py>, extension: &str, dpi: Option<f64>) -> Result<Bound<'py, PyBytes>> {
        let Some(format) = Format::from_extension(extension) else {
            let suitable: Vec<_> = self.0.formats().iter().map(|format| format.extension()).collect();
            return refuse(format!("this figure can be .{}, but not .{extension}", suitable.join(" or .")));
        };
        let figure = dpi.into_iter().fold(self.0.clone(), lepage_draw::Figure::dpi);
        Ok(PyBytes::new(py, &abandonable(py, move || figure.render(format))?))
    }
}
