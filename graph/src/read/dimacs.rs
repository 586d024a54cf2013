//! DIMACS and PACE: `c` comments, a line `p KIND n m`, and edges as `a u v w`, `e u v` or `u v`.

use super::counted;
use super::lines::Lines;
use super::reader::{Count, Reader};
use super::sink::Sink;
use super::words::Words;
use crate::Result;

#[derive(Clone, Copy)]
pub(super) struct Problem {
    vertices: u64,
    edges: u64,
}

impl Problem {
    pub fn parse(line: &[u8]) -> Result<Self, String> {
        let mut words = Words::before_comment(line);
        let kind =
            words.next().filter(|word| word.eq_ignore_ascii_case(b"p")).and_then(|_| words.next());
        let kind = kind
            .filter(|kind| kind[0].is_ascii_alphabetic())
            .ok_or("expected a line such as `p edge n m`")?;
        if kind == b"cnf" {
            return Err("a CNF formula is not a graph".into());
        }
        // The crossing problem counts the two sides of its graph apart.
        let vertices =
            words.vertex_count()? + if kind == b"ocr" { words.vertex_count()? } else { 0 };
        Ok(Self { vertices, edges: words.integer("the number of edges")? })
    }
}

pub(super) struct Dimacs {
    lines: Lines,
    problem: Problem,
}

fn is_comment(mut words: Words) -> bool {
    words.next().is_none_or(|word| matches!(word[0], b'c' | b'C'))
}

impl Dimacs {
    pub fn new(mut lines: Lines) -> Result<Self> {
        let problem = loop {
            match lines.next()? {
                Some(line) if is_comment(Words::before_comment(line)) => {}
                line => break Problem::parse(line.unwrap_or_default()),
            }
        };
        Ok(Self { problem: problem.map_err(|cause| lines.error(cause))?, lines })
    }
}

impl Reader for Dimacs {
    fn read(mut self: Box<Self>, sink: &mut Sink) -> Result<String> {
        let Problem { vertices, edges } = self.problem;
        sink.declare_ranges([vertices; 2], true);
        counted::read(&mut self.lines, edges, sink, |mut words| {
            match words.clone().next() {
                _ if is_comment(words.clone()) => return Ok(None),
                // What a problem says of single vertices.
                Some(b"n" | b"v") => return Ok(None),
                Some(b"a" | b"e" | b"A" | b"E") => _ = words.next(),
                _ => {}
            }
            Ok(Some((words.vertex(vertices)?, words.vertex(vertices)?, words.weight()?)))
        })?;
        Ok("DIMACS".into())
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(Some(Count { edges: self.problem.edges, took_pass: false }))
    }
}
