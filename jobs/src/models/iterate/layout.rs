//! One worker's replicas and edges, and how they learn who their owners are.
//!
//! Each replica is announced to a worker picked by its vertex. That one draws the owner, by a hash so
//! that the work is even, and tells each mirror and the owner of each other.

use streamcut_graph::random::{mix, scale};
use streamcut_graph::{Adjacency, Edge, Part, Vertex};
use streamcut_operators::StateSize;

use super::packet::Packet;
use crate::vertex_map::VertexMap;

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
    pub targets: Adjacency<Vertex>,
    pub weights: Option<Adjacency<f64>>,
    /// For a mirror, its owner.
    pub owners: Vec<Option<Address>>,
    /// For an owner, the mirrors that have edges out, and the vertex's edges out in all parts.
    pub mirrors: Adjacency<Address>,
    pub degrees: Vec<u64>,
}

impl Layout {
    /// Numbers the replicas and announces them. Gives their size too.
    pub fn new(
        parts: Vec<PartEdges>,
        is_directed: bool,
        outbox: &mut [Packet],
    ) -> (Self, StateSize) {
        let (mut vertices, mut homes, mut size) =
            (Vec::<Vertex>::new(), Vec::new(), StateSize::default());
        let (mut edges, mut weights) = (Vec::new(), Vec::new());
        for (part, held) in Part::all(parts.len()).zip(parts) {
            let (mut found, mut numbers, first) =
                (VertexMap::default(), VertexMap::default(), vertices.len() as u32);
            for &edge in &held.0 {
                found.renumber(edge);
            }
            // With every part in the same order, messages pass through memory in runs.
            let mut sorted = found.vertices().to_vec();
            sorted.sort_unstable();
            for vertex in sorted {
                numbers.number(vertex);
            }
            let local = held.0.into_iter().map(|edge| numbers.renumber(edge));
            edges.extend(local.map(|edge| Edge::new(first + edge.src.0, first + edge.dst.0)));
            weights.extend(held.1);
            vertices.extend(numbers.vertices());
            homes.resize(vertices.len(), part);
            size.add(StateSize::of(numbers.len(), numbers.len() * size_of::<Announcement>()));
        }
        let count = vertices.len();
        let targets = Adjacency::with_direction(&edges, count, is_directed, |_, end| end);
        let weights = (!weights.is_empty())
            .then(|| Adjacency::with_direction(&edges, count, is_directed, |at, _| weights[at]));
        let degrees: Vec<_> =
            (0..count as u32).map(|replica| targets.of(Vertex(replica)).len() as u64).collect();
        for (replica, vertex) in vertices.iter().enumerate() {
            let announcement: Announcement =
                [vertex.0, homes[replica].0.into(), replica as u32, degrees[replica] as u32];
            outbox[vertex.index() % outbox.len()].words.extend(announcement);
        }
        (
            Self {
                vertices,
                targets,
                weights,
                owners: vec![None; count],
                degrees,
                ..Self::default()
            },
            size,
        )
    }

    /// Draws the owner of each vertex that was announced here.
    pub fn pair(inbox: &[Packet], outbox: &mut [Packet]) {
        let mut replicas: Vec<(Announcement, u32)> = Vec::new();
        for (packet, worker) in inbox.iter().zip(0..) {
            replicas.extend(
                packet.words.as_chunks().0.iter().map(|&announcement| (announcement, worker)),
            );
        }
        replicas.sort_unstable_by_key(|&([vertex, part, ..], _)| {
            u64::from(vertex) << 32 | u64::from(part)
        });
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
