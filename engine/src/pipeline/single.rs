//! One loader, on worker 0: its input, its partitioner, and their checkpoints.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::{Census, EdgeStream, Input, Isolated, Progress};
use streamcut_graph::{Error, Part, Result};
use streamcut_operators::{Feed, Producer, Routed, Stage};
use streamcut_partitioners::{Placer, Setup};

use super::SpilledInput;
use super::results::{Flow, Placement};
use super::window_log::WindowLog;
use crate::checkpoint::journal::Journal;
use crate::checkpoint::{Checkpoint, Identity, Store};
use crate::feeder::Feeder;
use crate::{Config, report};

pub(super) struct Single {
    stream: Arc<EdgeStream>,
    /// With the number of late edges.
    census: Arc<OnceLock<(Census, u64)>>,
    stage: Rc<RefCell<Stage>>,
    store: Option<Store>,
    resumed: Option<Checkpoint>,
    recovery: Vec<String>,
    windows: Option<WindowLog>,
}

impl Single {
    pub fn open(
        config: &Config,
        setup: &Setup,
        progress: &Progress,
        spilled: Option<&SpilledInput>,
    ) -> Result<Self> {
        let input = Input::new(&config.inputs, config.reading(), &setup.scratch)?;
        let (sizes, demand) = (input.file_sizes(), config.partitioner.demand(setup));
        let stream =
            match spilled.map(|spilled| spilled.stream(&input, progress)).transpose()?.flatten() {
                Some(stream) => stream,
                None => Arc::new(EdgeStream::open(input, demand, progress.clone())?),
            };

        let mut setup = setup.clone();
        (setup.sizes, setup.names, setup.is_adjacency) =
            (stream.sizes(), stream.names().clone(), stream.is_adjacency());
        // Such windows close as the stream passes, so the partitioner must keep up with it if it can.
        let (is_tumbling, keeps_up) =
            (config.tumbling_window().is_some(), config.partitioner.is_incremental());
        setup.is_live |= (is_tumbling || config.options.deletions) && keeps_up;
        setup.sizes.edges.take_if(|_| config.options.deletions);
        setup.is_repeatable = stream.is_repeatable();
        let (fold_every, max_delay) = config.timing();
        let mut stage =
            Stage::new(Placer::new(&config.partitioner, &setup)?, fold_every, max_delay);
        if is_tumbling && !keeps_up {
            stage.defer_windows();
        }
        stage.closed = config.windows.as_ref().map(|_| Default::default());
        let windows = config
            .windows
            .as_deref()
            .map(|path| WindowLog::open(path, config.resume, &config.writing(&setup)));
        let (stage, windows) = (Rc::new(RefCell::new(stage)), windows.transpose()?);
        let mut single = Self {
            stream,
            census: Arc::default(),
            stage,
            store: None,
            resumed: None,
            recovery: Vec::new(),
            windows,
        };
        if let Some((folder, _)) = &config.checkpoints {
            single.recover(Store::open(folder, identity(config, &setup, &sizes))?, config)?;
        }
        Ok(single)
    }

    fn recover(&mut self, mut store: Store, config: &Config) -> Result<()> {
        self.resumed =
            config.resume.then(|| store.recover(&mut self.recovery)).transpose()?.flatten();
        if self.resumed.is_none() {
            store.prune(None)?;
        }
        let mut stage = self.stage.borrow_mut();
        let Some(state) = stage.state() else {
            self.recovery.push(format!(
                "{} keeps no checkpoints, and always starts from the beginning",
                config.partitioner
            ));
            return Ok(());
        };
        self.store = Some(store);
        let Some(mut bytes) = self.resumed.as_ref().map(|checkpoint| &checkpoint.stage[..]) else {
            return Ok(());
        };
        let loaded = state.into_iter().try_for_each(|value| value.restore(&mut bytes));
        loaded.ok_or(Error::failed("cannot resume: the checkpoint's partitioner is not this one"))
    }

    pub fn names(&self) -> SharedNames {
        self.stream.names().clone()
    }

    /// Gives the vertices that have no edge, once the input has ended.
    pub fn isolated(&self) -> impl Fn() -> Isolated + use<> {
        let census = Arc::clone(&self.census);
        move || census.get().map(|found| found.0.isolated.clone()).unwrap_or_default()
    }

