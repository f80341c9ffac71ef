//! Finds a table's header and its separator, by the names that the command is looking for.

use super::cell::{is_number, trimmed};
use super::rows::{MAX_ROW_BYTES, Rows, line};
use crate::text::Text;
use crate::{markers, units};
use csv::ByteRecord;

use std::cmp::Reverse;
use std::collections::HashSet;
use std::io::{self, BufRead, Cursor, Read};

/// The header is sought in the first few lines, so that a slow pipe is not waited for, and then in this many.
const SEARCHES: [usize; 2] = [2, 100];

/// Whether all of some text is a unit.
pub fn is_unit(text: &str) -> bool {
    !text.eq_ignore_ascii_case("n/a") && units::size_of(text).is_ok()
}

/// The name and the unit in `t1 (N)`, `t1 [N]`, `t1 / N` or `t1 in N`.
pub fn split_unit(header: &str) -> (&str, Option<&str>) {
    let between = |open: char, close: char| header.strip_suffix(close)?.split_once(open);
    let after = |mark: &str| header.split_once(mark).filter(|(_, unit)| is_unit(unit));
    let parts = between('(', ')')
        .or(between('[', ']'))
        .or(between('（', '）'))
        .or_else(|| after("/"))
        .or_else(|| after(" in "));
    parts.map_or((header, None), |(name, unit)| (name.trim(), Some(unit.trim())))
}

/// A name without its letter case, its spaces or underscores, and the `#` that NumPy puts before a header.
pub fn folded(name: &str) -> String {
    let letters = name.trim_start_matches('#').chars().filter(|&letter| !letter.is_whitespace() && letter != '_');
    letters.flat_map(char::to_lowercase).collect()
}

fn texts(row: &ByteRecord) -> Vec<String> {
    row.iter().map(|cell| String::from_utf8_lossy(trimmed(cell)).into_owned()).collect()
}

/// The names of columns that a command can use, [`folded`].
pub struct Names {
    known: HashSet<String>,
    /// Whether any other will do too.
    is_open: bool,
}

impl Names {
    /// These names. If the list `is_open`, so is any other, and a table needs no header.
    pub fn new<'a>(names: impl Iterator<Item = &'a str>, is_open: bool) -> Self {
        Self { known: names.map(|name| folded(split_unit(name).0)).filter(|name| !name.is_empty()).collect(), is_open }
    }

    pub(crate) fn has(&self, header: &str) -> bool {
        self.known.contains(&folded(split_unit(header).0))
    }

    /// The columns that have one of them.
    fn columns(&self, headers: &[String]) -> Vec<usize> {
        let is_text = self.is_open && !headers.iter().any(|header| is_number(header.as_bytes()));
        (0..headers.len())
            .filter(|&column| self.has(&headers[column]) || (is_text && !headers[column].is_empty()))
            .collect()
    }
}

fn titles(row: &ByteRecord, separator: u8) -> Vec<String> {
    let mut titles = texts(row);
    if separator == b' ' && titles[0] == "#" {
        titles.remove(0);
    }
    // Spaces part the cells, but not a name from its unit.
    titles.dedup_by(|unit, name| {
        let is_joined = separator == b' ' && matches!(split_unit(unit), ("", Some(inside)) if is_unit(inside));
        name.extend([" ", unit].into_iter().filter(|_| is_joined));
        is_joined
    });
    titles
}

/// What a row says of the unit of each column, if it is a row of units for these columns.
fn units(row: &ByteRecord, columns: &[usize], names: &Names) -> Option<Vec<String>> {
    let bare = |text: String| match split_unit(&text) {
        ("", Some(unit)) => unit.to_owned(),
        _ => text,
    };
    let mut units: Vec<String> = texts(row).into_iter().map(bare).collect();
    let stated = || columns.iter().filter_map(|&column| units.get(column)).filter(|unit| !unit.is_empty());
    let (count, known) = (stated().count(), stated().filter(|unit| *unit == "-" || is_unit(unit)).count());
    // Where all columns are wanted, some may never be used, and have units that are not known.
    let is_row_of_units = known > 0
        && (known == count || (names.is_open && 2 * known >= count))
        && !stated().any(|unit| is_number(unit.as_bytes()));
    units.iter_mut().filter(|unit| *unit == "-").for_each(String::clear);
    is_row_of_units.then_some(units)
}

