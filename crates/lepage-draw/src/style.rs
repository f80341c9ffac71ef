//! The choices of how a figure looks.

use crate::Camera;

pub(crate) const DEFAULT_DPI: f64 = 300.0;

/// Each subject reads the choices that concern it.
#[derive(Clone, Debug)]
pub(crate) struct Style {
    pub title: Option<String>,
    pub camera: Option<Camera>,
    pub has_plots: bool,
    pub is_si: bool,
    pub abscissa: Option<String>,
    pub ordinate: Option<String>,
    /// Of a diagram's axes.
    pub labels: [Option<String>; 2],
    /// The branch and the point of each shape below a diagram.
    pub insets: Vec<(usize, usize)>,
    pub magnification: Option<f64>,
    pub dpi: f64,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            title: None,
            camera: None,
            has_plots: false,
            is_si: false,
            abscissa: None,
            ordinate: None,
            labels: [None, None],
            insets: Vec::new(),
            magnification: None,
            dpi: DEFAULT_DPI,
        }
    }
}
