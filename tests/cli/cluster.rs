//! Several processes on loopback.

use std::io::Write;
use std::net::TcpStream;
use std::time::Duration;

use crate::harness::{
    PROGRAM, Sandbox, assert_mentions, ends_within, failure, finish, next_line, send, signal,
    success,
};
use crate::plain;

const RUN: &str = "run components in.txt -k 8 -p hdrf -o out.tsv";

/// Connects to a process of ours once it listens.
pub fn connect(address: &str) -> TcpStream {
    let mut attempts = (0..1000).filter_map(|_| {
        std::thread::sleep(Duration::from_millis(10));
        TcpStream::connect(address).ok()
    });
    attempts.next().unwrap()
}

#[test]
fn three_processes_give_the_plain_answer_despite_stray_connections() {
    let edges = plain::random_graph(9, 80_000, 100_000);
    let sandbox = Sandbox::with(plain::text(&edges));
    let addresses = sandbox.hosts(3);
    let first = sandbox.spawn_process(RUN, 0);
    let _silent = connect(&addresses[0]);
    connect(&addresses[0]).write_all(b"GET / HTTP/1.1\r\n\r\n").unwrap();
    for child in [sandbox.spawn_process(RUN, 2), sandbox.spawn_process(RUN, 1), first] {
        success(finish(child));
    }
    assert!(sandbox.read("out.tsv") == plain::components(&edges));
}

#[test]
fn a_process_that_never_starts_is_named_at_the_deadline() {
    let sandbox = Sandbox::with("1 2\n");
    let addresses = sandbox.hosts(2);
    for process in 0..2 {
        let child = sandbox.spawn_process(&format!("{RUN} --connect-timeout 300ms"), process);
        assert_mentions(&failure(1, finish(child)), &["no answer", &addresses[1 - process]]);
    }
}

#[test]
fn other_settings_stop_every_process() {
    let sandbox = Sandbox::with("1 2\n");
    sandbox.hosts(3);
    let runs = [RUN, RUN, &format!("{RUN} -w 2")];
    let children: Vec<_> = (0..3).map(|at| sandbox.spawn_process(runs[at], at)).collect();
    for child in children {
        assert_mentions(&failure(1, finish(child)), &["other settings", "--workers"]);
    }
}

#[test]
fn without_workers_a_process_takes_its_cores_and_a_cluster_takes_the_fewest() {
    let edges = plain::random_graph(2, 3_000, 4_000);
    let sandbox = Sandbox::with(plain::text(&edges));
    let run = "run components in.txt -k 1024 -o out.tsv --report r.json";
    let cores = std::thread::available_parallelism().unwrap().get();
    sandbox.ok(run);
    assert_eq!(sandbox.json("r.json")["workers"], cores.min(1024));

    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let allowed = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:")).unwrap();
    let first_core = allowed.trim().split([',', '-']).next().unwrap();
    sandbox.hosts(2);
    let mut pinned = sandbox.program("taskset");
    pinned.args(["-c", first_core, PROGRAM]).args(run.split(' ')).args([
        "--hosts",
        "hosts",
        "--process",
        "1",
    ]);
    for child in [pinned.spawn().unwrap(), sandbox.spawn_process(run, 0)] {
        success(finish(child));
    }
    assert_eq!(sandbox.json("r.json")["workers"], 2);
    assert!(sandbox.read("out.tsv") == plain::components(&edges));
}

#[test]
fn bad_input_on_one_process_reaches_the_others() {
    let sandbox = Sandbox::with("1 2\n3\n");
    sandbox.hosts(2);
    for child in [0, 1].map(|process| sandbox.spawn_process(RUN, process)) {
        assert_mentions(&failure(1, finish(child)), &["in.txt: line 2"]);
    }
    assert_eq!(sandbox.files(), ["hosts", "in.txt"]);
}

#[test]
fn a_bad_hosts_file_is_refused_by_line() {
    let sandbox = Sandbox::with("1 2\n");
    sandbox.write("hosts", "# two\n127.0.0.1:9\nnoport\n");
    let message = sandbox.fails(1, &format!("{RUN} --hosts hosts --process 0"));
    assert_mentions(&message, &["hosts: line 3", "host:port"]);
    sandbox.write("hosts", b"127.0.0.1:9\n# caf\xe9\n");
    let message = sandbox.fails(1, &format!("{RUN} --hosts hosts --process 0"));
    assert_mentions(&message, &["hosts: line 2", "not UTF-8"]);
    sandbox.hosts(2);
    sandbox.fails(2, &format!("{RUN} --hosts hosts --process 2"));
}

#[test]
fn a_wrong_secret_is_turned_away_and_disturbs_nobody() {
    let edges = plain::random_graph(3, 50_000, 90_000);
    let sandbox = Sandbox::with(plain::text(&edges));
    sandbox.hosts(2);
    sandbox.write("right", "a secret of enough length\n");
    sandbox.write("wrong", "another one of enough length\n");
    let start = |flag: &str, process| sandbox.spawn_process(&format!("{RUN} {flag}"), process);
    let first = start("--secret-file right", 0);
    for (flag, cause) in [("--secret-file wrong", "is wrong"), ("", "needs the job's secret")] {
        assert_mentions(&failure(1, ends_within(15, start(flag, 1))), &["turned away", cause]);
    }
    for child in [start("--secret-file right", 1), first] {
        success(finish(child));
    }
    assert!(sandbox.read("out.tsv") == plain::components(&edges));
}

#[test]
fn a_killed_or_frozen_peer_ends_the_job_everywhere() {
    for (fate, victim) in [("KILL", 0), ("KILL", 2), ("STOP", 1)] {
        let sandbox = Sandbox::new();
        let addresses = sandbox.hosts(3);
        let run = "run components - -k 8 -p hdrf -o out.tsv --fold-every 1";
        let mut children: Vec<_> = (0..3).map(|at| sandbox.spawn_process(run, at)).collect();
        send(&mut children[0], "1 2\n");
        next_line(&mut children[0]);
        let mut lost = children.remove(victim);
        signal(&lost, fate);
        for child in children {
            assert_mentions(&failure(1, ends_within(15, child)), &[&addresses[victim]]);
        }
        lost.kill().unwrap();
        finish(lost);
        assert_eq!(sandbox.files(), ["hosts"]);
    }
}
