//! `lookahead` on several loaders, none of which has all the vertices or all the edges.
//!
//! 1. [`divide`] deals the edges into a *bucket* for each loader, which has a run of the parts.
//! 2. Each loader solves its [`bucket`] alone, as if that were the whole graph.
//! 3. The parts are put into other groups, by their [`overlap`], and each loader refines its new group. That
//!    mends the seams between the buckets, and is done a few times.

mod bucket;
mod divide;
mod expansion;
mod groups;
mod hubs;
mod label;
mod lists;
mod neighbours;
mod overlap;
mod pace;
mod split;

use bucket::{Bucket, Solved};
use groups::Groups;
use label::MAX_BUCKETS;
use streamcut_graph::random::mix;
use streamcut_graph::shard::Peers;
use streamcut_graph::{Extent, Result, State, Stored};

use super::context::Context;
use super::effort::Effort;
use super::targets::Targets;
use crate::sharded::{EdgeStash, HomeReplicas, Phased, Shard, send_edges};
use crate::{Placed, Quality, Spec};

/// What a home keeps for each of its vertices while the edges are divided, besides its id and its lists.
const BYTES_A_VERTEX: u64 = 64;
/// About what a loader takes for each edge of a bucket that it solves in memory.
const BYTES_AN_EDGE: u64 = 100;

/// Up to this size, mending takes too little time to be worth saving.
const MOST_EDGES_TO_MEND_FREELY: u64 = 1 << 22;

/// What a phase works with.
struct Task<'a> {
    context: &'a Context,
    shard: &'a Shard,
    targets: &'a Targets,
    /// The edges that this shard has.
    edges: &'a EdgeStash,
    /// The memory that each shard has for the lists of its vertices.
    spare_bytes: u64,
}

impl Task<'_> {
    /// Lets `visit` have this shard's edges a turn at a time, and shows that as a `phase` of the progress.
    fn for_each_turn(
        &self,
        peers: &mut Peers,
        phase: &'static str,
        mut visit: impl FnMut(&mut Peers, Placed) -> Result<()>,
    ) -> Result<()> {
        let sizes = peers.all_say(&self.edges.len())?;
        self.shard.progress.begin(phase, self.context.setup.stream.sizes.edges);
        for turn in peers.turns(self.edges.len())? {
            let of_all =
                sizes.iter().map(|size| size.saturating_sub(turn.start).min(turn.len())).sum();
            visit(peers, self.edges.read(turn)?)?;
            self.shard.progress.advance(of_all);
        }
        Ok(())
    }
}

/// What comes next. Checkpoints hold these names.
#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
enum Phase {
    Divide,
    Solve,
    /// For `balance=both`: solves the graph again, in groups that have equally many vertices.
    Even,
    Mend,
    Done,
}

pub(super) struct Sharded {
    spec: Spec,
    context: Context,
    shard: Shard,
    targets: Targets,
    phase: Phase,
    /// The groups that the parts have been in, with the present ones last.
    groups: Vec<Groups>,
    /// The edges and the vertices of each part.
    loads: Vec<u64>,
    members: Vec<u64>,
    /// The most edges that all loaders together have had in memory in one phase.
    most_held: u64,
    /// Whether the graph has communities or a clean cut.
    has_structure: bool,
}

impl Sharded {
    pub fn new(spec: &Spec, context: Context, shard: Shard) -> Self {
        let setup = &context.setup;
        let targets = Targets::new(setup, setup.edges(), setup.vertices() as usize);
        let (groups, loads, members) = Default::default();
        Self {
            spec: spec.clone(),
            context,
            shard,
            targets,
            phase: Phase::Divide,
            groups,
            loads,
            members,
            most_held: 0,
            has_structure: false,
        }
    }

    fn task<'a>(&'a self, edges: &'a EdgeStash) -> Task<'a> {
        Task {
            context: &self.context,
            shard: &self.shard,
            targets: &self.targets,
            edges,
            spare_bytes: 0,
        }
    }

