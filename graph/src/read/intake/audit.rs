//! The warnings that the start of a file cannot decide, because they depend on all its ids or edges.
//!
//! The audit looks at a batch at a time, and at the edges only while a doubt is open, so that it
//! costs a clean file next to nothing.

use super::id_audit::IdAudit;
use crate::error::excerpt;
use crate::ids::{Id, IdTable};
use crate::read::detect::{self, Condition, Doubt};
use crate::read::{Layout, ReadOptions};
use crate::{Edge, Result, State, Stored, Vertex, Warning, WarningKind};

pub(super) struct Audit<'a> {
    options: &'a ReadOptions,
    pub findings: Findings,
    has_told_of_repeats: bool,
}

/// What the audit remembers of the input so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Findings {
    /// The vertices whose ids have been looked at.
    seen_vertices: usize,
    /// The first file with an id like `1.0`.
    file_with_floats: Option<String>,
    lone_edge: Option<LoneEdge>,
    shared_id: Option<SharedId>,
    first_table: Option<FirstTable>,
}

/// A first row that may be a header. It is an edge if one of its ids has another neighbour.
#[derive(Clone, Debug)]
struct LoneEdge {
    warning: Warning,
    /// Its place among the edges.
    position: u64,
    edge: Option<Edge>,
}

/// Two columns that may be two kinds of vertex, which matters only if an id is in both.
#[derive(Clone, Debug)]
struct SharedId {
    warning: Warning,
    /// For each vertex, bit 0 if it has been a source, and bit 1 if it has been a target.
    roles: Vec<u8>,
}

const BOTH_ROLES: u8 = 0b11;

/// How the first file that has a header was read.
#[derive(Clone, Debug)]
struct FirstTable {
    file: String,
    ends: [String; 2],
    ends_are_named: bool,
}

impl<'a> Audit<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self { options, findings: Findings::default(), has_told_of_repeats: false }
    }

    /// Takes a doubt about `file`, whose first edge will be at `position` in the stream.
    pub fn add(&mut self, doubt: Doubt, file: &str, position: u64) -> Result<()> {
        let warning = Warning::new(doubt.kind, format_args!("{file}: {}", doubt.cause));
        match doubt.condition {
            Condition::Always => return self.options.warnings.add(warning),
            Condition::FirstEdgeStandsAlone => {
                self.findings.lone_edge.get_or_insert(LoneEdge { warning, position, edge: None });
            }
            Condition::ColumnsShareAnId => {
                self.findings.shared_id.get_or_insert(SharedId { warning, roles: Vec::new() });
            }
            // The parser knows how many rows it has read.
            Condition::RowsNumber(_) => {}
        }
        Ok(())
    }

    /// Looks at the ids that `file` has added since the last call.
    pub fn look_at_new_ids(&mut self, ids: &IdTable, file: &str) -> Result<()> {
        let fresh = std::mem::replace(&mut self.findings.seen_vertices, ids.len())..ids.len();
        if !ids.has_texts() {
            return Ok(());
        }
        let names = ids.names().read();
        for vertex in fresh {
            let Id::Text(text) = names.get(Vertex(vertex as u32)).sided().1 else { continue };
            if self.options.missing_ids.is_none() && detect::may_be_missing(text) {
                let (shown, text) = (excerpt(text), String::from_utf8_lossy(text));
                let message = format!(
                    "{file}: {shown} is read as a vertex; pass --missing-ids '{text}' if it stands \
                     for a missing value, or --missing-ids ''"
                );
                self.options.warnings.warn(WarningKind::MissingIds, message)?;
            }
            if self.findings.file_with_floats.is_none() && detect::integer_as_float(text).is_some()
            {
                self.findings.file_with_floats = Some(file.into());
            }
        }
        Ok(())
    }

    /// Looks at the next `edges`, of which the first is at `position` in the stream.
    pub fn look_at_edges(&mut self, edges: &[Edge], position: u64) -> Result<()> {
        self.findings.lone_edge.take_if(|lone| lone.is_refuted_by(edges, position));
        match self.findings.shared_id.take_if(|shared| shared.is_borne_out_by(edges)) {
            Some(shared) => self.options.warnings.add(shared.warning),
            None => Ok(()),
        }
    }

    /// Warns if the files of one input have different headers, and one of them may not hold edges.
    pub fn look_at_layout(&mut self, layout: &Layout) -> Result<()> {
        let (Some(ends @ [src, dst]), Some(ends_are_named)) = (&layout.ends, layout.ends_are_named)
        else {
            return Ok(());
        };
        let first = self.findings.first_table.get_or_insert_with(|| FirstTable {
            file: layout.file.clone(),
            ends: ends.clone(),
            ends_are_named,
        });
        if first.ends == *ends || (ends_are_named && first.ends_are_named) {
            return Ok(());
        }
        let message = format!(
            "{}: its columns {src} and {dst} are read as edges, though {} has other columns; \
             name only the files of edges, or pass --columns 1,2",
            layout.file, first.file
        );
        self.options.warnings.warn(WarningKind::Files, message)
    }

    /// Warns that `--simple` has dropped a weight, unless the user has said which to keep.
    #[cold]
    pub fn repeat_has_other_weight(&mut self, file: &str) -> Result<()> {
        if std::mem::replace(&mut self.has_told_of_repeats, true) {
            return Ok(());
        }
        let message = format!(
            "{file}: an edge is repeated with another weight, and --simple keeps the first; \
             pass --repeats first, min, max or sum"
        );
        self.options.warnings.warn(WarningKind::Repeats, message)
    }

    /// Gives the warnings that had to wait for the end. A reading that `is_whole` has seen every edge.
    pub fn finish(&self, ids: &IdTable, is_whole: bool) -> Result<()> {
        if let Some(lone) = self.findings.lone_edge.as_ref().filter(|_| is_whole) {
            self.options.warnings.add(lone.warning.clone())?;
        }
        let Some(file) = self.file_with_floats().filter(|_| !self.options.forgets_ids) else {
            return Ok(());
        };
        IdAudit { names: &ids.names().read(), options: self.options }
            .warn_of_two_spellings(file, ids)
    }

    /// The first file with an id like `1.0`, unless the user has said how ids are spelled.
    pub fn file_with_floats(&self) -> Option<&String> {
        self.findings.file_with_floats.as_ref().filter(|_| self.options.ids.is_none())
    }

    /// Whether a doubt is open that only vertices from earlier batches can settle.
    pub fn needs_earlier_vertices(&self) -> bool {
        self.findings.lone_edge.is_some() || self.findings.shared_id.is_some()
    }

    /// Notes that the vertices are numbered from 0 again. A first row that is still alone counts as being so.
    pub fn forget_vertices(&mut self, is_whole: bool) -> Result<()> {
        self.findings.seen_vertices = 0;
        if let Some(shared) = &mut self.findings.shared_id {
            shared.roles.clear();
        }
        match self.findings.lone_edge.take() {
            Some(lone) if is_whole => self.options.warnings.add(lone.warning),
            _ => Ok(()),
        }
    }
}

