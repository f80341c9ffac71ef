//! From the bytes of a file to a tree.

use super::tree::{Content, Item, Table, Value};
use crate::error::{Error, Origin, Result};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

const MAX_BYTES: u64 = 4 << 20;

/// The text of a problem file, with `\n` for its line ends.
///
/// It may be in UTF-8 or UTF-16, with or without a byte-order mark, or in Windows-1252. The spans of errors refer to
/// this text.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let mut bytes = Vec::new();
    // A pipe does not tell its size.
    let stated = std::fs::metadata(path).map_or(0, |metadata| metadata.len());
    if stated <= MAX_BYTES {
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::bad_input(format!("cannot read {}: {cause}", path.display())))?;
    }
    if stated.max(bytes.len() as u64) > MAX_BYTES {
        return Err(Error::bad_input(format!("{} is larger than the limit of 4 MB for a problem", path.display())));
    }
    let guess = match bytes[..] {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if Encoding::utf8_valid_up_to(&bytes) == bytes.len() => encoding_rs::UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    Ok(guess.decode(&bytes).0.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The usual cause of a line that TOML refuses.
fn advice(line: &str, message: &str) -> Option<&'static str> {
    let line = line.split('#').next()?;
    let value = line.split_once('=').map_or("", |(_, value)| value.trim()).as_bytes();
    let has = |is_match: fn(&[u8]) -> bool| value.windows(3).any(is_match);
    Some(if line.contains(['“', '”', '„', '‘', '’']) {
        "its quotes are typographic ones; use \" or '"
    } else if line.contains(|letter: char| letter.is_whitespace() && !letter.is_ascii()) {
        "the line has a no-break space; use an ordinary one"
    } else if value.starts_with(b"(") && value.contains(&b',') {
        "a list goes in square brackets"
    } else if !value.starts_with(b"[") && has(|own| matches!(own, [b'0'..=b'9', b',', b'0'..=b'9'])) {
        "decimals follow a point, and a list goes in square brackets"
    } else if message.contains("mantissa") || message.contains("fraction") {
        "a decimal point needs a digit on both sides, as in 0.5 and 2.0"
    } else if message.contains("string values must be quoted") {
        "a formula or a number with a unit goes in quotes"
    } else {
        return None;
    })
}

pub(crate) fn parse(text: &str) -> Result<Table> {
    // Decoding can make a file's text up to three times as long as its bytes.
    if text.len() as u64 > 3 * MAX_BYTES {
        return Err(Error::bad_input("the problem is larger than the limit of 4 MB"));
    }
    let root = DeTable::parse(text).map_err(|cause| {
        let start = cause
            .span()
            .and_then(|span| text.get(..span.start))
            .map(|before| before.rfind('\n').map_or(0, |at| at + 1));
        let line = start.and_then(|start| text[start..].lines().next());
        let hint =
            line.and_then(|line| advice(line, cause.message())).map_or(String::new(), |hint| format!("; {hint}"));
        Origin { key: None, span: cause.span() }.error(format!("this is not valid TOML: {}{hint}", cause.message()))
    })?;
    table(root.get_ref())
}

fn table(table: &DeTable) -> Result<Table> {
    let items = table.iter().map(|(key, content)| {
        Ok(Item { key: key.get_ref().to_string(), key_span: Some(key.span()), value: value(content)? })
    });
    items.collect::<Result<_>>().map(Table)
}

fn value(spanned: &Spanned<DeValue>) -> Result<Value> {
    let span = Some(spanned.span());
    let number = |number: Option<f64>| {
        number
            .map(Content::Number)
            .ok_or_else(|| Origin { key: None, span: span.clone() }.error("this number is too large"))
    };
    let content = match spanned.get_ref() {
        DeValue::String(text) => Content::Text(text.to_string()),
        DeValue::Integer(integer) if integer.radix() == 10 => number(integer.as_str().parse().ok())?,
        DeValue::Integer(integer) => {
            number(u64::from_str_radix(integer.as_str(), integer.radix()).ok().map(|i| i as f64))?
        }
        DeValue::Float(float) => {
            number(float.as_str().parse().ok().filter(|x: &f64| !x.is_infinite() || float.as_str().ends_with("inf")))?
        }
        DeValue::Boolean(flag) => Content::Flag(*flag),
        DeValue::Datetime(_) => return Err(Origin { key: None, span }.error("a problem holds no dates or times")),
        DeValue::Array(items) => Content::List(items.iter().map(value).collect::<Result<_>>()?),
        DeValue::Table(items) => Content::Table(table(items)?),
    };
    Ok(Value { content, span })
}
