//! The speed targets, each as a ratio of our time to a rival's.

use std::fmt;

use crate::peers::Start;

pub enum Rival {
    /// Ourselves, with other arguments.
    Ours(&'static str),
    /// The same, kept to one core by `taskset`.
    OneCore(&'static str),
    /// Ourselves, while our side has a letter before every id.
    IntegerIds,
    /// The same job from its start, while our side resumes after nine tenths of the edges.
    WholeRun,
    /// One thread that parses the file and runs union-find.
    Plain,
    Peer(&'static str, Start),
}

pub struct Contest {
    pub ours: &'static str,
    pub rival: Rival,
    pub at_most: f64,
    /// The graphs that the target is for, by their edges. A rival may take hours on a larger one.
    pub edges: (u64, u64),
}

const MILLION: u64 = 1_000_000;

impl Contest {
    const fn for_edges(self, fewest: u64, most: u64) -> Self {
        Self { edges: (fewest, most), ..self }
    }
}

const fn contest(ours: &'static str, at_most: f64, rival: Rival) -> Contest {
    Contest { ours, rival, at_most, edges: (0, u64::MAX) }
}

const HDRF: &str = "partition -k 32 -p hdrf";
const LOOKAHEAD: &str = "partition -k 32 -p lookahead";
const HIGH_EFFORT: &str = "partition -k 32 -p lookahead:effort=high";
const PAGERANK: &str = "run pagerank -k 32";
const HASHED_PAGERANK: &str = "run pagerank -k 32 -p hash";

pub const CONTESTS: &[Contest] = &[
    contest(HDRF, 0.12, Rival::Peer("hdrf", Start::Binary)),
    contest("run components -k 4 -p hdrf -w 2", 1.5, Rival::Plain),
    contest("run components -k 32 -p hdrf", 1.3, Rival::Plain),
    contest("partition -k 32 -p hdrf -o o.tsv", 2.0, Rival::Ours(HDRF)),
    contest("partition -k 32 -p hdrf -o o.parquet", 2.5, Rival::Ours(HDRF)),
    contest("partition -k 32 -p wsgp:window=15%", 4.5, Rival::Ours(HDRF)),
    contest("partition -k 32 -p heistreame", 0.5, Rival::Peer("heistreame", Start::Text)),
    contest("partition -k 32 -p freighte", 0.5, Rival::Peer("freighte", Start::Text)),
    contest("partition -k 32 -p 2ps-l", 0.5, Rival::Peer("2ps-l", Start::Text)),
    contest("partition -k 32 -p 2ps-hdrf", 0.5, Rival::Peer("2ps-hdrf", Start::Text)),
    contest("partition -k 32 -p ne", 0.5, Rival::Peer("ne", Start::Text)),
    contest("partition -k 4096 -p heistreame", 1.5, Rival::Ours("partition -k 32 -p heistreame")),
    contest("partition -k 4096 -p freighte", 1.5, Rival::Ours("partition -k 32 -p freighte")),
    contest(LOOKAHEAD, 1.0, Rival::Peer("hep", Start::Binary)).for_edges(0, 30 * MILLION),
    contest(LOOKAHEAD, 0.6, Rival::Peer("hep", Start::Binary)).for_edges(30 * MILLION, u64::MAX),
    contest(
        "partition -k 32 -p lookahead -w 2",
        1.0 / 1.5,
        Rival::Ours("partition -k 32 -p lookahead -w 1"),
    )
    .for_edges(30 * MILLION, u64::MAX),
    contest("partition -k 32 -p lookahead:window=15%", 0.65, Rival::Peer("2ps-hdrf", Start::Text)),
    contest(HIGH_EFFORT, 1.0, Rival::Peer("ne", Start::Text)).for_edges(10 * MILLION, u64::MAX),
    contest(HIGH_EFFORT, 0.2, Rival::Peer("mt-kahypar", Start::Binary)).for_edges(0, 3 * MILLION),
    contest("partition -k 32 -p lookahead:balance=both", 1.5, Rival::Ours(LOOKAHEAD)),
    contest("partition -k 32 -p lookahead-vertex", 0.8, Rival::Peer("kaminpar", Start::Binary))
        .for_edges(10 * MILLION, u64::MAX),
    contest(PAGERANK, 1.0, Rival::Ours(HASHED_PAGERANK)).for_edges(MILLION, 10 * MILLION),
    contest(PAGERANK, 0.6, Rival::Ours(HASHED_PAGERANK)).for_edges(10 * MILLION, 30 * MILLION),
    contest(PAGERANK, 0.8, Rival::Ours(HASHED_PAGERANK)).for_edges(30 * MILLION, u64::MAX),
    contest(HDRF, 3.0, Rival::IntegerIds),
    contest("partition -k 32 -p hdrf --loaders 2 -w 2", 1.0 / 1.4, Rival::OneCore(HDRF)),
    contest(
        "run components -k 32 -p hdrf --checkpoint saved",
        1.1,
        Rival::Ours("run components -k 32 -p hdrf"),
    ),
    contest(
        "partition -k 32 -p hdrf -o o.tsv --checkpoint saved",
        1.1,
        Rival::Ours("partition -k 32 -p hdrf -o o.tsv"),
    ),
    contest("run components -k 32 -p hdrf", 0.3, Rival::WholeRun),
    contest("partition -k 32 -p hdrf", 0.3, Rival::WholeRun),
    contest("partition -k 32 -p hdrf -o o.tsv", 0.3, Rival::WholeRun),
];

impl fmt::Display for Contest {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} against ", self.ours)?;
        match self.rival {
            Rival::Ours(flags) => out.write_str(flags),
            Rival::OneCore(flags) => write!(out, "{flags} on one core"),
            Rival::IntegerIds => out.write_str("itself, with text ids over integer ids"),
            Rival::WholeRun => out.write_str("itself, resumed at 90% over a whole run"),
            Rival::Plain => out.write_str("a plain thread"),
            Rival::Peer(name, Start::Text) => write!(out, "peer {name} from text"),
            Rival::Peer(name, Start::Binary) => write!(out, "peer {name} from its own format"),
        }
    }
}
