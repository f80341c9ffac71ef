//! Text in any common encoding and with any line ends, as a stream of UTF-8 whose every line ends in `\n`.

use crate::workbook;
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::{self, BufRead, Read};
use std::path::Path;

pub(crate) const BLOCK: usize = 1 << 16;

/// Whether a path is `-`.
pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// A stream of such text.
pub struct Text {
    source: Box<dyn Read + Send>,
    /// `None` for UTF-8, in which stray bytes are taken for Windows-1252.
    decoder: Option<Decoder>,
    /// Read, but not yet decoded.
    raw: Vec<u8>,
    decoded: Vec<u8>,
    consumed: usize,
    /// The last byte that was decoded, before line ends were changed.
    last: u8,
    is_exhausted: bool,
    /// Called at the first stray byte.
    pub(crate) warning: Option<Box<dyn FnOnce() + Send>>,
    /// About how many bytes it gives in all, if that is known.
    pub size: Option<u64>,
}

impl Text {
    /// Opens a file, or standard input for `-`. A workbook gives its first sheet, with tabs between the cells.
    pub fn open(path: &Path, code_page: Option<&'static Encoding>) -> io::Result<Self> {
        if is_standard_input(path) {
            return Self::new(Box::new(io::stdin()), None, code_page);
        }
        let file = std::fs::File::open(path)?;
        let size = file.metadata().ok().map(|metadata| metadata.len()).filter(|&size| size > 0);
        Self::new(Box::new(file), size, code_page)
    }

    /// Reads any bytes, of about this `size`.
    pub fn new(
        mut source: Box<dyn Read + Send>,
        size: Option<u64>,
        code_page: Option<&'static Encoding>,
    ) -> io::Result<Self> {
        let mut raw = Vec::new();
        source.by_ref().take(workbook::SIGNATURE.len() as u64).read_to_end(&mut raw)?;
        if raw == workbook::SIGNATURE {
            let text = workbook::text(io::Cursor::new(raw).chain(source))?;
            let size = text.len() as u64;
            // The mark keeps any cell from passing for the start of another workbook.
            return Self::new(Box::new("\u{feff}".as_bytes().chain(io::Cursor::new(text))), Some(size), None);
        }
        let (marked, mark_length) = Encoding::for_bom(&raw).unzip();
        let encoding = marked.or(code_page).unwrap_or(match raw[..] {
            [0, 1..=255, ..] => UTF_16BE,
            [1..=255, 0, ..] => UTF_16LE,
            _ => UTF_8,
        });
        raw.drain(..mark_length.unwrap_or(0));
        Ok(Self {
            source,
            decoder: (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling()),
            raw,
            decoded: Vec::new(),
            consumed: 0,
            last: b'\n',
            is_exhausted: false,
            warning: None,
            size: size.map(|size| if [UTF_16BE, UTF_16LE].contains(&encoding) { size / 2 } else { size }),
        })
    }

    /// All the rest, unless it is longer than a limit.
    pub fn whole(self, most_megabytes: u64) -> io::Result<String> {
        let (mut text, most) = (String::new(), most_megabytes << 20);
        if self.size.is_some_and(|size| size > most) || self.take(most + 1).read_to_string(&mut text)? as u64 > most {
            return Err(io::Error::other(format!("it is larger than the limit of {most_megabytes} MB")));
        }
        Ok(text)
    }

    fn decode(&mut self) {
        if let Some(decoder) = &mut self.decoder {
            let mut text = String::with_capacity(decoder.max_utf8_buffer_length(self.raw.len()).unwrap_or_default());
            let (_, read, _) = decoder.decode_to_string(&self.raw, &mut text, self.is_exhausted);
            self.raw.drain(..read);
            self.decoded = text.into_bytes();
            return;
        }
        let mut rest = &self.raw[..];
        while let Err(fault) = str::from_utf8(rest) {
            let (valid, stray) = rest.split_at(fault.valid_up_to());
            self.decoded.extend_from_slice(valid);
            if fault.error_len().is_none() && !self.is_exhausted {
                // The next block may complete the letter.
                self.raw = stray.to_vec();
                return;
            }
            self.decoded.extend(WINDOWS_1252.decode_without_bom_handling(&stray[..1]).0.bytes());
            self.warning.take().into_iter().for_each(|warn| warn());
            rest = &stray[1..];
        }
        self.decoded.extend_from_slice(rest);
        self.raw.clear();
    }

    fn unify_line_ends(&mut self) {
        if self.last == b'\r' || self.decoded.contains(&b'\r') {
            self.decoded.retain_mut(|byte| {
                let before = std::mem::replace(&mut self.last, *byte);
                *byte = if *byte == b'\r' { b'\n' } else { *byte };
                (before, self.last) != (b'\r', b'\n')
            });
        } else if let Some(&last) = self.decoded.last() {
            self.last = last;
        }
        if self.is_exhausted && !matches!(self.last, b'\r' | b'\n') {
            self.decoded.push(b'\n');
        }
    }
}

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.decoded.len() && !self.is_exhausted {
            // One read at a time, so that rows from a slow pipe are not held back.
            let mut block = [0; BLOCK];
            let count = match self.source.read(&mut block) {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                outcome => outcome?,
            };
            self.raw.extend_from_slice(&block[..count]);
            self.decoded.clear();
            (self.consumed, self.is_exhausted) = (0, count == 0);
            self.decode();
            self.unify_line_ends();
        }
        Ok(&self.decoded[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
