//! What a vertex partitioner is told once the input has been read, and what it then has to warn of.

use std::sync::Arc;

use streamcut_graph::ids::Names;
use streamcut_graph::read::Census;
use streamcut_graph::shard::{Peers, Residents};
use streamcut_graph::{Result, VertexTable, WarningKind};
use streamcut_partitioners::{Classes, Setup, VertexFacts, VertexFigures};

use crate::classes::{self, ClassFile};
use crate::config::Config;

/// The facts about a whole graph, whose vertices with an edge have these `names`. It takes the weights out of the `census`.
pub(crate) fn of_graph(config: &Config, census: &mut Census, names: &Names) -> Result<VertexFacts> {
    Ok(VertexFacts {
        isolated: census.isolated.clone(),
        weights: std::mem::take(&mut census.vertex_weights),
        classes: Arc::new(classes::read(
            &config.classes,
            config,
            classes::has_sides(names),
            |_| true,
        )?),
    })
}

/// The classes of these `files`, with the members that are at home among the `residents`.
pub(crate) fn classes_at_home(
    files: &[ClassFile],
    config: &Config,
    peers: &mut Peers,
    residents: &Residents,
) -> Result<Classes> {
    let is_two_sided = peers.all_say(&classes::has_sides(residents.names()))?.contains(&true);
    let (homes, own) = (peers.homes(), peers.own());
    classes::read(files, config, is_two_sided, |id| homes.of_id(id) == own)
}

/// Gives `setup` the facts about one home's `residents`, which have these `weights`.
pub(crate) fn tell_at_home(
    setup: &mut Setup,
    config: &Config,
    peers: &mut Peers,
    residents: &Residents,
    weights: VertexTable,
) -> Result<()> {
    let classes = Arc::new(classes_at_home(&config.classes, config, peers, residents)?);
    let facts = VertexFacts { weights, classes, ..VertexFacts::default() };
    if facts.tell_vertices_apart() {
        setup.stream.names = residents.names_with_isolated(peers)?.into();
    }
    setup.stream.vertex_facts = Arc::new(facts.into());
    Ok(())
}

/// Warns of rows of classes that name no vertex, and of caps that could not be kept.
pub(crate) fn warn(config: &Config, figures: &VertexFigures) -> Result<()> {
    let warnings = &config.read.warnings;
    if let Some(example) = &figures.strangers.example {
        let message = format!(
            "--classes: {} of its rows name no vertex of the graph, such as {example}, and are left out; \
             if those vertices have no edge, pass --id-range or list them in the input",
            figures.strangers.count
        );
        warnings.warn(WarningKind::Classes, message)?;
    }
    // Without a cap, the partitioner only keeps the parts from merging into one.
    for cap in figures
        .caps
        .iter()
        .filter(|cap| cap.largest > cap.cap && config.imbalance.fraction().is_some())
    {
        let message = format!(
            "the cap on {} is {}, and a part has {}: no way was found to keep all caps at once; \
             use fewer parts or a larger --imbalance",
            cap.on, cap.cap, cap.largest
        );
        warnings.warn(WarningKind::Caps, message)?;
    }
    Ok(())
}
