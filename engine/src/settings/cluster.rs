//! The settings that say where a job runs.

use streamcut_graph::read::small_text;
use streamcut_graph::units;
use streamcut_operators::cluster::{Hosts, Secret};

use super::setting::{Setting, parse, within};

const HEADING: &str = "Cluster";

/// More threads than this is a slip, and timely's channels grow with its square.
const MAX_WORKERS: usize = 1024;

/// The workers, the hosts and the loaders.
pub const CLUSTER: &[Setting] = &[
    Setting::text(
        "workers",
        "W",
        "Worker threads in this process [default: the cores that it may use]",
        |config, text| {
            config.topology.workers = within(text, 1..=MAX_WORKERS)?;
            config.topology.has_stated_workers = true;
            Ok(())
        },
    )
    .letter('w')
    .under(HEADING),
    Setting::path("hosts", "FILE", "One host:port a line, for each process", |config, path| {
        config.topology.hosts = Hosts::read(&path)?;
        config.settings_files.push(path);
        Ok(())
    })
    .requires("process")
    .under(HEADING),
    Setting::text(
        "process",
        "I",
        "This process's line in the hosts file, from 0",
        |config, text| parse(&mut config.topology.process, text),
    )
    .requires("hosts")
    .under(HEADING),
    Setting::text(
        "connect-timeout",
        "DURATION",
        "How long to wait for the other processes to start",
        |config, text| {
            config.topology.connect_timeout = units::duration(text)?;
            Ok(())
        },
    )
    .default("2m")
    .under(HEADING),
    Setting::path(
        "secret-file",
        "FILE",
        "A file with the secret that all processes share [default: $STREAMCUT_SECRET]",
        |config, path| {
            config.topology.secret = Some(Secret::new(&small_text(&path)?)?);
            config.settings_files.push(path);
            Ok(())
        },
    )
    .under(HEADING),
    Setting::switch(
        "insecure",
        "Do without the secret and encryption, on a network that is trusted",
        |config| config.topology.insecure = true,
    )
    .conflicts_with("secret-file")
    .under(HEADING),
    Setting::text(
        "loaders",
        "L",
        "Instances of the partitioner, each with its own share of the edges",
        |config, text| {
            config.loaders.count = within(text, 1..=MAX_WORKERS)?;
            Ok(())
        },
    )
    .default("1")
    .under(HEADING),
    Setting::text(
        "loader-mode",
        "MODE",
        "How loaders work together: exchange, independent or spotlight",
        |config, text| parse(&mut config.loaders.mode, text),
    )
    .default("exchange")
    .under(HEADING),
];
