//! Peak memory over `--memory`, in millions of bytes, at the smallest budget that a run accepts.

use std::path::Path;
use std::process::Command;

use streamcut::report::Report;
use streamcut_graph::units;

const PROGRAM: &str = env!("CARGO_BIN_EXE_streamcut");

/// The system hands out memory in large pages, so a few percent are allowed.
pub const AT_MOST: f64 = 1.05;

/// Each command, and the budget that it is offered first.
pub const CASES: &[(&str, &str)] = &[
    ("run matching -k 8 --fold-every 20000", "100M"),
    ("partition -k 32", "100M"),
    ("partition -k 32 -p lookahead:balance=both", "100M"),
    ("partition -k 32 -p lookahead:effort=high", "1G"),
    ("partition -k 32 -p lookahead:passes=1", "100M"),
    ("partition -k 32 -p lookahead-vertex", "100M"),
    ("partition -k 4096", "30M"),
    ("partition -k 32 -p hdrf", "30M"),
    ("partition -k 4096 -p hdrf", "30M"),
    ("partition -k 32 -p hdrf --simple", "40M"),
    ("partition -k 32 -p hdrf --replicas replicas.tsv", "40M"),
    ("partition -k 32 -p ne", "40M"),
    ("run components -k 256 -p hash -w 2", "40M"),
    ("run degrees -k 32 -p hdrf --checkpoint saved --checkpoint-every 5000000", "40M"),
];

/// The peak of `command`, and its budget: the one `offered` or, if it refuses that, the one that it names.
pub fn peak_and_budget(
    command: &str,
    offered: &str,
    graph: &Path,
) -> Result<[f64; 2], Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let run = |budget: &str| {
        let flags = command.split(' ').chain(["--report", "-", "--memory", budget]);
        Command::new(PROGRAM).current_dir(&folder).args(flags).arg(graph).output()
    };
    let mut budget = offered.to_owned();
    let mut output = run(&budget)?;
    if !output.status.success() {
        let refusal = String::from_utf8_lossy(&output.stderr);
        budget = refusal.split_whitespace().last().unwrap_or_default().into();
        output = run(&budget)?;
    }
    if !output.status.success() {
        return Err(format!("{command}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    let report: Report = serde_json::from_slice(&output.stdout)?;
    Ok([report.peak_memory_bytes, units::size(&budget)?].map(|bytes| bytes as f64 / 1e6))
}
