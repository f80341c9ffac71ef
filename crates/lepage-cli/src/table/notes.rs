//! The notes on the rows of a table.

use super::{on_line, push_cell};
use crate::report::{MAX_ROW_MESSAGES, say};
use lepage::Model;
use std::collections::BTreeMap;

/// The header of the column that `--notes` adds.
pub const NOTES: &str = "notes";

/// Chooses the notes for standard error: the first few of each kind, so that a common one does not hide a rare one.
pub struct Notes {
    /// Those on the problem itself, which every row has.
    common: Vec<String>,
    /// For the words of each kind, without its numbers: how many rows had it, and the first of its notes.
    kinds: BTreeMap<String, (usize, String)>,
}

impl Notes {
    /// Says the notes on the problem itself, once.
    pub fn begin(model: &Model) -> Self {
        model.notes().iter().for_each(|note| say(format!("note: {note}")));
        Self { common: model.notes().to_vec(), kinds: BTreeMap::new() }
    }

    /// Counts a note, and returns what to say of it now.
    pub fn admit(&mut self, line: u64, note: &str) -> Option<String> {
        if self.common.iter().any(|own| own == note) {
            return None;
        }
        let words = note.split(' ').filter(|word| !word.contains(|c: char| c.is_ascii_digit())).collect();
        let (count, _) = self.kinds.entry(words).or_insert_with(|| (0, note.to_owned()));
        *count += 1;
        (*count <= MAX_ROW_MESSAGES).then(|| format!("note: {}", on_line(line, note)))
    }

    /// Says how many were left unsaid.
    pub fn finish(self) {
        for (count, note) in self.kinds.into_values().filter(|(count, _)| *count > MAX_ROW_MESSAGES) {
            say(format!("note: {count} rows in all have a note like this, which --notes writes in a column: {note}"));
        }
    }
}

/// Appends a comma, and a row's notes as its last cell.
pub fn push_notes(line: &mut Vec<u8>, notes: &[String]) {
    line.push(b',');
    push_cell(line, notes.join(" ").as_bytes());
    // The comma after it.
    line.pop();
}
