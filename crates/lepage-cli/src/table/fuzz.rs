//! Seeded fuzzing of the table reader and of the small parsers behind options.
//!
//! `LEPAGE_FUZZ_SECONDS` makes each test go on for that long, from the seed `LEPAGE_FUZZ_SEED`.

use super::{Table, Wanted};
use crate::arguments::{Dialect, Vary};
use crate::{input, overlay};
use csv::ByteRecord;
use lepage::{Problem, Result};
use lepage_input::Text;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::io::{Cursor, Read};
use std::path::Path;
use std::time::Instant;

const PROBLEM: &str = "parameters = { T = '5 N', t = 1, load_2 = '2*T' }\nrod = { length = 1, stiffness = [1, 1, 1] }\n\
                       tip.force = ['T', 'load_2', 0]";
const TABLES: [&str; 4] = [
    "label,T,x\na,1.5,-2\n\"b,\"\"c\",2e3,0\n",
    "Title\r\n\r\nT (mN);Load 2;x [mm];\r\n1,5;1.234;−3;\r\n;;;\r\n1,234;2;3;\r\n",
    "T\tLOAD_2\tnote\nN\t(kN)\t\n1\t2\t=1+1\nTotal\t1\t2",
    "# T  x\n 1  2\n3 4\n",
];
const OPTIONS: [&str; 7] =
    ["T=0,max(1,2),3 N", "T=-1:5 N", "load_2=x [mm]:kN", "x=label", "30,-20:0,0,1", "1.5e3 µm", "T="];
const PIECES: [&str; 36] = [
    ",", ";", "\t", " ", "\"", "\n", "\r", "\0", "(", ")", "[", "]", "/", ":", "=", "@", "+", "-", "−", "#", ".", "_",
    "^", "T", "x", "mm", "1", "000", "1e999", "nan", "é", "İ", "＝", "\u{a0}", "\u{feff}", "😀",
];

/// Runs a case for each of some seeds, and names the seed of one that panics.
fn fuzz(least: u64, case: fn(&mut ChaCha8Rng, &Problem)) {
    let setting = |name: &str| std::env::var(name).map_or(0, |text| text.parse::<u64>().unwrap());
    let (first, seconds, start) = (setting("LEPAGE_FUZZ_SEED"), setting("LEPAGE_FUZZ_SECONDS"), Instant::now());
    let seeds = (first..).take_while(|seed| seed - first < least || start.elapsed().as_secs() < seconds);
    let run = |&seed: &u64| {
        let outcome = std::panic::catch_unwind(|| {
            case(&mut ChaCha8Rng::seed_from_u64(seed), &Problem::from_toml(PROBLEM).unwrap())
        });
        assert!(outcome.is_ok(), "LEPAGE_FUZZ_SEED={seed} repeats this");
    };
    println!("{} cases", seeds.inspect(run).count());
}

fn mutated(random: &mut ChaCha8Rng, samples: &[&str]) -> Vec<u8> {
    let mut bytes = samples.choose(random).unwrap().as_bytes().to_vec();
    for _ in 0..random.random_range(0..8) {
        let start = random.random_range(0..=bytes.len());
        let end = (start + random.random_range(0..4)).min(bytes.len());
        let new = match random.random_range(0..8) {
            0 => vec![random.random()],
            1 => Vec::new(),
            2 => bytes[random.random_range(0..=start)..end].to_vec(),
            _ => PIECES.choose(random).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(start..end, new);
    }
    bytes
}

/// A pipe that gives a few bytes at a time.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.1.min(buffer.len());
        self.0.read(&mut buffer[..count])
    }
}

fn open(bytes: &[u8], pace: usize, dialect: &Dialect, wanted: &Wanted) -> Result<Table> {
    let text = Text::new(Box::new(Trickle(Cursor::new(bytes.to_vec()), pace)), None, dialect.code_page).unwrap();
    Table::new(text, Path::new("table"), dialect, wanted)
}

/// The table as it passes through, with a last column for its numbers or their faults.
fn echo(table: Result<Table>) -> Result<Vec<u8>> {
    let Table { columns, mut rows, .. } = table?;
    let (mut text, mut row) = (columns.header_with(&["numbers".to_owned()]), ByteRecord::new());
    while rows.read(&mut row).map_err(super::refused)? {
        columns.push_echo(&mut text, &row);
        let numbers = columns.check(&row).map(|()| columns.setters.iter().map(|setter| columns.number(&row, setter)));
        super::push_cell(&mut text, format!("{:?}", numbers.map(Iterator::collect::<Vec<_>>)).as_bytes());
        text.pop();
        text.push(b'\n');
    }
    Ok(text)
}

