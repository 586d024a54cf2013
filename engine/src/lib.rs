//! Runs a job: checks its settings, assembles its dataflow, and writes its results and its report.
//!
//! A front, such as the program or the library, collects [`Settings`] by name. They give a [`Config`],
//! which says what to do, and [`run`] does it. A [`Publisher`] then makes the outputs appear.
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

pub mod capabilities;
mod checkpoint;
mod classes;
pub mod compare;
mod config;
mod evaluate;
mod kafka;
mod memory;
mod metrics;
mod outcome;
mod pipeline;
mod placement;
mod publish;
mod reading;
pub mod report;
mod run_context;
pub mod settings;
mod sharded;
mod vertex_facts;

pub use classes::ClassFile;
pub use config::Config;
pub use evaluate::{Evaluation, describe_input, evaluate};
pub use outcome::Outcome;
pub use pipeline::run;
pub use publish::Publisher;
pub use settings::Settings;
