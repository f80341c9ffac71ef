//! One integration from the base to the tip.

use super::encoding::Chart;
use super::extrapolation::step;
use super::{Flow, Variables};
use crate::error::{Error, ErrorKind, Result, brief};
use crate::mechanics::Geometry;
use crate::mechanics::jets::{Jets, Vector, inverse};

const MAX_STEPS: usize = 30_000;

/// The state at an arc length.
#[derive(Clone)]
pub struct Station {
    pub s: f64,
    pub configuration: Vec<f64>,
    pub jets: Jets,
}

/// The unknowns are those of each chart, then the flow's variables. Where W is not quadratic, the flow in the stresses
/// also carries the strain, which one linear correction keeps true to the stress.
struct Run<'a> {
    geometry: &'a Geometry,
    variables: Variables,
    charts: Vec<Chart<'a>>,
    stretch: usize,
    /// The last coordinates on the fibre.
    fibre: Vector,
}

impl Run<'_> {
    fn first_variable(&self) -> usize {
        self.charts.iter().map(Chart::len).sum()
    }

    fn carries_strain(&self) -> bool {
        self.variables == Variables::Stress && !self.geometry.laws[self.stretch].stress_is_affine
    }

    fn each_chart<'u>(&self, unknowns: &'u [f64]) -> impl Iterator<Item = (&Chart<'_>, &'u [f64])> {
        self.charts.iter().scan(unknowns, |rest, chart| rest.split_off(..chart.len()).map(|own| (chart, own)))
    }

    fn station(&mut self, s: f64, y: &Vector) -> Option<Station> {
        let (geometry, mut configuration) = (self.geometry, Vec::new());
        self.each_chart(y.as_slice()).for_each(|(chart, own)| chart.decode(own, &mut configuration));
        let (n, first) = (geometry.dim(), self.first_variable());
        let (values, evaluate) = (y.rows(first, n).into_owned(), |fibre: &Vector| {
            geometry.jets(self.stretch, s, &configuration, fibre.as_slice())
        });
        let (fibre, jets) = match self.variables {
            Variables::Strain => (values.clone(), evaluate(&values)?),
            Variables::Momentum => geometry.invert(self.stretch, s, &configuration, &values, &self.fibre)?,
            Variables::Stress => {
                let near = if self.carries_strain() { y.rows(first + n, n).into_owned() } else { self.fibre.clone() };
                let stress = evaluate(&near)?.stress;
                let fibre = near + inverse(&stress.fibre)? * (values - stress.value);
                (fibre.clone(), evaluate(&fibre)?)
            }
        };
        self.fibre = fibre;
        Some(Station { s, configuration, jets })
    }

    fn rate(&mut self, s: f64, y: &Vector) -> Option<Vector> {
        let (jets, group, mut rates) = (self.station(s, y)?.jets, &self.geometry.group, Vec::with_capacity(y.len()));
        for ((chart, own), factor) in self.each_chart(y.as_slice()).zip(&self.geometry.setting.model.factors) {
            chart.rate(own, &jets.strain.as_slice()[factor.strain.clone()], &mut rates);
        }
        rates.extend(&match self.variables {
            Variables::Momentum => jets.momentum_rate(group),
            Variables::Strain => jets.fibre_rate(group)?,
            Variables::Stress => jets.stress_rate(group)?,
        });
        if self.carries_strain() {
            rates.extend(&jets.fibre_rate(group)?);
        }
        Some(Vector::from_vec(rates))
    }

    /// Starts a stretch: puts the variables of the present fibre after the charts' unknowns.
    fn enter(&self, charts: &[f64], here: &Station) -> Result<Vector> {
        inverse(&here.jets.momentum.fibre).ok_or_else(|| self.geometry.singular(here.s))?;
        let variables = match self.variables {
            Variables::Momentum => &here.jets.momentum.value,
            Variables::Strain => &self.fibre,
            Variables::Stress => inverse(&here.jets.stress.fibre)
                .map(|_| &here.jets.stress.value)
                .ok_or_else(|| self.geometry.singular_stress(here.s))?,
        };
        let carried = if self.carries_strain() { self.fibre.as_slice() } else { &[] };
        Ok(Vector::from_vec([charts, variables.as_slice(), carried].concat()))
    }

    /// What an error in each unknown is compared with, at the least.
    fn floors(&self, jets: &Jets) -> Vec<f64> {
        let (setting, n) = (&self.geometry.setting, self.geometry.dim());
        let positions = self
            .charts
            .iter()
            .flat_map(|chart| (0..chart.len()).map(|i| if chart.is_position(i) { setting.length } else { 1.0 }));
        let is_rigid = |i: usize| jets.rigid >> i & 1 == 1;
        let strain = |i: usize| (setting.length * setting.per_unit[i]).recip();
        // The least energy per length that changes a strain by its own unit.
        let energy = (0..n).filter(|&i| !is_rigid(i)).map(|i| jets.momentum.fibre[(i, i)].abs() * strain(i).powi(2));
        let energy = energy.filter(|&energy| energy > 0.0).reduce(f64::min).unwrap_or(1.0);
        let variable =
            |i: usize| if self.variables == Variables::Strain && !is_rigid(i) { strain(i) } else { energy / strain(i) };
        positions
            .chain((0..n).map(variable))
            .chain((0..n).map(|i| if is_rigid(i) { f64::INFINITY } else { strain(i) }))
            .collect()
    }

    fn stuck(&self, here: &Station, first: &Jets) -> Error {
        let softening = (here.jets.momentum.fibre.determinant() / first.momentum.fibre.determinant()).abs();
        if softening < 1e-3 {
            return self.geometry.singular(here.s);
        }
        let causes = "the strain grows without bound or changes too fast, a tendon collapses, or the energy is not defined there";
        Error::new(
            ErrorKind::NoEquilibrium,
            format!("the flow cannot be followed beyond s = {}: {causes}", brief(here.s)),
        )
    }
}

