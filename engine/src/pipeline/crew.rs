//! Gets one worker's loaders ready: opens their inputs, learns the size of all, and builds them.

use serde::{Deserialize, Serialize};
use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::{Input, InputNeeds, Lag, Progress, Share, SizedBy, Sizes};
use streamcut_graph::{Result, State};
use streamcut_operators::loading::{Crew, Loading, Roster};
use streamcut_operators::{Failure, exchange};
use streamcut_partitioners::{Division, Loader, Seat, Setup};
use timely::worker::Worker;

use crate::reading::{OpenInput, Opener, RoundSize};
use crate::run_context::RunContext;

/// What worker 0 tells a worker before that opens anything. Only it knows what kind the input is.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Briefing {
    is_dealt: bool,
    reads_topic: bool,
    /// If the job resumes, the clock and the state of each of this worker's loaders.
    saved_clock: Option<State>,
    saved_loaders: Vec<State>,
}

impl Briefing {
    /// One for each of so many `workers`. A job that resumes has the `saved` clock and loaders.
    pub fn for_all(
        run: &RunContext,
        workers: usize,
        saved: Option<(State, Vec<State>)>,
    ) -> Vec<(usize, Self)> {
        let roster = Roster { loaders: run.config.loaders.count, workers };
        let (saved_clock, saved_loaders) = saved.unzip();
        let mut saved_loaders = saved_loaders.unwrap_or_default().into_iter();
        let mut briefings = Vec::new();
        for worker in 0..workers {
            let own = saved_loaders.by_ref().take(roster.loaders_of(worker).len()).collect();
            let saved_clock = saved_clock.clone();
            briefings.push((
                worker,
                Self {
                    is_dealt: run.deals(),
                    reads_topic: run.config.reads_topic(),
                    saved_clock,
                    saved_loaders: own,
                },
            ));
        }
        briefings
    }
}

/// What a reader tells all loaders of its input.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct InputFacts {
    edges: Option<u64>,
    vertices: Option<u64>,
    is_adjacency: bool,
    is_repeatable: bool,
    is_live: bool,
}

/// A worker's loaders, ready to start.
pub(super) struct Opened {
    pub crew: Crew,
    /// The ids of the vertices as placed edges number them, if this worker has a loader.
    pub names: SharedNames,
    pub first_loader: FirstLoader,
}

/// What the report says of loader 0.
#[derive(Clone, Copy, Default)]
pub(super) struct FirstLoader {
    pub can_resume: bool,
    pub sized_by: Option<SizedBy>,
}

