//! Reads a file's content the way a job does, counting pass included.

use streamcut_graph::Result;
use streamcut_graph::read::{Demand, EdgeStream, Input, ReadOptions};

#[derive(Debug)]
pub struct Read {
    /// As `1-2 2-3`.
    pub edges: String,
    pub note: String,
}

pub fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Read> {
    read_with(name, content, ReadOptions::default())
}

pub fn read_with(name: &str, content: impl AsRef<[u8]>, options: ReadOptions) -> Result<Read> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    let input = Input::new(&[folder.path().join(name)], options, &Default::default())?;
    let stream = EdgeStream::open(input, Demand::Edges, Default::default())?;
    let mut edges = Vec::new();
    let census = stream.play("", &mut |batch| {
        let names = stream.names().read();
        edges.extend(
            batch.edges.iter().map(|e| format!("{}-{}", names.get(e.src), names.get(e.dst))),
        );
        Ok(())
    })?;
    Ok(Read { edges: edges.join(" "), note: census.notes.concat() })
}

#[track_caller]
pub fn assert_refused(name: &str, content: impl AsRef<[u8]>, cause: &str) {
    let message = read(name, content).expect_err(cause).to_string();
    assert!(message.contains(name) && message.contains(cause), "{message:?} lacks {cause:?}");
}
