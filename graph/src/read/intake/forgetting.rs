//! A reading that keeps no id for longer than a batch. It leaves them to their homes or, if edges
//! can leave the graph, to the loader, which knows when a vertex has gone.

use super::Intake;
use crate::ids::Names;
use crate::read::Inclusion;
use crate::{BATCH_EDGES, Batch, Edge, OwnIds, Result, Vertex};

/// While a doubt is open that only the vertices of earlier batches can settle, so many are kept.
const MOST_KEPT_FOR_A_DOUBT: usize = 1 << 18;

impl Intake<'_> {
    /// Keeps the ids from now on whatever the options say, for a parser that asks which have an edge.
    pub(in crate::read) fn keep_ids(&mut self) {
        self.must_keep_ids = true;
    }

    /// Whether the ids so far will be forgotten with the present batch.
    pub(super) fn forgets_ids(&self) -> bool {
        let is_in_doubt = self.audit.needs_earlier_vertices()
            && self.ids.len() < MOST_KEPT_FOR_A_DOUBT
            && self.may_keep_ids_for_doubt;
        self.options.forgets_ids && self.repeats.is_none() && !self.must_keep_ids && !is_in_doubt
    }

    /// Whether integer ids need not even be told apart within a batch, so that each end gets a new number.
    pub(super) fn skips_look_ups(&self) -> bool {
        let is_plain = !self.has_rules && !self.is_two_sided && self.extras.is_none();
        is_plain && self.forgets_ids() && !self.audit.needs_earlier_vertices()
    }

    /// Adds all `pairs`, if it [skips look-ups](Self::skips_look_ups).
    #[inline(never)]
    pub(super) fn add_without_look_ups(&mut self, mut pairs: &[[u64; 2]]) -> Result<()> {
        while let Some(fitting @ [_, ..]) =
            pairs.split_off(..pairs.len().min(BATCH_EDGES - self.edges.len()))
        {
            for &[src, dst] in fitting {
                self.census.self_loops += u64::from(src == dst);
                self.edges.push(Edge {
                    src: self.ids.add_unlisted(src),
                    dst: self.ids.add_unlisted(dst),
                });
            }
            if self.edges.len() == BATCH_EDGES {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Whether so many ids have been declared or weighed that they should go, even with no edge.
    pub(super) fn has_declared_enough(&self) -> bool {
        self.options.sends_declared_ids()
            && self.declared.len() + self.census.vertex_weights.cells.len() >= BATCH_EDGES
    }

    /// Makes `batch`, which has just been completed, stand for itself.
    pub(super) fn give_own_ids(&mut self, batch: &mut Batch) -> Result<()> {
        let ids = if self.forgets_ids() {
            self.audit.forget_vertices(self.is_whole)?;
            self.ids.take()
        } else {
            batch.number_each_end(&self.ids.names().read())
        };
        let mut declared =
            if self.options.sends_declared_ids() { self.declared.take() } else { Names::default() };
        if self.options.id_range.is_some() || self.options.isolated == Some(Inclusion::Drop) {
            declared = Default::default();
        }
        let vertex_weights = std::mem::take(&mut self.census.vertex_weights);
        batch.vertices = ids.len();
        batch.own_ids = Some(Box::new(OwnIds { ids, declared, vertex_weights }));
        Ok(())
    }
}

impl Batch {
    /// Gives each end of an edge a number of its own, and gives the id of each from `names`.
    pub fn number_each_end(&mut self, names: &Names) -> Names {
        let mut ids = Names::default();
        for end in bytemuck::cast_slice_mut::<_, Vertex>(&mut self.edges) {
            ids.push(names.get(std::mem::replace(end, Vertex(ids.len() as u32))));
        }
        ids
    }
}
