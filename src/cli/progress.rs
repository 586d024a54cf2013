//! The progress bar, shown only when standard error is a terminal.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use streamcut_graph::read::Progress;

const TICK: Duration = Duration::from_millis(100);
const WITH_TOTAL: &str = "{prefix}{msg:12} {wide_bar} {human_pos}/{human_len} edges {elapsed}";
const WITHOUT_TOTAL: &str = "{prefix}{msg:12} {spinner} {human_pos} edges {elapsed}";

/// Runs `work`, showing its progress unless its results are going to the same terminal.
pub fn show<T>(writes_to_stdout: bool, work: impl FnOnce(&Progress) -> T) -> T {
    let progress = Progress::default();
    if !std::io::stderr().is_terminal() || (writes_to_stdout && std::io::stdout().is_terminal()) {
        return work(&progress);
    }
    let (running, ended) = channel::<()>();
    let watched = progress.clone();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let bar = ProgressBar::no_length();
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let (phase, edges, total) = watched.get();
                let template = if total.is_some() { WITH_TOTAL } else { WITHOUT_TOTAL };
                bar.set_style(ProgressStyle::with_template(template).expect("a valid template"));
                bar.set_length(total.unwrap_or(0));
                bar.set_position(edges);
                bar.set_message(phase);
                let title = watched.title();
                bar.set_prefix(if title.is_empty() { title } else { title + ": " });
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work(&progress)
    })
}
