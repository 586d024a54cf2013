//! `--metrics`: the figures of a running job, for Prometheus.

mod gauges;
mod server;

pub(crate) use gauges::Gauges;
pub(crate) use server::Server;

/// The address that `text` spells. A host's name is looked up only when the job starts.
pub(crate) fn address(text: &str) -> Result<String, &'static str> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && matches!(port.parse::<u16>(), Ok(1..)) => {
            Ok(text.into())
        }
        _ => Err("expected HOST:PORT, such as 127.0.0.1:9464"),
    }
}
