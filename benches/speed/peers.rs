//! How to run other partitioners, at k = 32.

use std::path::Path;
use std::process::Command;

use crate::{Result, time};

/// What a peer's time starts from.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Text,
    /// The file that the peer converts the text to on its first run.
    Binary,
}

pub fn time_peer(name: &str, binary: &Path, graph: &Path, start: Start) -> Result<f64> {
    // Peers write their files beside the input.
    let folder = tempfile::tempdir()?;
    let input = folder.path().join("graph.txt");
    std::fs::copy(graph, &input)?;
    let flags = match name {
        "hdrf" => "-p 32 -method hdrf -filename",
        _ => return Err(format!("no peer {name}").into()),
    };
    let mut command = Command::new(binary.canonicalize()?);
    command.current_dir(&folder).args(flags.split(' ')).arg(&input);
    if start == Start::Binary {
        time(&mut command)?;
    }
    time(&mut command)
}
