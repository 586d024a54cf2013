//! The `streamcut` program as a function, for the binary and for the Python package. It is no stable API.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use clap::Parser;
use streamcut_engine::report::Comparison;
use streamcut_graph::ErrorKind;
use streamcut_operators::Failure;

#[cfg(target_os = "linux")]
pub use crate::cli::allocator::HugePages;
pub use crate::cli::comparison::ComparisonFiles;
use crate::cli::{self, comparison};

/// Does what the `arguments` say, the first of which is the program's name, and gives the exit status. It takes over the process.
///
/// If the executable is an interpreter, `program` is the file that `launch` must start in its place.
pub fn main(arguments: Vec<OsString>, program: Option<PathBuf>) -> u8 {
    #[cfg(target_os = "linux")]
    cli::allocator::configure();
    // With a handler in place, a file size limit is a write error and not a silent death.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
    silence_panics();

    let (cli, failure) = (cli::Cli::parse_from(arguments), Failure::default());
    failure.contain(|| cli.run(program));
    // An interpreter does not know of this buffer.
    let _ = std::io::stdout().flush();
    match failure.check() {
        Ok(()) => 0,
        Err(error) if error.kind() == ErrorKind::ClosedPipe => 0,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {error}");
            if error.kind() == ErrorKind::Usage { 2 } else { 1 }
        }
    }
}

/// A panic becomes an error of one line and prints nothing else, since libraries also panic on damaged input.
pub fn silence_panics() {
    if std::env::var_os("STREAMCUT_DEBUG").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
}

/// What `streamcut compare` writes to `--html`, and what it prints.
pub fn page_and_text(found: &Comparison) -> (String, String) {
    (comparison::page(found), comparison::text(found))
}
