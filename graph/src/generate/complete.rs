//! The complete graph, row by row.

use super::family::{Family, Graph, Visit, emit};
use crate::Result;
use crate::ids::MAX_VERTICES;
use crate::spec::Parameter;
use crate::spill::Scratch;

pub(super) const FAMILY: Family = Family {
    name: "complete",
    about: "an edge between every two vertices",
    parameters: &[Parameter::new("vertices", "1000", "the number of vertices")],
    build: |settings| Ok(Box::new(Complete(settings.number("vertices", 1..=MAX_VERTICES as u64)?))),
};

struct Complete(u64);

impl Graph for Complete {
    fn edges(&self) -> u64 {
        self.0 * (self.0 - 1) / 2
    }

    fn generate(&self, _: &Scratch, visit: Visit) -> Result<()> {
        let vertices = self.0;
        emit((0..vertices).flat_map(move |u| (u + 1..vertices).map(move |v| [u, v])), visit)
    }
}
