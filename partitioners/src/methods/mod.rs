//! The registry. A new partitioner is one file here and one line in [`METHODS`].

mod adwise;
mod clda;
mod common;
mod constrained;
mod dbh;
mod degree_based;
mod ebv;
mod freighte;
mod greedy;
mod hash;
mod hdrf;
mod heistreame;
mod least_cost;
mod lookahead;
mod lookahead_vertex;
mod ne;
mod rbsep;
#[cfg(test)]
pub(crate) mod testing;
mod two_phase;
mod vertex_stream;
mod windgp;
mod wsgp;

use crate::Method;

/// Every partitioner. Help, parameter checks and the shared tests all follow from this list.
pub const METHODS: &[Method] = &[
    lookahead::METHOD,
    hash::PAIR,
    hash::SOURCE,
    dbh::METHOD,
    constrained::GRID,
    constrained::PDS,
    greedy::METHOD,
    hdrf::METHOD,
    clda::METHOD,
    least_cost::PLAIN,
    least_cost::ADVANCED,
    degree_based::METHOD,
    freighte::METHOD,
    wsgp::METHOD,
    adwise::METHOD,
    rbsep::METHOD,
    heistreame::METHOD,
    two_phase::LINEAR,
    two_phase::HDRF,
    ne::METHOD,
    ebv::METHOD,
    windgp::METHOD,
    lookahead_vertex::METHOD,
    vertex_stream::LDG,
    vertex_stream::FENNEL,
    vertex_stream::HASH,
];
