//! Tables as people write them, in every command that reads one.

use crate::{Folder, Run, arc_tip, assert_on_arc};

fn batch(table: impl AsRef<[u8]>, options: &str) -> Run {
    Folder::with(&[("t.csv", table.as_ref())]).run(&format!("batch arc.toml t.csv{options}"))
}

#[track_caller]
fn assert_tensions(run: &Run, tensions: &[f64]) {
    assert_eq!((run.status, run.column("z").len()), (0, tensions.len()), "{}", run.err);
    run.numbers("z").into_iter().zip(tensions).for_each(|(z, &tension)| assert_on_arc(z, tension));
}

/// A plain table, as it may also be saved or typed.
fn variants(plain: &str) -> Vec<Vec<u8>> {
    let european = plain.replace(',', ";").replace('.', ",");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let quoted = format!("\"{}\"", plain.trim().replace(',', "\", \"").replace('\n', "\"\n\""));
    let texts = [
        format!("\u{feff}{plain}"),
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        plain.trim().to_owned(),
        plain.replace('\n', ",\n"),
        plain.replace('\n', "\n\n , ,\n"),
        plain.replace(',', " ,\u{a0}"),
        plain.replace(',', "\t"),
        format!("# {}", plain.replace(',', "   ")),
        plain.replace('-', "−"),
        format!("Sweep of T and x and z\nT,5\n\n{plain}"),
        plain.replace("\nb,", "\n# a comment\nb,"),
        format!("sep=;\n{european}"),
        european.replace(';', "\t"),
        quoted,
    ];
    let encoded = [
        utf16(&format!("\u{feff}{}", plain.replace(',', "\t")), u16::to_le_bytes),
        utf16(plain, u16::to_be_bytes),
        european.chars().map(|letter| letter as u8).collect(),
    ];
    texts.into_iter().map(String::into_bytes).chain(encoded).collect()
}

#[test]
fn every_way_to_save_a_table_gives_the_same_result() {
    let rows: String = [("é", 2.5), ("b", 12.125), ("c", 20.0)]
        .map(|(label, tension)| format!("{label},{tension},{},0,{},-1.5\n", arc_tip(tension)[0], arc_tip(tension)[1]))
        .concat();
    let plain = format!("label,T,x,y,z,other\n{rows}");
    let problem = crate::ARC.replace("[rod]", "a = 0.12\n[rod]").replace("[0.1, 0]", "['a', 0]");
    let outputs = |table: &[u8]| {
        let folder = Folder::with(&[("t.csv", table), ("a.toml", problem.as_bytes())]);
        [
            "batch arc.toml t.csv",
            "fit a.toml t.csv --vary a",
            "reach a.toml --targets t.csv --vary a",
            "solve arc.toml --start t.csv",
        ]
        .map(|line| {
            let run = folder.run(line);
            assert_eq!(run.status, 0, "{line}: {}\n{}", run.err, String::from_utf8_lossy(table));
            run.out
        })
    };
    let expected = outputs(plain.as_bytes());
    assert!(expected[0].contains("\né,2.5,") && expected[1].contains(" 0.1 "), "{expected:?}");
    for table in variants(&plain) {
        assert_eq!(outputs(&table), expected, "{}", String::from_utf8_lossy(&table));
    }
}

#[test]
fn a_header_may_have_units_or_another_spelling() {
    for table in [
        "T (mN)\n3000\n",
        "T [mN]\n3000\n",
        "T（mN）\n3000\n",
        "T/mN\n3000\n",
        "n,T\n,(mN)\na,3000\n",
        "n,T\n,-\na,3\n",
    ] {
        assert_tensions(&batch(table, ""), &[3.0]);
    }
    assert!(batch("T (mN)\n3000\n", "").err.contains("the problem states no units"));
    assert_tensions(&batch("Load (kN)\n0.003\n", " --column T=load"), &[3.0]);
    assert_tensions(&batch("T(mN)\n3\n", " --column T=T(mN):1"), &[3.0]);
    let respelt = batch("Tension\n3\n", "");
    assert_tensions(&respelt, &[6.0]);
    assert!(respelt.err.contains("`Tension` for `tension`"));

    // Time is not tension.
    for (table, options) in [("t,T\n9,3\n", ""), ("t (s),tension\n9,1.5\n", ""), ("t,tension\n9,1.5\n", " --column T=")]
    {
        assert_tensions(&batch(table, options), &[3.0]);
    }
    assert!(batch("tension,T_mN\n1,2\n", "").err.contains("`--column 'T=T_mN:mN'`"));
    batch("T (mm)\n3\n", "").assert_refused("the unit of the column `T (mm)` does not suit `T`");
    batch("T,T\n1,2\n", "").assert_refused("two columns set `T`");
    batch("a;b\n1;2\n", "").assert_refused("Its columns are `a`, `b`");
}

