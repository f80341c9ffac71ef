use crate::Folder;

#[test]
fn the_notation_is_chosen_by_flags() {
    let folder = Folder::with(&[]);
    for (flags, line) in [
        ("", "R' = R*skew(u)"),
        (" --components", "p[4]' = "),
        (" --encoding quaternion", "q0' = "),
        (" --encoding cayley --latex", "\\eta' = "),
        (" --encoding cayley --json", "\"eta'\""),
    ] {
        let run = folder.run(&format!("derive arc.toml{flags}"));
        assert!(run.status == 0 && run.out.contains(line), "{flags}: {}{}", run.out, run.err);
    }
    for (flags, cause) in [("--python", "Python"), ("-o arc.py", "Python"), ("--components", "components")] {
        let run = folder.run(&format!("derive arc.toml --encoding cayley {flags}"));
        assert!(run.status != 0 && run.err.contains("cayley") && run.err.contains(cause), "{flags}: {}", run.err);
    }
    assert_eq!(folder.names(), ["arc.toml"]);
}
