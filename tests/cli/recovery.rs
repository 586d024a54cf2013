//! Checkpoints, and resuming from them.

use std::fs;
use std::path::Path;
use std::time::Duration;

use serde_json::Value;
use streamcut::report::{Comparison, Report};
use streamcut_graph::random::Random;

use crate::harness::*;
use crate::plain;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

fn killed_runs_resume_to_the_same_bytes(processes: usize) {
    const EDGES: usize = 30_000;
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(7, 25_000, EDGES)));
    let commands = [
        "partition in.txt -k 8 -p hdrf",
        "partition in.txt -k 300 -p wsgp",
        "partition in.txt -k 5 -p lookahead:passes=1,window=3000",
        "run components in.txt -k 9 -p adwise:window=100 --fold-every 7000",
        "run bipartite in.txt -k 4 -p greedy",
        "run components in.txt -k 6 -p hdrf --loaders 2",
        "partition in.txt -k 7 -p wsgp:window=900 --loaders 3 --loader-mode independent",
        "run degrees in.txt -k 5 -p hdrf --loaders 2 --simple --fold-every 4000",
    ];
    let undisturbed = commands.map(|command| {
        let report = sandbox.report(&format!("{command} -o whole.tsv"));
        (report, sandbox.read("whole.tsv"))
    });
    let (mut random, mut interrupted) = (Random::new(processes as u64), 0);
    for (command, (expected, bytes)) in commands.iter().zip(&undisturbed).cycle().take(50) {
        let run = format!("{command} -o out.tsv --checkpoint saved --checkpoint-every 1900");
        sandbox.hosts(processes);
        let mut children: Vec<_> =
            (0..processes).map(|at| sandbox.spawn_process(&run, at)).collect();
        let point = random.below(EDGES - 4000);
        assert!(
            comes_within(60, || sandbox.latest_checkpoint().is_some_and(|last| last >= point)),
            "{run}"
        );
        std::thread::sleep(Duration::from_micros(random.below(2000) as u64));
        children.rotate_left(random.below(processes));
        for child in &mut children {
            child.kill().unwrap();
        }
        for child in children {
            finish(child);
        }
        interrupted += usize::from(fs::remove_file(sandbox.path("out.tsv")).is_err());

        let resume = format!("{run} --resume -w {} --report r.json", 1 + random.below(3));
        sandbox.cluster(1 + random.below(2), &resume);
        let report = sandbox.json("r.json");
        assert_mentions(&report["recovery"].to_string(), &["resumed after"]);
        assert!(sandbox.read("out.tsv") == *bytes, "{resume}");
        for &key in &["input", "partition", "state", "result"] {
            assert_eq!(report[key], expected[key], "{resume}");
        }
        fs::remove_dir_all(sandbox.path("saved")).unwrap();
        fs::remove_file(sandbox.path("out.tsv")).unwrap();
    }
    assert!(interrupted >= 10, "only {interrupted} runs were killed before their end");
}

#[test]
fn one_process_survives_sigkill() {
    killed_runs_resume_to_the_same_bytes(1);
}

#[test]
fn two_processes_survive_sigkill() {
    killed_runs_resume_to_the_same_bytes(2);
}

#[test]
fn resume_refuses_another_job_and_falls_back_from_damage() {
    let text = plain::text(&plain::random_graph(8, 500, 1000));
    let sandbox = Sandbox::with(&text);
    let run = "partition in.txt -k 4 -p hdrf -o out.tsv --checkpoint saved --checkpoint-every 300 --resume";
    sandbox.ok(run);
    let expected = sandbox.read("out.tsv");

    assert_mentions(&sandbox.fails(1, &format!("{run} --seed 1")), &["cannot resume", "--seed"]);
    sandbox.write("in.txt", text.lines().rev().map(|line| format!("{line}\n")).collect::<String>());
    assert_mentions(&sandbox.fails(1, run), &["cannot resume", "not the checkpoint's"]);
    sandbox.write("in.txt", &text);

    let (_, latest) = sandbox.checkpoints().pop().unwrap();
    let mut bytes = fs::read(&latest).unwrap();
    bytes[100] ^= 1;
    fs::write(&latest, bytes).unwrap();
    assert_mentions(
        &sandbox.report(run)["recovery"].to_string(),
        &["is damaged", "resumed after 600"],
    );
    assert_eq!(sandbox.read("out.tsv"), expected);

    let notes =
        sandbox.report("partition in.txt -k 4 -p ne --checkpoint other --resume")["recovery"]
            .to_string();
    assert_mentions(&notes, &["starts from the beginning"]);
}

/// The rows of a placement without their parts.
fn sorted_edges(table: &str) -> Vec<&str> {
    let mut edges: Vec<_> = table.lines().map(|row| row.rsplit_once('\t').unwrap().0).collect();
    edges.sort_unstable();
    edges
}

/// Copies the fixture `folder` to `saved`, and gives the command that wrote it.
fn copy_checkpoints(folder: &Path, sandbox: &Sandbox) -> String {
    fs::create_dir(sandbox.path("saved")).unwrap();
    for file in fs::read_dir(folder).unwrap().flatten() {
        fs::copy(file.path(), sandbox.path("saved").join(file.file_name())).unwrap();
    }
    sandbox.read("saved/command")
}

