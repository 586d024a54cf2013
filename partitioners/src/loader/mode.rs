//! How several loaders divide a stream, and how much they know of each other.

use std::ops::Range;

/// How much loaders know of each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LoaderMode {
    /// They exchange replicas and loads in every round.
    #[default]
    Exchange,
    /// Each knows only its own edges, and uses all parts.
    Independent,
    /// Each knows only its own edges, and has parts of its own.
    Spotlight,
}

impl std::str::FromStr for LoaderMode {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "exchange" => Ok(Self::Exchange),
            "independent" => Ok(Self::Independent),
            "spotlight" => Ok(Self::Spotlight),
            _ => Err("expected exchange, independent or spotlight"),
        }
    }
}

/// How the loaders come by their edges.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Division {
    /// Each reads a share of the input, and the shares have so many edges.
    Shares(Vec<u64>),
    /// Loader 0 reads all of it, and deals each round's edges out.
    Dealt,
    /// Each reads a share whose size is not known, such as some partitions of a topic.
    Streams,
}

impl Division {
    /// Which of a round's so many dealt `edges` go to loader `index` of `count`.
    ///
    /// They are dealt in runs, so the edges of loader after loader are in the order of the stream.
    pub fn dealt_to(edges: usize, index: usize, count: usize) -> Range<usize> {
        edges * index / count..edges * (index + 1) / count
    }
}

/// One loader's place among all.
#[derive(Clone, Debug)]
pub struct Seat {
    /// Which loader it is, from 0.
    pub index: usize,
    /// The number of loaders.
    pub count: usize,
    /// How much they know of each other.
    pub mode: LoaderMode,
    /// How they come by their edges.
    pub division: Division,
}
