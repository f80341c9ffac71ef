//! What a page and the server say to each other. `page/script/types.d.ts` states the same for that side.

use super::sliders::Slider;
use crate::page::content::Shapes;
use lepage::Error;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A page that has just been loaded.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Opening {
    pub tab: String,
    /// The tab that it is a reload or a copy of.
    pub after: Option<String>,
}

/// Asks for a shape.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Question {
    pub tab: String,
    /// The parameters that the page has moved. The others have the file's values.
    pub values: BTreeMap<String, Moved>,
    /// With which the tip is dragged.
    pub force: [f64; 3],
    /// Whether to follow the load path afresh, and not go on from the last shape.
    pub afresh: bool,
    pub reach: Option<Aim>,
    /// Whether to show the softest mode.
    pub mode: bool,
}

/// A slider's value counts until the file gives its parameter a new one.
#[derive(Deserialize)]
pub struct Moved {
    pub from: f64,
    pub to: f64,
}

/// Where the tip is to go, by means of some parameters.
#[derive(Deserialize)]
pub struct Aim {
    pub target: [f64; 3],
    pub vary: Vec<String>,
}

/// What has been typed into a box.
#[derive(Deserialize)]
pub struct Typed {
    pub name: String,
    pub text: String,
}

/// The tip, for a pointer to take hold of.
#[derive(Clone, Serialize)]
pub struct Handle {
    pub position: [f64; 3],
    /// The force that moves it by about a unit of length, if any does.
    pub stiffness: Option<f64>,
}

#[derive(Clone, Default, Serialize)]
pub struct Shown {
    pub shapes: Option<Arc<Shapes>>,
    pub handle: Option<Handle>,
    /// The values that `reach` has chosen.
    pub reached: BTreeMap<String, f64>,
    /// On how the shape came about.
    pub remarks: Vec<String>,
}

#[derive(Serialize)]
pub struct Answer {
    pub revision: u64,
    /// Those of the last file that compiled.
    pub sliders: Vec<Slider>,
    pub overridden: Vec<String>,
    #[serde(flatten)]
    pub shown: Shown,
    pub error: Option<String>,
}

/// A value, or why there is none.
#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome<T> {
    Value(T),
    Error(String),
}

impl<T> From<lepage::Result<T>> for Outcome<T> {
    fn from(result: lepage::Result<T>) -> Self {
        result.map_or_else(|error| Self::Error(error.to_string()), Self::Value)
    }
}

pub fn located(error: &Error) -> String {
    error.line().map_or_else(|| error.to_string(), |line| format!("line {line}: {error}"))
}
