//! With several loaders in a cluster, each worker writes the files of the parts that it holds.

use std::cell::RefCell;
use std::rc::Rc;

use streamcut_graph::Result;
use streamcut_graph::ids::{IdTable, Names, SharedNames};
use streamcut_graph::write::Finished;
use streamcut_operators::{Failure, Route, Routed, Throttle, Time, worker_of};
use streamcut_partitioners::Setup;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::{Input, Operator, Probe};
use timely::worker::Worker;

use crate::Config;
use crate::placement::PartFiles;

const IDS_A_MESSAGE: usize = 1 << 14;

pub(super) struct PartWriter {
    files: Rc<RefCell<Option<PartFiles>>>,
    parts: usize,
}

impl PartWriter {
    pub fn open(config: &Config, setup: &Setup) -> Result<Option<Self>> {
        let split = config.exports.split.as_ref().filter(|_| config.workers_write_parts());
        let Some((path, ending)) = split else { return Ok(None) };
        let files = PartFiles::open(path, ending, config.parts, &config.writing(setup))?;
        Ok(Some(Self { files: Rc::new(RefCell::new(Some(files))), parts: config.parts }))
    }

    /// Keeps the edges of this worker's parts.
    pub fn collect(
        &self,
        placed: Stream<'_, Time, Routed>,
        throttle: &Throttle,
        failure: &Failure,
    ) {
        let (files, failure) = (Rc::clone(&self.files), failure.clone());
        placed.route(self.parts, true, throttle).sink(Pipeline, "Hold", move |(input, _)| {
            input.for_each(|_, message| {
                if let (Routed::Edges(batch), Some(files)) = (message, &mut *files.borrow_mut()) {
                    failure.guard(files.add(batch));
                }
            });
        });
    }

    /// Writes the files, and publishes them once every worker has written its own.
    pub fn finish(self, worker: &mut Worker, names: &SharedNames, failure: &Failure) -> Result<()> {
        let (own, workers) = (worker.index(), worker.peers());
        share_names(worker, names, failure)?;
        let holds = |part| worker_of(part, self.parts, workers) == own;
        let files =
            self.files.take().map(|files| files.finish_share(&names.read(), holds)).transpose()?;
        worker.dataflow::<Time, _, _>(|scope| _ = scope.new_input::<Vec<()>>().1.probe());
        super::step_to_end(worker, failure, || Ok(()))?;
        files.into_iter().try_for_each(Finished::publish)
    }
}

/// Gives every worker the `names` of worker 0.
fn share_names(worker: &mut Worker, names: &SharedNames, failure: &Failure) -> Result<()> {
    let mut ids =
        IdTable::new(if worker.index() == 0 { Default::default() } else { names.clone() });
    let mut input = worker.dataflow::<Time, _, _>(|scope| {
        let (input, slices) = scope.new_input::<Vec<(u64, Names)>>();
        // Messages from one sender arrive in order, so the vertices get the same numbers.
        slices.sink(Exchange::new(|(to, _): &(u64, Names)| *to), "Names", move |(input, _)| {
            input.for_each(|_, slices| {
                slices.iter().flat_map(|(_, slice)| slice.iter()).for_each(|id| _ = ids.intern(id));
                ids.publish();
            });
        });
        input
    });
    let count = if worker.index() == 0 { names.read().len() } else { 0 };
    for start in (0..count).step_by(IDS_A_MESSAGE) {
        let slice = names.read().slice(start..count.min(start + IDS_A_MESSAGE));
        input.send_batch(&mut (1..worker.peers() as u64).map(|to| (to, slice.clone())).collect());
        worker.step();
    }
    drop(input);
    super::step_to_end(worker, failure, || Ok(()))
}
