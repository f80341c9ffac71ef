//! One cell: the number that it holds, and how it is written out again.

use std::borrow::Cow;

fn is_space(letter: char) -> bool {
    letter.is_whitespace() || letter == '\u{feff}'
}

/// A cell without the spaces around it, or the quotes that a space before them kept from being read as quotes.
pub fn trimmed(cell: &[u8]) -> &[u8] {
    if cell.first().is_some_and(u8::is_ascii_graphic) && cell.last().is_some_and(u8::is_ascii_graphic) {
        return cell;
    }
    match str::from_utf8(cell).map_or(cell, |text| text.trim_matches(is_space).as_bytes()) {
        [b'"', inside @ .., b'"'] if cell[0] != b'"' && !inside.contains(&b'"') => inside.trim_ascii(),
        other => other,
    }
}

/// The start of some text, fit for a message.
pub fn shown(text: &str) -> String {
    let safe = |letter: char| if letter.is_control() { letter.escape_debug().to_string() } else { letter.to_string() };
    text.chars().take(60).map(safe).collect()
}

/// What parts a number from its decimals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    /// As in `1.5`.
    Point,
    /// As in `1,5`.
    Comma,
}

/// Whether a number has the form of `1,234`, whose mark could as well part thousands.
fn could_be_thousands(cell: &[u8], mark: u8) -> bool {
    let digits = |part: &[u8]| part.iter().all(u8::is_ascii_digit);
    let unsigned = cell.strip_prefix(b"-").or(cell.strip_prefix(b"+")).unwrap_or(cell);
    matches!(unsigned, [b'1'..=b'9', whole @ .., found, a, b, c]
        if *found == mark && whole.len() < 3 && digits(whole) && digits(&[*a, *b, *c]))
}

/// A trimmed cell with a plain minus for a typographic one.
fn with_plain_minus(cell: &[u8]) -> Cow<'_, [u8]> {
    if cell.is_ascii() {
        cell.into()
    } else {
        String::from_utf8_lossy(cell).replace(['−', '–'], "-").into_bytes().into()
    }
}

fn with_point(cell: &[u8]) -> Vec<u8> {
    cell.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect()
}

fn parse(cell: &[u8]) -> Option<f64> {
    fast_float2::parse(cell).ok()
}

/// A quick test for most cells, which have nothing to trim, to quote or to run.
fn is_plain_number(cell: &[u8]) -> bool {
    // A digit counts nothing, a point one, and anything else too much.
    const COUNTS: [u8; 256] = {
        let (mut counts, mut digit) = ([2; 256], b'0' as usize);
        while digit <= b'9' as usize {
            counts[digit] = 0;
            digit += 1;
        }
        counts[b'.' as usize] = 1;
        counts
    };
    let digits = cell.strip_prefix(b"-").filter(|rest| !rest.is_empty()).unwrap_or(cell);
    digits.iter().map(|&byte| usize::from(COUNTS[usize::from(byte)])).sum::<usize>() < 2 && !matches!(cell, [.., b'.'])
}

/// Whether a cell is a number, with either mark.
pub fn is_number(cell: &[u8]) -> bool {
    parse(&with_point(&with_plain_minus(trimmed(cell)))).is_some()
}

impl Mark {
    /// The mark of a number that can be read in one way only.
    pub fn proved_by(cell: &[u8]) -> Option<Self> {
        let cell = with_plain_minus(trimmed(cell));
        let proves = |mark: u8| cell.contains(&mark) && !could_be_thousands(&cell, mark) && is_number(&cell);
        proves(b',').then_some(Self::Comma).or(proves(b'.').then_some(Self::Point))
    }

    /// The number in a cell of a table with this mark, or what is wrong with it. The other mark will do where it
    /// cannot mean anything else.
    pub fn number(self, cell: &[u8]) -> Result<f64, &'static str> {
        if let (Self::Point, Some(number)) = (self, parse(cell)) {
            return Ok(number);
        }
        let cell = with_plain_minus(trimmed(cell));
        let number = parse(&cell).or_else(|| parse(&with_point(&cell))).ok_or("which is not a number")?;
        match self {
            Self::Point if could_be_thousands(&cell, b',') => {
                Err("whose comma may mark decimals or thousands; give --decimal-comma, or write thousands without it")
            }
            Self::Comma if could_be_thousands(&cell, b'.') => {
                Err("whose point may mark thousands, since the table has decimal commas; write it without the point")
            }
            _ => Ok(number),
        }
    }

    /// Appends a cell that passes through, and its comma. A number takes the form of all others in the output.
    pub fn push_echo(self, line: &mut Vec<u8>, cell: &[u8]) {
        if is_plain_number(cell) {
            line.extend_from_slice(cell);
            return line.push(b',');
        }
        let cell = trimmed(cell);
        let is_foreign = if cell.contains(&b',') { self == Self::Comma } else { !cell.is_ascii() };
        if is_foreign && self.number(cell).is_ok() {
            push_cell(line, &with_point(&with_plain_minus(cell)));
        } else {
            push_cell(line, cell);
        }
    }
}

/// Whether a spreadsheet would run a cell.
fn is_formula(cell: &[u8]) -> bool {
    let text = String::from_utf8_lossy(cell);
    match text.chars().find(|&letter| !is_space(letter) && !letter.is_control() && letter != '"') {
        Some('+' | '-') => parse(cell).is_none(),
        // Spreadsheets for East Asia take the full-width forms too.
        Some(first) => "=@＝＋－＠".contains(first),
        None => false,
    }
}

/// Appends a cell and its comma, in quotes if it needs them. An apostrophe goes before whatever looks like a formula, at its
/// start or where a spreadsheet that expects another separator would start a cell.
pub fn push_cell(line: &mut Vec<u8>, cell: &[u8]) {
    let parts = |byte: &u8| b";\t\n\r".contains(byte);
    let quote = cell.iter().any(|byte| parts(byte) || b",\"".contains(byte)).then_some(b'"');
    line.extend(quote);
    for (number, part) in cell.split_inclusive(parts).enumerate() {
        let own = if number == 0 { cell } else { part.strip_suffix(b";").unwrap_or(part).trim_ascii_end() };
        line.extend(is_formula(own).then_some(b'\''));
        part.iter().for_each(|&byte| line.extend(std::iter::repeat_n(byte, if byte == b'"' { 2 } else { 1 })));
    }
    line.extend(quote);
    line.push(b',');
}

/// Appends a number with the fewest digits that give it back exactly.
pub fn push_number(line: &mut Vec<u8>, number: f64) {
    line.extend_from_slice(zmij::Buffer::new().format(number).as_bytes());
}
