//! Output files appear whole or not at all, however a command ends.

use crate::{ARC, Folder};

#[test]
fn no_file_appears_unless_all_can() {
    let folder = Folder::with(&[("old.json", b"old")]);
    folder.run("solve arc.toml -o old.json -o shape.png --magnify 0").assert_refused("magnification");
    folder.run("solve arc.toml -o old.json -o nowhere/shape.csv").assert_refused("its folder does not exist");
    assert_eq!((folder.names(), folder.read("old.json")), (vec!["arc.toml".into(), "old.json".into()], "old".into()));
}

#[test]
fn a_table_that_breaks_off_leaves_no_file() {
    let folder = Folder::with(&[("t.csv", b"T\n1\n2\n\"3\n")]);
    folder.run("batch arc.toml t.csv -o out.csv").assert_refused("never closed");
    assert_eq!(folder.names(), ["arc.toml", "t.csv"]);
}

#[test]
fn fit_does_not_replace_its_problem() {
    let folder = Folder::with(&[("t.csv", b"x,y,z\n0.4,0,0.9\n")]);
    folder.run("fit arc.toml t.csv --vary tension -o ./arc.toml").assert_refused("it is one of the inputs");
    assert_eq!(folder.read("arc.toml"), ARC);
}

#[cfg(target_os = "linux")]
mod on_linux {
    use crate::Folder;
    use std::io::{Read, Write};
    use std::os::unix::fs::PermissionsExt;
    use std::process::{Command, Stdio};

    #[test]
    fn an_input_is_kept_under_any_name() {
        let folder = Folder::with(&[("t.csv", b"T\n1\n")]);
        for script in [
            "ln -s t.csv soft.csv && \"$0\" batch arc.toml t.csv -o soft.csv",
            "ln t.csv hard.csv && \"$0\" batch arc.toml t.csv -o hard.csv",
            "\"$0\" batch arc.toml - -o t.csv < t.csv",
        ] {
            folder.shell(script).assert_refused("it is one of the inputs");
        }
        folder.shell("\"$0\" batch arc.toml t.csv >> t.csv").assert_refused("into the table itself");
        assert_eq!(folder.read("t.csv"), "T\n1\n");
    }

    #[test]
    fn a_replaced_file_keeps_its_link_and_permissions() {
        let folder = Folder::with(&[("real.json", b"old")]);
        let script =
            "umask 022; chmod 600 real.json; ln -s real.json link.json; \"$0\" solve arc.toml -o link.json -o new.csv";
        assert_eq!(folder.shell(script).status, 0);
        let mode = |name: &str| folder.path(name).metadata().unwrap().permissions().mode() & 0o777;
        assert!(folder.path("link.json").is_symlink() && folder.read("real.json").contains("converged"));
        assert_eq!([mode("real.json"), mode("new.csv")], [0o600, 0o644]);
    }

    #[test]
    fn ctrl_c_leaves_the_old_file_and_no_other() {
        let folder = Folder::with(&[("out.csv", b"old")]);
        let mut batch = folder.command("batch arc.toml - -o out.csv").stdin(Stdio::piped()).spawn().unwrap();
        // More than a pipe and all buffers hold, so rows have been written when it returns.
        let rows = format!("T,n\n{}", format!("1,{}\n", "a".repeat(1000)).repeat(4000));
        batch.stdin.as_mut().unwrap().write_all(rows.as_bytes()).unwrap();
        // A job in the background of a script ignores SIGINT. SIGTERM ends it in the same way.
        let stop = format!("kill -INT {0}; kill -TERM {0}", batch.id());
        assert!(Command::new("sh").args(["-c", &stop]).status().unwrap().success());
        assert_eq!(batch.wait().unwrap().code(), None);
        assert_eq!((folder.names(), folder.read("out.csv")), (vec!["arc.toml".into(), "out.csv".into()], "old".into()));
    }

    #[test]
    fn a_full_disk_is_an_error_that_leaves_no_file() {
        let folder = Folder::with(&[("t.csv", format!("T\n{}", "1\n".repeat(500)).as_bytes())]);
        folder.shell("\"$0\" --help > /dev/full").assert_refused("No space left");
        for command in ["solve arc.toml", "batch arc.toml t.csv", "trace arc.toml --vary T=0:9"] {
            folder.shell(&format!("\"$0\" {command} > /dev/full")).assert_refused("No space left");
            folder
                .shell(&format!("trap '' XFSZ; ulimit -f 1; \"$0\" {command} -o out.csv"))
                .assert_refused("cannot write out.csv");
        }
        assert_eq!(folder.names(), ["arc.toml", "t.csv"]);
    }

    #[test]
    fn a_closed_pipe_ends_a_command_quietly() {
        let folder = Folder::with(&[("t.csv", format!("T\n{}", "1\n".repeat(1_000_000)).as_bytes())]);
        for line in ["batch arc.toml t.csv", "solve arc.toml --json --samples 5000"] {
            let mut child = folder.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
            let done = child.wait_with_output().unwrap();
            assert_eq!((done.status.code(), done.stderr), (Some(0), Vec::new()), "{line}");
        }
    }
}