    fn divide(&mut self, peers: &mut Peers, edges: &EdgeStash) -> Result<EdgeStash> {
        let (setup, budget) = (&self.context.setup, &self.context.setup.resources.budget);
        let own_need = self.shard.id_bytes + BYTES_A_VERTEX * self.shard.vertices as u64;
        let needed = peers.all_say(&own_need)?.into_iter().max().unwrap_or(0);
        if !budget.admits(needed) {
            let what = format!("{} vertices of one loader", self.shard.vertices);
            return Err(budget.too_small(&what, needed, Extent::SoFar));
        }
        // Without room for a few neighbours of each vertex there would be nothing to go by.
        let spare_bytes = (budget.available().saturating_sub(needed) / 4 * 3).max(needed / 4);
        let groups = Groups::runs(setup.parts, peers.count().min(setup.parts).min(MAX_BUCKETS));
        let divided = divide::divide(peers, &Task { spare_bytes, ..self.task(edges) }, &groups)?;
        self.groups.push(groups);
        self.note_structure(divided.has_structure);
        Ok(divided.edges)
    }

    fn note_structure(&mut self, has_structure: bool) {
        self.has_structure = has_structure;
        // A graph in one bucket has not been looked at.
        self.context.may_have_clean_cut =
            has_structure || self.groups.first().is_none_or(|groups| groups.count() == 1);
    }

    /// Sends each edge to the shard that has its part in these `groups`.
    fn regroup(
        &mut self,
        peers: &mut Peers,
        edges: EdgeStash,
        groups: Groups,
    ) -> Result<EdgeStash> {
        let shard_of = |&group: &u16| groups.shard_of(group.into(), peers.count());
        let shards: Vec<_> = groups.of_part.iter().map(shard_of).collect();
        let mut own = EdgeStash::new(&self.context.setup.resources.scratch);
        self.task(&edges).for_each_turn(peers, "regrouping", |peers, batch| {
            let arrived =
                send_edges(peers, &batch, |position| shards[batch.parts[position].index()])?;
            arrived.iter().try_for_each(|batch| own.append(batch))
        })?;
        self.groups.push(groups);
        Ok(own)
    }

    /// Has each shard solve or improve its group. Gives its edges, and whether all were in memory at once.
    fn work_alone(&mut self, peers: &mut Peers, edges: EdgeStash) -> Result<(EdgeStash, bool)> {
        let groups = self.groups.last().expect("the edges have been divided");
        let (parts, task) = (groups.parts_of(peers.own(), peers.count()), self.task(&edges));
        let Shard { housemates, process_budget, progress, .. } = &self.shard;
        progress.begin(if self.phase == Phase::Mend { "refining" } else { "solving" }, None);
        let is_crowded =
            BYTES_AN_EDGE * (edges.len() * housemates) as u64 > process_budget.available();
        let turn = is_crowded.then(|| process_budget.take_turn());
        let bucket = Bucket::new(&task, &parts);
        let of_own_parts =
            |values: &[u64]| parts.iter().map(|part| values[part.index()]).collect::<Vec<_>>();
        let solved = match self.phase {
            Phase::Mend => bucket.improve()?,
            _ => Some(bucket.solve(&self.spec)?),
        };
        drop(turn);
        let solved = solved.unwrap_or_else(|| Solved {
            edges,
            loads: of_own_parts(&self.loads),
            members: of_own_parts(&self.members),
            most_held: 0,
        });

        let of_all_parts = |values: &[u64]| {
            let mut all = vec![0; groups.of_part.len()];
            for (part, &value) in parts.iter().zip(values) {
                all[part.index()] = value;
            }
            all
        };
        self.loads = peers.sum_each(&of_all_parts(&solved.loads))?;
        self.members = peers.sum_each(&of_all_parts(&solved.members))?;
        // A part that is a group by itself has been filled without a look at its vertices.
        if peers.all_say(&(solved.members.len() < parts.len()))?.contains(&true) {
            let replicas = self.replicas(peers, &solved.edges)?;
            self.members = peers.sum_each(&replicas.members)?;
        }
        self.most_held = self.most_held.max(peers.sum(solved.most_held)?);
        let fits = parts.len() < 2 || solved.most_held >= solved.edges.len() as u64;
        Ok((solved.edges, !peers.all_say(&fits)?.contains(&false)))
    }

