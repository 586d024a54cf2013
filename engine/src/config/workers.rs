//! How many threads a run takes if the user does not say.

use streamcut_operators::cluster::Topology;

use super::Config;

/// Each thread has buffers of its own, which the budget does not plan for. So under `--memory` a run
/// takes a thread for each so many bytes, beyond the two that the budget has room for in any case.
const BYTES_A_THREAD: u64 = 64_000_000;

impl Config {
    /// A worker for each core that the process may use, by its affinity and its cgroup's quota.
    pub(crate) fn default_workers(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        match self.read.memory {
            Some(bytes) => cores.min(2 + (bytes / BYTES_A_THREAD) as usize),
            None => cores,
        }
    }

    /// The topology, without workers that were not asked for and would have no part and no loader.
    ///
    /// The partitioner and the writers have threads of their own, and still use all the cores.
    pub(crate) fn useful_topology(&self) -> Topology {
        let mut topology = self.topology.clone();
        if !topology.has_stated_workers {
            let has_work_for_parts = self.job.is_some() || self.workers_write_parts();
            let tasks = self.loaders.count.max(if has_work_for_parts { self.parts } else { 1 });
            topology.workers = topology.workers.min(tasks.div_ceil(topology.processes()));
        }
        topology
    }

    /// The threads that encode output. Under `--memory`, the budget has room for the buffers of two.
    pub fn encoding_threads(&self) -> usize {
        match self.read.memory {
            Some(_) => self.topology.workers.min(2),
            None => self.topology.workers,
        }
    }
}
