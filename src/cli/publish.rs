//! What a command prints for a person once its files have appeared.

use std::io::Write;

use serde::Serialize;
use streamcut_engine::Publisher;
use streamcut_graph::write::Finished;
use streamcut_graph::{Error, Result};

/// Publishes the `files` and the `report`, and prints the `summary` where it is in nobody's way.
pub fn publish(
    publisher: Publisher,
    files: Vec<Finished>,
    report: &impl Serialize,
    summary: &str,
) -> Result<()> {
    let Publisher { output_is_on_stdout, report_is_on_stdout, .. } = publisher;
    publisher.publish(files, report)?;
    if output_is_on_stdout {
        let _ = std::io::stderr().write_all(summary.as_bytes());
    } else if !report_is_on_stdout {
        print(summary)?;
    }
    Ok(())
}

/// Writes to standard output, where `print!` would panic on a closed pipe.
pub fn print(text: &str) -> Result<()> {
    let written = std::io::stdout().write_all(text.as_bytes());
    written.map_err(|cause| Error::io("standard output", &cause))
}
