//! Reads a file's content the way a job does, counting pass included.

// Each file of tests is a crate of its own, and uses only some of this.
#![allow(dead_code)]

use std::path::Path;

use streamcut_graph::read::{EdgeStream, Input, InputNeeds, ReadOptions, Value};
use streamcut_graph::{Result, Warning};

#[derive(Debug)]
pub struct Read {
    /// As `1-2 2-3`; where a value is read as `1-2=0.5`, and with a time as `1-2@60`.
    pub edges: String,
    pub note: String,
    pub isolated: u64,
    pub dropped: u64,
    pub warnings: Vec<Warning>,
}

pub fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Read> {
    read_with(name, content, ReadOptions::default())
}

pub fn read_with(name: &str, content: impl AsRef<[u8]>, options: ReadOptions) -> Result<Read> {
    read_folder(&[(name, content.as_ref())], name, options)
}

/// Writes the `files` into a folder, and reads what is `named` there.
pub fn read_folder(files: &[(&str, &[u8])], named: &str, options: ReadOptions) -> Result<Read> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    read_path(&folder.path().join(named), options)
}

fn read_path(path: &Path, options: ReadOptions) -> Result<Read> {
    let input = Input::new(&[path.into()], options.clone(), &Default::default())?;
    let stream = EdgeStream::open(input, InputNeeds::Edges, Default::default())?;
    let mut edges = Vec::new();
    let census = stream.play("", &mut |batch| {
        let names = stream.names().read();
        for (at, edge) in batch.edges.iter().enumerate() {
            let mut text = format!("{}-{}", names.get(edge.src), names.get(edge.dst));
            if options.value.is_some() {
                text += &format!("={}", batch.extras[at].value);
            }
            if options.time_column.is_some() {
                text += &format!("@{}", batch.extras[at].time);
            }
            edges.push(text);
        }
        Ok(())
    })?;
    Ok(Read {
        edges: edges.join(" "),
        note: census.notes.concat(),
        isolated: census.isolated.count(),
        dropped: census.dropped,
        warnings: options.warnings.list(),
    })
}

/// The options that a command line of these `flags` gives; `weights` is for a job that reads them.
pub fn flags(flags: &str) -> ReadOptions {
    use streamcut_graph::read::Sides;
    let mut options = ReadOptions::default();
    let mut words = flags.split_whitespace().map(|word| word.trim_matches('\''));
    while let Some(flag) = words.next() {
        let mut value = || words.next().unwrap();
        match flag {
            "weights" => options.value = Some(Value::Weight),
            "--deletions" => options.value = Some(Value::Sign),
            "--directed" => options.is_directed = true,
            "--simple" => options.simple = true,
            "--skip-bad-lines" => options.skip_bad_lines = true,
            "--two-sided" => options.sides = Some(Sides::Two),
            "--one-sided" => options.sides = Some(Sides::One),
            "--ignore-vertex-weights" => options.ignore_vertex_weights = true,
            "--format" => options.format = Some(value().parse().unwrap()),
            "--delimiter" => options.delimiter = Some(value().parse().unwrap()),
            "--header" => options.header = value().parse().unwrap(),
            "--columns" => {
                options.columns = value().split_once(',').map(|(src, dst)| [src.into(), dst.into()])
            }
            "--comments" => options.comments = Some(value().into()),
            "--weight-column" => options.value_column = Some(value().into()),
            "--min-weight" => options.min_weight = Some(value().parse().unwrap()),
            "--decimal" => options.decimal = Some(value().parse().unwrap()),
            "--repeats" => options.repeats = Some(value().parse().unwrap()),
            "--time-column" => options.time_column = Some(value().into()),
            "--time-unit" => options.time_unit = Some(value().parse().unwrap()),
            "--ids" => options.ids = Some(value().parse().unwrap()),
            "--missing-ids" => {
                options.missing_ids = Some(value().split(',').map(String::from).collect())
            }
            "--id-range" => options.id_range = Some(value().parse().unwrap()),
            "--isolated" => options.isolated = Some(value().parse().unwrap()),
            "--literals" => options.literals = Some(value().parse().unwrap()),
            "--memory" => options.memory = Some(value().parse().unwrap()),
            _ => panic!("unknown flag {flag}"),
        }
    }
    options
}

/// The file gives these `edges` under the flags `given`, with no warning.
#[track_caller]
pub fn assert_quiet(name: &str, content: impl AsRef<[u8]>, given: &str, edges: &str) -> Read {
    let context = format!(
        "{name} {given}: {}",
        String::from_utf8_lossy(content.as_ref()).chars().take(300).collect::<String>()
    );
    let found =
        read_with(name, content, flags(given)).unwrap_or_else(|error| panic!("{context}\n{error}"));
    assert_eq!((&found.edges[..], &found.warnings[..]), (edges, &[][..]), "{context}");
    found
}

/// The file gives these `edges` and one warning of this `kind`. That names the file and the flag of
/// each of the `remedies`, which gives its edges with no warning.
#[track_caller]
pub fn assert_doubt(
    name: &str,
    content: impl AsRef<[u8]>,
    given: &str,
    kind: &str,
    edges: &str,
    remedies: &[(&str, &str)],
) {
    let context = format!(
        "{name} {given}: {}",
        String::from_utf8_lossy(content.as_ref()).chars().take(300).collect::<String>()
    );
    let found = read_with(name, &content, flags(given))
        .unwrap_or_else(|error| panic!("{context}\n{error}"));
    let [warning] = &found.warnings[..] else { panic!("{context}\n{found:?}") };
    assert_eq!((&found.edges[..], &warning.kind[..]), (edges, kind), "{context}");
    assert!(warning.message.contains(name), "{warning:?}");
    for (remedy, edges) in remedies {
        assert!(
            remedy.split(' ').all(|word| warning.message.contains(word)),
            "{warning:?} lacks {remedy}"
        );
        assert_quiet(name, &content, &format!("{given} {remedy}"), edges);
    }
}

#[track_caller]
pub fn assert_refused(name: &str, content: impl AsRef<[u8]>, cause: &str) {
    assert_refused_with(name, content, "", cause);
}

#[track_caller]
pub fn assert_refused_with(name: &str, content: impl AsRef<[u8]>, given: &str, cause: &str) {
    let message = read_with(name, content, flags(given)).expect_err(cause).to_string();
    assert!(message.contains(name) && message.contains(cause), "{message:?} lacks {cause:?}");
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
