//! How to run other partitioners, at k = 32.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::{Result, time};

/// What a peer's time starts from.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Text,
    /// The peer's own format: a METIS file, or what it converts the text to on its first run.
    Binary,
}

pub fn time_peer(name: &str, binary: &Path, graph: &Path, start: Start) -> Result<f64> {
    if name == "mt-kahypar" {
        return time_script(binary, include_str!("mt_kahypar.py"), graph);
    }
    // Peers write their files beside the input.
    let folder = tempfile::tempdir()?;
    let input = folder.path().join("graph.txt");
    std::fs::copy(graph, &input)?;
    let (flags, reads_metis) = match name {
        "hdrf" => ("-p 32 -method hdrf -filename", false),
        "2ps-l" => ("-p 32 -prepartitioner_type streamcom -filename", false),
        "2ps-hdrf" => ("-p 32 -prepartitioner_type streamcom -use_hdrf -filename", false),
        "hep" => ("-p 32 -method hep -hdf 100 -filename", false),
        "ne" => ("-p 32 -method ne -filename", false),
        "heistreame" => ("--k=32 --benchmark", true),
        "freighte" => ("--k=32 --edge_partition", true),
        "kaminpar" => ("", true),
        _ => return Err(format!("no peer {name}").into()),
    };
    let started = Instant::now();
    if reads_metis {
        std::fs::write(&input, to_metis(&std::fs::read_to_string(&input)?)?)?;
    }
    let converting = started.elapsed().as_secs_f64();
    let mut command = Command::new(binary.canonicalize()?);
    command.current_dir(&folder).args(flags.split_whitespace()).arg(&input);
    let mut run = || match name {
        "kaminpar" => time_script(binary, include_str!("time_kaminpar.py"), &input),
        _ => time(&mut command),
    };
    match (start, reads_metis) {
        (Start::Text, _) => Ok(converting + run()?),
        (Start::Binary, true) => run(),
        (Start::Binary, false) => run().and_then(|_| run()),
    }
}

/// For a peer that comes as a package, whose path is that of a `python` that has it. The `script` prints its time.
fn time_script(python: &Path, script: &str, graph: &Path) -> Result<f64> {
    let output = Command::new(python).args(["-c", script]).arg(graph).output()?;
    if !output.status.success() {
        let cause = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{}: {cause}", python.display()).into());
    }
    Ok(String::from_utf8(output.stdout)?.trim().parse()?)
}

/// A simple graph's `u v` lines as METIS, with the vertices by rising id.
fn to_metis(text: &str) -> Result<String> {
    let ids = text
        .split_ascii_whitespace()
        .map(str::parse)
        .collect::<std::result::Result<Vec<usize>, _>>()?;
    let mut numbers = vec![0u32; ids.iter().max().map_or(0, |last| last + 1)];
    for &id in &ids {
        numbers[id] = 1;
    }
    let used = numbers.iter_mut().filter(|number| **number == 1);
    let vertices = used.zip(1..).map(|(number, next)| *number = next).count();
    let mut lists = vec![Vec::new(); vertices + 1];
    for ends in ids.chunks_exact(2) {
        lists[numbers[ends[0]] as usize].push(numbers[ends[1]]);
        lists[numbers[ends[1]] as usize].push(numbers[ends[0]]);
    }
    let mut metis = format!("{vertices} {}\n", ids.len() / 2);
    for list in &lists[1..] {
        for neighbour in list {
            write!(metis, "{neighbour} ")?;
        }
        metis.push('\n');
    }
    Ok(metis)
}
