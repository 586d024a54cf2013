//! The memory that a process may use, and who is using it.
//!
//! What is known beforehand is *reserved*: the program itself, and a share for each stage that can
//! work within any size by using the disk. The rest is *available* to what grows with the graph,
//! which *claims* it as it grows.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::Error;
use crate::units::show_size;

/// The budget of a process unless the user gives one: a constant, so that a result does not depend
/// on the machine.
const DEFAULT_BYTES: u64 = 4_000_000_000;

/// The program, its threads, and the batches and buffers between them.
const PROGRAM_BYTES: u64 = 16_000_000;

/// A [share](Budget::share) is one part in this many of the budget.
const SHARES: u64 = 8;

/// The budget of one process. Clones share the claims.
#[derive(Clone, Debug)]
pub struct Budget {
    stated: Option<u64>,
    reserved_bytes: u64,
    reserved_shares: u64,
    claimed: Arc<AtomicU64>,
    turn: Arc<Mutex<()>>,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(None)
    }
}

impl Budget {
    /// A budget of as many bytes as the user has `stated`, or else the default.
    pub fn new(stated: Option<u64>) -> Self {
        Self {
            stated,
            reserved_bytes: PROGRAM_BYTES,
            reserved_shares: 0,
            claimed: Arc::default(),
            turn: Arc::default(),
        }
    }

    /// Sets so many `bytes` aside, for buffers of a fixed size.
    pub fn reserve_bytes(&mut self, bytes: u64) {
        self.reserved_bytes += bytes;
    }

    /// Sets one [`share`](Self::share) aside.
    pub fn reserve_share(&mut self) {
        self.reserved_shares += 1;
    }

    /// The whole budget, in bytes.
    pub fn total(&self) -> u64 {
        self.stated.unwrap_or(DEFAULT_BYTES)
    }

    /// Whether the user has set it. Only then is a run refused because it does not fit.
    pub fn is_stated(&self) -> bool {
        self.stated.is_some()
    }

    /// The bytes for a stage that spills what does not fit, such as the search for repeats.
    pub fn share(&self) -> u64 {
        self.total() / SHARES
    }

    /// The bytes that are not reserved.
    pub fn available(&self) -> u64 {
        (self.total() - self.reserved_shares * self.share()).saturating_sub(self.reserved_bytes)
    }

    /// The bytes that are neither reserved nor claimed.
    pub fn spare(&self) -> u64 {
        self.available().saturating_sub(self.claimed())
    }

    /// The bytes that all claims add up to.
    pub fn claimed(&self) -> u64 {
        self.claimed.load(Ordering::Relaxed)
    }

    /// A claim, which starts at nothing.
    pub fn claim(&self) -> Claim {
        Claim { bytes: 0, all: Arc::clone(&self.claimed) }
    }

    /// Waits for this thread's turn at work whose memory is planned for only one thread at a time.
    pub fn take_turn(&self) -> MutexGuard<'_, ()> {
        self.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Fails if a stage that has a [`share`](Self::share) needs more `bytes` for `what` than that and
    /// all that is spare.
    pub fn check_share(&self, what: &str, bytes: u64) -> Result<(), Error> {
        let needed = self.claimed() + bytes.saturating_sub(self.share());
        if bytes <= self.share() || self.admits(needed) {
            return Ok(());
        }
        Err(self.too_small(what, needed, Extent::SoFar))
    }

    /// The smallest budget in which so many `bytes` would be available.
    pub fn needed_for(&self, bytes: u64) -> u64 {
        ((bytes + self.reserved_bytes) * SHARES).div_ceil(SHARES - self.reserved_shares)
    }

    /// The smallest budget that is kept: what is reserved, and room for a small graph.
    ///
    /// A smaller one still sizes the shares, so it is not refused, and the run gives a warning.
    pub fn smallest_kept(&self) -> u64 {
        self.needed_for(SMALL_GRAPH_BYTES)
    }

    /// Whether a run that needs so many `bytes` besides what is reserved may go on.
    pub fn admits(&self, bytes: u64) -> bool {
        !self.is_stated() || bytes <= self.available().max(SMALL_GRAPH_BYTES)
    }

    /// Whether a run that has proved not to fit may take so many more `bytes` to read on, and so find
    /// the budget that would do. A large graph is refused sooner, with the least that it takes.
    pub fn allows_for_measuring(&self, bytes: u64) -> bool {
        bytes <= (self.total() / 2).max(MEASURING_BYTES)
    }

    /// The error of a run that needs so many `bytes` for `what`, such as "1000 vertices".
    pub fn too_small(&self, what: &str, bytes: u64, extent: Extent) -> Error {
        let (given, needed) = (show_size(self.total()), show_size(self.needed_for(bytes)));
        Error::failed(match extent {
            Extent::Whole => {
                format!("--memory {given} cannot hold the {what}; it takes --memory {needed}")
            }
            Extent::SoFar => format!(
                "--memory {given} cannot hold the {what} so far; it takes at least --memory {needed}"
            ),
        })
    }
}

/// What any run may take to measure the rest of its input.
const MEASURING_BYTES: u64 = 128_000_000;

/// What the smallest budget leaves for the graph.
const SMALL_GRAPH_BYTES: u64 = 4_000_000;

/// How much of the input a need for memory is known for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// All of it, so the budget that is named will do.
    Whole,
    /// Only what has been read.
    SoFar,
}

/// The memory that one part of a run is using. Dropping it gives that back.
#[derive(Debug)]
pub struct Claim {
    bytes: u64,
    all: Arc<AtomicU64>,
}

impl Claim {
    /// Says that so many `bytes` are in use now.
    pub fn set(&mut self, bytes: u64) {
        // Adding the wrapped difference subtracts, if the claim has shrunk.
        self.all.fetch_add(bytes.wrapping_sub(self.bytes), Ordering::Relaxed);
        self.bytes = bytes;
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.set(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_budget_that_an_error_names_admits_the_run() {
        for shares in 0..4 {
            let reserving = |total| {
                let mut budget = Budget::new(Some(total));
                for _ in 0..shares {
                    budget.reserve_share();
                }
                budget
            };
            let needed = reserving(30_000_000).needed_for(77_777_777);
            assert!(reserving(needed).admits(77_777_777));
            assert!(!reserving(needed - 16).admits(77_777_777));
        }
    }

    #[test]
    fn claims_add_up_and_are_given_back() {
        let budget = Budget::new(Some(PROGRAM_BYTES + 100));
        let (mut first, mut second) = (budget.claim(), budget.clone().claim());
        first.set(70);
        first.set(40);
        second.set(25);
        assert_eq!(budget.spare(), 35);
        drop(first);
        assert_eq!(budget.spare(), 75);
    }
}
