//! Runs a user's [`Summary`] as a job of the engine, so that it is routed and measured like the others.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use streamcut_graph::ids::Names;
use streamcut_graph::{Error, Result, Vertex};
use streamcut_jobs::{Answer, CustomFold, Findings, ResultRows, fold_and_reduce};
use streamcut_operators::{self as operators, Failure, Routed};
use streamcut_partitioners::{Record, Role};
use timely::dataflow::operators::Inspect;

use super::weight::Weight;
use crate::library::edge::{Edge, VertexId};
use crate::library::fold::Summary;

/// Where worker 0 leaves the summary of the whole graph.
pub(super) type Slot<S> = Arc<Mutex<Option<S>>>;

/// The fold that starts from `empty`, and whose summaries have so many `entries`.
pub(super) fn custom_fold<S, V, W>(
    empty: S,
    entries: fn(&S) -> usize,
    result: Slot<S>,
) -> CustomFold
where
    S: Summary<V, W>,
    V: VertexId + 'static,
    W: Weight,
{
    // A summary may cross between threads, but need not be shared among them.
    let empty = Mutex::new(empty);
    CustomFold(Arc::new(move |edges, context| {
        let shared = Rc::new(Shared {
            names: RefCell::default(),
            entries,
            failure: context.failure.clone(),
            result: Arc::clone(&result),
        });
        let learning = Rc::clone(&shared);
        let edges = edges.inspect_core(move |event| {
            if let Ok((_, Routed::Ids(fresh))) = event {
                let mut names = learning.names.borrow_mut();
                for id in fresh.iter() {
                    names.push(id);
                }
            }
        });
        let summary = empty.lock().unwrap_or_else(PoisonError::into_inner).clone();
        fold_and_reduce(edges, &context, Adapter::<S, V, W> { summary, shared, edges: PhantomData })
    }))
}

/// What the summaries of one worker have in common.
struct Shared<S> {
    names: RefCell<Names>,
    entries: fn(&S) -> usize,
    failure: Failure,
    result: Slot<S>,
}

/// A user's summary, as the engine sees it.
struct Adapter<S, V, W> {
    summary: S,
    shared: Rc<Shared<S>>,
    edges: PhantomData<Edge<V, W>>,
}

impl<S: Clone, V, W> Clone for Adapter<S, V, W> {
    fn clone(&self) -> Self {
        Self { summary: self.summary.clone(), shared: Rc::clone(&self.shared), edges: PhantomData }
    }
}

impl<S, V: VertexId, W: Weight> Adapter<S, V, W> {
    fn edge_of(&self, record: Record) -> Result<Edge<V, W>> {
        let names = self.shared.names.borrow();
        let unfit = |what: String, kind: &str| {
            Error::failed(format!("{what} does not fit the summary's {kind}"))
        };
        let id = |vertex: Vertex| {
            let id = names.get(vertex);
            V::read(id).ok_or_else(|| {
                unfit(format!("the id {:?}", id.to_string()), std::any::type_name::<V>())
            })
        };
        let value = W::from_number(record.weight).ok_or_else(|| {
            unfit(format!("the weight {}", record.weight), std::any::type_name::<W>())
        });
        Ok(Edge { src: id(record.edge.src)?, dst: id(record.edge.dst)?, value: value? })
    }
}

impl<S: Summary<V, W>, V: VertexId + 'static, W: Weight> operators::Summary for Adapter<S, V, W> {
    fn add(&mut self, record: Record) {
        match self.shared.failure.guard(self.edge_of(record)) {
            Some(edge) if record.role == Role::Copy => self.summary.add_copy(edge),
            Some(edge) => self.summary.add(edge),
            None => {}
        }
    }

    fn entries(&self) -> usize {
        (self.shared.entries)(&self.summary)
    }

    fn encode(&mut self) -> Vec<u32> {
        let bytes = bincode::serialize(&self.summary)
            .map_err(|cause| Error::failed(format!("the summary cannot be encoded: {cause}")));
        // The last word is filled up with zeros, which decoding leaves unread.
        bytemuck::pod_collect_to_vec(&self.shared.failure.guard(bytes).unwrap_or_default())
    }

    fn merge(&mut self, encoded: &[u32]) {
        let other = bincode::deserialize(bytemuck::cast_slice(encoded))
            .map_err(|cause| Error::failed(format!("the summary cannot be decoded: {cause}")));
        if let Some(other) = self.shared.failure.guard(other) {
            self.summary.merge(other);
        }
    }
}

impl<S: Summary<V, W>, V: VertexId + 'static, W: Weight> Answer for Adapter<S, V, W> {
    fn interim(&mut self) -> Findings {
        Findings::new()
    }

    fn answer(&mut self, _: ResultRows) -> Result<Findings> {
        *self.shared.result.lock().unwrap_or_else(PoisonError::into_inner) =
            Some(self.summary.clone());
        Ok(Findings::new())
    }
}
