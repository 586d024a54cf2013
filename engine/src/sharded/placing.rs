//! Reads the input and gives each edge its part: in rounds as the edges come, or in phases once all are there.

use streamcut_graph::read::InputNeeds;
use streamcut_graph::shard::Peers;
use streamcut_graph::{BATCH_EDGES, Extent, Part, Result, State};
use streamcut_partitioners::sharded::{EdgeStash, Round, RoundLoader, Shard};
use streamcut_partitioners::{Division, Placed, Quality, Seat, Setup};

use super::context::ShardContext;
use super::intake::{Intake, Read, deal};
use super::keeper::Keeper;
use crate::checkpoint::keeps_no_checkpoints;
use crate::reading::RoundSize;
use crate::vertex_facts;

/// One shard's side of a placement.
pub(super) struct Placement {
    pub read: Read,
    pub quality: Quality,
    /// The edges that this shard has placed, if anything needs them.
    pub edges: EdgeStash,
    /// In a vertex placement, the parts of this home's vertices by index. Some isolated ones may have none yet.
    pub owners: Option<Vec<Part>>,
    /// Where each round ends among those. The outputs have round after round, and within one loader after loader.
    round_ends: Vec<usize>,
    /// On shard 0, what the report says of recovery, and how long the input took to open.
    pub recovery: Vec<String>,
    pub seconds_to_prepare: f64,
}

impl Placement {
    /// This shard's edges of each round. All shards have equally many rounds.
    pub fn rounds(&self) -> impl Iterator<Item = Result<Placed>> {
        let starts = std::iter::once(&0).chain(&self.round_ends);
        starts.zip(&self.round_ends).map(|(&start, &end)| self.edges.read(start..end))
    }
}

/// What both ways start from.
struct Start {
    intake: Intake,
    keeper: Keeper,
    saved: Option<State>,
    edges: EdgeStash,
    setup: Setup,
}

pub(super) fn place(context: &ShardContext, peers: &mut Peers) -> Result<Placement> {
    let ShardContext { run, plan, failure, .. } = context;
    let (spec, setup) = (&run.config.partitioner, run.config.setup(&context.resources));
    let needs = match (spec.is_phased(), plan.is_dealt) {
        (true, _) => InputNeeds::Nothing,
        (false, true) => spec.needs(&setup),
        // The room in the parts is split by the sizes of the shares.
        (false, false) => InputNeeds::Edges,
    };
    let (mut keeper, saved, edges) = Keeper::open(run, *plan, peers)?;
    saved.as_ref().map(|saved| saved.version(1)).transpose()?;
    let intake = Intake::open(
        run,
        *plan,
        peers,
        failure,
        needs,
        saved.as_ref().map(|saved| saved.piece("input")).transpose()?,
    )?;
    keeper.start(peers, intake.read)?;
    let seconds_to_prepare = context.started.elapsed().as_secs_f64();

    context
        .progress
        .begin(if spec.is_phased() { "reading" } else { "partitioning" }, intake.total());
    context.progress.advance(intake.read as usize);
    let start = Start { intake, keeper, saved, edges, setup };
    let placement = if spec.is_phased() {
        in_phases(context, peers, start)
    } else {
        in_rounds(context, peers, start)
    };
    Ok(Placement { seconds_to_prepare, ..placement? })
}

fn in_rounds(context: &ShardContext, peers: &mut Peers, start: Start) -> Result<Placement> {
    let Start { mut intake, mut keeper, saved, mut edges, mut setup } = start;
    let (config, plan) = (&context.run.config, context.plan);
    setup.stream.sizes.edges = intake.total();
    let division = if plan.is_dealt {
        Division::Dealt
    } else {
        Division::Shares(intake.shares.iter().map(|edges| edges.unwrap_or(0)).collect())
    };
    let seat =
        Seat { index: peers.own(), count: peers.count(), mode: config.loaders.mode, division };
    let round_size = RoundSize::of(&seat, intake.total());
    let (mut loader, mut round_ends) =
        (RoundLoader::new(&config.partitioner, &setup, seat)?, Vec::new());
    if let Some(saved) = saved {
        loader.restore(saved.piece("loader")?)?;
        round_ends =
            saved.array::<u64>("ends of the rounds")?.into_iter().map(|end| end as usize).collect();
    }

    if plan.keeps_checkpoints && !loader.can_resume() {
        keeper.notes.push(keeps_no_checkpoints(&config.partitioner));
    }

    let mut is_busy = true;
    while is_busy {
        let wanted = round_size.after(intake.own_edges()) as usize;
        let (mut portion, counts) = intake.next(peers, wanted, loader.reads_ids())?;
        if plan.is_dealt {
            portion = deal(peers, portion)?;
        }
        let round = Round {
            edges: counts.iter().sum::<usize>() as u64,
            home_vertices: intake.directory.vertices(),
            has_ended: counts[if plan.is_dealt { 0 } else { peers.own() }] == 0,
        };
        check_home(context, &mut intake, loader.bytes_of_home())?;
        let (placed, holds_more) = loader.play(peers, round, portion)?;
        if plan.writes_edges() || config.job.is_some() {
            edges.append(&placed)?;
            round_ends.push(edges.len());
        }
        keeper.write_if_due(peers, intake.read, &edges, || {
            let state = State::new(1)
                .with_piece("input", intake.save())
                .with_piece("loader", loader.save()?);
            Some(state.with_each("ends of the rounds", round_ends.iter().map(|&end| end as u64)))
        })?;
        is_busy = round.edges > 0 || holds_more;
    }
    let quality = loader.quality(peers)?;
    drop(loader);
    Ok(Placement {
        read: intake.close(peers, None)?,
        quality,
        edges,
        owners: None,
        round_ends,
        recovery: keeper.notes,
        seconds_to_prepare: 0.0,
    })
}

