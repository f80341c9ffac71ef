//! What to show, and how.

use crate::cloud::{Cloud, Cut};
use crate::film::{self, Film};
use crate::stage::Stage;
use crate::style::{self, Style};
use crate::{Camera, Format, Shape, export, page, picture};
use lepage::scene::Scene;
use lepage::{Diagram, Error, Result, Solver, Trajectory};

#[derive(Clone, Debug)]
enum Subject {
    Shapes(Vec<Shape>),
    Diagram(Diagram),
    Film(Box<Film>),
    Fit { measured: Vec<[f64; 3]>, predicted: Vec<[f64; 3]> },
    Cloud(Box<Cloud>),
}

/// Something to show, and the choices of how. A choice that does not concern its subject has no effect.
#[derive(Clone, Debug)]
pub struct Figure {
    subject: Subject,
    style: Style,
}

impl Figure {
    /// The resolution unless another is asked for.
    pub const DEFAULT_DPI: f64 = style::DEFAULT_DPI;

    /// The sections that each scene of a [motion](Self::motion) needs.
    pub const MOTION_SECTIONS: usize = film::SECTIONS;
    /// Of a motion with so many frames, the scene of one in this many is enough for its page.
    pub fn frames_per_scene(frames: usize) -> usize {
        (frames.max(2) - 1).div_ceil(film::MOST_FRAMES)
    }

    fn of(subject: Subject) -> Self {
        Self { subject, style: Style::default() }
    }

    /// One shape, or several overlaid. Shapes that have no bodies are shown by their plots.
    pub fn shapes(shapes: impl IntoIterator<Item = Shape>) -> Self {
        Self::of(Subject::Shapes(shapes.into_iter().collect()))
    }

    /// A bifurcation diagram. If it has [scenes](lepage::Trace::scenes), its page shows the shape at any point.
    /// A picture of one with loci has their map beside it.
    pub fn diagram(diagram: Diagram) -> Self {
        Self::of(Subject::Diagram(diagram))
    }

    /// A motion, with the scenes at some of its times. A picture overlays a few of those beside its plots, and a page plays them all.
    pub fn motion(trajectory: Trajectory, scenes: impl IntoIterator<Item = (f64, Scene)>) -> Self {
        Self::of(Subject::Film(Film::of_motion(scenes.into_iter().collect(), trajectory).into()))
    }

    /// One of the [small motions](Solver::frequencies) about a solver's last solution, counted from 0.
    pub fn mode(solver: &Solver, mode: usize) -> Result<Self> {
        Ok(Self::of(Subject::Film(Film::of_mode(solver, mode)?.into())))
    }

    /// Measured positions against those that a model predicts for them, in the same order.
    pub fn fit(measured: impl Into<Vec<[f64; 3]>>, predicted: impl Into<Vec<[f64; 3]>>) -> Self {
        Self::of(Subject::Fit { measured: measured.into(), predicted: predicted.into() })
    }

    /// A cloud of positions, such as the tips of a batch. Those that are not finite are left out.
    pub fn cloud(points: impl Into<Vec<[f64; 3]>>) -> Self {
        Self::of(Subject::Cloud(Cloud { points: points.into(), ..Cloud::default() }.into()))
    }

    fn with_cloud(mut self, change: impl FnOnce(&mut Cloud)) -> Self {
        if let Subject::Cloud(cloud) = &mut self.subject {
            change(cloud);
        }
        self
    }

    /// Colours a cloud by a number for each of its points, in place of their height. One that is not finite is grey.
    pub fn colour_by(self, label: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        self.with_cloud(|cloud| cloud.colours = Some((label.into(), values.into())))
    }

    /// Draws a shape in a cloud.
    pub fn robot(self, shape: Shape) -> Self {
        self.with_cloud(|cloud| cloud.robot = Some(shape))
    }

    /// Cuts a cloud open.
    pub fn cut(self, cut: Cut) -> Self {
        self.with_cloud(|cloud| cloud.cut = Some(cut))
    }

