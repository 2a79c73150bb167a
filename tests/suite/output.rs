//! Files, pipes and failed writes.

use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{FORMATS, Folder, run, wait_until};

pub fn end_with(child: &mut Child, signal: Signal) -> Option<i32> {
    kill_process(Pid::from_child(child), signal).unwrap();
    let status = child.wait().unwrap();
    assert!(status.signal().is_none() || signal == Signal::KILL);
    status.code()
}

#[test]
fn a_file_gets_the_bytes_of_standard_output_in_the_format_of_its_name() {
    let folder = Folder::new();
    for format in FORMATS {
        for job in [
            "list 3000 13 37 38 40",
            "list 3000 13 37 38 40 --where 'a1 > a2' --skip 5 --limit 900",
            "list 3000 13 37 38 40 --skip 7",
            "sample 60 6 9 20 --size 4 --seed 1",
        ] {
            folder.run(&format!("{job} -o out.{format}")).success();
            assert!(
                folder.read(&format!("out.{format}")) == run(&format!("{job} --format {format}")).success(),
                "{job} as {format}"
            );
        }
    }
    assert_eq!(folder.names().len(), FORMATS.len());
}

#[test]
fn pipes_devices_and_links_are_written_through() {
    let folder = Folder::new();
    let script = "mkfifo pipe; cat pipe & factorset count 60 6 9 20 -o pipe; wait; test -p pipe
        factorset list 60 6 9 20 -o /dev/null; test -c /dev/null
        factorset count 18 6 9 20 -o /dev/stdout
        ln -s target link; factorset count 6 6 9 20 -o link; test -L link; cat target";
    assert_eq!(folder.shell(script).text(), "5\n2\n1\n");
}

/// Pages that were handed to a pipe must not change while they wait there.
#[test]
fn a_slow_reader_gets_the_same_bytes() {
    let script = "factorset list 9000 13 37 38 40 41 -o whole
        factorset list 9000 13 37 38 40 41 | { for _ in 1 2 3 4 5 6; do dd bs=1M count=11 iflag=fullblock status=none; sleep 0.05; done; cat; } | cmp - whole; echo same";
    assert_eq!(Folder::new().shell(script).text(), "same\n");
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    folder.write("out.txt", "old");
    folder.shell("ulimit -f 64; factorset list 9000 13 37 38 40 -o out.txt").refused(3, "cannot write out.txt");
    assert_eq!((folder.names(), folder.read("out.txt")), (vec!["out.txt".to_owned()], b"old".to_vec()));
    for line in
        ["list 9000 13 37 38 40 -o /dev/full", "count 60 6 9 20 > /dev/full", "invariants 60 6 9 20 > /dev/full"]
    {
        folder.shell(&format!("factorset {line}")).refused(3, "No space left");
    }
}

#[test]
fn an_interrupted_run_leaves_nothing() {
    for (signal, code) in [(Signal::INT, 130), (Signal::TERM, 143)] {
        let folder = Folder::new();
        let mut child = folder.command("count 10^9 13 37 38 40 --where 'a1 % 7 == a2' -o out.txt").spawn().unwrap();
        wait_until(|| !folder.names().is_empty());
        assert_eq!(end_with(&mut child, signal), Some(code));
        assert!(folder.names().is_empty());

        let mut child = folder.command("list 10^9 13 37 38 40").stdout(std::process::Stdio::piped()).spawn().unwrap();
        std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0]).unwrap();
        assert_eq!(end_with(&mut child, signal), Some(code));
    }
}