#[test]
fn any_bytes_are_refused_or_pass_through_as_a_safe_table() {
    fuzz(1500, |random, problem| {
        let bytes = mutated(random, &TABLES);
        let code_page =
            *[None, None, None, Some(encoding_rs::GBK), Some(encoding_rs::UTF_16LE)].choose(random).unwrap();
        let dialect = Dialect { decimal_comma: random.random_bool(0.2), code_page };
        let mapping = random.random_bool(0.2).then(|| String::from_utf8_lossy(&mutated(random, &OPTIONS)).into_owned());
        let Ok(wanted) = Wanted::new(problem, ["x", "y"], mapping.as_slice()) else { return };
        let whole = echo(open(&bytes, usize::MAX, &dialect, &wanted));
        assert_eq!(whole, echo(open(&bytes, random.random_range(1..4), &dialect, &wanted)));
        let Ok(text) = whole else { return };
        // This reader refuses rows of unequal length, and bytes that are not UTF-8.
        for row in csv::ReaderBuilder::new().has_headers(false).from_reader(&text[..]).records() {
            for cell in row.unwrap().iter().map(str::trim) {
                assert!(!cell.starts_with(['=', '@', '+', '-']) || cell.parse::<f64>().is_ok(), "{cell:?}");
            }
        }
    });
}

#[test]
fn numbers_in_any_dialect_are_read_exactly_or_refused_as_ambiguous() {
    fuzz(1500, |random, problem| {
        let mut pick = |choices: &[&'static str]| *choices.choose(random).unwrap();
        let (separator, end) = (pick(&[",", ", ", ";", "\t", "  "]), pick(&["\n", "\r\n", "\r", "\n\n"]));
        let mark = if separator.starts_with(',') { "." } else { pick(&[".", ","]) };
        let (title, minus) = (pick(&["", "Run of T\n", "T;1\nby;me\n\n"]), pick(&["-", "−"]));
        let mut text = format!("{}{title}é{separator}T{separator}{}{end}", pick(&["", "\u{feff}"]), pick(&["x", "X"]));
        let mut expected = Vec::new();
        for _ in 0..random.random_range(1..4) {
            let cells =
                [(); 2].map(|()| format!("{:.*}", random.random_range(0..5), random.random_range(-1200.0..1200.0)));
            expected.push(cells.each_ref().map(|cell| cell.parse::<f64>().unwrap()).to_vec());
            let [first, second] = cells.map(|cell| cell.replace('.', mark).replace('-', minus));
            text += &format!("T{separator}{first}{separator}{second}{end}");
        }
        let is_utf16 = !text.starts_with('é') && random.random_bool(0.3);
        let bytes =
            if is_utf16 { text.encode_utf16().flat_map(u16::to_le_bytes).collect() } else { text.clone().into_bytes() };
        let wanted = Wanted::new(problem, ["x"], &[]).unwrap();
        let (mut table, mut found) =
            (open(&bytes, random.random_range(1..99), &Dialect::default(), &wanted).unwrap(), Vec::new());
        let outcome = table.read_all(|_, _, values| {
            found.push(values);
            Ok(())
        });
        match outcome {
            Ok(()) => assert_eq!(found, expected, "{text:?}"),
            Err(error) => {
                assert!(mark == "," && error.to_string().contains("decimals or thousands"), "{error}: {text:?}")
            }
        }
    });
}

#[test]
fn any_option_is_taken_or_refused_as_bad_input() {
    fuzz(3000, |random, problem| {
        let text = String::from_utf8_lossy(&mutated(random, &OPTIONS)).into_owned();
        let set = |(name, value): (&str, &str)| {
            let mut problem = problem.clone();
            problem.set(name, value).and_then(|()| problem.compile())
        };
        let errors = [
            input::assignment("--set", &text).and_then(set).err(),
            input::length(&text).err(),
            overlay::parse(&text).err(),
            text.parse::<lepage_draw::Camera>().err(),
            Vary { vary: vec![text.clone()], limit: Vec::new() }.apply(problem.clone()).err(),
        ];
        assert!(errors.iter().flatten().all(|error| error.kind() == lepage::ErrorKind::BadInput), "{text:?}");
    });
}
