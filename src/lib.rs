//! Splits a stream of graph edges among workers so that few vertices are copied.
//!
//! The reports that the `streamcut` program writes can be read back with these types:
//!
//! ```
//! let text = r#"{"schema": 1, "partition": {"replication_factor": 1.5}}"#;
//! let report: streamcut::report::Report = serde_json::from_str(text)?;
//! assert_eq!(report.partition.replication_factor, 1.5);
//! # Ok::<(), serde_json::Error>(())
//! ```

pub use streamcut_jobs::report;
