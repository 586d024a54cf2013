//! The size of the graph and the source of a search, from all the ids or from those of each home.

use streamcut_graph::ids::{Id, Names};
use streamcut_graph::read::Isolated;
use streamcut_graph::shard::{Peers, Residents};
use streamcut_graph::{Error, Result, Vertex};

use super::packet::Graph;

/// The size of the graph, and its source with that one's id: as `asked`, or else the smallest.
pub(super) fn survey(
    names: &Names,
    isolated: &Isolated,
    asked: Option<&str>,
    is_dense: bool,
) -> Result<(Graph, Option<String>)> {
    let mut graph = Graph {
        vertices: names.len() as u64 + isolated.count(),
        isolated: isolated.count(),
        source: None,
    };
    let Some(asked) = asked else {
        graph.source = (!is_dense).then(|| names.smallest()).flatten();
        return Ok((graph, graph.source.map(|source| names.get(source).to_string())));
    };
    let mut scratch = Vec::new();
    let wanted = Id::typed(asked, is_two_sided(names), &mut scratch);
    graph.source = names.iter().position(|id| id == wanted).map(|at| Vertex(at as u32));
    if graph.source.is_none() && !isolated.has(wanted) {
        return Err(no_such_source(asked));
    }
    Ok((graph, Some(wanted.to_string())))
}

/// The same on each shard, from the `residents` of all.
pub(super) fn survey_homes(
    peers: &mut Peers,
    residents: &Residents,
    asked: Option<&str>,
    is_dense: bool,
) -> Result<(Graph, Option<String>)> {
    let (names, isolated) = (residents.names(), residents.all_isolated());
    let mut graph =
        Graph { vertices: residents.all_with_edges() + isolated, isolated, source: None };
    if is_dense {
        return Ok((graph, None));
    }
    let (is_two_sided, mut scratch) =
        (peers.all_say(&is_two_sided(names))?.contains(&true), Vec::new());
    let wanted = asked.map(|asked| Id::typed(asked, is_two_sided, &mut scratch));
    let own = names
        .iter()
        .take(residents.with_edges())
        .enumerate()
        .filter(|&(_, id)| wanted.is_none_or(|wanted| id == wanted));
    let offer = own.min_by(|left, right| residents.compare(left.1, right.1));
    let offer = offer.map(|(index, _)| {
        (peers.homes().vertex(peers.own(), index), names.slice(index..index + 1))
    });
    let offers = peers.all_say(&offer)?.into_iter().flatten();
    if let Some((source, id)) = offers
        .min_by(|left, right| residents.compare(left.1.get(Vertex(0)), right.1.get(Vertex(0))))
    {
        graph.source = Some(source);
        return Ok((graph, Some(id.get(Vertex(0)).to_string())));
    }
    let Some((asked, wanted)) = asked.zip(wanted) else { return Ok((graph, None)) };
    if !peers.all_say(&residents.isolated().has(wanted))?.contains(&true) {
        return Err(no_such_source(asked));
    }
    Ok((graph, Some(wanted.to_string())))
}

fn is_two_sided(names: &Names) -> bool {
    names.iter().next().is_some_and(|id| id.sided().0.is_some())
}

fn no_such_source(asked: &str) -> Error {
    Error::failed(format!("--source {asked:?} is not a vertex of the input"))
}
