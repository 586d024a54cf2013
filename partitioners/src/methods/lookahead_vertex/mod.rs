//! `lookahead-vertex`: a part for each vertex, so that few edges are cut.
//!
//! `docs/vertex-partitions.md` explains the method. It is multilevel: [`solve`] has the cycle, [`coarsen`] shrinks
//! the graph, and [`anneal`] improves each level, with [`prices`] in place of the caps until [`repair`] makes
//! those hold. [`single`] runs it on one loader, and [`sharded`] on several.

mod anneal;
mod budget;
mod caps;
mod coarsen;
mod constraints;
mod edges;
mod moves;
mod plan;
mod prices;
mod repair;
mod sample;
mod search;
mod sharded;
mod single;
mod solve;
mod weights;

use sharded::Sharded;
use single::Single;
use streamcut_graph::Result;
use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::{Parameter, Settings};

use super::lookahead::{Effort, WINDOW};
use crate::method::Recipe;
use crate::{Kind, Method, WindowSize};

pub(super) const METHOD: Method = Method {
    name: "lookahead-vertex",
    kind: Kind::Vertex,
    about: "cuts few edges, by a multilevel search that can leave the edges on disk",
    parameters: &[
        WINDOW,
        Effort::PARAMETER,
        Parameter::new(
            "balance",
            "vertices",
            "vertices, or both to cap each part's sum of degrees too",
        ),
        Parameter::new(
            "weights",
            "auto",
            "whether the cut goes by the edges' weights: yes, no, or auto for yes if nothing else uses a --weight-column",
        ),
    ],
    recipe,
};

#[derive(Clone, Copy)]
struct Options {
    window: Option<WindowSize>,
    effort: Effort,
    caps_degrees: bool,
}

fn recipe(settings: &Settings) -> Result<Recipe> {
    let options = Options {
        window: settings.optional("window", Settings::get)?,
        effort: Effort::of(settings)?,
        caps_degrees: settings.choice("balance", &[("vertices", false), ("both", true)])?,
    };
    let needs = match options.window {
        Some(WindowSize::Percent(_)) => InputNeeds::Edges,
        _ => InputNeeds::Nothing,
    };
    let recipe = Recipe::new(needs, move |setup| Ok(Single::new(options, setup)))?;
    let mut recipe = recipe.placing_vertices().without_replicas().fitting_itself_to_memory();
    recipe.build_phased =
        Some(Box::new(move |_, setup, shard| Ok(Box::new(Sharded::new(options, setup, shard)))));
    recipe.reads_vertex_facts = true;
    recipe.weighs_cut =
        settings.choice("weights", &[("auto", None), ("yes", Some(true)), ("no", Some(false))])?;
    Ok(recipe)
}
