//! Turns the input's batches into feeds: it marks windows and checkpoints, and passes
//! over what a resumed job has done already.

use std::time::{Duration, Instant};

use streamcut_graph::ids::SharedNames;
use streamcut_graph::random::mix;
use streamcut_graph::units::Every;
use streamcut_graph::{Batch, Error, Result, Vertex};
use streamcut_operators::{Feed, Position};

use crate::config::TumblingWindow;

type Send<'a> = &'a mut dyn FnMut(Feed) -> Result<()>;

pub(crate) struct Feeder {
    names: SharedNames,
    tumbling: Option<TumblingWindow>,
    /// The vertices so far, where windows are cut.
    vertices: usize,
    window: Option<f64>,
    /// Edges whose timestamp was before the window that was open, and that were folded into it.
    pub late_edges: u64,
    checkpoints: Option<Every>,
    last_checkpoint: Instant,
    resume: Option<Position>,
    edges: u64,
    /// Of the edges, of the ids of the first `named` vertices, and of the weights.
    checksums: [u64; 3],
    named: u32,
}

impl Feeder {
    pub fn new(
        names: SharedNames,
        tumbling: Option<TumblingWindow>,
        checkpoints: Option<Every>,
        resume: Option<Position>,
    ) -> Self {
        let last_checkpoint = Instant::now();
        Self {
            names,
            tumbling,
            vertices: 0,
            window: None,
            late_edges: 0,
            checkpoints,
            last_checkpoint,
            resume,
            edges: 0,
            checksums: [0; 3],
            named: 0,
        }
    }

    pub fn feed(&mut self, mut batch: Batch, send: Send) -> Result<()> {
        let mut start = 0;
        while start < batch.edges.len() {
            let stop = match (self.resume, self.checkpoints) {
                (Some(position), _) => position.edges,
                (None, Some(Every::Edges(every))) => (self.edges + 1).next_multiple_of(every.get()),
                _ => u64::MAX,
            };
            let mut count = (stop - self.edges).min((batch.edges.len() - start) as u64) as usize;
            if let Some(TumblingWindow::Records(records)) = self.tumbling {
                count = (records.get() - self.edges % records).min(count as u64) as usize;
            } else if let Some(TumblingWindow::EventTime(length)) = self.tumbling {
                let window_of =
                    |at: usize| (batch.extras[start + at].time / length.as_secs_f64()).floor();
                let open = self.enter_window(window_of(0), length, send)?;
                count = (0..count).take_while(|&at| window_of(at) <= open).count();
                self.late_edges += (0..count).filter(|&at| window_of(at) < open).count() as u64;
            }
            let is_whole = count == batch.edges.len();
            let mut front = if is_whole {
                std::mem::take(&mut batch)
            } else {
                batch.slice(start..start + count)
            };
            start += count;
            if self.tumbling.is_some() {
                // What is placed as a window closes must not depend on how far the reader was ahead.
                let ends = front.edges.iter().map(|edge| edge.src.max(edge.dst).index() + 1);
                self.vertices = ends.fold(self.vertices, usize::max);
                front.vertices = self.vertices;
            }
            self.pass_on(front, stop, send)?;
            if matches!(self.tumbling, Some(TumblingWindow::Records(records)) if self.edges % records == 0)
            {
                send(Feed::CloseWindow)?;
            }
        }
        Ok(())
    }

    /// Opens the window of this `number`, unless that or a later one is open. Gives the open one's.
    fn enter_window(&mut self, number: f64, length: Duration, send: Send) -> Result<f64> {
        match self.window {
            Some(open) if open >= number => return Ok(open),
            Some(_) if self.resume.is_none() => send(Feed::CloseWindow)?,
            _ => {}
        }
        self.window = Some(number);
        // Dividing last keeps the third window of 100 ms at 0.3, and not at 0.30000000000000004.
        let start = match length.subsec_nanos() {
            0 => number * length.as_secs_f64(),
            _ => number * length.as_micros() as f64 / 1e6,
        };
        send(Feed::OpenWindow(start))?;
        Ok(number)
    }

    fn pass_on(&mut self, batch: Batch, stop: u64, send: Send) -> Result<()> {
        self.edges += batch.edges.len() as u64;
        if self.checkpoints.is_some() {
            self.add_to_checksums(&batch);
        }
        let position = Position {
            edges: self.edges,
            checksum: mix(self.checksums[0]) ^ self.checksums[1] ^ self.checksums[2],
        };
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
        let (names, [of_edges, of_ids, of_weights]) = (self.names.read(), &mut self.checksums);
        let mut vertices = self.named;
        for edge in &batch.edges {
            *of_edges = of_edges
                .rotate_left(5)
                .wrapping_add(mix(u64::from(edge.src.0) << 32 | u64::from(edge.dst.0)));
            vertices = vertices.max(edge.src.max(edge.dst).0 + 1);
        }
        // A weight of 1 is what a file without weights has.
        for extra in batch.extras.iter().filter(|extra| extra.value != 1.0) {
            *of_weights = mix(*of_weights ^ extra.value.to_bits());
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
