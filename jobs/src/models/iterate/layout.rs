//! One worker's replicas and edges, and how they learn who their owners are.
//!
//! Each replica is announced to a worker picked by its vertex. That one draws the owner, by a hash so
//! that the work is even, and tells each mirror and the owner of each other.

use streamcut_graph::random::{mix, scale};
use streamcut_graph::{Adjacency, CountingSort, Edge, Part, Vertex};
use streamcut_operators::StateSize;

use super::numbering::Numbering;
use super::packet::Packet;

/// A replica: its worker, and its number there.
pub(super) type Address = (u32, u32);

/// A replica's vertex, part, number and edges out.
type Announcement = [u32; 4];
/// The addresses of an owner and of a mirror, and the mirror's edges out.
type Pairing = [u32; 5];

/// A part's edges, and their weights if there are any.
pub(super) type PartEdges = (Vec<Edge>, Vec<f64>);

/// The replicas of all of a worker's parts, numbered part by part.
#[derive(Default)]
pub(super) struct Layout {
    pub vertices: Vec<Vertex>,
    /// For each replica, where its edges lead or, in a layout that gathers, where they come from.
    pub neighbours: Adjacency<Vertex>,
    pub weights: Option<Adjacency<f64>>,
    /// For a mirror, its owner.
    pub owners: Vec<Option<Address>>,
    /// For an owner, the mirrors that have edges out, and the vertex's edges out in all parts.
    pub mirrors: Adjacency<Address>,
    pub degrees: Vec<u64>,
}

impl Layout {
    /// Numbers the replicas and announces them. Gives their size too.
    ///
    /// If it `gathers`, the edges of a directed graph are listed at the end that they lead to.
    pub fn new(
        parts: Vec<PartEdges>,
        is_directed: bool,
        gathers: bool,
        outbox: &mut [Packet],
    ) -> (Self, StateSize) {
        let (mut vertices, mut homes, mut size) =
            (Vec::<Vertex>::new(), Vec::new(), StateSize::default());
        let (mut numbering, mut degrees) = (Numbering::default(), Vec::new());
        let (mut neighbours, mut all_weights) = (Adjacency::default(), None);
        for (part, (mut edges, weights)) in Part::all(parts.len()).zip(parts) {
            // With every part in the same order, messages pass through memory in runs.
            let own = numbering.renumber(&mut edges);
            let (first, count) = (vertices.len(), own.len());
            vertices.extend(own);
            homes.resize(first + count, part);
            size.add(StateSize::of(count, count * size_of::<Announcement>()));

            degrees.resize(first + count, 0);
            if is_directed {
                for edge in &mut edges {
                    degrees[first + edge.src.index()] += 1;
                    *edge = if gathers { edge.reversed() } else { *edge };
                }
            }
            neighbours.append(&edges, count, is_directed, |_, end| Vertex(first as u32 + end.0));
            if !weights.is_empty() {
                let all = all_weights.get_or_insert_with(Adjacency::default);
                all.append(&edges, count, is_directed, |at, _| weights[at]);
            }
        }
        if !is_directed {
            for (replica, degree) in (0..).map(Vertex).zip(&mut degrees) {
                *degree = neighbours.of(replica).len() as u64;
            }
        }
        for (replica, vertex) in vertices.iter().enumerate() {
            let announcement: Announcement =
                [vertex.0, homes[replica].0.into(), replica as u32, degrees[replica] as u32];
            outbox[vertex.index() % outbox.len()].words.extend(announcement);
        }
        let owners = vec![None; vertices.len()];
        (
            Self { vertices, neighbours, weights: all_weights, owners, degrees, ..Self::default() },
            size,
        )
    }

    /// Draws the owner of each vertex that was announced here.
    pub fn pair(inbox: Vec<Packet>, outbox: &mut [Packet]) {
        let announced = || {
            let by_worker = inbox.iter().zip(0u32..);
            by_worker.flat_map(|(packet, worker)| {
                packet
                    .words
                    .as_chunks()
                    .0
                    .iter()
                    .map(move |&replica: &Announcement| (replica, worker))
            })
        };
        // They come in the order of their parts, on any number of workers, and the sort keeps that.
        let key = |[vertex, ..]: Announcement| (vertex / outbox.len() as u32) as usize;
        let keys = announced().map(|(replica, _)| key(replica));
        let mut sort =
            CountingSort::<usize>::new(keys.clone().max().map_or(0, |last| last + 1), keys);
        let mut replicas = vec![(Announcement::default(), 0); sort.items()];
        for replica in announced() {
            replicas[sort.place(key(replica.0))] = replica;
        }
        drop((inbox, sort));
        for group in replicas.chunk_by(|left, right| left.0[0] == right.0[0]) {
            let chosen = group[scale(mix(group[0].0[0].into()), group.len())];
            let ([.., owner, _], home) = chosen;
            for &([.., mirror, degree], worker) in
                group.iter().filter(|&&replica| replica != chosen)
            {
                let pairing: Pairing = [home, owner, worker, mirror, degree];
                for receiver in [home, worker].into_iter().take(1 + usize::from(home != worker)) {
                    outbox[receiver as usize].words.extend(pairing);
                }
            }
        }
    }

    /// Takes up the pairings of the worker numbered `own`.
    pub fn settle(&mut self, inbox: &[Packet], own: u32) {
        let (mut owners, mut mirrors) = (Vec::new(), Vec::new());
        for &[home, owner, worker, mirror, degree] in
            inbox.iter().flat_map(|packet| packet.words.as_chunks().0)
        {
            if worker == own {
                self.owners[mirror as usize] = Some((home, owner));
            }
            if home == own && degree > 0 {
                self.degrees[owner as usize] += u64::from(degree);
                owners.push(Edge::new(owner, owner));
                mirrors.push((worker, mirror));
            }
        }
        self.mirrors = Adjacency::new(&owners, self.vertices.len(), |at, _| mirrors[at]);
    }

    /// The replicas that are owners.
    pub fn owned(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.owners).filter(|(_, owner)| owner.is_none()).map(|(replica, _)| replica)
    }
}
