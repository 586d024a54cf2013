//! What more processes are for: a smaller peak in each, at little cost in time and in replicas.

use std::io::Write;
use std::net::TcpListener;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde::de::DeserializeOwned;
use streamcut::report::Report;

use crate::{PROGRAM, Result, median_of, print_row};

/// Below this the program itself outweighs the graph, and a run is too short to time.
const FEWEST_EDGES: u64 = 30_000_000;

/// Each command, and the most that the largest of four processes may take of what one does.
const PEAKS: [(&str, f64); 3] = [
    ("partition -k 32", 0.40),
    ("run pagerank -k 32", 0.40),
    ("run components -k 32 -p hdrf", 0.45),
];

/// Says whether every target was met.
pub fn run(graph: &Path, runs: u8) -> Result<bool> {
    let name = graph.file_stem().unwrap_or_default().to_string_lossy();
    let report = |flags: &str, processes: usize, is_pinned| -> Result<Report> {
        in_cluster(&format!("{flags} --loaders {processes}"), graph, processes, is_pinned)
    };
    let (one, four) = (report(PEAKS[0].0, 1, false)?, report(PEAKS[0].0, 4, false)?);
    let extra = [&four, &one].map(|report| report.partition.replication_factor - 1.0);
    let mut all_met = print_row(&name, "extra replicas: 4 loaders against 1", extra, 1.25);
    if one.input.edges < FEWEST_EDGES {
        return Ok(all_met);
    }
    for (flags, at_most) in PEAKS {
        let peak = |processes| -> Result<f64> {
            let peaks = report(flags, processes, false)?.processes;
            Ok(peaks.iter().map(|process| process.peak_memory_bytes).max().unwrap_or(0) as f64
                / 1e6)
        };
        let (one, four, eight) = (peak(1)?, peak(4)?, peak(8)?);
        all_met &=
            print_row(&name, &format!("{flags}: the peak of 4 against 1"), [four, one], at_most);
        all_met &=
            print_row(&name, &format!("{flags}: the peak of 8 against 4"), [eight, four], 1.0);
    }
    let seconds = |processes| -> Result<f64> {
        let started = Instant::now();
        report(PEAKS[0].0, processes, true)?;
        Ok(started.elapsed().as_secs_f64())
    };
    let times = median_of(runs, || Ok([seconds(2)?, seconds(1)?]))?;
    Ok(print_row(&name, "partition -k 32: 2 processes against 1, a core each", times, 1.0)
        && all_met)
}

/// The report of so many `processes` on loopback. If `is_pinned`, each has the core of its own number.
pub fn in_cluster<R: DeserializeOwned>(
    flags: &str,
    graph: &Path,
    processes: usize,
    is_pinned: bool,
) -> Result<R> {
    let hosts = tempfile::NamedTempFile::new()?;
    let listeners = (0..processes)
        .map(|_| TcpListener::bind("127.0.0.1:0"))
        .collect::<std::io::Result<Vec<_>>>()?;
    for listener in listeners {
        writeln!(&hosts, "{}", listener.local_addr()?)?;
    }
    let start = |process: usize| {
        let (process, mut command) =
            (process.to_string(), Command::new(if is_pinned { "taskset" } else { PROGRAM }));
        if is_pinned {
            command.args(["-c", &process, PROGRAM]);
        }
        command.args(flags.split(' ')).args(["--report", "-", "--process", &process, "--hosts"]);
        command.arg(hosts.path()).arg(graph).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()
    };
    let children = (0..processes).map(start).collect::<std::io::Result<Vec<_>>>()?;
    let outputs = children
        .into_iter()
        .map(|child| child.wait_with_output())
        .collect::<std::io::Result<Vec<_>>>()?;
    Ok(serde_json::from_slice(&outputs[0].stdout)?)
}
