//! Warnings on standard error.

use std::io::{IsTerminal, Write};

use streamcut_graph::Warnings;

/// What starts the line of a warning.
pub const PREFIX: &str = "warning: ";

/// Warnings that are printed as they arise, so that the user can stop a long run early.
pub fn printed() -> Warnings {
    Warnings::new(|warning| {
        let mut errors = std::io::stderr().lock();
        // The progress bar may be on the line. It is drawn again below.
        let clear_line = if errors.is_terminal() { "\r\x1b[K" } else { "" };
        let _ = errors.write_all(format!("{clear_line}{PREFIX}{}\n", warning.message).as_bytes());
    })
}
