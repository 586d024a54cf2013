//! What goes together. Methods, jobs and features each say what they cannot serve, and why.
//!
//! One check compares them before a run, and the manual's table is written from the same answers.

mod feature;
mod table;

use feature::{FEATURES, Feature};
use streamcut_graph::read::{Origin, topic};
use streamcut_graph::units::show_size;
use streamcut_graph::{Budget, Error, Result, TopicName, WarningKind};
use streamcut_partitioners::{Expiry, LoaderMode, METHODS, Resources, Spec};
pub use table::tables;

use crate::config::{Config, TumblingWindow};

/// Refuses settings that cannot go together.
pub fn check(config: &Config) -> Result<()> {
    config.partitioner.check(&config.setup(&Resources::default()))?;
    config.reading().check()?;
    check_topics(config)?;
    let has_event_time = matches!(config.tumbling_window(), Some(TumblingWindow::EventTime(_)))
        || matches!(config.expiry(), Some(Expiry::EventTime(_)));
    if config.read.time_column.is_some() && !has_event_time {
        return Err(Error::usage(
            "--time-column needs --fold-every or --expire-after with a duration",
        ));
    }
    match config.job {
        Some(job) if config.exports.is_any() => {
            let cause = "--split, --replicas, --metis and --dgl write a placement";
            return Err(Error::usage(format!("{cause}, and {} gives its own result", job.name)));
        }
        Some(job) => job.check(&config.options)?,
        None => check_without_job(config)?,
    }
    let asked: Vec<_> = FEATURES.into_iter().filter(|feature| feature.is_asked(config)).collect();
    for &feature in &asked {
        for &other in &asked {
            if let Some(reason) = feature.why_not_with(other) {
                let (flag, other) = (feature.flag(), other.flag());
                return Err(Error::usage(format!(
                    "{flag} cannot go with {other}, because {reason}"
                )));
            }
        }
    }
    for feature in asked {
        check_method(&config.partitioner, feature)?;
        if let Some(job) = config.job
            && let Some(reason) = feature.why_not_job(job.dataflow(&config.options))
        {
            let (name, flag) = (job.name, feature.flag());
            return Err(Error::usage(format!("{name} {reason}, and cannot go with {flag}")));
        }
    }
    check_classes(config)?;
    check_phases(config)
}

fn check_topics(config: &Config) -> Result<()> {
    // A comparison gives each run its inputs later.
    if !config.inputs.is_empty() {
        topic::check(&config.inputs, &config.read)?;
    }
    if let Some(target) = config.windows.as_deref().map(TopicName::parse).transpose()?.flatten() {
        for origin in &config.inputs {
            if origin.topic()?.as_ref() == Some(&target) {
                return Err(Error::usage(format!("{target} is both an input and --windows")));
            }
        }
    }
    if !config.reads_topic() || config.checkpoints.folder.is_none() {
        return Ok(());
    }
    let others: Vec<_> = config.inputs.iter().filter(|one| !one.is_topic()).cloned().collect();
    let obstacle = if !Origin::abilities_of(&others, &config.read).can_repeat {
        "a pipe or a socket among the inputs, which would have to be sent again"
    } else if config.reading().drops_repeats() {
        "--simple, unless edges expire or are deleted, because a checkpoint does not hold all earlier edges"
    } else {
        return Ok(());
    };
    Err(Error::usage(format!("--checkpoint on a topic cannot go with {obstacle}")))
}

fn check_classes(config: &Config) -> Result<()> {
    let spec = &config.partitioner;
    if config.classes.is_empty() && config.exports.dgl_by_class {
        Err(Error::usage("--dgl-by-class needs --classes"))
    } else if !config.classes.is_empty() && !spec.reads_vertex_facts() {
        Err(Error::usage(format!(
            "{spec} knows no classes of vertices, so it cannot serve --classes; lookahead-vertex can"
        )))
    } else {
        Ok(())
    }
}

/// Refuses what several loaders cannot do if they work on all the edges at once.
fn check_phases(config: &Config) -> Result<()> {
    let spec = &config.partitioner;
    if config.loaders.count == 1 || !spec.is_phased() {
        return Ok(());
    }
    let obstacle = if config.is_live() {
        "a live stream"
    } else if config.tumbling_window().is_some() {
        "--time-column"
    } else if config.loaders.mode != LoaderMode::Exchange {
        "--loader-mode"
    } else if !config.can_shard() {
        "--checkpoint on a topic"
    } else {
        return Ok(());
    };
    Err(Error::usage(format!(
        "{spec} with several loaders works on the whole input at once, so it cannot go with {obstacle}; use one loader, or -p hdrf"
    )))
}

/// Refuses the settings that only a job has a use for. The library can be given them with no job.
fn check_without_job(config: &Config) -> Result<()> {
    let given = config.options.flags().into_iter().find(|(_, value)| value.is_some());
    let windows = config.windows.as_ref().map(|_| "--windows");
    match given.map(|(flag, _)| flag).or(windows) {
        Some(flag) => Err(Error::usage(format!("{flag} is for a job, and not for a partition"))),
        None => Ok(()),
    }
}

/// Refuses a method that cannot serve `feature`, and names those that can.
fn check_method(spec: &Spec, feature: Feature) -> Result<()> {
    let Some(reason) = feature.why_not_method(spec) else { return Ok(()) };
    let serves =
        |name: &&str| name.parse().is_ok_and(|other| feature.why_not_method(&other).is_none());
    let others: Vec<_> = METHODS.iter().map(|method| method.name).filter(serves).collect();
    let refusal = feature.refusal(&others.join(", "));
    Err(Error::usage(format!("{spec} {reason}, so it {refusal}")))
}

/// Warns of settings that can go together, but may not do what the user expects.
pub(crate) fn warn_of_settings(config: &Config, budget: &Budget) -> Result<()> {
    let (warnings, options) = (&config.read.warnings, &config.options);
    if budget.total() < budget.smallest_kept() && !config.partitioner.fits_itself_to_memory() {
        let (given, least) = (show_size(budget.total()), show_size(budget.smallest_kept()));
        let message = format!(
            "--memory {given} is less than the program and its buffers take, so it sizes what spills \
             but is not kept; the least that is kept is --memory {least}"
        );
        warnings.warn(WarningKind::Memory, message)?;
    }
    crate::classes::check(config)?;
    // The flag has a use in every job if it says which edge a delete or a repeat means.
    let names_edges = options.deletions || (options.edges_can_leave() && config.read.simple);
    if options.directed
        && !names_edges
        && options.direction.is_none()
        && let Some(job) = config.job
        && let Some(consequence) = job.if_directed
    {
        warnings.warn(WarningKind::Directed, format!("--directed: {} {consequence}", job.name))?;
    }
    Ok(())
}
