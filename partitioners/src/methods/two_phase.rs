//! 2PS-L and 2PS-HDRF, two-phase streaming (Mayer, Orujzade and Jacobsen, 2022).
//!
//! Four passes, as in the authors' program:
//!
//! 1. Count degrees.
//! 2. Cluster: an edge moves the end in the smaller cluster to the other's, up to a volume of
//!    2m/k. Clusters are then dealt to the parts, largest first.
//! 3. Place the edges whose ends' clusters have the same part.
//! 4. Place the rest: `2ps-l` scores only the two clusters' parts, and `2ps-hdrf` scores all.
//!
//! The cap is ours, where the authors fix 5%. It takes 18 bytes a vertex.

use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::{Parameter, Settings};
use streamcut_graph::{Edge, Part, Result, prefetch};

use super::common::with_ahead;
use super::hdrf;
use crate::method::Recipe;
use crate::state::MinTree;
use crate::{GraphSize, Kind, Ledger, Method, Partitioner};

const ROUNDS: Parameter = Parameter::new("rounds", "1", "passes of clustering");

pub(super) const LINEAR: Method = Method {
    name: "2ps-l",
    kind: Kind::MultiPass,
    about: "clusters the vertices, then scores two parts an edge",
    parameters: &[ROUNDS],
    recipe: |settings| recipe(settings, None),
};

pub(super) const HDRF: Method = Method {
    name: "2ps-hdrf",
    kind: Kind::MultiPass,
    about: "clusters the vertices, then places the other edges by HDRF",
    parameters: &[ROUNDS, hdrf::LAMBDA],
    recipe: |settings| recipe(settings, Some(settings.number("lambda", 0.0..=1e6)?)),
};

fn recipe(settings: &Settings, lambda: Option<f64>) -> Result<Recipe> {
    let rounds = settings.number("rounds", 1..=100)?;
    let recipe = Recipe::new(InputNeeds::Replay, move |setup| {
        let max_volume = 2 * setup.edges() / setup.parts as u64;
        Ok(TwoPhase { lambda, rounds, max_volume, ..TwoPhase::default() })
    });
    Ok(recipe?.with_passes(3 + rounds))
}

/// Kept together, since every pass reads them together.
#[derive(Clone, Copy)]
struct Member {
    degree: u32,
    cluster: u32,
}

#[derive(Default)]
struct TwoPhase {
    /// Present for 2PS-HDRF.
    lambda: Option<f64>,
    rounds: u32,
    max_volume: u64,
    pass: u32,
    members: Vec<Member>,
    /// By cluster, which is named after the vertex that started it.
    volumes: Vec<u64>,
    /// By vertex, the part of its cluster.
    homes: Vec<Part>,
}

impl Partitioner for TwoPhase {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        let fresh = self.members.len() as u32..ledger.vertices() as u32;
        self.members.extend(fresh.map(|cluster| Member { degree: 0, cluster }));
        if self.pass > self.rounds {
            self.place(edges, self.pass == self.rounds + 1, ledger);
            return Ok(());
        }
        for (edge, ahead) in with_ahead(edges) {
            for end in ahead.ends() {
                prefetch(&self.members, end.index());
            }
            if self.pass > 0 {
                self.cluster(edge);
                continue;
            }
            for end in edge.ends() {
                let degree = &mut self.members[end.index()].degree;
                *degree = degree.saturating_add(1);
            }
        }
        Ok(())
    }

    fn bytes_for(&self, size: GraphSize) -> u64 {
        32 * size.vertices
    }

    fn end_pass(&mut self, ledger: &mut Ledger) -> Result<()> {
        if self.pass == 0 {
            self.volumes = self.members.iter().map(|member| member.degree.into()).collect();
        } else if self.pass == self.rounds {
            self.deal_clusters(ledger.parts());
        }
        self.pass += 1;
        Ok(())
    }
}

impl TwoPhase {
    #[inline]
    fn cluster(&mut self, edge: Edge) {
        let (src, dst) = (self.members[edge.src.index()], self.members[edge.dst.index()]);
        let volume = |member: Member| self.volumes[member.cluster as usize];
        if src.cluster == dst.cluster || volume(src).max(volume(dst)) > self.max_volume {
            return;
        }
        let src_moves = volume(src) - u64::from(src.degree) <= volume(dst) - u64::from(dst.degree);
        let (vertex, mover, stayer) =
            if src_moves { (edge.src, src, dst) } else { (edge.dst, dst, src) };
        if volume(stayer) + u64::from(mover.degree) <= self.max_volume {
            self.volumes[stayer.cluster as usize] += u64::from(mover.degree);
            self.volumes[mover.cluster as usize] -= u64::from(mover.degree);
            self.members[vertex.index()].cluster = stayer.cluster;
        }
    }