impl LoneEdge {
    fn is_refuted_by(&mut self, edges: &[Edge], position: u64) -> bool {
        if self.edge.is_none() {
            self.edge = edges.get(self.position.saturating_sub(position) as usize).copied();
        }
        let Some(first) = self.edge else { return false };
        // The same row again is no sign of an edge: each file of a folder has its header.
        let touches = |edge: &Edge| edge.ends().iter().any(|end| first.ends().contains(end));
        edges.iter().any(|edge| *edge != first && touches(edge))
    }
}

impl SharedId {
    fn is_borne_out_by(&mut self, edges: &[Edge]) -> bool {
        for edge in edges {
            for (column, end) in edge.ends().into_iter().enumerate() {
                if self.roles.len() <= end.index() {
                    self.roles.resize(end.index() + 1, 0);
                }
                self.roles[end.index()] |= 1 << column;
                if self.roles[end.index()] == BOTH_ROLES {
                    return true;
                }
            }
        }
        false
    }
}

impl Stored for Findings {
    fn save(&self) -> State {
        let lone_edge = self.lone_edge.as_ref().map(|lone| {
            State::new(1)
                .with("warning", &lone.warning)
                .with("position", lone.position)
                .with("ends", lone.edge.map(|edge| [edge.src.0, edge.dst.0]))
        });
        let shared_id = self.shared_id.as_ref().map(|shared| {
            State::new(1).with("warning", &shared.warning).with_array("roles", &shared.roles)
        });
        let first_table = self.first_table.as_ref().map(|table| {
            State::new(1)
                .with("file", &table.file)
                .with("ends", &table.ends)
                .with("ends are named", table.ends_are_named)
        });
        State::new(1)
            .with("seen vertices", self.seen_vertices)
            .with("file with floats", &self.file_with_floats)
            .with_piece("lone edge", lone_edge)
            .with_piece("shared id", shared_id)
            .with_piece("first table", first_table)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.seen_vertices = saved.get("seen vertices")?;
        self.file_with_floats = saved.get("file with floats")?;
        if let Some(lone) = saved.optional_piece("lone edge") {
            let ends: Option<[u32; 2]> = lone.get("ends")?;
            self.lone_edge = Some(LoneEdge {
                warning: lone.get("warning")?,
                position: lone.get("position")?,
                edge: ends.map(|[src, dst]| Edge::new(src, dst)),
            });
        }
        if let Some(shared) = saved.optional_piece("shared id") {
            self.shared_id =
                Some(SharedId { warning: shared.get("warning")?, roles: shared.array("roles")? });
        }
        if let Some(table) = saved.optional_piece("first table") {
            self.first_table = Some(FirstTable {
                file: table.get("file")?,
                ends: table.get("ends")?,
                ends_are_named: table.get("ends are named")?,
            });
        }
        Ok(())
    }
}