    /// Gives a page its heading, and an SVG file its title. It is not drawn in a picture, which has a caption for that.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.style.title = Some(title.into());
        self
    }

    /// Sets the view. Without it, planar shapes are seen face on, and others from the side that hides the least.
    pub fn camera(mut self, camera: Camera) -> Self {
        self.style.camera = Some(camera);
        self
    }

    /// Puts strain, stress and momentum beside the shapes in a picture. A page always has them.
    pub fn plots(mut self, has_plots: bool) -> Self {
        self.style.has_plots = has_plots;
        self
    }

    /// Labels lengths, forces and moments in SI units. Pass [`Model::is_si`](lepage::Model::is_si).
    pub fn si(mut self, is_si: bool) -> Self {
        self.style.is_si = is_si;
        self
    }

    /// Sets what a diagram plots upwards: any formula that [`Diagram::evaluate`] takes, such as `middle_x` or `z/L`.
    ///
    /// Without it, the quantity that best tells the branches apart is chosen.
    pub fn ordinate(mut self, formula: impl Into<String>) -> Self {
        self.style.ordinate = Some(formula.into());
        self
    }

    /// Sets what it plots to the right, in place of its parameter.
    pub fn abscissa(mut self, formula: impl Into<String>) -> Self {
        self.style.abscissa = Some(formula.into());
        self
    }

    /// Labels the axes of a diagram with these words, where they are given.
    pub fn labels(mut self, abscissa: Option<String>, ordinate: Option<String>) -> Self {
        self.style.labels = [abscissa, ordinate];
        self
    }

    /// Puts the shape at a point of a branch below a picture of a diagram, which must have [scenes](lepage::Trace::scenes).
    pub fn inset(mut self, branch: usize, point: usize) -> Self {
        self.style.insets.push((branch, point));
        self
    }

    /// Enlarges every section by a factor, from 0.01 to 1000, which the figure states. 1 gives the true size.
    ///
    /// Without it, only sections that are too thin to be seen are enlarged. Meshes always have the true size.
    pub fn magnify(mut self, factor: f64) -> Self {
        self.style.magnification = Some(factor);
        self
    }

    /// Sets the dots per inch, from 24 to 1200, of a PNG file and of the solids in an SVG file.
    pub fn dpi(mut self, dpi: f64) -> Self {
        self.style.dpi = dpi;
        self
    }

    /// The formats that suit its subject.
    pub fn formats(&self) -> &'static [Format] {
        match self.subject {
            Subject::Shapes(_) => Format::FOR_SHAPES,
            Subject::Diagram(_) => Format::FOR_DIAGRAMS,
            Subject::Film(_) => Format::FOR_MOTIONS,
            Subject::Fit { .. } | Subject::Cloud(_) => Format::FOR_POINTS,
        }
    }

    /// The bytes of a file.
    ///
    /// # Errors
    /// Bad input, if the format does not suit the subject, a choice is out of range, or there is nothing to show.
    pub fn render(&self, format: Format) -> Result<Vec<u8>> {
        self.check(format)?;
        let style = &self.style;
        let canvas = match (&self.subject, format) {
            (Subject::Shapes(shapes), Format::Html) => return page::shapes(shapes, style),
            (Subject::Shapes(shapes), Format::Vtp) => return export::vtp(shapes),
            (Subject::Shapes(shapes), Format::Stl) => return export::stl(shapes),
            (Subject::Shapes(shapes), Format::Obj) => return export::obj(shapes),
            (Subject::Diagram(diagram), Format::Html) => return page::diagram(diagram, style),
            (Subject::Film(film), Format::Html) => return page::film(film, style),
            (Subject::Film(film), _) => {
                picture::beside_charts(Stage::of_shapes(&film.stills, style), (&film.charts(style.is_si), &[]), style)?
            }
            (Subject::Shapes(shapes), _) => picture::shapes(shapes, style)?,
            (Subject::Diagram(diagram), _) => picture::diagram(diagram, style)?,
            (Subject::Fit { measured, predicted }, _) => picture::fit(measured, predicted, style)?,
            (Subject::Cloud(cloud), _) => picture::cloud(cloud, style)?,
        };
        match format {
            Format::Svg => picture::svg(&canvas, style),
            Format::Pdf => Ok(picture::pdf(&canvas, style)),
            _ => picture::png(&canvas, style),
        }
    }

    fn check(&self, format: Format) -> Result<()> {
        if !self.formats().contains(&format) {
            let suitable: Vec<_> = self.formats().iter().map(|format| format.extension()).collect();
            let (suitable, asked) = (suitable.join(" or ."), format.extension());
            return Err(Error::bad_input(format!("this figure can be .{suitable}, but not .{asked}")));
        }
        let within = |name: &str, value: f64, least: f64, most: f64| {
            let refusal = || Error::bad_input(format!("the {name} must be from {least} to {most}, but is {value}"));
            (least..=most).contains(&value).then_some(()).ok_or_else(refusal)
        };
        within("resolution in dots per inch", self.style.dpi, 24.0, 1200.0)?;
        within("magnification of sections", self.style.magnification.unwrap_or(1.0), 0.01, 1000.0)
    }
}
