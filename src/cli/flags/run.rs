//! The flags of a command that runs the pipeline once.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use streamcut_engine::Config;
use streamcut_graph::units::Every;
use streamcut_graph::{Result, units};
use streamcut_partitioners::Spec;

use super::{PipelineFlags, partitioner_help, parts};

#[derive(clap::Args)]
#[group(skip)]
pub struct RunFlags {
    /// The number of parts, from 1 to 65536
    #[arg(short = 'k', long, value_name = "K", value_parser = parts(), required_unless_present = "machines")]
    parts: Option<usize>,

    /// The partitioner, as NAME[:key=value,...]
    #[arg(short, long, value_name = "SPEC", default_value_t, long_help = partitioner_help())]
    partitioner: Spec,

    /// Write the result: .tsv or .csv, perhaps with .gz or .zst, or .parquet; - is TSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Wait for the last file to grow, until Ctrl-C or SIGTERM
    #[arg(long, help_heading = "Live streams")]
    follow: bool,

    /// The longest that a buffering partitioner may hold an edge of a live stream
    #[arg(long, value_name = "DURATION", value_parser = units::duration, help_heading = "Live streams")]
    max_delay: Option<Duration>,

    /// Keep checkpoints in this folder
    #[arg(long, value_name = "DIR", help_heading = "Recovery")]
    checkpoint: Option<PathBuf>,

    /// How often to write one, in edges or time
    #[arg(
        long,
        value_name = "N|DURATION",
        default_value = "30s",
        requires = "checkpoint",
        help_heading = "Recovery"
    )]
    checkpoint_every: Every,

    /// Go on from the latest checkpoint, if there is one
    #[arg(long, requires = "checkpoint", help_heading = "Recovery")]
    resume: bool,

    #[command(flatten)]
    pub pipeline: PipelineFlags,
}

impl RunFlags {
    pub fn config(&self) -> Result<Config> {
        self.pipeline.config(|config| {
            config.parts = self.parts.unwrap_or(config.parts);
            (config.partitioner, config.output) = (self.partitioner.clone(), self.output.clone());
            (config.read.follow, config.max_delay, config.resume) =
                (self.follow, self.max_delay, self.resume);
            config.checkpoints =
                self.checkpoint.clone().map(|folder| (folder, self.checkpoint_every));
            config.read.stop = config.is_live().then(stop_on_signal).transpose()?;
            Ok(())
        })
    }
}

/// A flag that Ctrl-C or SIGTERM sets. A second signal ends the process at once.
fn stop_on_signal() -> Result<Arc<AtomicBool>> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(signal, 1, Arc::clone(&stop))
            .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&stop)))
            .map_err(|cause| streamcut_graph::Error::io("signals", &cause))?;
    }
    Ok(stop)
}
