//! Generated graphs.

mod bipartite;
mod complete;
mod family;
mod grid;
mod rmat;

use std::{fmt, str::FromStr};

pub use family::{Family, Visit};

use crate::spec::{self, Settings};
use crate::spill::Scratch;
use crate::{Error, Result};

/// Every generator.
pub const FAMILIES: &[Family] = &[rmat::FAMILY, complete::FAMILY, grid::FAMILY, bipartite::FAMILY];

/// A family and its settings, such as `rmat:vertices=1000,edges=5000`.
#[derive(Clone, Debug)]
pub struct Generator {
    family: &'static Family,
    settings: Settings,
}

impl Generator {
    /// The number of edges.
    pub fn edges(&self) -> Result<u64> {
        Ok((self.family.build)(&self.settings)?.edges())
    }

    /// Makes the edges.
    pub fn generate(&self, scratch: &Scratch, visit: Visit) -> Result<()> {
        (self.family.build)(&self.settings)?.generate(scratch, visit)
    }
}

impl FromStr for Generator {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, settings) = spec::split(text);
        let family = FAMILIES.iter().find(|family| family.name == name).ok_or_else(|| {
            let names: Vec<_> = FAMILIES.iter().map(|family| family.name).collect();
            Error::usage(format!("no generator {name:?}; there are {}", names.join(", ")))
        })?;
        let settings = Settings::parse(family.name, family.parameters, settings)?;
        (family.build)(&settings)?;
        Ok(Self { family, settings })
    }
}

impl fmt::Display for Generator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values: Vec<_> = self.settings.values().map(|(k, v)| format!("{k}={v}")).collect();
        write!(out, "{}:{}", self.family.name, values.join(","))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    pub(super) fn generate(spec: &str) -> Result<Vec<[u64; 2]>> {
        let (generator, mut pairs) = (spec.parse::<Generator>()?, Vec::new());
        generator.generate(&Scratch::default(), &mut |more| {
            pairs.extend(more);
            Ok(())
        })?;
        assert_eq!(pairs.len() as u64, generator.edges()?);
        Ok(pairs)
    }

    fn sorted(spec: &str) -> Vec<[u64; 2]> {
        let mut pairs = generate(spec).unwrap();
        pairs.sort_unstable();
        pairs
    }

    #[test]
    fn small_graphs_are_what_their_names_say() {
        assert_eq!(sorted("complete:vertices=3"), [[0, 1], [0, 2], [1, 2]]);
        let grid = [[0, 1], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [4, 5]];
        assert_eq!(sorted("grid:rows=2,columns=3"), grid);
        let all: Vec<_> = (0..7).flat_map(|u| (7..19).map(move |v| [u, v])).collect();
        assert_eq!(sorted("bipartite:left=7,right=12,edges=84"), all);
        assert_ne!(sorted("bipartite:left=9,edges=20"), sorted("bipartite:left=9,edges=20,seed=1"));
    }
}