    fn replicas(&self, peers: &mut Peers, edges: &EdgeStash) -> Result<HomeReplicas> {
        HomeReplicas::of(peers, edges, self.context.setup.parts, self.shard.vertices)
    }

    fn extra_replicas(&self) -> u64 {
        self.members.iter().sum::<u64>().saturating_sub(self.context.setup.vertices())
    }

    /// Whether to mend the seams once more, if there were so many extra replicas `before` the last phase.
    fn is_worth_mending(&self, before: u64) -> bool {
        let is_small = self.context.setup.edges() <= MOST_EDGES_TO_MEND_FREELY;
        // The most rounds, each of which must save one over so many of the extra replicas for another to follow.
        let (rounds, patience) = match self.context.effort {
            Effort::Low => (0, 1),
            Effort::Default if is_small => (6, 100),
            Effort::Default => (if self.has_structure { 3 } else { 0 }, 50),
            Effort::High => (if is_small { 6 } else { 3 }, 200),
        };
        let has_paid = self.phase != Phase::Mend
            || before.saturating_sub(self.extra_replicas()) * patience > before;
        has_paid
            && self.extra_replicas() > 0
            && self.groups.len() <= rounds + usize::from(self.context.evens_vertices && rounds > 0)
    }

    /// The number of groups once the buckets have been solved. Each needs two parts to have a choice.
    fn later_groups(&self) -> usize {
        self.groups[0].count().min(self.context.setup.parts / 2)
    }
}

impl Phased for Sharded {
    fn is_done(&self) -> bool {
        self.phase == Phase::Done
    }

    fn run_phase(&mut self, peers: &mut Peers, edges: EdgeStash) -> Result<EdgeStash> {
        let edges = match self.phase {
            Phase::Divide => {
                let own = self.divide(peers, &edges)?;
                self.phase = Phase::Solve;
                return Ok(own);
            }
            Phase::Solve => edges,
            Phase::Even => {
                self.regroup(peers, edges, Groups::even(&self.members, self.later_groups()))?
            }
            Phase::Mend => {
                let seed = mix(self.context.setup.seed ^ self.groups.len() as u64);
                let replicas = self.replicas(peers, &edges)?;
                let groups =
                    overlap::regroup(peers, &replicas, &self.groups, self.later_groups(), seed)?;
                drop(replicas);
                self.regroup(peers, edges, groups)?
            }
            Phase::Done => return Ok(edges),
        };
        let before = self.extra_replicas();
        let (edges, fits) = self.work_alone(peers, edges)?;
        let has_seams = self.groups[0].count() > 1 && self.context.setup.machines.is_none();
        self.phase = match self.phase {
            Phase::Solve if has_seams && self.context.evens_vertices => Phase::Even,
            _ if has_seams && fits && self.is_worth_mending(before) => Phase::Mend,
            _ => Phase::Done,
        };
        Ok(edges)
    }

    fn quality(&self, peers: &mut Peers, edges: &EdgeStash) -> Result<Quality> {
        let (setup, loads) = (&self.context.setup, self.loads.clone());
        let quality = match setup.machines.as_deref() {
            None => Quality::of_parts(loads, &self.members, setup.vertices()),
            machines => self.replicas(peers, edges)?.quality(peers, loads, machines)?,
        };
        Ok(Quality { max_held_edges: self.most_held, ..quality })
    }
}

impl Stored for Sharded {
    fn save(&self) -> State {
        State::new(1)
            .with("phase", self.phase)
            .with_lists("groups", self.groups.iter().map(|groups| groups.of_part.iter().copied()))
            .with_array("loads", &self.loads)
            .with_array("members", &self.members)
            .with("most held", self.most_held)
            .with("has structure", self.has_structure)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.phase = saved.get("phase")?;
        self.groups = saved.lists("groups")?.into_iter().map(Groups::new).collect();
        self.loads = saved.array("loads")?;
        self.members = saved.array("members")?;
        self.most_held = saved.get("most held")?;
        self.note_structure(saved.get("has structure")?);
        Ok(())
    }
}