/// Resumes from each folder of `fixtures`, which its `command` left after so many `edges` of `in.txt`.
fn assert_fixtures_resume(sandbox: &Sandbox, fixtures: &str, edges: u64) {
    let folders: Vec<_> =
        fs::read_dir(Path::new(FIXTURES).join(fixtures)).unwrap().flatten().collect();
    assert!(folders.len() > 10);
    for folder in folders {
        let command = copy_checkpoints(&folder.path(), sandbox);
        let report = sandbox.report(&format!("{command} -o out.tsv --checkpoint saved --resume"));
        assert_mentions(
            &report["recovery"].to_string(),
            &[&format!("resumed after {edges} edges")],
        );
        let (resumed, afresh) = (sandbox.read("out.tsv"), sandbox.ok(&format!("{command} -o -")));
        if command.contains("lookahead") {
            // It places better than it did, so the edges before the checkpoint would now go elsewhere.
            assert_eq!(sorted_edges(&resumed), sorted_edges(&afresh));
            let mean = report["input"]["edges"].as_f64().unwrap()
                / report["partition"]["parts"].as_f64().unwrap();
            assert!(
                (report["partition"]["edge_balance"].as_f64().unwrap() * mean).round()
                    <= (1.03 * mean).ceil()
            );
            let journal = fs::read(folder.path().join("placed.journal")).unwrap();
            let first_rows = resumed.split_inclusive('\n').take(300).collect::<String>();
            assert!(!journal.starts_with(b"src") || journal.starts_with(first_rows.as_bytes()));
        } else {
            assert_eq!(resumed, afresh, "{command}");
        }
        fs::remove_dir_all(sandbox.path("saved")).unwrap();
    }
}

/// Never write these fixtures anew.
#[test]
fn checkpoints_of_version_1_still_resume() {
    let sandbox = Sandbox::with(fs::read(Path::new(FIXTURES).join("edges.txt")).unwrap());
    assert_fixtures_resume(&sandbox, "checkpoint-v1", 40);
}

/// Never write these fixtures anew.
#[test]
fn checkpoints_of_version_2_still_resume_by_reading_again_and_by_seeking() {
    let sandbox = Sandbox::with(fs::read(Path::new(FIXTURES).join("edges-v2.txt")).unwrap());
    assert_fixtures_resume(&sandbox, "checkpoint-v2", 640);

    // The time of the input's last change when the fixtures were made.
    let changed = std::time::UNIX_EPOCH + Duration::from_secs(1_700_000_000);
    fs::File::options()
        .write(true)
        .open(sandbox.path("in.txt"))
        .unwrap()
        .set_modified(changed)
        .unwrap();
    assert_fixtures_resume(&sandbox, "checkpoint-v2", 640);
}

/// Never write these fixtures anew.
#[test]
fn checkpoints_of_version_3_still_resume_from_their_pieces() {
    let text = fs::read_to_string(Path::new(FIXTURES).join("edges-v2.txt")).unwrap();
    let folders: Vec<_> =
        fs::read_dir(Path::new(FIXTURES).join("checkpoint-v3")).unwrap().flatten().collect();
    assert!(folders.len() >= 7);
    for folder in folders {
        let sandbox = Sandbox::with(&text);
        let command = copy_checkpoints(&folder.path(), &sandbox);
        let report = sandbox.report(&format!("{command} -o out.tsv --checkpoint saved --resume"));
        assert_mentions(&report["recovery"][0].to_string(), &["resumed after"]);
        let (resumed, afresh) = (sandbox.read("out.tsv"), sandbox.ok(&format!("{command} -o -")));
        if command.starts_with("run") {
            assert_eq!(resumed, afresh, "{command}");
        } else {
            // A later release may place the rest better.
            assert_eq!(sorted_edges(&resumed), sorted_edges(&afresh), "{command}");
            assert!(report["partition"]["edge_balance"].as_f64().unwrap() < 1.04, "{command}");
        }
    }
}

/// Never write these fixtures anew.
#[test]
fn checkpoints_with_deletions_and_expiry_still_resume() {
    let text = fs::read_to_string(Path::new(FIXTURES).join("changes.txt")).unwrap();
    let folders: Vec<_> = fs::read_dir(Path::new(FIXTURES).join("checkpoint-v2-changes"))
        .unwrap()
        .flatten()
        .collect();
    assert!(folders.len() >= 5);
    for folder in folders {
        let sandbox = Sandbox::with(&text);
        sandbox.write("w.jsonl", "");
        let command = copy_checkpoints(&folder.path(), &sandbox);
        let report = sandbox.report(&format!("{command} -o out.tsv --checkpoint saved --resume"));
        assert_mentions(&report["recovery"].to_string(), &["resumed after 640 edges"]);
        let later_lines = json_lines(&sandbox.read("w.jsonl"));
        assert_eq!(sandbox.read("out.tsv"), sandbox.ok(&format!("{command} -o -")), "{command}");
        assert!(json_lines(&sandbox.read("w.jsonl")).ends_with(&later_lines), "{command}");
        assert_eq!(later_lines.is_empty(), command.starts_with("partition"));
    }
}

/// Whether `now` has all that `then` had.
fn keeps(now: &Value, then: &Value) -> bool {
    match then {
        Value::Object(fields) => fields.iter().all(|(key, value)| keeps(&now[key], value)),
        Value::Array(items) => items.iter().enumerate().all(|(at, item)| keeps(&now[at], item)),
        _ => now == then,
    }
}

#[test]
fn reports_of_schema_1_still_open_whole() {
    fn assert_opens<T: serde::Serialize + serde::de::DeserializeOwned>(name: &str) {
        let text = fs::read_to_string(Path::new(FIXTURES).join(name)).unwrap();
        let now = serde_json::to_value(serde_json::from_str::<T>(&text).unwrap()).unwrap();
        assert!(keeps(&now, &serde_json::from_str(&text).unwrap()), "{name}");
    }
    assert_opens::<Report>("report-v1.json");
    assert_opens::<Report>("report-v1-deletions.json");
    assert_opens::<Comparison>("comparison-v1.json");
    assert_opens::<Comparison>("comparison-v1-sweep.json");
}
