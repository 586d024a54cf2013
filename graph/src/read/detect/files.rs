//! Which files of a folder or an archive are the graph. The rules go by the files' names.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::names;
use crate::read::text::lines;
use crate::write::{ending, format_ending};

/// The endings of compressed files.
const COMPRESSIONS: &[&str] = &["gz", "zst", "xz", "bz2"];

/// The endings of files that are about a graph.
const DOCUMENTS: &[&str] =
    &["html", "md", "pdf", "properties", "png", "jpg", "svg", "bib", "rst", "crc"];

/// What a file is to the graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::read) enum Role {
    /// It is read.
    Graph,
    /// It is passed over: a hidden file, a README, a marker such as Spark's `_SUCCESS`.
    Incidental,
    /// It is passed over for how its name starts, as `license_links.txt` is, and may be data all the same.
    Unclear,
    /// It is passed over as a table of nodes.
    Nodes,
}

impl Role {
    /// The warning about passing over the file `name`, which is opened only if its content decides.
    pub fn doubt<R: Read>(
        self,
        name: &str,
        open: impl FnOnce() -> io::Result<R>,
    ) -> Option<String> {
        if name == "_delta_log" {
            let cause = "every file of this Delta table is read, even one that its log has removed; \
                         name the files themselves";
            return Some(cause.into());
        }
        let start = || {
            let mut start = Vec::new();
            // A file that cannot be read is no data to miss.
            let _ = open().and_then(|content| content.take(1 << 12).read_to_end(&mut start));
            start
        };
        let reason = match self {
            Self::Nodes => "as a table of nodes",
            Self::Unclear if looks_like_data(&start()) => "because of its name",
            _ => return None,
        };
        Some(format!(
            "{name:?} is passed over {reason}; to settle what is read, name the files themselves"
        ))
    }
}

fn file_name(path: &str) -> String {
    path.rsplit('/').next().unwrap_or(path).to_ascii_lowercase()
}

/// The role of a file, whatever stands beside it.
fn role_by_itself(path: &str) -> Role {
    let name = file_name(path);
    let stem = name.split(['.', '-']).next().unwrap_or_default();
    if name.starts_with('.')
        || path.contains("__MACOSX/")
        || DOCUMENTS.contains(&ending(Path::new(&name)).as_str())
        || ["readme", "license", "licence", "copying", "_success", "_metadata", "_common_metadata"]
            .contains(&stem)
    {
        Role::Incidental
    } else if ["readme", "license", "licence", "meta.", "_"]
        .iter()
        .any(|start| name.starts_with(start))
    {
        Role::Unclear
    } else {
        Role::Graph
    }
}

/// KONECT keeps a graph's edges in `out.NAME`, and what describes it in `meta.NAME`, `ent.NAME.*` and `rel.NAME.*`.
fn is_about_konect(path: &str) -> bool {
    ["meta.", "ent.", "rel."].iter().any(|start| file_name(path).starts_with(start))
}

fn is_named_for(path: &str, wanted: &[&str]) -> bool {
    names::words(&file_name(path)).iter().any(|word| wanted.contains(&word.as_str()))
}

fn is_named_for_nodes(path: &str) -> bool {
    let of_edges =
        ["edge", "edges", "edgelist", "link", "links", "relationships", "rels", "pairs", "arcs"];
    is_named_for(path, &["nodes", "nodelist", "vertices", "vertexes"])
        && !is_named_for(path, &of_edges)
        || ["node", "vertex"].contains(&file_name(path).split('.').next().unwrap_or_default())
}

/// The role of each of `paths`, which are all the files of a folder or a zip archive.
pub(in crate::read) fn graph_files(paths: &[String]) -> Vec<Role> {
    let mut roles: Vec<_> = paths.iter().map(|path| role_by_itself(path)).collect();
    let has_konect = paths.iter().any(|path| file_name(path).starts_with("out."));
    let has_edges = |roles: &[Role]| {
        paths
            .iter()
            .zip(roles)
            .any(|(path, &role)| role == Role::Graph && !is_named_for_nodes(path))
    };
    let has_edges = has_edges(&roles);
    let is_half = |path: &String| ["e", "v"].contains(&format_ending(Path::new(path)).as_str());
    let halves: Vec<_> = paths.iter().filter(|path| is_half(path)).collect();
    let is_paired =
        |path: &String| is_half(path) && halves.iter().any(|other| are_a_pair(path, other));
    let has_pair = halves.iter().any(|path| is_paired(path));
    for (path, role) in paths.iter().zip(&mut roles) {
        // Graphalytics keeps the right answers of its algorithms beside the graph.
        if (has_konect && is_about_konect(path)) || (has_pair && !is_paired(path)) {
            *role = Role::Incidental;
        } else if *role == Role::Graph && has_edges && !has_pair && is_named_for_nodes(path) {
            *role = Role::Nodes;
        }
    }
    roles
}