/// Opens the loaders of `worker`. Every worker must call it, since they tell each other their sizes.
pub(super) fn open(
    run: &RunContext,
    briefing: Briefing,
    worker: &mut Worker,
    failure: &Failure,
) -> Result<Opened> {
    let (config, is_dealt) = (&run.config, briefing.is_dealt);
    let roster = Roster { loaders: config.loaders.count, workers: worker.peers() };
    let readers = if is_dealt { 1 } else { roster.loaders };
    let mut setup = config.setup(&run.resources);

    let mut seats = Vec::new();
    let mut news = Vec::new();
    let mut saved_loaders = briefing.saved_loaders.into_iter();
    for index in roster.loaders_of(worker.index()) {
        let saved = saved_loaders.next();
        let mut input = None;
        if index < readers {
            let opened = open_input(run, &setup, Share { index, count: readers }, saved.as_ref())?;
            let facts = InputFacts::of(&opened, &setup);
            news.extend(roster.hosts().map(|host| (host, facts)));
            input = Some(opened);
        }
        seats.push((index, input, saved));
    }
    let facts = exchange(worker, failure, news)?;
    let division = if is_dealt {
        Division::Dealt
    } else if briefing.reads_topic {
        Division::Streams
    } else {
        Division::Shares(facts.iter().map(|share| share.edges.unwrap_or(0)).collect())
    };
    learn(&mut setup, &facts, run);

    let mut loaders = Vec::new();
    let mut first_loader = FirstLoader::default();
    for (index, input, saved) in seats {
        setup.stream.names = match &input {
            Some(input) if setup.stream.changes.is_none() => input.stream.names().clone(),
            // If edges can leave, it is the loader that numbers the vertices.
            _ => SharedNames::default(),
        };
        let seat = Seat {
            index,
            count: roster.loaders,
            mode: config.loaders.mode,
            division: division.clone(),
        };
        let round_size = RoundSize::of(&seat, setup.stream.sizes.edges);
        let mut loader = Loader::new(&config.partitioner, &setup, seat)?;
        if let Some(saved) = saved {
            loader.restore(saved.piece("loader")?)?;
        }
        let can_resume = loader.placer().can_resume();
        if loaders.is_empty() {
            let sized_by = input.as_ref().and_then(|input| input.stream.sizing().by);
            first_loader = FirstLoader { can_resume, sized_by };
        }
        let keeps_bookmarks = can_resume && config.checkpoints.folder.is_some();
        loaders.push((
            loader,
            input.map(|input| {
                input.into_reader(
                    config,
                    &setup,
                    round_size,
                    keeps_bookmarks,
                    run.meters_of_input(),
                )
            }),
        ));
    }

    let mut timing = config.timing();
    if first_loader.can_resume && config.checkpoints.folder.is_some() {
        timing.checkpoint_every = config.checkpoints.every;
    }
    let loading = Loading {
        roster,
        is_dealt,
        timing,
        reports_windows: config.windows.is_some(),
        sends_ids: config.dataflow().is_some_and(|dataflow| dataflow.reads_ids),
        job_follows_changes: setup.stream.changes.is_some_and(|rules| rules.is_followed),
        reads_topic: briefing.reads_topic,
    };
    let names = loaders.first().map(|(loader, _)| loader.names().clone()).unwrap_or_default();
    Ok(Opened {
        crew: Crew { loading, loaders, saved_clock: briefing.saved_clock },
        names,
        first_loader,
    })
}

fn open_input(
    run: &RunContext,
    setup: &Setup,
    share: Share,
    saved: Option<&State>,
) -> Result<OpenInput> {
    let (config, scratch) = (&run.config, &run.resources.scratch);
    let mut options = config.reading();
    // Each loader notes the lag of its own partitions, so those of one process must not share a figure.
    options.kafka.lag = Lag::default();
    let input = Input::new(&config.inputs, options, scratch)?.share(share);
    let opener = Opener {
        config,
        scratch,
        progress: if share.index == 0 { run.progress.clone() } else { Progress::default() },
        needs: if share == Share::WHOLE {
            config.partitioner.needs(setup)
        } else if config.reads_topic() {
            InputNeeds::Nothing
        } else {
            // The room in the parts is split by the sizes of the shares.
            InputNeeds::Edges
        },
        spilled: run.spilled.as_ref().filter(|_| share == Share::WHOLE),
    };
    opener.open(input, saved)
}

impl InputFacts {
    fn of(input: &OpenInput, setup: &Setup) -> Self {
        let Sizes { edges, vertices } = input.stream.sizing().sizes;
        Self {
            edges,
            vertices,
            is_adjacency: input.stream.is_adjacency(),
            is_repeatable: input.stream.is_repeatable(),
            is_live: setup.stream.is_live,
        }
    }
}

/// Adds to `setup` what the readers have found.
fn learn(setup: &mut Setup, readers: &[InputFacts], run: &RunContext) {
    let (config, stream) = (&run.config, &mut setup.stream);
    let Some(first) = readers.first() else { return };
    // If edges can leave, the records do not count them.
    if !config.options.edges_can_leave() {
        stream.sizes.edges = readers.iter().map(|reader| reader.edges).sum();
    }
    if let [only] = readers {
        stream.sizes.vertices = only.vertices;
        stream.is_adjacency = only.is_adjacency;
    }
    stream.is_repeatable = first.is_repeatable;
    // Such windows close as the stream passes, so the partitioner must keep up with it if it can.
    let must_keep_up = config.tumbling_window().is_some() || config.options.edges_can_leave();
    stream.is_live = first.is_live || (must_keep_up && config.partitioner.is_incremental());
}
