//! What shards do when a process is lost, and how they go on from their checkpoints.

use std::fs;
use std::process::Child;
use std::time::{Duration, Instant};

use streamcut_graph::random::Random;

use crate::harness::*;
use crate::plain;

/// Three hosts, each with a disk of its own that has the input.
struct Hosts([Sandbox; 3]);

impl Hosts {
    fn with(input: &str) -> Self {
        Self([(); 3].map(|()| Sandbox::with(input)))
    }

    fn spawn(&self, run: &str) -> Vec<Child> {
        let addresses = self.0[0].hosts(3).join("\n");
        self.0[1..].iter().for_each(|host| host.write("hosts", &addresses));
        self.0.iter().enumerate().map(|(process, host)| host.spawn_process(run, process)).collect()
    }

    /// The output of a `run` that must succeed, and what its report says of recovery.
    fn finish(&self, run: &str) -> (String, String) {
        for child in self.spawn(&format!("{run} --report r.json")) {
            success(finish(child));
        }
        (self.0[0].read("out.tsv"), self.0[0].json("r.json")["recovery"].to_string())
    }

    fn manifests(&self) -> usize {
        let entries = fs::read_dir(self.0[0].path("saved")).into_iter().flatten().flatten();
        entries
            .filter(|entry| entry.path().extension().is_some_and(|ending| ending == "checkpoint"))
            .count()
    }
}

#[test]
fn twenty_kills_of_a_random_process_each_resume_to_the_same_bytes() {
    let hosts = Hosts::with(&plain::text(&plain::random_graph(3, 15_000, 50_000)));
    let commands = ["partition in.txt -k 12", "run components in.txt -k 7 -p hdrf"];
    let undisturbed = commands.map(|command| {
        let run =
            format!("{command} --loaders 3 -o out.tsv --checkpoint saved --checkpoint-every 9000");
        let started = Instant::now();
        (hosts.finish(&run).0, started.elapsed(), run)
    });
    let (mut random, mut notes, mut interrupted) = (Random::new(1), Vec::new(), 0);
    for (expected, duration, run) in undisturbed.iter().cycle().take(20) {
        hosts.0.iter().for_each(|host| fs::remove_dir_all(host.path("saved")).unwrap());
        fs::remove_file(hosts.0[0].path("out.tsv")).unwrap();
        let mut children = hosts.spawn(run);
        assert!(comes_within(60, || hosts.manifests() > 0), "{run}");
        std::thread::sleep(duration.mul_f64(random.fraction() / 2.0));
        children[random.below(3)].kill().unwrap();
        let statuses: Vec<_> =
            children.into_iter().map(|child| ends_within(30, child).status).collect();
        // A process that is killed just as it ends may have published the output.
        assert!(hosts.0[0].path("out.tsv").exists() || !statuses[0].success());
        interrupted += usize::from(fs::remove_file(hosts.0[0].path("out.tsv")).is_err());

        let (output, note) = hosts.finish(&format!("{run} --resume"));
        assert!(output == *expected, "{run}: {note}");
        assert_mentions(&note, &["resumed after"]);
        notes.push(note);
    }
    assert!(interrupted >= 5, "only {interrupted} runs were killed before their end");
    assert!(notes.iter().any(|note| note.contains("phase")), "{notes:?}");
}

#[test]
fn each_host_keeps_its_own_piece_and_a_damaged_one_falls_back() {
    let text = plain::text(&plain::random_graph(5, 2000, 9000));
    let hosts = Hosts::with(&text);
    let run =
        "partition in.txt -k 6 --loaders 3 -o out.tsv --split parts --checkpoint saved --resume";
    let expected = hosts.finish(run).0;
    let mut files: Vec<_> = fs::read_dir(hosts.0[2].path("saved"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    assert!(
        files.len() == 4 && files.iter().all(|file| file.to_string_lossy().contains("shard-0002-")),
        "{files:?}"
    );

    fs::write(files.last().unwrap(), "damaged").unwrap();
    let (output, note) = hosts.finish(run);
    assert!(output == expected);
    assert_mentions(&note, &["the piece of loader 2", "resumed after 9000 edges and phase"]);

    hosts.0[1].write("in.txt", text.replace("1 ", "2 "));
    for child in hosts.spawn(run) {
        assert_mentions(&failure(1, finish(child)), &["cannot resume", "not the checkpoint's"]);
    }
}

#[test]
fn a_full_disk_on_one_process_ends_the_job_on_all_with_no_output() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate grid --rows 400 -o in.txt");
    let addresses = sandbox.hosts(2);
    let run = "partition in.txt -k 4 --loaders 2 -o out.tsv --split parts --spill-dir .";
    // No file of this process can grow beyond 100 blocks.
    let limited = format!("ulimit -f 100 && exec \"$0\" {run} --hosts hosts --process 1");
    let second = sandbox.program("sh").args(["-c", &limited, PROGRAM]).spawn().unwrap();
    assert_mentions(
        &failure(1, ends_within(30, sandbox.spawn_process(run, 0))),
        &[&addresses[1], "spill file"],
    );
    assert_mentions(&failure(1, ends_within(30, second)), &["spill file", "--spill-dir"]);
    assert_eq!(sandbox.files(), ["hosts", "in.txt"]);
}

#[test]
fn a_slow_process_is_waited_for_and_a_frozen_one_ends_the_job() {
    let edges = plain::random_graph(1, 50_000, 200_000);
    let text = plain::text(&edges);
    for is_frozen in [false, true] {
        let sandbox = Sandbox::new();
        let addresses = sandbox.hosts(3);
        let mut children: Vec<_> = (0..3)
            .map(|at| sandbox.spawn_process("run components - -k 6 --loaders 3 -o out.tsv", at))
            .collect();
        // This is more than a pipe holds, so the job is under way once it has been sent.
        send(&mut children[0], &text);
        let mut slow = children.remove(1);
        signal(&slow, "STOP");
        children[0].stdin = None;
        if is_frozen {
            for child in children {
                assert_mentions(&failure(1, ends_within(20, child)), &[&addresses[1]]);
            }
            slow.kill().unwrap();
            finish(slow);
            assert_eq!(sandbox.files(), ["hosts"]);
        } else {
            std::thread::sleep(Duration::from_secs(1));
            signal(&slow, "CONT");
            children.into_iter().chain([slow]).for_each(|child| drop(success(finish(child))));
            assert!(sandbox.read("out.tsv") == plain::components(&edges));
        }
    }
}

#[test]
fn a_budget_that_cannot_hold_a_home_is_refused_on_all() {
    let sandbox = Sandbox::new();
    sandbox.hosts(2);
    let run = "partition gen:grid:rows=1000 -k 4 -p hdrf --loaders 2 --memory 30M";
    for child in [0, 1].map(|process| sandbox.spawn_process(run, process)) {
        assert_mentions(
            &failure(1, ends_within(60, child)),
            &["vertices of one loader", "at least --memory"],
        );
    }
}
