//! Partitioners that users write.

use streamcut_graph::{Edge, Error, Part, Result, Vertex};
use streamcut_partitioners as engine;

/// A method of your own, for [`Partitioning::custom`](crate::Partitioning::custom).
///
/// ```
/// use streamcut::{Ledger, Partitioner, Partitioning, Unplaced};
///
/// /// Follows an edge's source.
/// struct Follow;
///
/// impl Partitioner for Follow {
///     fn push(&mut self, edge: Unplaced, ledger: &mut Ledger) {
///         let part = ledger.replicas(edge.src()).next().unwrap_or(ledger.lightest());
///         ledger.place(edge, part);
///     }
/// }
///
/// let placed = Partitioning::custom(2, || Follow)?.partition([(1, 2), (3, 4), (1, 5)]);
/// let parts = placed.map(|placed| Ok(placed?.part.index())).collect::<streamcut::Result<Vec<_>>>()?;
/// assert_eq!(parts, [0, 1, 0]);
/// # Ok::<(), streamcut::Error>(())
/// ```
pub trait Partitioner: Send + 'static {
    /// Takes the next edge, to be placed now or kept for later.
    fn push(&mut self, edge: Unplaced, ledger: &mut Ledger);

    /// Places every edge that it has kept. One that is left, or was dropped, fails the run.
    fn flush(&mut self, _ledger: &mut Ledger) {}
}

/// An edge that has no part yet. It cannot be copied, so it is placed at most once.
///
/// Vertices are numbered from 0 in order of first appearance, so your state can be arrays.
#[derive(Debug)]
#[must_use = "every edge must be placed"]
pub struct Unplaced(Edge);

impl Unplaced {
    /// The first end.
    pub fn src(&self) -> Vertex {
        self.0.src
    }

    /// The second end.
    pub fn dst(&self) -> Vertex {
        self.0.dst
    }
}

/// Where the edges have gone so far.
pub struct Ledger<'a> {
    record: &'a mut engine::Ledger,
    /// A part that does not exist, if one was asked for.
    wrong: Option<Part>,
}

impl Ledger<'_> {
    /// Every part.
    pub fn parts(&self) -> impl Iterator<Item = Part> + use<> {
        Part::all(self.record.parts())
    }

    fn has(&self, part: Part) -> bool {
        part.index() < self.record.parts()
    }

    /// The edges in `part`.
    pub fn load(&self, part: Part) -> u64 {
        if self.has(part) { self.record.load(part) } else { 0 }
    }

    /// Whether `part` is below the cap.
    pub fn is_open(&self, part: Part) -> bool {
        self.has(part) && self.record.is_open(part)
    }

    /// The part with the fewest edges, and the lowest of several.
    pub fn lightest(&self) -> Part {
        self.record.lightest()
    }

    /// The parts that hold `vertex`, in rising order.
    pub fn replicas(&self, vertex: Vertex) -> impl Iterator<Item = Part> {
        let known = (vertex.index() < self.record.vertices()).then(|| self.record.replicas(vertex));
        known.into_iter().flat_map(|parts| parts.iter())
    }

    /// Puts `edge` in `part` or, if that is full, in the open part that needs the fewest new
    /// replicas. Gives the part used. A part that does not exist fails the run.
    pub fn place(&mut self, edge: Unplaced, part: Part) -> Part {
        if !self.has(part) {
            self.wrong = Some(part);
            return part;
        }
        self.record.place(edge.0, part)
    }
}

/// The user's method, as one that the engine can run like any in its registry.
pub(super) fn custom_spec<P: Partitioner>(
    make: impl Fn() -> P + Send + Sync + 'static,
) -> Result<engine::Spec> {
    engine::Spec::custom(move || Adapter(make()))
}

struct Adapter<P>(P);

fn with_ledger(record: &mut engine::Ledger, work: impl FnOnce(&mut Ledger)) -> Result<()> {
    let mut ledger = Ledger { record, wrong: None };
    work(&mut ledger);
    match ledger.wrong {
        Some(part) => Err(Error::failed(format!(
            "the partitioner chose part {}, of only {}",
            part.0,
            ledger.record.parts()
        ))),
        None => Ok(()),
    }
}

impl<P: Partitioner> engine::Partitioner for Adapter<P> {
    fn push(&mut self, edges: &[Edge], record: &mut engine::Ledger) -> Result<()> {
        with_ledger(record, |ledger| {
            for &edge in edges {
                self.0.push(Unplaced(edge), ledger);
            }
        })
    }

    fn drain(&mut self, record: &mut engine::Ledger) -> Result<bool> {
        with_ledger(record, |ledger| self.0.flush(ledger))?;
        Ok(false)
    }
}
