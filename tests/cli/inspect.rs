//! `inspect`.

use std::io::Write;

use crate::harness::*;

#[test]
fn it_shows_how_a_file_is_read() {
    let sandbox =
        Sandbox::with("at;note;to;from;cost\n2024-01-31;x;b;a;1,5\n2024-02-01;y;c c;b;2\n");
    let expected = "\
file         in.txt
format       edge list
encoding     UTF-8
separator    semicolons
header       header on line 1
ends         columns \"from\" and \"to\"
weight       column \"cost\"
time         column \"at\"
left out     \"note\"
first edges  a  b    1.5  2024-01-31T00:00:00Z
             b  c c  2    2024-02-01T00:00:00Z
";
    assert_eq!(sandbox.ok("inspect in.txt --weights --time-column at --strict"), expected);
}

#[test]
fn it_gives_the_warnings_and_what_came_before_an_error() {
    let sandbox = Sandbox::with("1,NA\n");
    let output = sandbox.run("inspect in.txt");
    assert!(output.stderr.starts_with(b"warning: in.txt: "));
    assert_mentions(&success(output), &["1 on standard error: missing-ids"]);
    assert_eq!(sandbox.run("inspect in.txt --strict").status.code(), Some(1));

    sandbox.write("in.txt", "1 2\n3\n");
    let output = sandbox.run("inspect in.txt");
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(&String::from_utf8_lossy(&output.stdout), &["spaces or tabs", "1  2"]);
    assert_mentions(&String::from_utf8_lossy(&output.stderr), &["in.txt: line 2"]);
}

#[test]
fn it_reads_only_the_start_of_the_first_files() {
    let sandbox = Sandbox::new();
    for file in 0..20 {
        sandbox.write(
            &format!("d/part-{file:02}.txt"),
            format!("{file} 99\n").repeat(5_000) + "wrong\n",
        );
    }
    assert_mentions(
        &sandbox.ok("inspect d"),
        &["d/part-00.txt", "first edges  11  99", "and 8 more files"],
    );

    // Its standard input stays open.
    let mut child = sandbox.spawn("inspect -");
    // It may have seen enough, and ended, before all of this has been written.
    let _ = child.stdin.as_mut().unwrap().write_all("1 2\n".repeat(20_000).as_bytes());
    assert_mentions(&success(ends_within(15, child)), &["standard input", "1  2"]);
}
