//! Lets a caller that must live on, such as a Python interpreter, stop a run and know that its threads are gone.
//!
//! The program needs none of this, since Ctrl-C ends its process. Each thread of a run knows the run's
//! [`Interrupt`], which it has [`inherited`] from the thread that started it. Long computations pass a
//! [`stop_point`] now and then. That unwinds the thread, so that the methods' inner loops need not return errors.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// The steps of a tight loop between two stop points.
const STEPS: usize = 1 << 12;
const POLL: Duration = Duration::from_micros(200);

thread_local! {
    static CURRENT: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

/// The switch that stops one run. Only its maker and the run's threads have it.
#[derive(Default)]
pub struct Interrupt(Arc<Shared>);

#[derive(Default)]
struct Shared {
    is_raised: AtomicBool,
    is_out_of_memory: AtomicBool,
    watchers: Mutex<Vec<Box<dyn FnOnce() + Send>>>,
    /// The system's folder for each of the threads, which is there until the thread has quite ended.
    threads: Mutex<Vec<PathBuf>>,
}

impl Interrupt {
    /// Makes `work`, which is for a new thread, a part of this run.
    pub fn over<T, F: FnOnce() -> T>(&self, work: F) -> impl FnOnce() -> T + use<T, F> {
        let heritage = Heritage(Some(Self(Arc::clone(&self.0))));
        move || {
            heritage.take_up();
            work()
        }
    }

    /// Stops the run.
    pub fn raise(&self) {
        self.0.is_raised.store(true, Ordering::SeqCst);
        let watchers = std::mem::take(&mut *locked(&self.0.watchers));
        watchers.into_iter().for_each(|watcher| watcher());
    }

    /// Whether a thread of the run has been [abandoned](abandon_thread), so that the run will never end by itself.
    pub fn is_out_of_memory(&self) -> bool {
        self.0.is_out_of_memory.load(Ordering::SeqCst)
    }

    /// Waits until all threads of the run have ended, or for `patience`. A thread may be blocked on a pipe.
    pub fn wait_for_threads(&self, patience: Duration) {
        let deadline = Instant::now() + patience;
        let has_threads = || {
            Arc::strong_count(&self.0) > 1 || locked(&self.0.threads).iter().any(|it| it.exists())
        };
        while has_threads() && Instant::now() < deadline {
            std::thread::sleep(POLL);
        }
    }
}

fn locked<T>(value: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    value.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What a thread hands on to the threads that it starts: its run's interrupt, if there is one.
pub struct Heritage(Option<Interrupt>);

impl Heritage {
    /// That of the calling thread.
    pub fn of_this_thread() -> Self {
        Self(CURRENT.with_borrow(|own| own.as_ref().map(|own| Interrupt(Arc::clone(&own.0)))))
    }

    /// Makes the calling thread one of the run's, until it ends.
    pub fn take_up(&self) {
        let Some(Interrupt(shared)) = &self.0 else { return };
        let mut threads = locked(&shared.threads);
        threads.retain(|folder| folder.exists());
        threads.extend(Path::new("/proc/thread-self").canonicalize());
        CURRENT.set(Some(Interrupt(Arc::clone(shared))));
    }
}

/// Makes `work`, which is for a new thread, a part of the calling thread's run.
pub fn inherited<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let heritage = Heritage::of_this_thread();
    move || {
        heritage.take_up();
        work()
    }
}

/// Starts so many `threads` for the calling thread's run. Rayon's global pool would outlive the run, and hang after a fork.
pub fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    let heritage = Heritage::of_this_thread();
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
    let pool = builder.start_handler(move |_| heritage.take_up()).build();
    pool.map_err(|cause| Error::failed(format!("starting threads: {cause}")))
}

/// Calls `watcher` when the calling thread's run is stopped. It can wake threads that are waiting.
pub fn watch(watcher: impl FnOnce() + Send + 'static) {
    if let Some(interrupt) = Heritage::of_this_thread().0 {
        locked(&interrupt.0.watchers).push(Box::new(watcher));
        if interrupt.0.is_raised.load(Ordering::SeqCst) {
            interrupt.raise();
        }
    }
}

/// Unwinds the calling thread if its run has been stopped.
#[inline(never)]
pub fn stop_point() {
    let is_raised = |own: &Interrupt| own.0.is_raised.load(Ordering::Relaxed);
    if CURRENT.with_borrow(|own| own.as_ref().is_some_and(is_raised)) && !std::thread::panicking() {
        std::panic::resume_unwind(Box::new("the run was stopped"));
    }
}

/// For an allocator that has no memory to give: if the calling thread is a run's, tells that and sleeps for ever.
///
/// An allocator must not unwind, and if it returned, the process would be aborted. What the thread holds is lost.
#[cold]
pub fn abandon_thread() {
    let tell = |own: &RefCell<Option<Interrupt>>| {
        own.try_borrow().ok()?.as_ref()?.0.is_out_of_memory.store(true, Ordering::SeqCst);
        Some(())
    };
    if CURRENT.try_with(tell) == Ok(Some(())) {
        loop {
            std::thread::sleep(Duration::from_secs(3600));
        }
    }
}

/// A [`stop_point`] for a tight loop, which counts its steps in `step`.
#[inline(always)]
pub fn stop_point_in(step: usize) {
    if step.is_multiple_of(STEPS) {
        stop_point();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;

    #[test]
    fn it_stops_the_threads_of_its_own_run_and_no_others() {
        let (interrupt, (tell, told)) = (Interrupt::default(), channel());
        let run = std::thread::spawn(interrupt.over(move || {
            let woken = tell.clone();
            watch(move || woken.send("woken").unwrap());
            thread_pool(2).unwrap().install(move || {
                tell.send("running").unwrap();
                loop {
                    stop_point();
                }
            })
        }));
        assert_eq!(told.recv(), Ok("running"));
        interrupt.raise();
        stop_point();
        interrupt.wait_for_threads(Duration::from_secs(60));
        assert_eq!(told.try_recv(), Ok("woken"));
        assert_eq!(Arc::strong_count(&interrupt.0), 1);
        assert!(run.is_finished() && run.join().is_err());
    }
}
