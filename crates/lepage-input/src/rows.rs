//! The rows of a table, one at a time and in bounded memory.

use super::cell::trimmed;
use crate::text::BLOCK;
use crate::{Fault, Listener};
use csv::ByteRecord;

use std::collections::VecDeque;
use std::io::Read;

type Result<T> = std::result::Result<T, Fault>;

pub const MAX_ROW_BYTES: usize = 1 << 20;
const MAX_COLUMNS: usize = 10_000;

/// Text that ends early if one row takes too much of it.
struct Rationed {
    text: Box<dyn Read + Send>,
    since_last_row: usize,
    has_ended: bool,
}

impl Read for Rationed {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = if self.since_last_row > MAX_ROW_BYTES + BLOCK { 0 } else { self.text.read(buffer)? };
        (self.since_last_row, self.has_ended) = (self.since_last_row + count, count == 0);
        Ok(count)
    }
}

/// The rows that are not blank. They end for good at the first fault.
pub struct Rows {
    reader: csv::Reader<Rationed>,
    /// Whether any number of spaces parts two cells.
    pub(crate) is_aligned: bool,
    /// Whether a single cell that starts with `#` is no row. Until the header has been read, it may be that.
    pub(crate) has_comments: bool,
    /// Those that have been looked at, but not taken.
    ahead: VecDeque<ByteRecord>,
    /// The line of the last row that was taken, if it looks like a summary of the others.
    summary: Option<u64>,
    /// Who is told of that.
    pub(crate) listener: Option<Listener>,
    fault: Option<Fault>,
    is_done: bool,
}

/// The line on which a row starts, from 1.
pub fn line(row: &ByteRecord) -> u64 {
    // A row holds the position after its end, because the position before it is before any empty lines too.
    let breaks = row.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
    row.position().map_or(0, csv::Position::line).saturating_sub(breaks + 1)
}

/// Says where a fault is.
pub fn on_line(line: u64, cause: impl std::fmt::Display) -> String {
    format!("line {line} of the table: {cause}")
}

/// Whether a row sums up the others: by its first cell that holds anything, or by `Total` in any.
pub fn is_summary(row: &ByteRecord) -> bool {
    // Most rows hold only numbers, and each of the words has a letter beyond the `e` of an exponent.
    if row.as_slice().iter().fold(0, |most, byte| most.max(byte | b' ')) <= b'e' {
        return false;
    }
    let first = row.iter().map(<[u8]>::trim_ascii).find(|cell| !cell.is_empty()).unwrap_or_default();
    let word = first.strip_suffix(b":").unwrap_or(first);
    let is_among = |words: &str, word: &[u8]| words.split(',').any(|own| own.as_bytes().eq_ignore_ascii_case(word));
    let opening = || word.split(|letter| b" (".contains(letter)).next().unwrap_or_default();
    let has_total = row
        .iter()
        .map(<[u8]>::trim_ascii)
        .any(|cell| matches!(cell, [b'T' | b't', ..]) && is_among("total,total:,totals,totals:", cell));
    has_total
        || word.first().is_some_and(u8::is_ascii_alphabetic)
            && (is_among("total,totals,subtotal,mean,average,median", opening())
                || is_among("grand total,sum,avg,sd,std,stdev,std dev,std. dev.", word))
}

impl Rows {
    /// Every line of the text, the last included, must end in `\n`.
    pub fn new(text: impl Read + Send + 'static, separator: u8) -> Self {
        let reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .buffer_capacity(BLOCK)
            .from_reader(Rationed { text: Box::new(text), since_last_row: 0, has_ended: false });
        Self {
            reader,
            is_aligned: separator == b' ',
            has_comments: false,
            ahead: VecDeque::new(),
            summary: None,
            listener: None,
            fault: None,
            is_done: false,
        }
    }

    /// How far into the text it has read.
    pub fn bytes(&self) -> u64 {
        self.reader.position().byte()
    }

    /// Takes the next row. Returns whether there was one.
    pub fn read(&mut self, row: &mut ByteRecord) -> Result<bool> {
        let is_found = loop {
            let is_found = self.ahead.pop_front().map(|next| *row = next).is_some() || self.advance(row);
            if !(is_found && self.has_comments && row.len() == 1 && row[0].starts_with(b"#")) {
                break is_found;
            }
        };
        let last_summary = std::mem::replace(&mut self.summary, (is_found && is_summary(row)).then(|| line(row)));
        if let Some((line, say)) = last_summary.filter(|_| !is_found).zip(self.listener.as_ref()) {
            say(format!("warning: {}", on_line(line, "it looks like a summary, but is read as data")));
        }
        if is_found { Ok(true) } else { self.fault.take().map_or(Ok(false), Err) }
    }

    /// The same, but leaves out any row that sums up the others.
    pub fn read_data(&mut self, row: &mut ByteRecord) -> Result<bool> {
        while self.read(row)? {
            let Some(line) = self.summary.take() else { return Ok(true) };
            self.listener
                .iter()
                .for_each(|say| say(format!("note: {}", on_line(line, "it is a summary, and is left out"))));
        }
        Ok(false)
    }

    /// Up to `count` of the next rows, which stay to be taken. There are fewer if they are very long.
    pub fn peek(&mut self, count: usize) -> &[ByteRecord] {
        let (start, mut row) = (self.bytes(), ByteRecord::new());
        while self.ahead.len() < count && self.bytes() - start < MAX_ROW_BYTES as u64 && self.advance(&mut row) {
            self.ahead.push_back(std::mem::take(&mut row));
        }
        let count = count.min(self.ahead.len());
        &self.ahead.make_contiguous()[..count]
    }

    fn advance(&mut self, row: &mut ByteRecord) -> bool {
        while !self.is_done {
            match self.parse(row) {
                Ok(true) if row.iter().all(|cell| trimmed(cell).is_empty()) => {}
                Ok(true) => return true,
                end => (self.fault, self.is_done) = (end.err(), true),
            }
        }
        false
    }

    fn parse(&mut self, row: &mut ByteRecord) -> Result<bool> {
        let (start, first_line) = (self.bytes(), self.reader.position().line());
        let found = self.reader.read_byte_record(row);
        let found = found.map_err(|cause| Fault(format!("cannot read the table: {cause}")))?;
        if self.is_aligned {
            *row = row.iter().filter(|cell| !cell.is_empty()).collect();
        }
        row.set_position(Some(self.reader.position().clone()));
        self.reader.get_mut().since_last_row = 0;
        let refuse = |line, cause: &str| Err(Fault(on_line(line, cause)));
        if self.bytes() - start > MAX_ROW_BYTES as u64 {
            let hint = if row.as_slice().contains(&b'\n') { "; is a quote never closed?" } else { "" };
            refuse(first_line, &format!("the row is longer than the limit of 1 MB{hint}"))
        } else if found && self.reader.get_ref().has_ended {
            refuse(line(row) + 1, "a quote in the row is never closed, so it takes in all the rows after it")
        } else if row.len() > MAX_COLUMNS {
            refuse(line(row), &format!("the row has {} cells, past the limit of {MAX_COLUMNS} columns", row.len()))
        } else {
            Ok(found)
        }
    }
}
