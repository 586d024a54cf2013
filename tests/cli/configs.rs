//! Every file in `configs/`, run on a small graph, with every host on this machine.

use std::fs;

use crate::harness::*;

const CONFIGS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/configs");
const SMALL: &str = "gen:rmat:vertices=1000";

/// `text` without what ties a host to another machine, and with a free port for each.
fn on_loopback(text: &str) -> String {
    let lines = text.lines().filter_map(|line| match line.split(' ').next() {
        Some("address") => Some(format!("address = '{}'", free_addresses(1)[0])),
        Some("login" | "folder" | "program") => None,
        _ => Some(line.into()),
    });
    lines.collect::<Vec<String>>().join("\n")
}

#[test]
fn every_config_runs() {
    let mut names: Vec<_> = fs::read_dir(CONFIGS)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    assert!(names.len() > 10);
    for name in names {
        let (sandbox, path) = (Sandbox::new(), format!("{CONFIGS}/{name}"));
        let text = fs::read_to_string(&path).unwrap();
        sandbox.write("copy", on_loopback(&text));
        if name == "machines.toml" {
            assert_mentions(
                &sandbox.ok(&format!("partition {SMALL} --machines copy -p windgp")),
                &["total cost"],
            );
        } else if text.contains("kafka://") {
            // The tests of Kafka run it, against a broker of their own.
            assert_mentions(&sandbox.ok("launch copy --dry-run"), &["--windows=kafka://"]);
        } else if name.ends_with(".hosts") {
            let ports = text.lines().filter(|line| !line.starts_with('#')).zip(free_addresses(2));
            sandbox.write(
                "hosts",
                ports.fold(text.clone(), |text, (listed, free)| text.replace(listed, &free)),
            );
            let processes = [0, 1]
                .map(|process| sandbox.spawn_process(&format!("run bfs {SMALL} -k 2"), process));
            assert_mentions(
                &processes.map(|process| success(finish(process))).concat(),
                &["reached"],
            );
        } else if text.contains("command = \"compare\"") {
            let output = sandbox
                .program(PROGRAM)
                .args(["launch", &path, "--input", SMALL])
                .output()
                .unwrap();
            assert_mentions(&success(output), &["Use "]);
            let [report, page, csv] =
                ["json", "html", "csv"].map(|ending| name.replace("toml", ending));
            let report = sandbox.json(&report);
            assert_eq!(report["skipped"], serde_json::json!([]), "{name}");
            assert_eq!(
                sandbox.read(&csv).lines().count(),
                report["runs"].as_array().unwrap().len() + 1
            );
            assert_mentions(&sandbox.read(&page), &["<svg"]);
            assert_mentions(&sandbox.ok("launch copy --dry-run"), &["gen:"]);
        } else {
            assert_mentions(&sandbox.ok(&format!("launch copy --input {SMALL}")), &["replication"]);
        }
    }
}
