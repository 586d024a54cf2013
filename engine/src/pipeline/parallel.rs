//! Several loaders, each of which reads its own share of the input.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use streamcut_graph::read::{Demand, EdgeStream, Input, Isolated, Progress, ReadOptions};
use streamcut_graph::{Error, Result, Warning};
use streamcut_operators::loaders::{Build, Ended, Loaders, Share, loaders_of};
use streamcut_operators::{Failure, Feed, Routed, Throttle, Time};
use streamcut_partitioners::{Loader, Setup};
use timely::dataflow::{Scope, Stream};
use timely::worker::Worker;

use super::results::Placement;
use crate::{Config, report};

/// What a loader tells loader 0 of its share.
#[derive(Clone, Default, Serialize, Deserialize)]
struct ShareReport {
    input: report::Input,
    warnings: Vec<Warning>,
}

pub(super) struct Parallel {
    config: Config,
    setup: Setup,
    shares: Vec<Share>,
    /// How the first share was sized.
    sizing: (u32, Option<&'static str>),
    ended: Rc<RefCell<Ended>>,
}

impl Parallel {
    /// Opens and counts the shares of this worker's loaders.
    pub fn open(
        config: &Config,
        setup: &Setup,
        worker: &Worker,
        progress: &Progress,
    ) -> Result<Self> {
        let count = config.loaders.map_or(1, |(count, _)| count);
        let (mut shares, mut sizing) = (Vec::new(), None);
        for index in loaders_of(worker.index(), worker.peers(), count) {
            let input =
                Input::new(&config.inputs, config.reading(), &setup.scratch)?.share(index, count);
            let stream = EdgeStream::open(
                input,
                Demand::Edges,
                if index == 0 { progress.clone() } else { Progress::default() },
            )?;
            sizing.get_or_insert((stream.passes(), stream.sized_by()));
            shares.push(share(stream, &config.read));
        }
        Ok(Self {
            config: config.clone(),
            setup: setup.clone(),
            shares,
            sizing: sizing.unwrap_or_default(),
            ended: Rc::default(),
        })
    }

    pub fn load<'scope>(
        &mut self,
        scope: Scope<'scope, Time>,
        throttle: &Throttle,
        failure: &Failure,
    ) -> Stream<'scope, Time, Routed> {
        let ((count, mode), spec, setup) = (
            self.config.loaders.unwrap_or_default(),
            self.config.partitioner.clone(),
            self.setup.clone(),
        );
        let build: Build = Box::new(move |index, edges| {
            // The outputs read the names of loader 0; every other has its own copy.
            let mut own = setup.clone();
            own.names = if index == 0 { own.names } else { Default::default() };
            Loader::new(&spec, &own, mode, index, edges)
        });
        let placed;
        (placed, self.ended) =
            scope.load(std::mem::take(&mut self.shares), count, build, throttle, failure);
        placed
    }

    /// Gives the vertices that have no edge, once the input has ended. Only `--id-range` makes any.
    pub fn isolated(&self) -> impl Fn() -> Isolated + use<> {
        let (range, names) = (self.config.read.id_range, self.setup.names.clone());
        move || {
            range
                .map(|count| Isolated::in_id_range(count, names.read().len() as u64))
                .unwrap_or_default()
        }
    }

    /// On the worker of loader 0, what all loaders found.
    pub fn finish(self) -> Result<Option<Placement>> {
        let Ended { loader, findings } = self.ended.take();
        let Some(mut loader) = loader else { return Ok(None) };
        let (mut quality, isolated) = (loader.quality(), self.isolated()());
        let mut input = report::Input {
            vertices: self.setup.names.read().len() as u64,
            isolated_vertices: isolated.count(),
            ..Default::default()
        };
        for (share, held) in findings {
            let share: ShareReport = serde_json::from_str(&share)
                .map_err(|cause| Error::failed(format!("a loader's report is damaged: {cause}")))?;
            input.edges += share.input.edges;
            input.self_loops += share.input.self_loops;
            input.dropped += share.input.dropped;
            input.skipped_lines += share.input.skipped_lines;
            for note in share.input.read_as {
                if !input.read_as.contains(&note) {
                    input.read_as.push(note);
                }
            }
            for warning in share.warnings {
                self.config.read.warnings.add(warning)?;
            }
            quality.max_held_edges += held;
        }
        let (passes, sized_by) = self.sizing;
        Ok(Some(Placement {
            input,
            isolated,
            quality,
            owners: None,
            passes,
            sized_by,
            recovery: Vec::new(),
            window_log: None,
        }))
    }
}

fn share(stream: EdgeStream, options: &ReadOptions) -> Share {
    let found = Arc::new(OnceLock::new());
    let read = Arc::clone(&found);
    let (warnings, has_id_range) = (options.warnings.clone(), options.id_range.is_some());
    Share {
        edges: stream.sizes().edges.unwrap_or_default(),
        names: stream.names().clone(),
        findings: Box::new(move || {
            serde_json::to_string(&read.get()).expect("a report is plain data")
        }),
        producer: Box::new(move |send| {
            let census = stream.play("partitioning", &mut |batch| send(Feed::Edges(batch)))?;
            if census.isolated.count() > 0 && !has_id_range {
                return Err(Error::failed(
                    "the input has isolated vertices, which --loaders would lose; \
                     use one loader, --id-range or --isolated drop",
                ));
            }
            found.get_or_init(|| ShareReport {
                input: report::Input::new(&census),
                warnings: warnings.list(),
            });
            Ok(())
        }),
    }
}
