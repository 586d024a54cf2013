//! `launch`, with local processes.

use std::io::Write;
use std::net::TcpListener;

use crate::harness::*;

fn hosts(count: usize) -> String {
    free_addresses(count)
        .iter()
        .map(|address| format!("[[host]]\naddress = \"{address}\"\n"))
        .collect()
}

#[test]
fn several_processes_write_what_one_does() {
    let sandbox = Sandbox::new();
    let job =
        "input = 'gen:rmat:vertices=3000'\nparts = 8\nworkers = 2\noutput = \"it's $out.tsv\"\n";
    sandbox.write("job.toml", format!("{job}{}", hosts(3)));
    sandbox.ok("launch job.toml");
    assert!(
        sandbox.read("it's $out.tsv") == sandbox.ok("partition gen:rmat:vertices=3000 -k 8 -o -")
    );
}

#[test]
fn a_dry_run_shows_the_commands_for_ssh() {
    let sandbox = Sandbox::new();
    sandbox.write("far.toml", include_str!("../../configs/several-hosts.toml"));
    let commands = sandbox.ok("launch far.toml --dry-run");
    assert_eq!(commands.lines().filter(|line| line.starts_with("ssh ")).count(), 3);
    assert_mentions(&commands, &["graphs@node2.example 'cd -- /srv/graphs && exec streamcut run"]);
}

#[test]
fn a_bad_config_is_refused_before_anything_starts() {
    let sandbox = Sandbox::new();
    for (text, expected) in [
        ("parts = 2\nprats = 3", "line 3: unknown key \"prats\""),
        ("parts = 0", "--parts"),
        ("parts = 2\nversion = 99", "line 3"),
        ("parts = 2\n[[host]]\nadress = 'x'", "adress"),
    ] {
        sandbox.write("job.toml", format!("input = 'gen:rmat'\n{text}\n"));
        let output = sandbox.run("launch job.toml");
        assert!(!output.status.success());
        assert_mentions(&String::from_utf8_lossy(&output.stderr), &["job.toml", expected]);
    }
}

#[test]
fn an_error_is_relayed_with_its_host() {
    let sandbox = Sandbox::with("1 2\n3\n");
    sandbox
        .write("job.toml", format!("input = 'in.txt'\nparts = 2\noutput = 'o.tsv'\n{}", hosts(2)));
    let output = ends_within(15, sandbox.spawn("launch job.toml"));
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(&String::from_utf8_lossy(&output.stderr), &["[127.0.0.1:", "in.txt: line 2"]);
    assert_eq!(sandbox.files(), ["in.txt", "job.toml"]);
}

#[test]
fn ctrl_c_drains_a_live_job() {
    let (sandbox, source) = (Sandbox::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let job =
        "job = 'components'\nparts = 2\npartitioner = 'hdrf'\nfold-every = 2\noutput = 'o.tsv'";
    sandbox.write(
        "job.toml",
        format!("input = 'tcp://{}'\n{job}\n{}", source.local_addr().unwrap(), hosts(2)),
    );
    let mut launcher = sandbox.spawn("launch job.toml");
    let (mut socket, _) = source.accept().unwrap();
    socket.write_all(b"1 2\n3 4\n2 3\n").unwrap();
    assert_eq!(next_line(&mut launcher)["result"]["components"], 2);
    signal(&launcher, "INT");
    success(ends_within(15, launcher));
    assert_eq!(sandbox.read("o.tsv"), table("vertex:component", "1:1 2:1 3:1 4:1"));
}
