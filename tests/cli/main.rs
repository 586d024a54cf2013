//! The real binary, end to end.

mod cluster;
mod compare;
mod configs;
mod convert;
mod deletions;
mod errors;
mod evaluate;
mod exports;
mod folds;
mod harness;
mod help;
mod id_range;
mod inspect;
mod jobs;
mod launch;
mod live;
mod loaders;
mod lookahead;
mod namespaces;
mod outputs;
mod partition;
mod plain;
mod real_graphs;
mod recovery;
mod rounds;
mod warnings;
