//! The weights that a file gives its vertices. Only a vertex partitioner has a use for them.

use super::{Fault, Intake};
use crate::WarningKind;
use crate::ids::{Id, Side};

impl Intake<'_> {
    pub(in crate::read) fn uses_vertex_weights(&self) -> bool {
        self.options.keeps_vertex_weights && !self.options.ignore_vertex_weights
    }

    /// Takes the `weights` of the vertex `id`.
    pub(in crate::read) fn weigh_vertex(&mut self, id: Id, weights: &[f64]) -> Result<(), Fault> {
        if self.options.ignore_vertex_weights || weights.iter().all(|&weight| weight == 1.0) {
            return Ok(());
        }
        if !self.options.keeps_vertex_weights {
            if !std::mem::replace(&mut self.has_told_of_weights, true) {
                let cause = "its vertex weights are not used, so each vertex counts as 1; pass \
                             --ignore-vertex-weights if that is right, or -p lookahead-vertex to cap them";
                self.warn(WarningKind::VertexWeights, cause)?;
            }
            return Ok(());
        }
        if let Some(weight) = weights.iter().find(|&&weight| f64::from(weight as u32) != weight) {
            return Err(Fault::Record(format!(
                "a vertex's weight must be a whole number from 0 to {}, and not {weight}; \
                 pass --ignore-vertex-weights to count each vertex as 1",
                u32::MAX
            )));
        }
        let id = id.on(self.is_two_sided.then_some(Side::Left), &mut self.sided[0]);
        let table = &mut self.census.vertex_weights;
        table.columns = table.columns.max(weights.len());
        for (column, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 1.0) {
            table.push(id, column, weight as u32);
        }
        if self.has_declared_enough() {
            self.flush()?;
        }
        Ok(())
    }
}