/// A row that may be the header.
struct Candidate {
    separator: u8,
    /// How many rows are above it.
    place: usize,
    line: u64,
    cells: usize,
    /// How many of its cells are names that are wanted.
    known: usize,
    /// Whether numbers follow in those columns.
    heads_numbers: bool,
}

fn candidates(start: &[u8], separator: u8, names: &Names) -> Vec<Candidate> {
    let mut rows = Rows::new(Cursor::new(start.to_vec()), separator);
    let rows = rows.peek(usize::MAX);
    if rows.is_empty() {
        // If no other separator finds a name, reading with this one will say what is wrong.
        return vec![Candidate { separator, place: 0, line: 0, cells: 0, known: 0, heads_numbers: false }];
    }
    let candidate = |(place, row): (usize, &ByteRecord)| {
        let titles = titles(row, separator);
        let columns = names.columns(&titles);
        let mut below = rows[place + 1..].iter().peekable();
        below.next_if(|next| units(next, &columns, names).is_some());
        let has_numbers =
            |next: &ByteRecord| next.len() == titles.len() && columns.iter().any(|&column| is_number(&next[column]));
        let heads_numbers =
            below.next().is_some_and(has_numbers) && (!names.is_open || below.next().is_none_or(has_numbers));
        // Any title may mention a name between spaces.
        let known = if separator == b' ' && !heads_numbers { 0 } else { columns.len() };
        Candidate { separator, place, line: line(row), cells: titles.len(), known, heads_numbers }
    };
    rows.iter().enumerate().map(candidate).collect()
}

/// The first row that names a column of numbers; or else the one with most names; or else the first of all.
fn choose(start: &[u8], separators: &[u8], names: &Names) -> Option<Candidate> {
    // All that the text lacks read it alike, so the first stands for them.
    let absent = separators.iter().find(|own| !start.contains(own));
    let distinct = separators.iter().filter(|&own| start.contains(own) || Some(own) == absent);
    let all = distinct.flat_map(|&separator| candidates(start, separator, names));
    all.min_by_key(|row| match row {
        Candidate { heads_numbers: true, .. } => (0, row.line, Reverse(row.known)),
        Candidate { known: 1.., .. } => (1, u64::MAX - row.known as u64, Reverse(0)),
        _ => (2, row.line, Reverse(if row.separator == b' ' { 0 } else { row.cells })),
    })
}

/// If a table has no header: the separator that parts its first row into the most numbers, and the comments above that.
fn bare_numbers(start: &[u8], separators: &[u8]) -> Option<(u8, usize)> {
    let first = |&separator: &u8| {
        let mut rows = Rows::new(Cursor::new(start.to_vec()), separator);
        let rows = rows.peek(usize::MAX);
        let place = rows.iter().position(|row| !row[0].starts_with(b"#"))?;
        let is_header = place > 0 && titles(&rows[place - 1], separator).len() == rows[place].len();
        rows[place].iter().all(is_number).then_some((rows[place].len(), is_header, separator, place))
    };
    let (_, is_header, separator, place) = separators.iter().filter_map(first).min_by_key(|own| Reverse(own.0))?;
    (!is_header).then_some((separator, place))
}

/// A warning, if the rows around a header speak of a unit where none is read.
fn unread_unit(titles: &[String], above: &[Vec<String>], below: &[ByteRecord]) -> Option<String> {
    let (comments, data): (Vec<_>, Vec<_>) = below.iter().map(texts).partition(|row| row[0].starts_with('#'));
    // A column that holds no number is a remark, and so is its title.
    let is_remark = |i: &usize| !data.iter().any(|row| row.get(*i).is_some_and(|cell| is_number(cell.as_bytes())));
    let remarks = (0..titles.len()).filter(is_remark);
    let remarks = remarks.flat_map(|i| data.iter().filter_map(move |row| row.get(i)).chain([&titles[i]]));
    let unread = above.iter().chain(&comments).flatten().chain(remarks);
    let mut words = unread.flat_map(|cell| cell.split(|letter: char| !letter.is_alphabetic()));
    let unit = words.find(|word| speaks_of_units(word));
    unit.map(|unit| {
        format!("`{unit}` is not read as a unit: that goes after a column's name, or in a row below the names")
    })
}

/// Whether a word of a title may say what unit the numbers are in.
fn speaks_of_units(word: &str) -> bool {
    let is_symbol = word.len() > 1 && word != "in" && units::is_unit(word);
    is_symbol
        || units::abbreviated(word).is_some()
        || ["unit", "units", "feet", "pounds"].contains(&word.to_lowercase().as_str())
}