fn in_phases(context: &ShardContext, peers: &mut Peers, start: Start) -> Result<Placement> {
    let Start { mut intake, mut keeper, saved, mut edges, mut setup } = start;
    let mut phases: u64 = saved.as_ref().map_or(Ok(0), |saved| saved.get("phases"))?;
    if phases == 0 {
        read_all(context, peers, &mut intake, &mut keeper, &mut edges)?;
    }
    let read =
        intake.close(peers, saved.as_ref().map(|saved| saved.piece("input")).transpose()?)?;
    setup.stream.sizes.edges = Some(read.census.edges);
    setup.stream.sizes.vertices = Some(read.census.vertices);
    if let Some(weights) = read.vertex_weights.clone() {
        vertex_facts::tell_at_home(
            &mut setup,
            &context.run.config,
            peers,
            &read.residents,
            weights,
        )?;
    }
    let shard = Shard {
        vertices: read.residents.with_edges(),
        id_bytes: read.residents.names().bytes(),
        all_isolated: read.residents.all_isolated(),
        housemates: context.housemates,
        process_budget: context.run.resources.budget.clone(),
        progress: context.progress.clone(),
    };
    let mut method = context.run.config.partitioner.phased(&setup, shard)?;
    if let Some(saved) = saved.filter(|_| phases > 0) {
        method.restore(saved.piece("method")?)?;
    }
    while !method.is_done() {
        if phases > 0 {
            edges = method.run_phase(peers, edges)?;
        }
        phases += 1;
        let state = || {
            State::new(1)
                .with("phases", phases)
                .with_piece("input", read.save())
                .with_piece("method", method.save())
        };
        keeper.write_phase(peers, read.census.edges, phases, &edges, state)?;
    }
    let round_ends;
    if let Some(owners) = method.owners() {
        context.progress.begin("placing", None);
        (edges, round_ends) =
            edges.at_ends(peers, owners, setup.stream.has_weights, &context.resources.scratch)?;
    } else {
        let longest = peers.all_say(&edges.len())?.into_iter().max().unwrap_or(0);
        let end_of = |round: usize| edges.len().min(round * BATCH_EDGES);
        round_ends = (1..=longest.div_ceil(BATCH_EDGES)).map(end_of).collect();
    }
    Ok(Placement {
        read,
        quality: method.quality(peers, &edges)?,
        edges,
        owners: method.owners().map(<[_]>::to_vec),
        round_ends,
        recovery: keeper.notes,
        seconds_to_prepare: 0.0,
    })
}

/// Numbers all edges of the input, and leaves about equally many in each shard's `edges`.
fn read_all(
    context: &ShardContext,
    peers: &mut Peers,
    intake: &mut Intake,
    keeper: &mut Keeper,
    edges: &mut EdgeStash,
) -> Result<()> {
    loop {
        let (mut portion, counts) = intake.next(peers, peers.turn(), false)?;
        if counts.iter().all(|&count| count == 0) {
            return Ok(());
        }
        if counts.contains(&0) {
            portion = deal(peers, portion)?;
        }
        check_home(context, intake, 0)?;
        edges.append(&Placed {
            edges: portion.edges,
            weights: portion.weights,
            ..Placed::default()
        })?;
        keeper.write_if_due(peers, intake.read, edges, || {
            Some(State::new(1).with("phases", 0).with_piece("input", intake.save()))
        })?;
    }
}

/// Refuses a budget that cannot hold this home's ids, and so many `more_bytes`.
fn check_home(context: &ShardContext, intake: &mut Intake, more_bytes: u64) -> Result<()> {
    let (budget, directory) = (&context.resources.budget, &mut intake.directory);
    if !budget.is_stated() {
        return Ok(());
    }
    let needed = directory.bytes() + more_bytes;
    let what = || format!("{} vertices of one loader", directory.vertices());
    if budget.admits(needed) {
        Ok(())
    } else {
        Err(budget.too_small(&what(), needed, Extent::SoFar))
    }
}
