//! The part of each vertex, from rows of `vertex part` or from a file of one part a line.

use streamcut_graph::ids::{Id, IdTable, Names};
use streamcut_graph::read::{Census, EdgeStream, Input, InputNeeds, Progress, ReadOptions};
use streamcut_graph::spill::Scratch;
use streamcut_graph::{MAX_PARTS, Part, Result, Vertex, WarningKind};

use super::task::Evaluation;

/// A placement of vertices, and the graph that it is of.
pub(super) struct Owners {
    pub graph: EdgeStream,
    /// The part of every vertex that the placement lists, whether or not the graph has it.
    pub listed: Vec<Part>,
    lookup: Lookup,
}

/// How a vertex of the graph finds its place in the list.
enum Lookup {
    /// The placement has its own table of ids, with the place of each that is a vertex.
    ById(Box<IdTable>, Vec<Option<usize>>),
    /// The place of each vertex of the graph.
    ByVertex(Vec<usize>),
}

impl Owners {
    pub fn read(task: &Evaluation, progress: &Progress) -> Result<Self> {
        let open = |paths, read, needs| {
            EdgeStream::open(Input::new(paths, read, &task.scratch)?, needs, progress.clone())
        };
        // A row of `vertex part` reads as an edge whose second id is the part, and a part alone on
        // its line as a loop. The doubts about graphs do not apply, so its warnings are not shown.
        let as_table = ReadOptions { takes_single_column: true, ..ReadOptions::default() };
        // These rows are no edges, and so are not counted by the run's meters.
        let unmetered = Scratch::new(task.scratch.folder().into());
        let table = EdgeStream::open(
            Input::new(task.placement, as_table, &unmetered)?,
            InputNeeds::Nothing,
            progress.clone(),
        )?;
        let (rows, census) = table.collect()?;
        let names = table.names().read();
        let part_in = |vertex: Vertex| match names.get(vertex) {
            Id::Number(part) => task.check(part as usize, task.stated_parts().unwrap_or(MAX_PARTS)),
            other => Err(task.error(format!("{other} is not a part"))),
        };
        let listed = rows.edges.iter().map(|row| part_in(row.dst)).collect::<Result<Vec<_>>>()?;

        if census.has_single_column {
            // The lines go by rising id, so all ids must be known before the first edge is scored.
            let graph = open(task.graph, task.read.clone(), InputNeeds::Replay)?;
            let census = graph.census().expect("a stream that can be replayed has been read");
            let lookup =
                Lookup::ByVertex(lines_of_vertices(task, &graph, census, listed.len() as u64)?);
            return Ok(Self { graph, listed, lookup });
        }
        let mut places = vec![None; names.len()];
        for (place, row) in rows.edges.iter().enumerate() {
            if places[row.src.index()].replace(place).is_some() {
                return Err(task.error(format!("vertex {} is placed twice", names.get(row.src))));
            }
        }
        let lookup = Lookup::ById(Box::new(IdTable::new(table.names().clone())), places);
        Ok(Self {
            graph: open(task.graph, task.read.clone(), InputNeeds::Nothing)?,
            listed,
            lookup,
        })
    }

    /// The part of a `vertex` of the graph, whose ids are `names`.
    pub fn of(&self, vertex: Vertex, names: &Names) -> Option<Part> {
        let place = match &self.lookup {
            Lookup::ByVertex(places) => places[vertex.index()],
            Lookup::ById(ids, places) => {
                // A two-sided graph's vertices are written with their side in front.
                let id = names.get(vertex);
                let written = id.sided().0.map(|_| id.to_string());
                let found =
                    ids.get(written.as_ref().map_or(id, |text| Id::Text(text.as_bytes())))?;
                places[found.index()]?
            }
        };
        Some(self.listed[place])
    }
}

/// For each vertex of `graph`, which of so many `lines` has its part.
fn lines_of_vertices(
    task: &Evaluation,
    graph: &EdgeStream,
    census: &Census,
    lines: u64,
) -> Result<Vec<usize>> {
    let vertices = census.vertices + census.isolated.count();
    if lines == vertices {
        // So METIS has them for its vertices 1 to n, and so `--metis` and `--dgl` write them.
        census.isolated.name(graph.names())?;
        let sorted = graph.names().read().sorted();
        let mut places = vec![0; sorted.len()];
        for (line, vertex) in sorted.into_iter().enumerate() {
            places[vertex.index()] = line;
        }
        return Ok(places);
    }

    // An edge list does not show its isolated vertices, but integer ids leave room for them.
    let names = graph.names().read();
    let number = |id| if let Id::Number(number) = id { Some(number) } else { None };
    let ids: Vec<_> = names.iter().map_while(number).collect();
    let (smallest, largest) =
        (ids.iter().min().copied().unwrap_or(0), ids.iter().max().copied().unwrap_or(0));
    let may_have_unseen =
        ids.len() == names.len() && census.isolated.count() == 0 && task.read.id_range.is_none();
    let first = match (smallest, largest) {
        _ if !may_have_unseen => None,
        (0, _) => (largest < lines).then_some(0),
        _ if largest == lines => Some(1),
        _ if largest < lines => {
            let message = format!(
                "{}: its first line is read as the part of vertex 0, which has no edge; pass --id-range {lines} \
                 if that is right, and otherwise give the graph in the file that was partitioned",
                task.placement[0]
            );
            task.read.warnings.warn(WarningKind::IdGaps, message)?;
            Some(0)
        }
        _ => None,
    };
    let first = first.ok_or_else(|| {
        task.error(format!(
            "it has {lines} lines of one part each, but the graph has {vertices} vertices"
        ))
    })?;
    Ok(ids.into_iter().map(|id| (id - first) as usize).collect())
}
