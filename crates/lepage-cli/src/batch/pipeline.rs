//! Threads take rows from one reader and hand their lines, in order, to one writer. Memory does not grow with the table.

use super::row::Layout;
use crate::report::{Failure, say};
use crate::table::Reader;
use csv::ByteRecord;
use indicatif::ProgressBar;
use lepage::{Error, Solver};
use std::collections::BTreeMap;
use std::io::Write;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A thread takes about this long over a chunk, so that slow rows are shared out and fast ones need few locks.
const CHUNK_TIME: Duration = Duration::from_millis(4);
const MAX_CHUNK: usize = 1024;
/// How many finished chunks may wait for a slow one before them.
const MAX_WAITING: usize = 64;
const MAX_MESSAGES: usize = 10;

#[derive(Default)]
struct Chunk {
    lines: Vec<u8>,
    rows: usize,
    /// The table's line number for each row that failed, and why.
    failures: Vec<(u64, Error)>,
    /// How far into the table it ends.
    bytes: u64,
}

struct Outlet<'a> {
    writer: &'a mut (dyn Write + Send),
    next: usize,
    waiting: BTreeMap<usize, Chunk>,
    rows: usize,
    failed: usize,
    /// What ended the run early.
    fatal: Option<Failure>,
}

pub struct Pipeline<'a> {
    layout: &'a Layout,
    /// With the number of chunks taken from it.
    inlet: Mutex<(Reader, usize)>,
    outlet: Mutex<Outlet<'a>>,
    has_room: Condvar,
    progress: ProgressBar,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Pipeline<'a> {
    pub fn new(layout: &'a Layout, reader: Reader, writer: &'a mut (dyn Write + Send), progress: ProgressBar) -> Self {
        let outlet = Outlet { writer, next: 0, waiting: BTreeMap::new(), rows: 0, failed: 0, fatal: None };
        Self { layout, inlet: Mutex::new((reader, 0)), outlet: Mutex::new(outlet), has_room: Condvar::new(), progress }
    }

    /// Solves rows until there are none left.
    pub fn work(&self, mut solver: Solver) {
        let (mut records, mut size) = (Vec::new(), 1);
        loop {
            let started = Instant::now();
            records.resize_with(records.len().max(size), ByteRecord::new);
            let (number, mut chunk, trouble) = self.take(&mut records[..size]);
            for record in &records[..chunk.rows] {
                if let Err(error) = self.layout.solve(record, &mut solver, &mut chunk.lines) {
                    chunk.failures.push((record.position().map_or(0, csv::Position::line), error));
                }
            }
            let is_last = chunk.rows < size;
            size = if started.elapsed() < CHUNK_TIME { (2 * size).min(MAX_CHUNK) } else { size.div_ceil(2) };
            if !self.deliver(number, chunk, trouble) || is_last {
                return;
            }
        }
    }

    fn take(&self, records: &mut [ByteRecord]) -> (usize, Chunk, Option<Failure>) {
        let (reader, taken) = &mut *lock(&self.inlet);
        let (mut chunk, mut trouble) = (Chunk::default(), None);
        while let Some(record) = records.get_mut(chunk.rows) {
            match reader.read_byte_record(record) {
                Ok(true) => chunk.rows += usize::from(!record.as_slice().trim_ascii().is_empty()),
                end => {
                    trouble = end.err().map(|cause| Error::bad_input(format!("cannot read the table: {cause}")).into());
                    break;
                }
            }
        }
        chunk.bytes = reader.position().byte();
        chunk.lines.reserve(chunk.rows * (200 + 12 * self.layout.columns));
        *taken += 1;
        (*taken - 1, chunk, trouble)
    }

    /// Writes all chunks whose turn has come. Returns whether to go on.
    fn deliver(&self, number: usize, chunk: Chunk, trouble: Option<Failure>) -> bool {
        let mut guard = lock(&self.outlet);
        let outlet = &mut *guard;
        outlet.waiting.insert(number, chunk);
        while let Some(chunk) = outlet.waiting.remove(&outlet.next).filter(|_| outlet.fatal.is_none()) {
            outlet.fatal =
                outlet.writer.write_all(&chunk.lines).and_then(|()| outlet.writer.flush()).err().map(Failure::from);
            for (line, error) in chunk.failures.iter().take(MAX_MESSAGES.saturating_sub(outlet.failed)) {
                self.progress.suspend(|| say(format!("line {line} of the table: {error}")));
            }
            (outlet.next, outlet.rows, outlet.failed) =
                (outlet.next + 1, outlet.rows + chunk.rows, outlet.failed + chunk.failures.len());
            self.progress.set_position(chunk.bytes);
            self.progress.set_message(format!("{} rows", outlet.rows));
        }
        outlet.fatal = outlet.fatal.take().or(trouble);
        self.has_room.notify_all();
        let is_full = |outlet: &mut Outlet| outlet.waiting.len() > MAX_WAITING && outlet.fatal.is_none();
        self.has_room.wait_while(guard, is_full).is_ok_and(|outlet| outlet.fatal.is_none())
    }

    /// Reports on the run, and returns whether every row was solved.
    pub fn finish(self) -> Result<bool, Failure> {
        self.progress.finish_and_clear();
        let Outlet { rows, failed, fatal, .. } = self.outlet.into_inner().unwrap_or_else(PoisonError::into_inner);
        if failed > 0 {
            say(format!("{failed} of {rows} rows failed; the column `status` says why"));
        }
        fatal.map_or(Ok(failed == 0), Err)
    }
}
