//! Turns the input's batches into feeds: it marks windows of event time and checkpoints, and passes
//! over what a resumed job has done already.

use std::time::{Duration, Instant};

use streamcut_graph::ids::SharedNames;
use streamcut_graph::random::mix;
use streamcut_graph::units::Every;
use streamcut_graph::{Batch, Error, Result, Vertex};
use streamcut_operators::{Feed, Position};

type Send<'a> = &'a mut dyn FnMut(Feed) -> Result<()>;

pub(crate) struct Feeder {
    names: SharedNames,
    /// The length of a window of event time.
    length: Option<Duration>,
    window: Option<f64>,
    /// Edges whose timestamp was before the window that was open, and that were folded into it.
    pub late_edges: u64,
    checkpoints: Option<Every>,
    last_checkpoint: Instant,
    resume: Option<Position>,
    edges: u64,
    /// Of the edges, and of the ids of the first `named` vertices.
    checksums: [u64; 2],
    named: u32,
}

impl Feeder {
    pub fn new(
        names: SharedNames,
        length: Option<Duration>,
        checkpoints: Option<Every>,
        resume: Option<Position>,
    ) -> Self {
        let last_checkpoint = Instant::now();
        Self {
            names,
            length,
            window: None,
            late_edges: 0,
            checkpoints,
            last_checkpoint,
            resume,
            edges: 0,
            checksums: [0; 2],
            named: 0,
        }
    }

    pub fn feed(&mut self, mut batch: Batch, send: Send) -> Result<()> {
        while !batch.edges.is_empty() {
            let stop = match (self.resume, self.checkpoints) {
                (Some(position), _) => position.edges,
                (None, Some(Every::Edges(every))) => (self.edges + 1).next_multiple_of(every.get()),
                _ => u64::MAX,
            };
            let mut count = (stop - self.edges).min(batch.edges.len() as u64) as usize;
            if let Some(length) = self.length {
                let window_of = |at: usize| (batch.extras[at].time / length.as_secs_f64()).floor();
                if self.window.is_some_and(|open| open < window_of(0)) && self.resume.is_none() {
                    send(Feed::CloseWindow)?;
                }
                let open = *self
                    .window
                    .insert(self.window.map_or(window_of(0), |open| open.max(window_of(0))));
                count = (0..count).take_while(|&at| window_of(at) <= open).count();
                self.late_edges += (0..count).filter(|&at| window_of(at) < open).count() as u64;
            }
            self.pass_on(batch.split_front(count), stop, send)?;
        }
        Ok(())
    }

    fn pass_on(&mut self, batch: Batch, stop: u64, send: Send) -> Result<()> {
        self.edges += batch.edges.len() as u64;
        if self.checkpoints.is_some() {
            self.add_to_checksums(&batch);
        }
        let position =
            Position { edges: self.edges, checksum: mix(self.checksums[0]) ^ self.checksums[1] };
        match self.resume.take_if(|_| self.edges == stop) {
            Some(expected) if expected == position => return send(Feed::Resumed),
            Some(_) => {
                return Err(Error::failed(format!(
                    "cannot resume: the input's first {stop} edges are not the checkpoint's"
                )));
            }
            None if self.resume.is_some() => return Ok(()),
            None => send(Feed::Edges(batch))?,
        }
        if self.edges == stop
            || matches!(self.checkpoints, Some(Every::Time(every)) if self.last_checkpoint.elapsed() >= every)
        {
            send(Feed::Checkpoint(position))?;
            self.last_checkpoint = Instant::now();
        }
        Ok(())
    }

    fn add_to_checksums(&mut self, batch: &Batch) {
        let (names, [of_edges, of_ids]) = (self.names.read(), &mut self.checksums);
        let mut vertices = self.named;
        for edge in &batch.edges {
            *of_edges = of_edges
                .rotate_left(5)
                .wrapping_add(mix(u64::from(edge.src.0) << 32 | u64::from(edge.dst.0)));
            vertices = vertices.max(edge.src.max(edge.dst).0 + 1);
        }
        (std::mem::replace(&mut self.named, vertices)..vertices)
            .for_each(|v| *of_ids = mix(*of_ids ^ names.fingerprint(Vertex(v))));
    }

    /// Fails if the input ended before the checkpoint.
    pub fn finish(&self) -> Result<()> {
        self.resume.map_or(Ok(()), |position| {
            Err(Error::failed(format!(
                "cannot resume: the checkpoint is after {} edges, and the input has {}; a stream must be sent again from its start",
                position.edges, self.edges
            )))
        })
    }
}