    /// The journal of a placement that has checkpoints.
    pub fn journal(&self, config: &Config) -> Result<Option<Journal>> {
        let end = self.resumed.as_ref().map(|checkpoint| checkpoint.journal).unwrap_or_default();
        self.store
            .as_ref()
            .filter(|_| config.job.is_none())
            .map(|store| Journal::open(store.journal_path(), end))
            .transpose()
    }

    pub fn start(&self, config: &Config) -> (Producer, Rc<RefCell<Stage>>) {
        let (stream, census, passes) =
            (Arc::clone(&self.stream), Arc::clone(&self.census), config.partitioner.passes());
        let every = self.store.as_ref().and(config.checkpoints.as_ref()).map(|(_, every)| *every);
        let mut feeder = Feeder::new(
            self.names(),
            config.tumbling_window(),
            every,
            self.resumed.as_ref().map(|found| found.position),
        );
        let producer: Producer = Box::new(move |send| {
            for _ in 1..passes {
                stream.play("surveying", &mut |batch| send(Feed::Edges(batch)))?;
                send(Feed::EndOfPass)?;
            }
            let found = stream.play("partitioning", &mut |batch| feeder.feed(batch, send))?;
            census.get_or_init(|| (found, feeder.late_edges));
            feeder.finish()
        });
        (producer, Rc::clone(&self.stage))
    }

    /// Gives the dataflow the state that it had at the checkpoint.
    pub fn restore(&mut self, flow: &mut Flow) {
        self.stage.borrow_mut().restoring = match (self.resumed.take(), flow) {
            (Some(checkpoint), Flow::Job(running)) => running.restore(checkpoint.summaries),
            (Some(_), Flow::Placement(_)) => vec![Routed::Restore(Part(0), Vec::new())],
            (None, _) => Vec::new(),
        };
    }

    /// Between two steps of the dataflow: reports closed windows, and writes a checkpoint that is ready.
    pub fn attend(&mut self, flow: &mut Flow) -> Result<()> {
        let mut stage = self.stage.borrow_mut();
        if let (Flow::Job(running), Some(log), Some(closed)) =
            (&mut *flow, &mut self.windows, &mut stage.closed)
        {
            while let Some((interim, covered)) =
                running.next_window().and_then(|found| Some((found, closed.pop_front()?)))
            {
                log.write(covered, interim)?;
            }
        }
        let (Some(position), Some(store)) = (stage.paused, &mut self.store) else { return Ok(()) };
        let saved = match flow {
            Flow::Job(running) => {
                running.save(stage.window()).map(|summaries| (summaries, Default::default()))
            }
            Flow::Placement(marked) => marked.take().map(|mark| (Default::default(), mark)),
        };
        if let Some((summaries, journal)) = saved {
            let mut bytes = Vec::new();
            stage.state().into_iter().flatten().for_each(|value| value.save(&mut bytes));
            store.write(&Checkpoint {
                identity: store.identity.clone(),
                position,
                stage: bytes,
                summaries,
                journal,
            })?;
            stage.go_on();
        }
        Ok(())
    }

    pub fn finish(self, config: &Config) -> Result<Placement> {
        let (census, late_edges) = self.census.get().expect("the reader ended without an error");
        let placer = &self.stage.borrow().placer;
        let quality = placer.quality(census.isolated.count());
        let mut input = report::Input { late_edges: *late_edges, ..report::Input::new(census) };
        if let Some(deletion_counts) = placer.deletion_counts() {
            input = input.left_by(deletion_counts, quality.vertices);
            // Within a stated range, a vertex that has lost its last edge is still a vertex.
            if let Some(count) = config.read.id_range {
                input.isolated_vertices = count - quality.vertices;
            }
        }
        Ok(Placement {
            input,
            isolated: census.isolated.clone(),
            quality,
            owners: placer.owners(0).map(Iterator::collect),
            passes: self.stream.passes(),
            sized_by: self.stream.sized_by(),
            recovery: self.recovery,
            window_log: self.windows.map(WindowLog::finish).transpose()?,
        })
    }
}

fn identity(config: &Config, setup: &Setup, file_sizes: &[u64]) -> Identity {
    let own = [
        ("the input's size in bytes", format!("{file_sizes:?}")),
        ("the input's number of edges", format!("{:?}", setup.sizes.edges)),
        ("--time-column", format!("{:?}", config.read.time_column)),
        ("writing a placement", (config.job.is_none() && config.has_outputs()).to_string()),
    ];
    config
        .shared_settings()
        .into_iter()
        .chain(own)
        .map(|(name, value)| (name.into(), value))
        .collect()
}
