//! One file, and the tabs that look at it.

use super::file::{File, Reading};
use super::lock;
use super::messages::{Answer, Opening, Question, Shown, Typed, located};
use super::tab::Tab;
use super::way::Stop;
use lepage::{Error, Result};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

/// Beyond so many, the tab that has been idle longest is forgotten, and starts from zero load if it comes back.
const MOST_TABS: usize = 64;

pub struct Session {
    file: Mutex<File>,
    /// The last to be used comes last.
    tabs: Mutex<Vec<(String, Arc<Tab>)>>,
}

fn answer(Reading { revision, edition, .. }: &Reading, shown: Shown, error: Option<&Error>) -> Answer {
    let (sliders, overridden) = (edition.sliders.clone(), edition.overridden.clone());
    Answer { revision: *revision, sliders, overridden, shown, error: error.map(located) }
}

impl Session {
    pub fn new(file: File) -> Self {
        Self { file: Mutex::new(file), tabs: Mutex::default() }
    }

    pub fn read(&self) -> Reading {
        lock(&self.file).read()
    }

    pub fn tab(&self, name: &str) -> Arc<Tab> {
        let mut tabs = lock(&self.tabs);
        let known = tabs.iter().position(|own| own.0 == name).map(|place| tabs.remove(place).1);
        let (tab, spare) = (known.unwrap_or_default(), (tabs.len() + 1).saturating_sub(MOST_TABS));
        tabs.drain(..spare);
        tabs.push((name.to_owned(), Arc::clone(&tab)));
        tab
    }

    /// The sliders, and the last shape of the tab that this one takes after. It waits for no solve.
    pub fn open(&self, Opening { tab, after }: &Opening) -> Answer {
        let memory = after.as_ref().map(|own| lock(&self.tab(own).memory).clone()).unwrap_or_default();
        let (reading, shown) = (self.read(), memory.shown.clone());
        *lock(&self.tab(tab).memory) = memory;
        answer(&reading, shown, reading.fault.as_ref())
    }

    pub fn solve(&self, tab: &Tab, question: &Question, cancelled: &Arc<AtomicBool>) -> Answer {
        let reading = self.read();
        match reading.fault.clone().map_or_else(|| tab.solve(&reading.edition, question, cancelled), Err) {
            Ok(shown) => answer(&reading, shown, None),
            Err(error) => answer(&reading, Shown::default(), Some(&error)),
        }
    }

    pub fn value(&self, Typed { name, text }: &Typed) -> Result<f64> {
        let edition = self.read().edition;
        edition.sliders[edition.model.parameter_index(name)?].read(&edition.problem, text.trim())
    }

    /// The text of a problem file with a page's values.
    pub fn problem(&self, question: &Question) -> Result<String> {
        let edition = self.read().edition;
        let (mut problem, stop) = (edition.problem.clone(), Stop::of(question, &edition.sliders));
        let mut changed = edition
            .sliders
            .iter()
            .filter(|slider| stop.value(slider) != slider.value || edition.overridden.contains(&slider.name));
        changed.try_for_each(|slider| slider.write(&mut problem, stop.value(slider)))?;
        Ok(if stop.is_pulled() { problem.tip_force(stop.force) } else { problem }.to_toml())
    }
}
