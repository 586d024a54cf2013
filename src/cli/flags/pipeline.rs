//! What the program adds to the settings of a command that runs the pipeline: `launch` and signals.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use streamcut_engine::Config;
use streamcut_graph::{Error, Result};

use super::table::{Flags, Tables};
use crate::cli::launch;

#[derive(clap::Args)]
#[group(skip)]
pub struct PipelineFlags<T: Tables> {
    #[command(flatten)]
    flags: Flags<T>,

    /// Set by launch, as PROCESS/ADDRESS,...
    #[arg(long, hide = true, conflicts_with = "hosts")]
    launched: Option<String>,
}

impl<T: Tables> PipelineFlags<T> {
    /// The configuration of one run. If that is live, a signal ends its input.
    pub fn config_of_run(&self) -> Result<Config> {
        let mut config = self.flags.config()?;
        if config.is_live() {
            config.read.stop = Some(stop_on_signal()?);
        }
        self.complete(config)
    }

    /// The configuration of runs that each read their input to its end.
    pub fn config_of_sweep(&self) -> Result<Config> {
        self.complete(self.flags.config()?)
    }

    fn complete(&self, mut config: Config) -> Result<Config> {
        if let Some((process, addresses)) =
            self.launched.as_ref().and_then(|text| text.split_once('/'))
        {
            let topology = &mut config.topology;
            topology.process =
                process.parse().map_err(|_| Error::usage("--launched is set by launch"))?;
            for address in addresses.split_terminator(',') {
                topology.hosts.push(address).map_err(Error::usage)?;
            }
            let secret = launch::attach(config.read.stop.clone())?;
            topology.secret = (!topology.insecure).then_some(secret);
        }
        self.flags.settings.warn_of_slips(&config)?;
        Ok(config)
    }
}

/// A flag that Ctrl-C or SIGTERM sets. A second signal ends the process at once.
fn stop_on_signal() -> Result<Arc<AtomicBool>> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(signal, 1, Arc::clone(&stop))
            .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&stop)))
            .map_err(|cause| Error::io("signals", &cause))?;
    }
    Ok(stop)
}
