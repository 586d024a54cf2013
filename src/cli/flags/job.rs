//! The flags that only some jobs take.

use clap::builder::RangedU64ValueParser;
use streamcut_jobs::{Direction, JobOptions};

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Jobs")]
pub struct JobFlags {
    /// bfs, sssp: the id to start from [default: the smallest]
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    source: Option<String>,

    /// pagerank: the rounds [default: 20]; bfs, sssp: the most edges in a path
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,

    /// pagerank: the chance of following an edge [default: 0.85]
    #[arg(long, value_name = "D", value_parser = chance)]
    damping: Option<f64>,

    /// degrees: the edges that count: in, out or all [default: all]
    #[arg(long, value_name = "WHICH")]
    direction: Option<Direction>,

    /// triangles: estimate them from so many edges, in memory that does not grow with the stream
    #[arg(long, value_name = "EDGES", value_parser = RangedU64ValueParser::<usize>::from(3..=u32::MAX.into()))]
    sample: Option<usize>,

    /// triangles: count those within each window of --fold-every, and then forget its edges
    #[arg(long, conflicts_with = "sample")]
    per_window: bool,

    /// spanner: the most hops between the ends of any edge [default: 3]
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u32).range(1..))]
    stretch: Option<u32>,
}

fn chance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (0.0..=1.0).contains(value))
        .ok_or("expected a number from 0 to 1")
}

impl JobFlags {
    /// `options`, with these flags too.
    pub fn add_to(self, options: JobOptions) -> JobOptions {
        JobOptions {
            source: self.source,
            iterations: self.iterations,
            damping: self.damping,
            direction: self.direction,
            sample: self.sample,
            per_window: self.per_window,
            stretch: self.stretch,
            ..options
        }
    }
}
