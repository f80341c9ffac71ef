//! What the server keeps for each tab of a browser, so that each has its own branch.

use super::file::Edition;
use super::lock;
use super::messages::{Question, Shown};
use super::rod::Rod;
use super::way::{Stop, Way};
use lepage::Result;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

const SNAPPED: &str = "It has buckled or snapped on the way here. “Solve afresh” gives the shape from zero load.";
const BARRED: &str = "The way from the last shape is barred, so this is the shape from zero load.";

/// What a reload takes over.
#[derive(Clone, Default)]
pub struct Memory {
    way: Way,
    pub shown: Shown,
}

/// Cancels some work once nobody waits for it.
pub struct Claim(pub Arc<AtomicBool>);

impl Drop for Claim {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

#[derive(Default)]
pub struct Tab {
    pub memory: Mutex<Memory>,
    newest: Mutex<Option<Claim>>,
    /// It stands at the end of the memory's way, and is locked for as long as a solve takes.
    rod: Mutex<Option<Rod>>,
}

impl Tab {
    /// Cancels the work on any earlier question.
    pub fn claim(&self) -> Claim {
        let cancelled = Arc::default();
        *lock(&self.newest) = Some(Claim(Arc::clone(&cancelled)));
        Claim(cancelled)
    }

    pub fn solve(&self, edition: &Arc<Edition>, question: &Question, cancelled: &Arc<AtomicBool>) -> Result<Shown> {
        let (mut kept, mut stop) = (lock(&self.rod), Stop::of(question, &edition.sliders));
        let mut way = lock(&self.memory).way.clone();
        // A tab that has never moved shows what `solve` gives for a new file.
        let is_edited = kept.as_ref().is_none_or(|rod| !rod.is_of(edition));
        let is_afresh = question.afresh || (is_edited && way.stops.len() == 1 && question.values.is_empty());
        if is_afresh {
            way = Way::default();
        }
        let is_pulled = stop.is_pulled() || way.stops.iter().any(Stop::is_pulled);
        let rod = match kept.take().filter(|rod| !is_edited && !is_afresh && rod.is_pulled() >= is_pulled) {
            Some(rod) => kept.insert(rod),
            None => {
                let mut rod = Rod::new(edition, is_pulled)?;
                rod.obey(cancelled);
                way = rod.retrace(&way)?;
                lock(&self.memory).way = way.clone();
                kept.insert(rod)
            }
        };
        rod.obey(cancelled);
        let mut go =
            |rod: &mut Rod, stop: Stop| rod.go(&mut way, stop).inspect(|_| lock(&self.memory).way = way.clone());
        let mut is_barred = go(rod, stop.clone())?;
        let (reached, shortfall) = question.reach.as_ref().map(|aim| rod.reach(aim)).transpose()?.unwrap_or_default();
        stop.values.extend(reached.clone());
        is_barred |= go(rod, stop)?;

        let mut shown = rod.show(question.mode)?;
        let remarks = [(way.has_snapped, SNAPPED), (is_barred, BARRED)].into_iter().filter(|own| own.0);
        shown.remarks.extend(remarks.map(|own| own.1.to_owned()).chain(shortfall));
        lock(&self.memory).shown = shown.clone();
        Ok(Shown { reached, ..shown })
    }
}
