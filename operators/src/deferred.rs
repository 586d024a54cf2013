//! Windows of event time for a partitioner that needs the whole input.
//!
//! Its edges are kept until all are placed, and then leave window by window.

use std::collections::VecDeque;

use streamcut_graph::Edge;
use streamcut_partitioners::{Placed, Role, Waiting};

#[derive(Default)]
pub(crate) struct Deferred {
    open: usize,
    /// The start of each window that has not left.
    starts: VecDeque<f64>,
    windows: Waiting<usize>,
    placed: Placed,
    /// For each window that has not left, its positions in `placed`.
    positions: Option<VecDeque<Vec<usize>>>,
}

impl Deferred {
    pub fn read(&mut self, edges: &[Edge]) {
        edges.iter().for_each(|&edge| self.windows.push(edge, self.open));
    }

    /// Only the last pass marks the windows.
    pub fn end_pass(&mut self) {
        self.windows = Waiting::default();
    }

    pub fn open_window(&mut self, start: f64) {
        self.starts.push_back(start);
    }

    pub fn close_window(&mut self) {
        self.open += 1;
    }

    pub fn keep(&mut self, placed: Placed) {
        self.placed.append(placed);
    }

    /// Once all is placed, the start and the edges of the next window.
    pub fn next_window(&mut self) -> Option<(Option<f64>, Placed)> {
        let positions = self.positions.get_or_insert_with(|| {
            let (mut positions, mut window) = (VecDeque::from(vec![Vec::new(); self.open + 1]), 0);
            for (at, record) in self.placed.records().enumerate() {
                if record.role != Role::Copy {
                    window = self.windows.take(record.edge);
                }
                positions[window].push(at);
            }
            positions
        });
        let edges = self.placed.pick(positions.pop_front()?.into_iter());
        Some((self.starts.pop_front(), edges))
    }
}
