//! What format a text is in, by its banner, its name, or else the shape of its rows.

use std::path::Path;

use super::table::SAMPLE_ROWS;
use super::verdict::{Start, Verdict};
use super::{Doubt, shapes};
use crate::Result;
use crate::read::text::fields::Comments;
use crate::read::text::headers::{DimacsHeader, is_matrix_market_banner, konect_words};
use crate::read::text::lines::{self, Lines};
use crate::read::text::words::Words;
use crate::read::{Format, ReadOptions};
use crate::write::format_ending;

/// The first rule that answers decides. If none does, the text is an edge list.
const RULES: &[fn(&Start) -> Option<Verdict>] = &[
    banner,
    gml,
    ending,
    json_lines,
    n_triples,
    foreign,
    shapes::metis,
    shapes::hypergraph,
    shapes::dense_matrix,
    shapes::ids_in_two_rows,
    shapes::adjacency_lists,
];

pub(super) const JSON_ADVICE: &str = "write one edge a line, \
    as pandas does with to_json(orient='records', lines=True), or use CSV or GraphML";

/// Text formats that are not read: how one starts, its endings, its name, and what to do.
const FOREIGN: &[(&[&str], &[&str], &str, &str)] = &[
    (
        &["digraph ", "digraph{", "strict digraph", "strict graph", "graph {", "graph{"],
        &["dot", "gv"],
        "DOT",
        "convert it with Graphviz's gv2gml",
    ),
    (&["@prefix ", "@base "], &["ttl", "trig", "n3"], "Turtle", "convert it to N-Triples"),
    (&["nodedef>"], &["gdf"], "GDF", "export the edges as CSV or GraphML"),
    (&["dl n=", "dl n ="], &[], "UCINET's DL", "export the network for Pajek"),
    (&["leda.graph"], &[], "LEDA's format", "write the graph as GraphML or an edge list"),
    (
        &["adjacencygraph", "weightedadjacencygraph"],
        &[],
        "Ligra's format",
        "write the graph as an edge list",
    ),
    (&[">>graph6<<", ">>sparse6<<"], &["g6", "s6"], "graph6", "write the graph as an edge list"),
    (&["p cnf "], &["cnf"], "a CNF formula", "write the pairs that you mean as an edge list"),
    (&[], &["hgr", "hmetis"], "a hypergraph", shapes::HYPERGRAPH_ADVICE),
    (&[], &["lgl"], "LGL", "write the graph as NCOL or GraphML"),
    (&["{", "[{", "[[", "[\""], &[], "JSON", JSON_ADVICE),
];

/// The format of the text in `lines`, which is called `path`, and a doubt if it may be another.
pub(in crate::read) fn text_format(
    path: &Path,
    lines: &mut Lines,
    options: &ReadOptions,
) -> Result<(Format, Option<Doubt>)> {
    let verdict = match document(lines)? {
        Some(verdict) => verdict,
        None => by_rules(path, lines, options)?,
    };
    match verdict {
        Verdict::Is(format) => Ok((format, None)),
        Verdict::Doubtful(format, doubt) => Ok((format, Some(doubt))),
        Verdict::Refused(cause) => Err(lines.error(cause)),
    }
}

/// XML and JSON documents may be one line of any length, so they are told before lines are read.
fn document(lines: &mut Lines) -> Result<Option<Verdict>> {
    let start = lines.first_bytes(64)?.trim_ascii_start();
    let start = start[..start.len().min(16)].to_ascii_lowercase();
    if ["<?xml", "<!--", "<!doctype", "<graphml", "<gexf", "<html"]
        .iter()
        .any(|mark| start.starts_with(mark.as_bytes()))
    {
        // Its parser names any other kind of XML, once it has come to the first element.
        return Ok(Some(Verdict::Is(Format::GraphMl)));
    }
    if !start.starts_with(b"{") && !start.starts_with(b"[") {
        return Ok(None);
    }
    let is_one_long_line = lines::first_line(lines.first_bytes(lines::MAX_LINE_BYTES / 2)?).0.len()
        >= lines::MAX_LINE_BYTES / 2;
    Ok(is_one_long_line.then(|| Verdict::foreign("JSON", JSON_ADVICE)))
}

/// Why a document whose first element is `root` is not read as GraphML.
pub(in crate::read) fn refusal_of_xml(root: &str) -> String {
    let (name, advice) = match root.to_ascii_lowercase().as_str() {
        "gexf" => ("GEXF", "export the graph as GraphML"),
        "html" => ("HTML", "it may be a page about the file, so download the file itself"),
        "rdf" => ("RDF/XML", "convert it to N-Triples"),
        _ => ("XML", "only GraphML is, and this has no GraphML graph"),
    };
    format!("{name} is not read; {advice}")
}

