//! The settings that all processes of a job, and a job and its checkpoint, must have in common.

use streamcut_graph::Budget;
use streamcut_graph::read::{IdSpelling, TimeUnit};

use super::Config;

impl Config {
    /// What every process of a cluster must agree on. Paths may differ from host to host.
    ///
    /// Checkpoints hold these names and values too, so neither may be spelled anew.
    pub(crate) fn shared_settings(&self) -> Vec<(&'static str, String)> {
        let mut partitioner = self.partitioner.method().name.to_owned();
        for (key, value) in self.partitioner.settings().values() {
            partitioner += &format!(" {key}={value}");
        }
        let options =
            self.options.flags().map(|(flag, value)| (flag, value.unwrap_or("unset".into())));
        let several_loaders =
            (self.loaders.count > 1).then_some((self.loaders.count, self.loaders.mode));
        let settings = [
            ("the job", self.job.map_or("partition", |job| job.name).into()),
            ("--parts", self.parts.to_string()),
            ("--partitioner", partitioner),
            ("--imbalance", self.imbalance.to_string()),
            ("--machines", self.machines.as_deref().map_or("unset".into(), digest)),
            ("--memory", Budget::new(self.read.memory).total().to_string()),
            ("--seed", self.seed.to_string()),
            ("--simple", self.read.simple.to_string()),
            ("--fold-every", format!("{:?}", self.fold_every)),
            ("--loaders", format!("{:?}", several_loaders)),
            ("--split with --loaders", self.workers_write_parts().to_string()),
            ("--split as the only output", self.only_workers_write().to_string()),
            ("--two-sided", self.read.is_two_sided().to_string()),
            (
                "--weight-column",
                self.read.value_column.as_ref().map_or("unset".into(), |name| format!("{name:?}")),
            ),
            ("--min-weight", format!("{:?}", self.read.min_weight)),
            ("--id-range", format!("{:?}", self.read.id_range)),
            ("--ids", format!("{:?}", self.read.ids == Some(IdSpelling::Numbers))),
            ("--time-unit", format!("{:?}", self.read.time_unit.unwrap_or(TimeUnit::Seconds))),
            ("--deletions", self.options.deletions.to_string()),
            ("--directed", self.options.directed.to_string()),
        ];
        let classes = ("the number of --classes", self.classes.len().to_string());
        let expiry = (
            "--expire-after",
            self.options.expire_after.map_or("unset".into(), |stay| stay.to_string()),
        );
        settings.into_iter().chain(options).chain([classes, expiry]).collect()
    }
}

/// A short stand-in for a value that is too long to show.
fn digest(value: &impl serde::Serialize) -> String {
    let json = serde_json::to_vec(value).expect("settings are plain data");
    format!("#{:016x}", streamcut_graph::random::hash_bytes(&json))
}
