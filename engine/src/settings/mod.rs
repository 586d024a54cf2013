//! Every setting of a run, by name. The program's flags are made from these tables, and the library
//! takes the same names, so the two cannot drift apart.

mod cluster;
mod input;
mod job;
mod run;
mod setting;

use std::ffi::{OsStr, OsString};

pub use cluster::CLUSTER;
pub use input::INPUT;
pub use job::JOB;
pub use run::{EXPORTS, ONE_RUN, PIPELINE, WINDOWS, read_machines};
pub use setting::{Dash, Kind, Setting};
use streamcut_graph::read::Origin;
use streamcut_graph::{Error, Result, WarningKind, Warnings};
use streamcut_operators::cluster::Secret;

use crate::classes::ClassFile;
use crate::config::{Config, vertex_default};

/// Every setting, in the order that they are applied.
fn all() -> impl Iterator<Item = &'static Setting> {
    [INPUT, PIPELINE, ONE_RUN, WINDOWS, EXPORTS, JOB, CLUSTER].into_iter().flatten()
}

/// The inputs and the settings that a user has given.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// What to read, as one stream.
    pub inputs: Vec<Origin>,
    /// Tables of classes, which come before those of the setting `classes`.
    pub classes: Vec<Origin>,
    given: Vec<(&'static Setting, OsString)>,
}

impl Settings {
    /// Gives the setting `name` a `value`, in place of any before. A switch takes `true` or `false`.
    ///
    /// The name may have dashes in front, and `_` for `-`. A wrong value shows in [`config`](Self::config).
    pub fn set(&mut self, name: &str, value: impl Into<OsString>) -> Result<()> {
        let (wanted, value) = (name.trim_start_matches('-').replace('_', "-"), value.into());
        let is_named = |setting: &&Setting| {
            setting.name == wanted
                || setting.alias == Some(&wanted)
                || wanted.chars().eq(setting.letter)
        };
        let setting = all().find(|setting| !wanted.is_empty() && is_named(setting));
        let setting =
            setting.ok_or_else(|| Error::usage(format!("there is no setting {name:?}")))?;
        if !setting.is_repeatable {
            self.given.retain(|(other, _)| other.name != setting.name);
        }
        match (setting.kind, value.to_str()) {
            (Kind::Switch(_), Some("false")) => {}
            (Kind::Switch(_), Some("true")) | (Kind::Text(_) | Kind::Path(_), _) => {
                self.given.push((setting, value))
            }
            (Kind::Switch(_), _) => {
                return Err(Error::usage(format!(
                    "invalid value {value:?} for --{}: expected true or false",
                    setting.name
                )));
            }
        }
        Ok(())
    }

    fn values_of(&self, name: &str) -> impl Iterator<Item = &OsStr> {
        let named = self.given.iter().filter(move |(setting, _)| setting.name == name);
        named.map(|(_, value)| value.as_os_str())
    }

    fn has(&self, name: &str) -> bool {
        self.values_of(name).next().is_some()
    }

    /// The run that these settings describe, with no job yet. Its warnings go to `warnings`.
    pub fn config(&self, warnings: Warnings) -> Result<Config> {
        self.check_pairs()?;
        let mut config = Config { inputs: self.inputs.clone(), ..Config::default() };
        config.classes = self.classes.iter().cloned().map(ClassFile::new).collect();
        config.read.warnings = warnings;
        config.read.kafka.subscribe = crate::kafka::SUBSCRIBE;
        for setting in all() {
            if let Some(default) = setting.default {
                setting.apply(&mut config, default.as_ref())?;
            }
            for value in self.values_of(setting.name) {
                setting.apply(&mut config, value)?;
            }
        }
        if let Some(machines) = config.machines.as_ref().filter(|_| !self.has("parts")) {
            config.parts = machines.parts();
        }
        config.has_default_partitioner = !self.has("partitioner");
        if config.has_default_partitioner && !config.classes.is_empty() {
            config.partitioner = vertex_default();
        }
        if !self.has("workers") {
            config.topology.workers = config.default_workers();
        }
        if self.has("hosts")
            && !self.has("secret-file")
            && !self.has("insecure")
            && let Ok(secret) = std::env::var("STREAMCUT_SECRET")
        {
            config.topology.secret = Some(Secret::new(&secret)?);
        }
        Ok(config)
    }

    fn check_pairs(&self) -> Result<()> {
        for (setting, _) in &self.given {
            if let Some(other) = setting.requires.filter(|other| !self.has(other)) {
                return Err(Error::usage(format!("--{} needs --{other}", setting.name)));
            }
            if let Some(other) = setting.conflicts_with.filter(|other| self.has(other)) {
                return Err(Error::usage(format!("--{} cannot go with --{other}", setting.name)));
            }
        }
        Ok(())
    }

    /// Warns of a value whose spelling suggests a slip, which `config` no longer shows.
    ///
    /// Other programs take 3, 30 or 1.03 for the imbalance that is 0.03 here, while `300%` is meant.
    pub fn warn_of_slips(&self, config: &Config) -> Result<()> {
        let imbalance =
            self.values_of("imbalance").find_map(|text| text.to_str()?.parse::<f64>().ok());
        let Some(fraction @ 1.0..) = imbalance else { return Ok(()) };
        // Every process of a cluster has the flag, and one warning is enough.
        if config.topology.process > 0 && !config.read.warnings.is_strict() {
            return Ok(());
        }
        let percent = (fraction * 1e6).round() / 1e4;
        let message = format!(
            "--imbalance {fraction} lets a part be {percent}% above the mean; \
             write a percentage, such as --imbalance 3% or {percent}%"
        );
        config.read.warnings.warn(WarningKind::Imbalance, message)
    }
}
