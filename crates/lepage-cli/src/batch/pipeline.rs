//! Threads take rows from one reader and hand their lines, in order, to one writer. Memory does not grow with the table.

use super::cloud::Cloud;
use super::row::{Layout, Solved};
use crate::report::{Failure, MAX_ROW_MESSAGES, say};
use crate::table::{self, Notes, Rows};
use csv::ByteRecord;
use indicatif::ProgressBar;
use lepage::{Error, Solver};
use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A thread takes about this long over a chunk, so that slow rows are shared out and fast ones need few locks.
const CHUNK_TIME: Duration = Duration::from_millis(4);
const MAX_CHUNK: usize = 1024;
/// A chunk of long rows ends early.
const MAX_CHUNK_BYTES: u64 = 1 << 18;
/// How many finished chunks may wait for a slow one before them.
const MAX_WAITING: usize = 64;

type Writer<'a> = &'a mut (dyn FnMut(&[u8]) -> Result<(), Failure> + Send);

#[derive(Default)]
struct Chunk {
    solved: Solved,
    rows: usize,
    /// The table's line number for each row that failed, and why.
    failures: Vec<(u64, Error)>,
    /// How far into the table it ends.
    bytes: u64,
    /// How the table ends, if it does with this chunk.
    end: Option<Result<(), Error>>,
}

struct Outlet<'a> {
    writer: Writer<'a>,
    cloud: Cloud,
    notes: Notes,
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
    inlet: Mutex<(Rows, usize)>,
    outlet: Mutex<Outlet<'a>>,
    has_room: Condvar,
    progress: ProgressBar,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Pipeline<'a> {
    pub fn new(layout: &'a Layout, reader: Rows, writer: Writer<'a>, notes: Notes, progress: ProgressBar) -> Self {
        let outlet = Outlet {
            writer,
            cloud: Cloud::default(),
            notes,
            next: 0,
            waiting: BTreeMap::new(),
            rows: 0,
            failed: 0,
            fatal: None,
        };
        Self { layout, inlet: Mutex::new((reader, 0)), outlet: Mutex::new(outlet), has_room: Condvar::new(), progress }
    }

    /// Solves rows until there are none left.
    pub fn work(&self, mut solver: Solver) {
        let (mut records, mut size) = (Vec::new(), 1);
        loop {
            let started = Instant::now();
            records.resize_with(records.len().max(size), ByteRecord::new);
            let (number, mut chunk) = self.take(&mut records[..size]);
            for record in &records[..chunk.rows] {
                if let Err(error) = self.layout.solve(record, &mut solver, &mut chunk.solved) {
                    chunk.failures.push((table::line(record), error));
                }
            }
            // A record keeps the room of the longest row that it has held.
            records[..chunk.rows]
                .iter_mut()
                .filter(|record| record.as_slice().len() > 4096)
                .for_each(|record| *record = ByteRecord::new());
            let is_last = chunk.end.is_some();
            size = if started.elapsed() < CHUNK_TIME { (2 * size).min(MAX_CHUNK) } else { size.div_ceil(2) };
            if !self.deliver(number, chunk) || is_last {
                return;
            }
        }
    }

    fn take(&self, records: &mut [ByteRecord]) -> (usize, Chunk) {
        let (reader, taken) = &mut *lock(&self.inlet);
        let (mut chunk, start) = (Chunk::default(), reader.bytes());
        while chunk.rows < records.len() && chunk.end.is_none() && reader.bytes() - start < MAX_CHUNK_BYTES {
            match reader.read(&mut records[chunk.rows]) {
                Ok(true) => chunk.rows += 1,
                end => chunk.end = Some(end.map(drop).map_err(table::refused)),
            }
        }
        chunk.bytes = reader.bytes();
        chunk.solved.lines.reserve(200 * chunk.rows + (chunk.bytes - start) as usize);
        *taken += 1;
        (*taken - 1, chunk)
    }

    /// Writes all chunks whose turn has come. Returns whether to go on.
    fn deliver(&self, number: usize, chunk: Chunk) -> bool {
        let mut guard = lock(&self.outlet);
        let outlet = &mut *guard;
        outlet.waiting.insert(number, chunk);
        while let Some(chunk) = outlet.waiting.remove(&outlet.next).filter(|_| outlet.fatal.is_none()) {
            let fault = chunk.end.and_then(Result::err).map(Failure::from);
            outlet.fatal = (outlet.writer)(&chunk.solved.lines).err().or(fault);
            chunk.solved.tips.iter().for_each(|&tip| outlet.cloud.add(tip));
            for (line, error) in chunk.failures.iter().take(MAX_ROW_MESSAGES.saturating_sub(outlet.failed)) {
                self.progress.suspend(|| say(table::on_line(*line, error)));
            }
            for message in chunk.solved.notes.iter().filter_map(|(line, note)| outlet.notes.admit(*line, note)) {
                self.progress.suspend(|| say(message));
            }
            (outlet.next, outlet.rows, outlet.failed) =
                (outlet.next + 1, outlet.rows + chunk.rows, outlet.failed + chunk.failures.len());
            self.progress.set_position(chunk.bytes);
            self.progress.set_message(format!("{} rows", outlet.rows));
        }
        self.has_room.notify_all();
        let is_full = |outlet: &mut Outlet| outlet.waiting.len() > MAX_WAITING && outlet.fatal.is_none();
        self.has_room.wait_while(guard, is_full).is_ok_and(|outlet| outlet.fatal.is_none())
    }

    /// Reports on the run, and returns whether every row was solved, and the tips that were kept.
    pub fn finish(self) -> Result<(bool, Cloud), Failure> {
        self.progress.finish_and_clear();
        let Outlet { rows, failed, fatal, cloud, notes, .. } =
            self.outlet.into_inner().unwrap_or_else(PoisonError::into_inner);
        notes.finish();
        if failed > 0 {
            say(format!("{failed} of {rows} rows failed; the column `status` says why"));
        }
        fatal.map_or(Ok((failed == 0, cloud)), Err)
    }
}
