//! The paper's constructions at a point, and its flows.

use crate::failure::{Result, choose};
use crate::problem::Problem;
use crate::watch::abandonable;
use lepage::mechanics::{self, Encoding, Flow, Frame, Local, Point, Variables};
use pyo3::prelude::*;
use pythonize::pythonize;
use std::sync::Arc;

/// A configuration, a strain and an arc length.
type Place = (Vec<f64>, Vec<f64>, f64);
type Rows = Vec<Vec<f64>>;
/// The energy and the Hamiltonian; the momentum, the stress and t; P and Q.
type State = ([f64; 2], [Vec<f64>; 3], [Rows; 2]);

fn frame(name: &str) -> Result<Frame> {
    choose("frame", name, [("E", Frame::E), ("D", Frame::D), ("C", Frame::C)])
}

/// A function that has been compiled with its differential.
#[pyclass(frozen, module = "lepage._native")]
pub struct Observable(mechanics::Observable);

#[pyclass(frozen, module = "lepage._native")]
pub struct Geometry(Arc<mechanics::Geometry>);

impl Geometry {
    fn at(&self, (configuration, strain, s): Place) -> lepage::Result<Local<'_>> {
        self.0.at(&Point::new(configuration, strain, s))
    }
}

#[pymethods]
impl Geometry {
    #[new]
    fn new(py: Python<'_>, problem: &Problem) -> Result<Self> {
        Ok(Self(Arc::new(py.detach(|| problem.stated.geometry())?)))
    }

    fn dim(&self) -> usize {
        self.0.dim()
    }

    fn base(&self) -> Vec<f64> {
        self.0.base()
    }

    fn displace(&self, configuration: Vec<f64>, strain: Vec<f64>) -> Result<Vec<f64>> {
        Ok(self.0.displace(&configuration, &strain)?)
    }

    fn integrate<'py>(
        &self,
        py: Python<'py>,
        strain: Vec<f64>,
        variables: &str,
        encoding: &str,
        tolerance: f64,
        samples: usize,
    ) -> Result<Bound<'py, PyAny>> {
        use {Encoding::*, Variables::*};
        let flow = Flow::from_strain(strain)
            .variables(choose(
                "variables",
                variables,
                [("momentum", Momentum), ("strain", Strain), ("stress", Stress)],
            )?)
            .encoding(choose(
                "encoding",
                encoding,
                [("matrix", Matrix), ("quaternion", Quaternion), ("cayley", Cayley)],
            )?)
            .tolerance(tolerance)
            .samples(samples);
        let geometry = self.0.clone();
        Ok(pythonize(py, &abandonable(py, move || geometry.integrate(&flow))?)?)
    }

    fn observable(&self, formula: &str) -> Result<Observable> {
        Ok(Observable(self.0.observable(formula)?))
    }

    fn state(&self, place: Place) -> Result<State> {
        let here = self.at(place)?;
        let vectors = [here.momentum(), here.stress(), here.t_row()];
        Ok(([here.energy(), here.hamiltonian()], vectors, [here.p_matrix(), here.q_matrix()]))
    }

    fn g_matrix(&self, place: Place) -> Result<Rows> {
        Ok(self.at(place)?.g_matrix()?)
    }

    fn frame(&self, place: Place, of: &str, basis: &str) -> Result<Rows> {
        Ok(self.at(place)?.frame(frame(of)?, frame(basis)?)?)
    }

    fn flow(&self, place: Place, basis: &str) -> Result<Vec<f64>> {
        Ok(self.at(place)?.flow(frame(basis)?)?)
    }

    fn bivector(&self, place: Place, left: &str, right: &str) -> Result<Rows> {
        Ok(self.at(place)?.bivector(frame(left)?, frame(right)?)?)
    }

    /// The components, the differential and its kernel.
    fn cartan_form(&self, place: Place) -> Result<(Vec<f64>, Rows, Rows)> {
        let form = self.at(place)?.cartan_form();
        Ok((form.components, form.differential, form.kernel))
    }

    fn value(&self, place: Place, f: &Observable) -> Result<f64> {
        Ok(self.at(place)?.value(&f.0)?)
    }

    fn derivatives(&self, place: Place, f: &Observable, basis: &str) -> Result<Vec<f64>> {
        Ok(self.at(place)?.derivatives(&f.0, frame(basis)?)?)
    }

    fn bracket(&self, place: Place, f: &Observable, g: &Observable) -> Result<f64> {
        Ok(self.at(place)?.bracket(&f.0, &g.0)?)
    }

    fn rate(&self, place: Place, f: &Observable) -> Result<f64> {
        Ok(self.at(place)?.rate(&f.0)?)
    }
}