/// The stations at the arc lengths `wanted`, and the momentum beyond the tip's loads. Each step errs by `tolerance`.
pub fn run(
    geometry: &Geometry,
    flow: &Flow,
    fibre: &Vector,
    wanted: &[f64],
    tolerance: f64,
) -> Result<(Vec<Station>, Vector)> {
    let (setting, base, mut unknowns) = (&geometry.setting, geometry.base(), Vec::new());
    let entries = setting
        .model
        .factors
        .iter()
        .scan(&base[..], |rest, factor| Some((factor, rest.split_off(..factor.entry_names.len())?)));
    let charts = entries.map(|(factor, own)| Chart::new(factor, flow.encoding, own, &mut unknowns)).collect();
    let mut run = Run { geometry, variables: flow.variables, charts, stretch: 0, fibre: fibre.clone() };
    let jets = geometry.jets(0, 0.0, &base, fibre.as_slice()).ok_or_else(|| geometry.undefined(0.0))?;
    let (mut here, mut stations, mut h, mut steps) =
        (Station { s: 0.0, configuration: base.clone(), jets }, Vec::new(), 0.05 * setting.length, 0);
    let (slack, mut momentum) = (1e-13 * setting.length, here.jets.momentum.value.clone());
    for (stretch, piece) in setting.pieces[1..].iter().enumerate() {
        // Data with a corner at an end is taken from the inside.
        let inside = |s: f64| s.min(piece.end - 0.01 * slack).max(piece.start + 0.01 * slack);
        if stretch > 0 {
            // The momentum carries over, and the strain jumps to suit it.
            let mut guesses = [run.fibre.clone(), geometry.reference_fibre(stretch, piece.start)].into_iter();
            let found = guesses.find_map(|guess| {
                geometry.invert(stretch, inside(piece.start), &here.configuration, &momentum, &guess)
            });
            (run.stretch, (run.fibre, here.jets)) = (stretch, found.ok_or_else(|| run.stuck(&here, &here.jets))?);
        }
        let mut y = run.enter(&unknowns, &here)?;
        let (first, floors) = (here.jets.clone(), run.floors(&here.jets));
        let error = |change: &Vector, end: &Vector| {
            change
                .iter()
                .zip(end)
                .zip(&floors)
                .map(|((change, end), floor)| (change / (tolerance * end.abs().max(*floor))).powi(2))
                .sum::<f64>()
        };
        loop {
            while let Some(&s) = wanted.get(stations.len()).filter(|&&s| s <= here.s + slack) {
                stations.push(Station { s, ..here.clone() });
            }
            if here.s >= piece.end {
                break;
            }
            let stop = wanted.get(stations.len()).copied().filter(|&s| s < piece.end - slack).unwrap_or(piece.end);
            let (next, fibre) = (if here.s + 1.1 * h >= stop { stop } else { here.s + h }, run.fibre.clone());
            let taken = step(&mut |s, y| run.rate(inside(s), y), here.s, next - here.s, &y, error);
            match taken.and_then(|taken| Some((run.station(inside(next), &taken.end)?, taken))) {
                Some((station, taken)) => {
                    (h, y) = (if next < stop { h * taken.growth } else { h }, taken.end);
                    here = Station { s: next, ..station };
                    run.charts.iter_mut().fold(y.as_mut_slice(), |rest, chart| {
                        let (own, rest) = rest.split_at_mut(chart.len());
                        chart.recentre(own);
                        rest
                    });
                }
                None => (h, run.fibre) = (0.4 * (next - here.s), fibre),
            }
            steps += 1;
            if h < slack || steps > MAX_STEPS + wanted.len() {
                return Err(run.stuck(&here, &first));
            }
        }
        unknowns = y.as_slice()[..run.first_variable()].to_vec();
        momentum = &here.jets.momentum.value + geometry.jump(stretch + 1, &here.configuration);
    }
    Ok((stations, momentum))
}
