//! The `streamcut` program: parses the arguments, and maps errors to exit statuses.

#[cfg(target_os = "linux")]
mod allocator;
mod cli;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use streamcut_graph::ErrorKind;
use streamcut_operators::Failure;

fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    allocator::configure();
    // With a handler in place, a file size limit is a write error and not a silent death.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());

    // A panic becomes an error of one line, since libraries also panic on damaged input.
    if std::env::var_os("STREAMCUT_DEBUG").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
    let (cli, failure) = (cli::Cli::parse(), Failure::default());
    failure.contain(|| cli.run());
    match failure.check() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.kind() == ErrorKind::ClosedPipe => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {error}");
            ExitCode::from(if error.kind() == ErrorKind::Usage { 2 } else { 1 })
        }
    }
}
