//! The summary of a job whose answer rests on edges of several parts at once.
//!
//! Such a fold can drop no edge, so it hands its window on as it is, and the running summary gives
//! the whole window to a [`Consumer`]. The answer then does not depend on the placement.

use serde::Serialize;
use serde::de::DeserializeOwned;
use streamcut_graph::{Edge, Result};
use streamcut_operators::Summary;
use streamcut_partitioners::{Record, Role, Stored};

use crate::findings::Findings;
use crate::models::fold::Answer;
use crate::running::ResultRows;
use crate::vertex_map::VertexMap;

/// What takes the windows. Its fields are part of the checkpoint format.
pub(crate) trait Consumer: Clone + Serialize + DeserializeOwned + 'static {
    /// Whether it needs the weights, which doubles what is sent.
    const IS_WEIGHTED: bool;

    /// Takes a window's edges, in no set order and without loops.
    fn take(&mut self, edges: Vec<Edge>, weights: Vec<f64>);

    fn interim(&mut self) -> Findings;

    fn answer(&mut self, rows: ResultRows, threads: usize) -> Result<Findings>;
}

#[derive(Clone)]
pub(crate) struct Gathering<C> {
    vertices: VertexMap,
    edges: Vec<Edge>,
    weights: Vec<f64>,
    consumer: C,
    threads: usize,
}

impl<C: Consumer> Gathering<C> {
    pub fn new(consumer: C, threads: usize) -> Self {
        Self {
            vertices: VertexMap::default(),
            edges: Vec::new(),
            weights: Vec::new(),
            consumer,
            threads,
        }
    }
}

impl<C: Consumer> Summary for Gathering<C> {
    #[inline]
    fn add(&mut self, Record { edge, role, weight, .. }: Record) {
        if role != Role::Copy && !edge.is_loop() {
            self.vertices.renumber(edge);
            self.edges.push(edge);
            self.weights.extend(C::IS_WEIGHTED.then_some(weight));
        }
    }

    fn entries(&self) -> usize {
        self.vertices.len()
    }

    fn encode(&mut self) -> Vec<u32> {
        [bytemuck::cast_slice(&self.edges), bytemuck::cast_slice::<_, u32>(&self.weights)].concat()
    }

    fn merge(&mut self, encoded: &[u32]) {
        let (edges, weights) = encoded.split_at(encoded.len() >> u8::from(C::IS_WEIGHTED));
        let edges: &[Edge] = bytemuck::cast_slice(edges);
        edges.iter().for_each(|&edge| _ = self.vertices.renumber(edge));
        self.edges.extend(edges);
        self.weights.extend(bytemuck::pod_collect_to_vec::<_, f64>(weights));
    }
}

impl<C: Consumer> Answer for Gathering<C> {
    fn close_window(&mut self) {
        self.consumer.take(std::mem::take(&mut self.edges), std::mem::take(&mut self.weights));
    }

    fn interim(&mut self) -> Findings {
        self.consumer.interim()
    }

    fn answer(&mut self, rows: ResultRows) -> Result<Findings> {
        self.consumer.answer(rows, self.threads)
    }

    fn save(&mut self) -> Vec<u32> {
        let mut bytes = Vec::new();
        [&self.vertices as &dyn Stored, &self.consumer]
            .iter()
            .for_each(|value| value.save(&mut bytes));
        bytemuck::pod_collect_to_vec(&bytes)
    }

    fn load(&mut self, saved: &[u32]) {
        let mut bytes = bytemuck::cast_slice(saved);
        let loaded =
            self.vertices.restore(&mut bytes).and_then(|()| self.consumer.restore(&mut bytes));
        loaded.expect("the checkpoint's checksum and settings have been checked");
    }
}