pub(crate) struct Header {
    /// With the units from any row of units, as `t1 (N)`.
    pub titles: Vec<String>,
    pub separator: u8,
    /// Its line, if any row above it is skipped.
    pub below_title: Option<u64>,
    /// What may have been misread.
    pub doubt: Option<String>,
}

impl Header {
    /// Adds those of a row of units to the titles.
    fn take_units(&mut self, units: Vec<String>, names: &Names) -> io::Result<()> {
        if self.separator == b' ' && units.len() != self.titles.len() {
            let advice = "spaces do not show which column each unit is for: write one word for each, and `-` for none";
            if names.is_open {
                return Err(io::Error::other(advice));
            }
            self.doubt = Some(format!("the units are taken from the left, since {advice}"));
        }
        let stated = self.titles.iter_mut().zip(units).filter(|(_, unit)| !unit.is_empty());
        for (title, unit) in stated {
            match split_unit(title).1.filter(|own| is_unit(own)) {
                None => *title += &format!(" ({unit})"),
                Some(own) if units::size_of(own) == units::size_of(&unit) => {}
                Some(_) => {
                    return Err(io::Error::other(format!("the column `{title}` has another unit below it, `{unit}`")));
                }
            }
        }
        Ok(())
    }
}

/// Reads up to the first row of data.
pub(crate) fn read(mut text: Text, names: &Names, has_decimal_commas: bool) -> io::Result<(Header, Rows)> {
    // In a table of one column, the first of these stands.
    let separators = if has_decimal_commas { b";\t, " } else { b",;\t " };
    let (mut start, mut lines, mut chosen) = (Vec::new(), 0, None);
    // Where any name will do, the first rows of a title may pass for a table.
    for most in SEARCHES.into_iter().skip(usize::from(names.is_open)) {
        while lines < most && start.len() <= MAX_ROW_BYTES {
            text.by_ref().take(MAX_ROW_BYTES as u64 + 1).read_until(b'\n', &mut start)?;
            lines += 1;
        }
        chosen = choose(&start, separators, names);
        if chosen.as_ref().is_some_and(|row| row.heads_numbers) {
            break;
        }
    }
    if chosen.as_ref().is_none_or(|row| row.known == 0) && start.contains(&0) {
        return Err(io::Error::other("it is not text; a spreadsheet must be saved as .xlsx or as CSV"));
    }

    let bare =
        names.is_open.then(|| bare_numbers(&start, if has_decimal_commas { b";\t " } else { separators })).flatten();
    let (separator, place) = bare.or(chosen.map(|row| (row.separator, row.place))).unwrap_or((b',', 0));
    let (mut rows, mut row) = (Rows::new(Cursor::new(start).chain(text), separator), ByteRecord::new());
    if bare.is_some() {
        (0..place).try_for_each(|_| rows.read(&mut row).map(drop)).map_err(io::Error::other)?;
        let titles = (1..=rows.peek(1).first().map_or(0, ByteRecord::len)).map(|column| column.to_string()).collect();
        rows.has_comments = true;
        let words = "its comments are no header for its numbers, so the columns count by position and have no units";
        return Ok((
            Header { titles, separator, below_title: None, doubt: (place > 0).then(|| words.to_owned()) },
            rows,
        ));
    }
    let mut above = Vec::new();
    for _ in 0..=place {
        if !rows.read(&mut row).map_err(io::Error::other)? {
            return Err(io::Error::other("it is empty"));
        }
        above.push(texts(&row));
    }
    let mut header = Header {
        titles: titles(&row, separator),
        separator,
        below_title: (place > 0).then(|| line(&row)),
        doubt: None,
    };
    let mut columns = names.columns(&header.titles);
    if let Some(titles) = markers::titles(&header.titles, &above[..place], |name| names.has(name)) {
        columns.extend((0..titles.len()).filter(|&column| titles[column] != header.titles[column]));
        (header.titles, header.below_title) = (titles, None);
    } else if names.is_open {
        header.doubt = unread_unit(&header.titles, &above[..place], rows.peek(SEARCHES[1]));
    }
    if let Some(units) = rows.peek(1).first().and_then(|next| units(next, &columns, names)) {
        header.take_units(units, names)?;
        rows.read(&mut row).map_err(io::Error::other)?;
    }
    rows.has_comments = header.titles.len() > 1;
    Ok((header, rows))
}