fn by_rules(path: &Path, lines: &mut Lines, options: &ReadOptions) -> Result<Verdict> {
    if matches!(
        Format::by_name(path),
        Some(Format::Metis | Format::AdjacencyLists | Format::Sif | Format::Gml)
    ) {
        lines.limit = lines::MAX_LIST_BYTES;
    }
    let is_statement = |line: &[u8]| {
        !matches!(
            line.trim_ascii(),
            [] | [b'%' | b'#', ..] | [b'c' | b'C'] | [b'c' | b'C', b' ' | b'\t', ..]
        )
    };
    let comments = Comments::new(options.comments.as_deref());
    let (sample, is_whole) = lines.sample(is_statement)?;
    let lines: Vec<_> = lines::split(sample).collect();
    let first = |wanted: &dyn Fn(&[u8]) -> bool| {
        lines
            .iter()
            .find(|line| wanted(line))
            .map(|line| line.trim_ascii().to_ascii_lowercase())
            .unwrap_or_default()
    };
    let start = Start {
        path,
        options,
        is_whole,
        rows: lines
            .iter()
            .copied()
            .filter(|line| comments.is_row(line))
            .take(SAMPLE_ROWS)
            .collect(),
        first_line: first(&|line| !line.trim_ascii().is_empty()),
        first_statement: first(&is_statement),
        lines,
    };
    Ok(RULES.iter().find_map(|rule| rule(&start)).unwrap_or(Verdict::Is(Format::Edges)))
}

/// The formats that say what they are.
fn banner(start: &Start) -> Option<Verdict> {
    let (line, statement) = (&start.first_line[..], &start.first_statement[..]);
    let is_konect =
        matches!(konect_words(line).next(), Some(b"sym" | b"asym" | b"bip" | b"bipartite"))
            && konect_words(line).count() <= 3;
    let format = if is_matrix_market_banner(line) {
        Format::MatrixMarket
    } else if is_konect {
        Format::Konect
    } else if statement.starts_with(b"*vertices") || statement.starts_with(b"*network") {
        Format::Pajek
    } else if DimacsHeader::parse(statement).is_ok() {
        Format::Dimacs
    } else if line.starts_with(b"<number of ") {
        Format::Tntp
    } else {
        return None;
    };
    Some(Verdict::Is(format))
}

/// `graph [`, perhaps on two lines, and perhaps after a `Creator` and a `Version`.
fn gml(start: &Start) -> Option<Verdict> {
    let is_preamble = |row: &&&[u8]| matches!(Words(row).next(), Some(b"Creator" | b"Version"));
    let mut words = start.rows.iter().skip_while(is_preamble).flat_map(|row| Words(row));
    let first = words.next()?;
    let is_gml =
        first.starts_with(b"graph[") || (first == b"graph" && words.next()?.starts_with(b"["));
    is_gml.then_some(Verdict::Is(Format::Gml))
}

fn ending(start: &Start) -> Option<Verdict> {
    let format = Format::by_name(start.path)?;
    // No interaction has just two fields, so such a file is an edge list whatever it is called.
    let has_pairs = format == Format::Sif && start.rows.iter().all(|row| Words(row).count() == 2);
    (!has_pairs).then_some(Verdict::Is(format))
}

/// A first line that is a whole object, or an array of plain values.
fn json_lines(start: &Start) -> Option<Verdict> {
    use serde_json::Value::{Array, Object};
    let is_plain = |value: &&serde_json::Value| !value.is_object() && !value.is_array();
    let is_record = match serde_json::from_slice(start.rows.first()?).ok()? {
        // A whole document may be on one line too, and then has its edges within.
        Object(fields) => {
            start.rows.len() > 1
                || (fields.values().filter(is_plain).count() >= 2
                    && !fields.values().any(|value| value[0].is_object()))
        }
        Array(items) => items.len() >= 2 && items.iter().take(2).all(|item| is_plain(&item)),
        _ => false,
    };
    is_record.then_some(Verdict::Is(Format::JsonLines))
}

/// `<subject> <predicate> object .`
fn n_triples(start: &Start) -> Option<Verdict> {
    let row = start.rows.first()?.trim_ascii();
    let mut words = Words(row);
    let is_so = (words.next()?.starts_with(b"<") || row.starts_with(b"_:"))
        && matches!(words.next()?, [b'<', .., b'>'])
        && (row.ends_with(b".") || words.any(|word| word == b"."));
    (is_so && start.options.columns.is_none()).then_some(Verdict::Is(Format::NTriples))
}

fn foreign(start: &Start) -> Option<Verdict> {
    let (statement, ending) = (&start.first_statement[..], format_ending(start.path));
    if statement == b"[" {
        return Some(Verdict::foreign("JSON", JSON_ADVICE));
    }
    let mut words = Words(statement);
    let is_named_dot = words.next() == Some(b"graph") && words.nth(1) == Some(b"{");
    let statement = if is_named_dot { b"graph {" } else { statement };
    let is_it = |starts: &[&str], endings: &[&str]| {
        starts.iter().any(|mark| statement.starts_with(mark.as_bytes()))
            || endings.contains(&ending.as_str())
    };
    let (_, _, name, advice) =
        FOREIGN.iter().find(|(starts, endings, ..)| is_it(starts, endings))?;
    Some(Verdict::foreign(name, advice))
}