#[test]
fn a_mark_that_may_part_thousands_is_never_guessed() {
    for table in ["T;n\n1,250;a\n", "T,n\n\"1,250\",a\n", "T\n1,250\n"] {
        let run = batch(table, "");
        assert!(run.status == 1 && run.err.contains("--decimal-comma"), "{}", run.err);
        assert_tensions(&batch(table, " --decimal-comma"), &[1.25]);
    }
    assert_tensions(&batch("T;n\n1,250;a\n0,5;b\n", ""), &[1.25, 0.5]);
    assert_tensions(&batch("T;n\n1.250;a\n", ""), &[1.25]);
    let mixed = batch("T;n\n0,5;a\n1.250;b\n", "");
    assert!(mixed.status == 1 && mixed.err.contains("line 3 of the table: the column `T` holds `1.250`, whose point"));
}

#[test]
fn messages_name_the_line_and_the_doubt() {
    assert!(batch("Title\r\n\r\nT,n\r\n1,\"a\r\nb\"\r\n\r\nx,c\r\n", "").err.contains("line 7 of the table"));
    assert!(batch("n,T\na,1\nTotal,1\n", "").err.contains("line 3 of the table: it looks like a summary"));
    let cyrillic = b"T,n\n1,\xc4\xe0\n";
    assert!(batch(cyrillic, "").err.contains("read as Windows-1252"));
    assert_eq!(batch(cyrillic, " --code-page windows-1251").column("n"), ["Да"]);
    batch("T,n\n1,a\n2,\"b\n3,c\n", "").assert_refused("line 3 of the table: a quote in the row is never closed");
    batch(b"PK\x03\x04\x14\0\0\0", "").assert_refused("not a readable .xlsx workbook");
    batch("\n \n", "").assert_refused("it is empty");
}

#[test]
fn text_cannot_become_a_formula_in_a_spreadsheet() {
    let table = "T,x,y,z,=head\n1,0,0,1,=1+1\n1,0,0,1,\t@SUM(A1)\n1,0,0,1,\"+A1,2\"\n1,0,0,1,-2+3\n1,0,0,1,-2.5e3\n";
    assert_eq!(batch("T,n\n1,\u{a0}=A1,cell too many\n", "").column("n"), ["'\u{a0}=A1,cell too many"]);
    let folder = Folder::with(&[("t.csv", table.as_bytes())]);
    for line in ["batch arc.toml t.csv", "reach arc.toml --targets t.csv --vary tension --column T="] {
        assert_eq!(folder.run(line).column("'=head"), ["'=1+1", "'@SUM(A1)", "'+A1,2", "'-2+3", "-2.5e3"]);
    }
}

/// Each input is endless, and memory and time are capped.
#[cfg(target_os = "linux")]
#[test]
fn a_table_past_a_limit_is_refused_quickly() {
    let folder = Folder::with(&[]);
    for (source, command, cause) in [
        ("cat /dev/zero", "batch arc.toml -", "it is not text"),
        ("yes T | tr -d '\\n'", "batch arc.toml -", "limit of 1 MB"),
        ("printf 'T\\n1\\n\"'; yes", "batch arc.toml -", "line 3 of the table: the row is longer than the limit"),
        ("yes T, | head -n 10001 | tr -d '\\n'; yes", "batch arc.toml -", "limit of 10000 columns"),
        ("echo x,z; yes 0,1", "solve arc.toml --start -", "limit of 1000000 rows"),
    ] {
        folder.shell(&format!("ulimit -d 200000; ulimit -t 10; ({source}) | \"$0\" {command}")).assert_refused(cause);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_table_of_long_rows_need_not_fit_in_memory() {
    let row = format!("1,{}", "a".repeat(100_000));
    let script = format!(
        "(echo T,n; yes {row} | head -n 1500) | (ulimit -d 60000; \"$0\" batch arc.toml - --threads 2) | wc -l"
    );
    assert_eq!(Folder::with(&[]).shell(&script).out.trim(), "1501");
}

#[test]
fn a_unit_may_follow_a_space_or_the_word_in() {
    assert_tensions(&batch("n T (N)\n1 2.5\n", ""), &[2.5]);
    assert_tensions(&batch("n,T in mN\n1,2500\n", ""), &[2.5]);
}

#[test]
fn a_fit_to_other_units_draws_a_warning() {
    let table = format!("T,x,y,z\n5,{},0,{}\n", 1e3 * arc_tip(5.0)[0], 1e3 * arc_tip(5.0)[1]);
    let problem = crate::ARC.replace("[rod]", "a = 0.12\n[rod]").replace("[0.1, 0]", "['a', 0]");
    let folder = Folder::with(&[("t.csv", table.as_bytes()), ("a.toml", problem.as_bytes())]);
    assert!(folder.run("fit a.toml t.csv --vary a").err.contains("Check the units"));
}

#[test]
fn a_columns_unit_that_a_formula_does_not_suit_draws_its_note() {
    let problem = b"parameters.a = '1 m'\nrod = { length = '2*a', stiffness = [1, 1, 1] }";
    let folder = Folder::with(&[("p.toml", problem), ("kg.csv", b"a (kg)\n2\n"), ("mm.csv", b"a (mm)\n2\n")]);
    assert!(folder.run("batch p.toml kg.csv").err.contains("comes to kg"));
    assert!(!folder.run("batch p.toml mm.csv").err.contains("comes to"));
}
