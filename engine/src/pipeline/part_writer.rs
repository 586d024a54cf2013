//! With several loaders in a cluster, each worker writes the files of the parts that it holds.

use std::cell::RefCell;
use std::rc::Rc;

use streamcut_graph::Result;
use streamcut_graph::ids::{IdTable, Names, SharedNames};

use streamcut_operators::{
    Failure, Route, Routed, Throttle, Time, exchange, step_to_end, worker_of,
};
use streamcut_partitioners::Resources;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::{Input, Operator};
use timely::worker::Worker;

use crate::config::Config;
use crate::placement::PartFiles;

const IDS_A_MESSAGE: usize = 1 << 14;

pub(super) struct PartWriter {
    files: Rc<RefCell<Option<PartFiles>>>,
    parts: usize,
}

impl PartWriter {
    pub fn open(config: &Config, resources: &Resources) -> Result<Option<Self>> {
        let split = config.exports.split.as_ref().filter(|_| config.workers_write_parts());
        let Some(path) = split else { return Ok(None) };
        let files = PartFiles::open(
            path,
            &config.exports.split_as,
            config.parts,
            &config.writing(resources),
        )?;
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
        let names = share_names(worker, names, failure)?;
        let holds = |part| worker_of(part, self.parts, workers) == own;
        let files = self
            .files
            .take()
            .map(|files| files.finish_share(&mut &*names.read(), holds))
            .transpose()?;
        // With nothing to send, this only waits for the others.
        exchange::<()>(worker, failure, [])?;
        if let Some(files) = files {
            files.publish()?;
        }
        Ok(())
    }
}

/// The `names` of worker 0, on every worker.
fn share_names(worker: &mut Worker, names: &SharedNames, failure: &Failure) -> Result<SharedNames> {
    // A worker that has a loader knows them too, and is told nothing new.
    let mut ids =
        IdTable::new(if worker.index() == 0 { Default::default() } else { names.clone() });
    let mut input = worker.dataflow::<Time, _, _>(|scope| {
        let (input, slices) = scope.new_input::<Vec<(u64, Names)>>();
        // Messages from one sender arrive in order, so the vertices get the same numbers.
        slices.sink(Exchange::new(|(to, _): &(u64, Names)| *to), "Names", move |(input, _)| {
            input.for_each(|_, slices| {
                for id in slices.iter().flat_map(|(_, slice)| slice.iter()) {
                    ids.intern(id);
                }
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
    step_to_end(worker, failure, || Ok(()))?;
    Ok(names.clone())
}
