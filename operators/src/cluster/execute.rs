//! Runs a function on every worker, and gives the result of the first or the job's first error.

use std::any::Any;
use std::thread;
use std::time::Duration;

use crossbeam_channel::unbounded;
use streamcut_graph::interrupt::{self, Heritage, inherited};
use streamcut_graph::{Error, Meters, Result};
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::{AllocatorBuilder, ProcessBuilder};
use timely::communication::{Config, Hooks};
use timely::worker::Worker;

use super::Topology;
use super::connect::connect;
use crate::Failure;

/// How long a failed job waits for its threads, one of which may be deep in a long computation.
const WIND_DOWN: Duration = Duration::from_secs(2);

/// Runs `work` on each worker of this process, and gives their results in order.
///
/// Processes whose `settings` differ refuse each other. The `meters` count what this one sends.
pub fn execute<T: Send + 'static>(
    topology: &Topology,
    settings: &[(&str, String)],
    meters: &Meters,
    work: impl Fn(&mut Worker, &Failure) -> Result<T> + Send + Sync + 'static,
) -> Result<Vec<T>> {
    topology.check()?;
    let failure = Failure::default();
    let (sender, outcomes) = unbounded();
    let alarm = sender.clone();
    failure.watch(move |_| _ = alarm.send(None));
    let stopped = failure.clone();
    interrupt::watch(move || stopped.raise(Error::failed("the run was interrupted")));

    let (allocators, network) = allocate(topology, settings, meters, &failure)?;
    let (watched, heritage) = (failure.clone(), Heritage::of_this_thread());
    let workers =
        timely::execute::execute_from(allocators, network, Default::default(), move |worker| {
            heritage.take_up();
            let thread = thread::current();
            watched.watch(move |_| thread.unpark());
            let result = watched.contain(|| work(worker, &watched));
            for id in worker.installed_dataflows() {
                worker.drop_dataflow(id);
            }
            result
        });
    let workers = workers.map_err(|cause| Error::failed(format!("starting workers: {cause}")))?;
    thread::spawn(inherited(move || {
        let results = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| workers.join()));
        let results = results.ok().and_then(|all| all.into_iter().map(|one| one.ok()?).collect());
        sender.send(results)
    }));

    let results = outcomes.recv().ok().flatten();
    if let Err(error) = failure.check() {
        let _ = outcomes.recv_timeout(WIND_DOWN);
        return Err(error);
    }
    results.ok_or_else(|| Error::failed("a thread of the job panicked"))
}

fn allocate(
    topology: &Topology,
    settings: &[(&str, String)],
    meters: &Meters,
    failure: &Failure,
) -> Result<(Vec<AllocatorBuilder>, Box<dyn Any + Send>)> {
    let Topology { workers, process, .. } = *topology;
    if topology.processes() == 1 {
        let config = if workers == 1 { Config::Thread } else { Config::Process(workers) };
        return config.try_build().map_err(Error::failed);
    }
    let (links, workers) = connect(topology, settings, meters, failure)?;
    let hooks = Hooks::default();
    let local = ProcessBuilder::new_typed_vector(workers, hooks.refill.clone(), None);
    let (builders, guard) =
        initialize_networking_from_sockets(local, links, process, workers, hooks)
            .map_err(|cause| Error::io("starting the network threads", &cause))?;
    Ok((builders.into_iter().map(AllocatorBuilder::Tcp).collect(), Box::new(guard)))
}
