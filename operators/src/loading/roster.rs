//! Which worker runs which loader.

use std::ops::Range;

/// Loader l of L runs on worker ⌊l·workers/L⌋, so loader 0 is always on worker 0.
#[derive(Clone, Copy, Debug)]
pub struct Roster {
    /// The number of loaders, L.
    pub loaders: usize,
    /// The number of workers in all processes.
    pub workers: usize,
}

impl Roster {
    /// The worker that runs `loader`.
    pub fn host_of(self, loader: usize) -> usize {
        loader * self.workers / self.loaders
    }

    /// The loaders that `worker` runs.
    pub fn loaders_of(self, worker: usize) -> Range<usize> {
        let first = |worker: usize| (worker * self.loaders).div_ceil(self.workers);
        first(worker)..first(worker + 1)
    }

    /// The workers that run a loader.
    pub fn hosts(self) -> impl Iterator<Item = usize> {
        (0..self.workers).filter(move |&worker| !self.loaders_of(worker).is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_loader_has_one_host() {
        for (loaders, workers) in
            (1..12).flat_map(|loaders| (1..12).map(move |workers| (loaders, workers)))
        {
            let roster = Roster { loaders, workers };
            let listed = roster
                .hosts()
                .flat_map(|host| roster.loaders_of(host).map(move |loader| (loader, host)));
            assert!(listed.eq((0..loaders).map(|loader| (loader, roster.host_of(loader)))));
        }
    }
}
