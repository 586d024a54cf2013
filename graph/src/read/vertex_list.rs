//! One vertex a line, as Graphalytics lists them in a `.v` beside the edges in a `.e`.

use super::lines::Lines;
use super::reader::{Count, Reader};
use super::sink::Sink;
use super::words::Words;
use crate::Result;
use crate::ids::Id;

pub(super) struct VertexList(pub Lines);

impl Reader for VertexList {
    fn read(mut self: Box<Self>, sink: &mut Sink) -> Result<String> {
        while let Some(line) = self.0.next()? {
            match Words::before_comment(line).next().map(Id::checked) {
                Some(Ok(id)) => sink.declare(id),
                Some(Err(cause)) => sink.bad_line(self.0.error(cause))?,
                None => {}
            }
        }
        Ok("a list of vertices".into())
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(Some(Count { edges: 0, took_pass: false }))
    }
}
