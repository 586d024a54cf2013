//! The warnings that the start of a file cannot decide, because they depend on all its ids or edges.
//!
//! The audit looks at a batch at a time, and at the edges only while a doubt is open, so that it
//! costs a clean file next to nothing.

use crate::error::excerpt;
use crate::ids::{Id, IdTable};
use crate::read::detect::{self, Condition, Doubt};
use crate::read::{Layout, ReadOptions};
use crate::{Edge, Result, Vertex, WarningKind};

pub(super) struct Audit<'a> {
    options: &'a ReadOptions,
    /// The vertices whose ids have been looked at.
    seen_vertices: usize,
    /// The first file with an id like `1.0`.
    file_with_floats: Option<String>,
    lone_edge: Option<LoneEdge>,
    shared_id: Option<SharedId>,
    /// How the first file that has a header was read.
    first_table: Option<Layout>,
    has_told_of_repeats: bool,
}

/// A first row that may be a header. It is an edge if one of its ids has another neighbour.
struct LoneEdge {
    doubt: Doubt,
    /// Its place among the edges.
    position: u64,
    edge: Option<Edge>,
}

/// Two columns that may be two kinds of vertex, which matters only if an id is in both.
struct SharedId {
    doubt: Doubt,
    /// For each vertex, whether it has been a source, and whether a target.
    roles: Vec<[bool; 2]>,
}

impl<'a> Audit<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self {
            options,
            seen_vertices: 0,
            file_with_floats: None,
            lone_edge: None,
            shared_id: None,
            first_table: None,
            has_told_of_repeats: false,
        }
    }

    /// Takes a doubt about `file`, whose first edge will be at `position` in the stream.
    pub fn add(&mut self, mut doubt: Doubt, file: &str, position: u64) -> Result<()> {
        doubt.cause = format!("{file}: {}", doubt.cause);
        match doubt.condition {
            Condition::Always => return self.tell(&doubt),
            Condition::FirstEdgeStandsAlone => {
                self.lone_edge.get_or_insert(LoneEdge { doubt, position, edge: None });
            }
            Condition::ColumnsShareAnId => {
                self.shared_id.get_or_insert(SharedId { doubt, roles: Vec::new() });
            }
            // The parser knows how many rows it has read.
            Condition::RowsNumber(_) => {}
        }
        Ok(())
    }

    fn tell(&self, doubt: &Doubt) -> Result<()> {
        self.options.warnings.warn(doubt.kind, &doubt.cause)
    }

    /// Looks at the ids that `file` has added since the last call.
    pub fn look_at_new_ids(&mut self, ids: &IdTable, file: &str) -> Result<()> {
        let fresh = std::mem::replace(&mut self.seen_vertices, ids.len())..ids.len();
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
            if self.file_with_floats.is_none() && detect::integer_as_float(text).is_some() {
                self.file_with_floats = Some(file.into());
            }
        }
        Ok(())
    }

    /// Looks at the next `edges`, of which the first is at `position` in the stream.
    pub fn look_at_edges(&mut self, edges: &[Edge], position: u64) -> Result<()> {
        self.lone_edge.take_if(|lone| lone.is_refuted_by(edges, position));
        match self.shared_id.take_if(|shared| shared.is_borne_out_by(edges)) {
            Some(shared) => self.tell(&shared.doubt),
            None => Ok(()),
        }
    }

    /// Warns if the files of one input have different headers, and one of them may not hold edges.
    pub fn look_at_layout(&mut self, layout: &Layout) -> Result<()> {
        let (Some([src, dst]), Some(are_named)) = (&layout.ends, layout.ends_are_named) else {
            return Ok(());
        };
        let first = self.first_table.get_or_insert_with(|| layout.clone());
        if first.ends == layout.ends || (are_named && first.ends_are_named == Some(true)) {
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
        if let Some(lone) = self.lone_edge.as_ref().filter(|_| is_whole) {
            self.tell(&lone.doubt)?;
        }
        let Some(file) = self.file_with_floats.as_ref().filter(|_| self.options.ids.is_none())
        else {
            return Ok(());
        };
        for id in ids.names().read().iter() {
            let (side, Id::Text(text)) = id.sided() else { continue };
            let Some(value) = detect::integer_as_float(text) else { continue };
            if ids
                .get(Id::of_integer(value, &mut String::new()).on(side, &mut Vec::new()))
                .is_some()
            {
                let message = format!(
                    "{file}: {} and \"{value}\" are read as two vertices; pass --ids numbers if \
                     they are one, or --ids text",
                    excerpt(text)
                );
                return self.options.warnings.warn(WarningKind::IdSpelling, message);
            }
        }
        Ok(())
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
                    self.roles.resize(end.index() + 1, [false; 2]);
                }
                self.roles[end.index()][column] = true;
                if self.roles[end.index()] == [true; 2] {
                    return true;
                }
            }
        }
        false
    }
}