    fn deal_clusters(&mut self, parts: usize) {
        let clusters = self.volumes.iter().zip(0u32..).filter(|(volume, _)| **volume > 0);
        let mut clusters: Vec<_> = clusters.map(|(&volume, cluster)| (!volume, cluster)).collect();
        clusters.sort_unstable();
        let mut dealt = MinTree::new(std::iter::repeat_n(0.0, parts));
        let mut homes = vec![Part(0); self.volumes.len()];
        for (negated, cluster) in clusters {
            let part = dealt.least();
            dealt.set(part, dealt.get(part) + !negated as f64);
            homes[cluster as usize] = part;
        }
        self.homes = self.members.iter().map(|member| homes[member.cluster as usize]).collect();
    }

    /// Places the edges within one part's clusters, or else the others.
    fn place(&self, edges: &[Edge], inner: bool, ledger: &mut Ledger) {
        let homes = |edge: Edge| [self.homes[edge.src.index()], self.homes[edge.dst.index()]];
        let (mut due, mut count) = (vec![Edge::default(); edges.len() + 1], 0);
        for &edge in edges {
            due[count] = edge;
            count += usize::from((homes(edge)[0] == homes(edge)[1]) == inner);
        }
        for (edge, ahead) in with_ahead(&due[..count]) {
            ledger.prefetch(ahead);
            if !inner {
                for end in ahead.ends() {
                    prefetch(&self.members, end.index());
                }
            }
            let homes = homes(edge);
            let part = match self.lambda {
                Some(lambda) if !inner => self.best_of_all(edge, lambda, ledger),
                _ if !(ledger.is_open(homes[0]) && ledger.is_open(homes[1])) => {
                    self.overflow(edge, ledger)
                }
                _ if inner => homes[0],
                _ => self.best_of_two(edge, homes, ledger),
            };
            ledger.place(edge, part);
        }
    }

    #[inline]
    fn degrees(&self, edge: Edge) -> [u32; 2] {
        [self.members[edge.src.index()].degree, self.members[edge.dst.index()].degree]
    }

    fn overflow(&self, edge: Edge, ledger: &Ledger) -> Part {
        let [src, dst] = self.degrees(edge);
        let part = Part::new(if src > dst { edge.src } else { edge.dst }.index() % ledger.parts());
        if ledger.is_open(part) { part } else { ledger.lightest() }
    }

    #[inline]
    fn best_of_two(&self, edge: Edge, homes: [Part; 2], ledger: &Ledger) -> Part {
        let rewards = hdrf::rewards(self.degrees(edge));
        let volume = |end: usize| self.volumes[self.members[end].cluster as usize] as i64 as f64;
        let volumes = [volume(edge.src.index()), volume(edge.dst.index())];
        let sets = [ledger.replicas(edge.src), ledger.replicas(edge.dst)];
        let score = |own: usize| {
            let holds = |end: usize| f64::from(sets[end].contains(homes[own]));
            holds(own) * (rewards[own] + volumes[own] / (volumes[0] + volumes[1]))
                + holds(1 - own) * rewards[1 - own]
        };
        homes[usize::from(score(1) >= score(0))]
    }

    #[inline]
    fn best_of_all(&self, edge: Edge, lambda: f64, ledger: &mut Ledger) -> Part {
        let common = ledger.lightest_common(edge);
        let (lightest, heaviest) = ledger.load_range();
        let slope = lambda / heaviest.max(1) as f64;
        // On replicas a common part leads every other by more than 1.
        if let Some(part) =
            common.filter(|&part| slope * (ledger.load(part) - lightest) as f64 <= 1.0)
        {
            return part;
        }
        hdrf::best_scored(common, edge, self.degrees(edge), ledger, |load| {
            slope * (heaviest - load) as f64
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::replicas;

    #[test]
    fn separate_stars_are_clusters_and_are_not_cut() {
        let stars =
            || (1..20).flat_map(|leaf| (0..8).map(move |star| (20 * star, 20 * star + leaf)));
        assert_eq!(replicas("2ps-l", 4, stars()), 160);
        assert_eq!(replicas("2ps-hdrf", 4, stars()), 160);
    }
}
