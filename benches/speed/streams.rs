//! Endless streams: memory and time must not grow with their length, and a large sliding window must keep up.

use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use streamcut::report::Report;
use streamcut_graph::random::Random;

use crate::{PROGRAM, Result, median_of, print_row};

const SHORT: usize = 5_000_000;
const LONG: usize = 50_000_000;
/// How much more memory, and time for a record, the long stream may take.
const MOST_GROWTH: f64 = 1.25;

const PRESENT: usize = 1_000_000;
const RECORDS_AT_THAT_SIZE: usize = 6_000_000;
const RECORDS_A_SECOND: f64 = 300_000.0;

/// Gives an end of the edge of this number.
type End = fn(usize, &mut Random) -> String;

/// The graphs of which a million edges are present at a time.
const LARGE_GRAPHS: [(&str, End); 4] = [
    ("300,000 integers", |_, random| random.below(300_000).to_string()),
    ("a million integers", |_, random| random.below(1_000_000).to_string()),
    ("ever new texts", |edge, random| format!("user{}", edge / 3 + random.below(200_000))),
    // Its components are on the verge of joining, so a third of all labels change in each window.
    ("two million texts", |_, random| format!("user{}", random.below(2_000_000))),
];

/// Runs the cases whose description contains `only`, and says whether all met their targets.
pub fn run(only: &str, runs: u8) -> Result<bool> {
    let (folder, mut all_met) = (tempfile::tempdir()?, true);
    let [short, long] = ["short.txt", "long.txt"].map(|name| folder.path().join(name));
    let ever_new: End = |edge, random| format!("user{}", edge / 2 + random.below(300));
    for flags in ["-p lookahead -w 1", "-p lookahead -w 2", "-p hdrf -w 1", "-p hdrf -w 2"] {
        let flags = format!("-k 8 --expire-after 1000 --fold-every 10000 {flags}");
        if !flags.contains(only) {
            continue;
        }
        if !long.exists() {
            write(&short, SHORT, ever_new)?;
            write(&long, LONG, ever_new)?;
        }
        let [long, short] = [components(&long, &flags)?, components(&short, &flags)?];
        let peaks = [&long, &short].map(|report| report.peak_memory_bytes as f64 / 1e6);
        let paces = [long.seconds.total / LONG as f64, short.seconds.total / SHORT as f64];
        all_met &= print_row(
            "ever new texts",
            &format!("{flags}: MB for 50 million records against 5"),
            peaks,
            MOST_GROWTH,
        );
        all_met &= print_row(
            "ever new texts",
            &format!("{flags}: µs a record"),
            paces.map(|pace| pace * 1e6),
            MOST_GROWTH,
        );
    }
    let flags = format!("-k 32 --expire-after {PRESENT} --fold-every 100000");
    for (name, end) in LARGE_GRAPHS.into_iter().filter(|_| flags.contains(only)) {
        write(&long, RECORDS_AT_THAT_SIZE, end)?;
        let allowed = RECORDS_AT_THAT_SIZE as f64 / RECORDS_A_SECOND;
        let seconds = median_of(runs, || Ok([components(&long, &flags)?.seconds.total, allowed]))?;
        all_met &= print_row(
            name,
            &format!("{flags}: seconds for 6 million records against the limit"),
            seconds,
            1.0,
        );
    }
    Ok(all_met)
}

fn write(path: &Path, edges: usize, end: End) -> Result<()> {
    let (mut file, mut random) = (BufWriter::new(std::fs::File::create(path)?), Random::new(0));
    for edge in 0..edges {
        writeln!(file, "{} {}", end(edge, &mut random), end(edge, &mut random))?;
    }
    Ok(file.flush()?)
}

/// The report of a job that writes each window's line to a file.
fn components(input: &Path, flags: &str) -> Result<Report> {
    let mut command = Command::new(PROGRAM);
    command.args(["run", "components", "--report", "-"]).arg(input).args(flags.split(' '));
    command.arg("--windows").arg(input.with_extension("jsonl")).stderr(Stdio::inherit());
    Ok(serde_json::from_slice(&command.output()?.stdout)?)
}