/// The role of a member of a tar archive, which is met before it is known what else there is.
pub(in crate::read) fn role_in_archive(path: &str) -> Role {
    let name = file_name(path);
    let is_answer = ["bfs", "cdlp", "lcc", "pr", "sssp", "wcc"]
        .iter()
        .any(|job| name.ends_with(&format!("-{job}")));
    // The SuiteSparse collection has right-hand sides and names beside a matrix, as `NAME/NAME_b.mtx`.
    let folder = path.rsplit('/').nth(1).unwrap_or_default().to_ascii_lowercase();
    let is_beside_matrix = name.ends_with(".mtx") && name.starts_with(&format!("{folder}_"));
    let is_table =
        ["csv", "tsv", "txt", "parquet"].contains(&format_ending(Path::new(&name)).as_str());
    match role_by_itself(path) {
        _ if is_answer || is_beside_matrix || (is_about_konect(path) && !is_table) => {
            Role::Incidental
        }
        Role::Graph if is_named_for_nodes(path) && format_ending(Path::new(path)) != "v" => {
            Role::Nodes
        }
        role => role,
    }
}

/// Whether two members of an archive are pieces of one graph: a Graphalytics pair, or numbered parts.
pub(in crate::read) fn are_one_graph(first: &str, second: &str) -> bool {
    let is_part = |path: &str| {
        ["part", "data_", "shard", "chunk"].iter().any(|start| file_name(path).starts_with(start))
    };
    are_a_pair(first, second) || (is_part(first) && is_part(second))
}

/// `path` without the ending of a compression.
pub(in crate::read) fn without_compression(path: &Path) -> PathBuf {
    if COMPRESSIONS.contains(&ending(path).as_str()) {
        path.with_extension("")
    } else {
        path.into()
    }
}

fn are_a_pair(first: &str, second: &str) -> bool {
    companion_of(Path::new(first)).contains(&PathBuf::from(second))
}

/// The names that the other file of a Graphalytics graph may have, if `path` is its `.e` or its `.v`.
pub(in crate::read) fn companion_of(path: &Path) -> Vec<PathBuf> {
    let plain = without_compression(path);
    let other = match plain.extension().and_then(|ending| ending.to_str()) {
        Some("e") => plain.with_extension("v"),
        Some("v") => plain.with_extension("e"),
        _ => return Vec::new(),
    };
    let packed = COMPRESSIONS.iter().map(|ending| other.with_added_extension(ending));
    std::iter::once(other.clone()).chain(packed).collect()
}

/// The column and the value that a folder such as `day=2024-01-31` stands for, as Hive and Spark name them.
pub(in crate::read) fn hive_key(folder: &str) -> Option<(String, String)> {
    let (column, value) = folder.split_once('=').filter(|(column, _)| !column.is_empty())?;
    let value = if value == "__HIVE_DEFAULT_PARTITION__" { "" } else { value };
    let [column, value] = [column, value]
        .map(|text| percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned());
    Some((column, value))
}

/// Refuses a text whose folder holds one of its ends, since its own columns would be misread.
pub(in crate::read) fn check_hive_keys(keys: &[(String, String)]) -> Result<(), String> {
    let is_end =
        |column: &str| names::PAIRS.iter().take(9).flatten().any(|end| *end == names::stem(column));
    match keys.iter().find(|(column, _)| is_end(column)) {
        Some((column, _)) => Err(format!(
            "its column {column:?} is in the name of its folder, which is read only for Parquet and Arrow; \
             pass --columns if the ends are in the file itself"
        )),
        None => Ok(()),
    }
}

/// Whether the `start` of a file is a table's: in a known binary format, or with as many fields on each line.
fn looks_like_data(start: &[u8]) -> bool {
    if super::signature(start).is_some() {
        return true;
    }
    let rows: Vec<_> = lines::split(start)
        .filter(|line| !matches!(line, [] | [b'#' | b'%', ..]))
        .take(8)
        .collect();
    let is_json = rows.first().is_some_and(|row| row.starts_with(b"{"));
    let is_even = |marks: &[u8]| {
        let fields = |row: &&[u8]| {
            row.split(|byte| marks.contains(byte)).filter(|field| !field.is_empty()).count()
        };
        let is_prose =
            |row: &&[u8]| row.ends_with(b".") || memchr::memmem::find(row, b": ").is_some();
        rows.first().is_some_and(|first| {
            fields(first) >= 2
                && rows.iter().all(|row| fields(row) == fields(first) && !is_prose(row))
        })
    };
    !is_json && [&b" \t"[..], b"\t", b",", b";"].into_iter().any(is_even)
}
