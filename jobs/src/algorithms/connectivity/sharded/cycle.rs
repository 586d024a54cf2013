//! Finds an odd cycle of real edges. Shard 0 gets the cycle, and nothing else of the graph.
//!
//! If no part has one by itself, some bridge has closed one. The way back from one of its trees to the other
//! follows from the order of the hooks, and the holder of each tree on that way knows the path through it.

use foldhash::HashMap;
use streamcut_graph::shard::{Packet, Peers};
use streamcut_graph::{Edge, Result, Vertex};

use super::hooking::{Bridge, Hook};
use super::{Joined, forest_of};

/// An odd cycle, if the graph has one. It is empty on all shards but the first.
pub(super) fn find(peers: &mut Peers, joined: &Joined) -> Result<Option<Vec<Vertex>>> {
    let lengths = peers.all_say(&joined.own_cycle.as_ref().map(Vec::len))?;
    let finders = (0..peers.count()).filter(|&shard| lengths[shard].is_some());
    if let Some(finder) = finders.min_by_key(|&shard| lengths[shard]) {
        let own = joined.own_cycle.iter().flatten().filter(|_| finder == peers.own());
        return gather(peers, own.copied().collect()).map(Some);
    }
    let mut closing = None;
    for mut packet in
        peers.share(Packet::default().with(Vec::from_iter(joined.hooks.odd_bridge)))?
    {
        closing = closing.or(packet.take::<Bridge>()?.pop());
    }
    let Some(closing) = closing else { return Ok(None) };
    let way = way_round(peers, &joined.hooks.history, (peers.own() == 0).then_some(closing))?;
    Ok(Some(without_detours(&walk(peers, joined, &way)?)))
}

/// The `items` of all shards, on shard 0.
fn gather<T: bytemuck::Pod + Send>(peers: &mut Peers, items: Vec<T>) -> Result<Vec<T>> {
    let mut all = Vec::new();
    peers.send_all(items.into_iter().map(|item| (0, item)), |arrived| {
        all.extend_from_slice(arrived);
        Ok(())
    })?;
    Ok(all)
}

/// A stretch of the way from one tree to another, which is left through the vertex `exit`.
#[derive(Clone, Copy)]
struct Leg {
    trees: Edge,
    /// How far the search has come up from each of those, along the hooks.
    reached: Edge,
    exit: Vertex,
}

impl Leg {
    fn new(from: Vertex, to: Vertex, exit: Vertex) -> Self {
        let trees = Edge { src: from, dst: to };
        Self { trees, reached: trees, exit }
    }
}

/// The legs of the cycle that `closing` closes, each within one tree.
///
/// Two trees were first connected by the latest of the hooks between them and their common ancestor. So the
/// way between them crosses the bridge of that hook, and each half of it is found the same way.
fn way_round(peers: &mut Peers, history: &[Hook], closing: Option<Bridge>) -> Result<Vec<Leg>> {
    let mut legs = Vec::from_iter(
        closing.map(|bridge| Leg::new(bridge.trees.src, bridge.trees.dst, bridge.vertex)),
    );
    loop {
        let open: Vec<_> = legs
            .iter()
            .filter(|leg| !leg.trees.is_loop())
            .flat_map(|leg| leg.reached.ends())
            .collect();
        if peers.first_says(&open.is_empty())? {
            return Ok(legs);
        }
        let found = peers.look_up_all(&open, history)?;
        let mut hooks = found.as_chunks().0.iter();
        for mut leg in std::mem::take(&mut legs) {
            let Some(&[of_src, of_dst]) = (!leg.trees.is_loop()).then(|| hooks.next()).flatten()
            else {
                legs.push(leg);
                continue;
            };
            let bridge = if (of_src.level, leg.reached.src) < (of_dst.level, leg.reached.dst) {
                leg.reached.src = of_src.parent();
                of_src.bridge()
            } else {
                leg.reached.dst = of_dst.parent();
                of_dst.bridge().reversed()
            };
            if leg.reached.is_loop() {
                legs.push(Leg::new(leg.trees.src, bridge.trees.src, bridge.vertex));
                leg = Leg::new(bridge.trees.dst, leg.trees.dst, leg.exit);
            }
            legs.push(leg);
        }
    }
}

/// The vertices along the `legs`, which are a closed walk of odd length.
fn walk(peers: &mut Peers, joined: &Joined, legs: &[Leg]) -> Result<Vec<Vertex>> {
    let (homes, mut asked) = (peers.homes(), Vec::new());
    let question = |(position, leg): (usize, &Leg)| {
        let entry = legs[(position + legs.len() - 1) % legs.len()].exit;
        (
            homes.of(leg.trees.src),
            [homes.index(leg.trees.src) as u32, position as u32, entry.0, leg.exit.0],
        )
    };
    peers.send_all(legs.iter().enumerate().map(question), |arrived| {
        asked.extend_from_slice(arrived);
        Ok(())
    })?;
    asked.sort_unstable();

    let part_of = |tree: u32| {
        joined.first_trees
            [joined.first_trees.partition_point(|&(_, first)| first <= tree as usize) - 1]
            .0
    };
    let mut steps = Vec::new();
    for of_part in asked.chunk_by(|left, right| part_of(left[0]) == part_of(right[0])) {
        let (summary, numbers) = forest_of(&joined.parts, part_of(of_part[0][0]))?;
        let paths = summary.paths();
        for &[_, position, entry, exit] in of_part {
            let [entry, exit] = [entry, exit]
                .map(|end| numbers.get(Vertex(end)).expect("a bridge is in both its trees"));
            // The entry is the last vertex of the leg before.
            steps.extend(
                paths.path(entry, exit)[1..]
                    .iter()
                    .map(|local| [position, numbers.originals()[local.index()].0]),
            );
        }
    }
    let mut steps = gather(peers, steps)?;
    steps.sort_by_key(|&[position, _]| position);
    Ok(steps.into_iter().map(|[_, vertex]| Vertex(vertex)).collect())
}

/// An odd cycle within a closed `walk` of odd length, which may pass through a vertex several times.
fn without_detours(walk: &[Vertex]) -> Vec<Vertex> {
    let (mut path, mut positions) = (Vec::new(), HashMap::<Vertex, usize>::default());
    for &vertex in walk {
        if let Some(&position) = positions.get(&vertex) {
            let detour = path.split_off(position);
            if detour.len() % 2 == 1 {
                return detour;
            }
            for passed in &detour {
                positions.remove(passed);
            }
        }
        positions.insert(vertex, path.len());
        path.push(vertex);
    }
    path
}
