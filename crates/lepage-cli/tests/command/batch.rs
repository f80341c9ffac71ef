//! `batch`: its order, its rows that fail, and its columns.

use crate::{ARC, Folder, assert_on_arc};

#[test]
fn a_batch_keeps_its_order_on_any_number_of_threads() {
    let table: String =
        (1..3000).fold("label,T\n".to_owned(), |table, i| table + &format!("\"a,{i}\",{}\n", i * 37 % 90 + 1));
    let folder = Folder::with(&[("t.csv", table.as_bytes())]);
    let one = folder.run("batch arc.toml t.csv --threads 1");
    assert!(one.out.starts_with("label,T,status,x,y,z,qw,qx,qy,qz,energy,index\n\"a,1\",38,converged,"));
    assert_eq!(
        (folder.run("batch arc.toml t.csv --threads 5 -o out.csv").status, &folder.read("out.csv")),
        (0, &one.out)
    );
    for run in [folder.run("batch arc.toml t.csv --warm"), one] {
        assert_eq!(run.column("z").len(), 2999);
        run.column("z")
            .iter()
            .zip(run.column("T"))
            .for_each(|(z, tension)| assert_on_arc(z.parse().unwrap(), tension.parse().unwrap()));
    }
}

#[test]
fn a_bad_row_costs_that_row_alone() {
    let folder = Folder::with(&[("t.csv", b"T,n\n1,a\nfive,b\n-1,c\n200,d\nnan,e\n,f\n3\n4,h,i\n 2 ,j\n")]);
    for warm in ["", " --warm"] {
        let run = folder.run(&format!("batch arc.toml t.csv{warm}"));
        let expected =
            "converged bad-input bad-input tendon-collapse bad-input bad-input bad-input bad-input converged";
        assert_eq!((run.status, run.column("status").join(" ")), (1, expected.to_owned()));
        assert_on_arc(run.column("z")[8].parse().unwrap(), 2.0);
        assert!(run.err.contains("line 3 of the table: the column `T` holds `five`") && run.column("z")[1].is_empty());
    }
}

#[test]
fn columns_are_mapped_warned_about_or_refused() {
    let folder = Folder::with(&[
        ("t.csv", b"Load cell,tensoin\n3000,1\n"),
        ("bad.toml", ARC.replace("length = 1", "length = 'k'").replace("[rod]", "k = -1\n[rod]").as_bytes()),
        ("u.csv", b"cell,tensoin\n3000,1\n"),
    ]);
    let refused = folder.run("batch arc.toml t.csv");
    assert!(refused.status == 2 && refused.out.is_empty() && refused.err.contains("sets no parameter"));
    let mapped = folder.run("batch arc.toml u.csv --column T=cell:mN");
    assert_on_arc(mapped.column("z")[0].parse().unwrap(), 3.0);
    assert!(mapped.err.contains("looks like `tension`"));
    assert_eq!(folder.run("batch bad.toml u.csv --column T=cell:mN").status, 2);
    assert_eq!(
        (folder.run("batch arc.toml u.csv --column T=cell -o u.csv").status, folder.read("u.csv").lines().count()),
        (2, 2)
    );
}
