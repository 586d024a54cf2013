//! One vertex a line, as Graphalytics lists them in a `.v` beside the edges in a `.e`.

use super::reader::{Count, Reader};
use crate::Result;
use crate::ids::Id;
use crate::read::intake::{Fault, Intake};
use crate::read::text::lines::Lines;
use crate::read::text::words::Words;

pub(super) struct VertexList(pub Lines);

impl Reader for VertexList {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        intake.layout.format = "a list of vertices".into();
        // It has no edges to show, and may be long.
        if intake.reads_only_starts() {
            return Ok(());
        }
        while let Some(line) = self.0.next()? {
            let Some(word) = Words::before_comment(line).next() else { continue };
            let declared = Id::checked(word).map_err(Fault::from).and_then(|id| intake.declare(id));
            intake.settle(declared, |cause| self.0.error(cause))?;
        }
        Ok(())
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(Some(Count { edges: 0, took_pass: false }))
    }
}
