//! What a partitioner is, and how it describes itself to the registry.

use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::{Parameter, Settings};
use streamcut_graph::{Edge, Extra, Part, Result, State};

use crate::VertexFigures;
use crate::setup::Setup;
use crate::sharded::{Phased, Shard};
use crate::spec::Spec;
use crate::state::{Degrees, Ledger};

/// Decides which part each edge goes to.
///
/// It places each edge exactly once, with [`Ledger::place`], at once or later. Its decisions must
/// not depend on where the stream is cut into batches.
pub trait Partitioner: Send {
    /// Takes the next edges of the stream.
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()>;

    /// Takes the weights of the edges that are pushed next. It is called only if the cut goes by those.
    fn weigh(&mut self, _extras: &[Extra]) {}

    /// Marks the end of a pass that is not the last; the same stream then starts again.
    fn end_pass(&mut self, _ledger: &mut Ledger) -> Result<()> {
        Ok(())
    }

    /// Places some of the edges that it holds back, and says whether any are left.
    ///
    /// It is called until none are, so that a large buffer leaves in pieces.
    fn drain(&mut self, _ledger: &mut Ledger) -> Result<bool> {
        Ok(false)
    }

    /// Starts loading what it keeps for the ends of `edge`. If edges can leave, it is given them one at a
    /// time, and cannot look ahead by itself.
    fn prefetch(&self, _edge: Edge) {}

    /// Drops the edges that it holds back and that are `deleted`. It asks once for each edge that it holds.
    ///
    /// A method that does not do this places them all the same, and they leave the ledger right away.
    fn withdraw(&mut self, _deleted: &mut dyn FnMut(Edge) -> bool) {}

    /// Notes that an edge has been deleted, and has left the ledger or been withdrawn.
    ///
    /// It is called only if the method's recipe says that it serves deletions.
    fn forget(&mut self, _edge: Edge) {}

    /// The degrees that it counts, if those and the ledger are all that it knows of a vertex.
    ///
    /// Several loaders then count them together.
    fn degrees(&mut self) -> Option<&mut Degrees> {
        None
    }

    /// The most edges that its buffers have had in memory at once.
    fn max_held(&self) -> u64 {
        0
    }

    /// The most memory that it takes for a graph of this `size`, besides the ledger and the ids.
    ///
    /// The default is that of a method that keeps a degree for each vertex.
    fn bytes_for(&self, size: GraphSize) -> u64 {
        4 * size.vertices
    }

    /// Takes the next edges in place of [`push`](Self::push), once the run is known not to fit.
    ///
    /// A method needs this only if its [`bytes_for`](Self::bytes_for) depends on the edges themselves.
    fn measure(&mut self, _edges: &[Edge]) -> Result<()> {
        Ok(())
    }

    /// All that has changed since it was built, if it can be resumed. Otherwise it starts again.
    fn save(&self) -> Option<State> {
        None
    }

    /// Takes up what a partitioner with the same settings has saved.
    fn restore(&mut self, _saved: &State) -> Result<()> {
        Ok(())
    }

    /// For a vertex partitioner that has been drained, the part of each vertex. It may go on to the isolated ones.
    fn owners(&self) -> Option<&[Part]> {
        None
    }

    /// For one that has several caps, how near it has come to each.
    fn vertex_figures(&self) -> Option<VertexFigures> {
        None
    }
}

/// The size of a graph, or of as much of it as has been read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GraphSize {
    /// Its vertices.
    pub vertices: u64,
    /// Its edges.
    pub edges: u64,
}

/// The families of methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The part follows from the ids, and there is no cap.
    Hashing,
    /// Each edge is placed as it arrives.
    Streaming,
    /// Some edges wait.
    Buffered,
    /// The stream is read several times.
    MultiPass,
    /// The whole graph is held.
    InMemory,
    /// Vertices are placed, and a cut edge goes to the parts of both its ends.
    Vertex,
}

/// A partitioner's entry in the registry.
#[derive(Debug)]
pub struct Method {
    /// Its name in a spec.
    pub name: &'static str,
    /// Its family.
    pub kind: Kind,
    /// One line for the user.
    pub about: &'static str,
    /// Its settings.
    pub parameters: &'static [Parameter],
    pub(crate) recipe: fn(&Settings) -> Result<Recipe>,
}

type Build = Box<dyn Fn(&Setup) -> Result<Box<dyn Partitioner>> + Send + Sync>;

type BuildPhased = Box<dyn Fn(&Spec, &Setup, Shard) -> Result<Box<dyn Phased>> + Send + Sync>;

/// A method with its settings checked: what it needs and can do, and how to build it.
pub(crate) struct Recipe {
    pub needs: InputNeeds,
    pub passes: u32,
    /// Whether it asks the ledger where a vertex is.
    pub reads_replicas: bool,
    pub places_vertices: bool,
    /// Whether it goes by the [`VertexFacts`](crate::VertexFacts): classes, weights and isolated vertices.
    pub reads_vertex_facts: bool,
    /// Whether its cut goes by the edges' weights. `None` leaves that to the other settings.
    pub weighs_cut: Option<bool>,
    /// Whether it copes with loads that fall and replicas that go.
    pub serves_deletions: bool,
    /// Whether it plans ahead from the parts' true loads. One of several loaders has only a quota.
    pub needs_true_loads: bool,
    /// Whether it sizes its buffers by the budget, and says itself if that is too small.
    pub fits_itself_to_memory: bool,
    /// Refuses a number of parts that it cannot serve.
    pub check_parts: fn(usize) -> Result<()>,
    pub build: Build,
    /// Builds one shard's instance, if several loaders work on all the edges at once and not in rounds.
    pub build_phased: Option<BuildPhased>,
}

impl Recipe {
    pub fn new<P: Partitioner + 'static>(
        needs: InputNeeds,
        build: impl Fn(&Setup) -> Result<P> + Send + Sync + 'static,
    ) -> Result<Self> {
        Ok(Self {
            needs,
            passes: 1,
            reads_replicas: true,
            places_vertices: false,
            reads_vertex_facts: false,
            weighs_cut: Some(false),
            serves_deletions: false,
            needs_true_loads: false,
            fits_itself_to_memory: false,
            check_parts: |_| Ok(()),
            build: Box::new(move |setup| Ok(Box::new(build(setup)?))),
            build_phased: None,
        })
    }

    pub fn with_passes(self, passes: u32) -> Self {
        Self { passes, needs: if passes > 1 { InputNeeds::Replay } else { self.needs }, ..self }
    }

    pub fn without_replicas(self) -> Self {
        Self { reads_replicas: false, ..self }
    }

    pub fn serving_deletions(self) -> Self {
        Self { serves_deletions: true, ..self }
    }

    pub fn needing_true_loads(self) -> Self {
        Self { needs_true_loads: true, ..self }
    }

    pub fn fitting_itself_to_memory(self) -> Self {
        Self { fits_itself_to_memory: true, ..self }
    }

    pub fn placing_vertices(self) -> Self {
        Self { places_vertices: true, ..self }
    }
}
