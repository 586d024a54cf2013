use std::hint::black_box;
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Instant;

use streamcut_graph::{Error, Result};

use crate::cli::publish::print;

/// Measure this machine, and print its entry for a --machines file
///
/// Memory is in 4-byte words, so a vertex takes 1 and an edge 2. Costs are in nanoseconds: a
/// multiplication for a vertex, a multiplication and a sum for an edge, and sending one word.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  streamcut machine --gigabits 10 >> cluster.toml")]
pub struct Args {
    /// The speed of this machine's network link [default: measured over loopback]
    #[arg(long, value_name = "RATE")]
    gigabits: Option<std::num::NonZeroU32>,
}

const WORD_BYTES: usize = 4;

impl Args {
    pub fn run(self) -> Result<()> {
        let memory = memory_bytes().ok_or(Error::failed("this system does not tell its memory"))?;
        let network = match self.gigabits {
            Some(rate) => 8.0 * WORD_BYTES as f64 / f64::from(rate.get()),
            None => loopback_cost().map_err(|cause| Error::io("measuring loopback", &cause))?,
        };
        let vertex = cost_of(|value, factor| value * factor);
        let edge = cost_of(|value, factor| value * factor + factor);
        print(&format!(
            "[[machine]]\nmemory = {}\nvertex_cost = {vertex:.3}\nedge_cost = {edge:.3}\n\
             network_cost = {network:.3}\n",
            memory / WORD_BYTES as u64
        ))
    }
}

/// The machine's memory, or its container's if that is less.
fn memory_bytes() -> Option<u64> {
    let read = |path| std::fs::read_to_string(path).ok();
    let total = read("/proc/meminfo")?.split_whitespace().nth(1)?.parse::<u64>().ok()? * 1024;
    let limit = read("/sys/fs/cgroup/memory.max").and_then(|limit| limit.trim().parse().ok());
    Some(total.min(limit.unwrap_or(total)))
}

/// Nanoseconds for one `step` in a chain of them; the best of several tries, to shed noise.
fn cost_of(step: impl Fn(f64, f64) -> f64) -> f64 {
    const STEPS: u32 = 2_000_000;
    let tries = (0..9).map(|_| {
        let (factor, started) = (f64::from(black_box(-1i32)), Instant::now());
        black_box((0..STEPS).fold(black_box(1.5), |value, _| step(value, factor)));
        started.elapsed().as_secs_f64() * 1e9 / f64::from(STEPS)
    });
    tries.fold(f64::MAX, f64::min)
}

/// Nanoseconds a word, when 4 KB blocks are sent to ourselves and received.
fn loopback_cost() -> io::Result<f64> {
    const BLOCKS: usize = 10_000;
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let mut sender = TcpStream::connect(listener.local_addr()?)?;
    let (mut receiver, mut block) = (listener.accept()?.0, [0; 4096]);
    sender.set_nodelay(true)?;
    receiver.set_read_timeout(Some(std::time::Duration::from_secs(5)))?;
    let started = Instant::now();
    for _ in 0..BLOCKS {
        sender.write_all(&block)?;
        receiver.read_exact(&mut block)?;
    }
    Ok(started.elapsed().as_secs_f64() * 1e9 / (BLOCKS * block.len() / WORD_BYTES) as f64)
}
