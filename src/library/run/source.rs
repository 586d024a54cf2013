//! Sources that users write.

use std::fmt;
use std::sync::atomic::Ordering;

use streamcut_graph::ids::{Id, MAX_ID_BYTES};
use streamcut_graph::read::{self, Abilities, Count, Intake, ReadOptions, Request, Value};
use streamcut_graph::{Error, Extra, Result};

use super::weight::Weight;
use crate::library::edge::{Edge, VertexId};

/// What messages and reports call a user's source.
pub(super) const NAME: &str = "the source";

/// Edges from anywhere, for [`Run::source`](crate::Run::source).
///
/// A `Vec` of pairs, triples or [`Edge`]s is one already.
///
/// ```
/// use streamcut::{Records, Result, Run, Source};
///
/// /// A ring of so many vertices.
/// struct Ring(u64);
///
/// impl Source for Ring {
///     fn read(&self, records: &mut Records) -> Result<()> {
///         for vertex in 0..self.0 {
///             records.edge((vertex, (vertex + 1) % self.0))?;
///         }
///         Ok(())
///     }
///
///     fn can_repeat(&self) -> bool {
///         true
///     }
/// }
///
/// let report = Run::new().source(Ring(100)).set("parts", 4).job("components")?;
/// assert_eq!(report.result["components"], 1);
/// # Ok::<(), streamcut::Error>(())
/// ```
pub trait Source: Send + Sync + 'static {
    /// Gives all its `records`, from the first. It runs on a thread of its own, and in a cluster only
    /// in process 0. An error from `records` means that the run has stopped, and must be returned.
    fn read(&self, records: &mut Records) -> Result<()>;

    /// Whether [`read`](Self::read) may be called again, and then gives the same records.
    ///
    /// If so it is treated as a file is, and otherwise as a pipe.
    fn can_repeat(&self) -> bool {
        false
    }

    /// The exact number of its edges, if it knows that without reading them.
    fn edges(&self) -> Option<u64> {
        None
    }
}

/// Takes the records of a [`Source`].
pub struct Records<'a, 'b> {
    intake: &'a mut Intake<'b>,
    options: &'a ReadOptions,
    count: u64,
    time: Option<f64>,
}

impl Records<'_, '_> {
    /// Adds an edge: a pair, a triple with a weight, or an [`Edge`].
    ///
    /// # Errors
    ///
    /// If the edge is wrong for this run, or the run has stopped.
    pub fn edge<V: VertexId, W: Weight>(&mut self, edge: impl Into<Edge<V, W>>) -> Result<()> {
        let edge = edge.into();
        let has_signs = self.options.value == Some(Value::Sign);
        self.intake.note_weights(W::IS_NUMBER);
        self.add(&edge.src, &edge.dst, if has_signs { 1.0 } else { edge.value.to_number() })
    }

    /// Deletes an edge, in a run that has the setting `deletions`.
    ///
    /// # Errors
    ///
    /// As [`edge`](Self::edge), and in any other run.
    pub fn delete<V: VertexId>(&mut self, src: V, dst: V) -> Result<()> {
        if self.options.value != Some(Value::Sign) {
            return Err(Error::usage(format!("{NAME} deletes an edge, which needs --deletions")));
        }
        self.add(&src, &dst, -1.0)
    }

    /// Adds a vertex that belongs to the graph even if no edge touches it.
    ///
    /// # Errors
    ///
    /// As [`edge`](Self::edge).
    pub fn vertex(&mut self, id: impl VertexId) -> Result<()> {
        let number = self.count + 1;
        id.spell(|id| {
            check(id).map_err(|cause| wrong(number, cause))?;
            self.intake.vertex(id, |cause| wrong(number, cause))
        })
    }

    /// Gives the edges that follow this time, in seconds, for a run that has a `time-column` of any name.
    pub fn set_time(&mut self, seconds: f64) {
        self.time = Some(seconds);
    }

    /// Hands on the edges so far. A source that is about to wait calls this, so that results do not.
    ///
    /// # Errors
    ///
    /// If the run has stopped.
    pub fn flush(&mut self) -> Result<()> {
        self.intake.flush()
    }

    /// Whether the flag of [`Run::stop_on`](crate::Run::stop_on) has been set, so that it should end.
    pub fn should_stop(&self) -> bool {
        self.options.stop.as_ref().is_some_and(|stop| stop.load(Ordering::Relaxed))
    }

    fn add<V: VertexId>(&mut self, src: &V, dst: &V, value: f64) -> Result<()> {
        self.count += 1;
        let error_at = |cause| wrong(self.count, cause);
        let time = match self.time.filter(|time| time.is_finite()) {
            Some(time) => time,
            None if self.options.time_column.is_some() => {
                return Err(error_at("it has no time".into()));
            }
            None => 0.0,
        };
        if !value.is_finite() {
            return Err(error_at(format!("expected a weight, found {value}")));
        }
        src.spell(|src| {
            dst.spell(|dst| {
                check(src).and(check(dst)).map_err(error_at)?;
                self.intake.record([src, dst], Extra { value, time }, error_at)
            })
        })
    }
}

fn wrong(record: u64, cause: String) -> Error {
    Error::failed(format!("{NAME}: record {record}: {cause}"))
}

fn check(id: Id) -> Result<(), String> {
    match id {
        Id::Text(text) if text.is_empty() || text.len() > MAX_ID_BYTES => {
            Id::checked(text).map(drop)
        }
        _ => Ok(()),
    }
}

macro_rules! lists_of_edges {
    ($($item:ty, [$($generics:tt)*];)*) => {$(
        impl<V: VertexId + Send + Sync + 'static, $($generics)*> Source for Vec<$item> {
            fn read(&self, records: &mut Records) -> Result<()> {
                for edge in self {
                    records.edge(Edge::from(edge.clone()))?;
                }
                Ok(())
            }

            fn can_repeat(&self) -> bool {
                true
            }

            fn edges(&self) -> Option<u64> {
                Some(self.len() as u64)
            }
        }
    )*};
}
lists_of_edges! {
    (V, V), [];
    (V, V, W), [W: Weight + Clone + Send + Sync];
    Edge<V, W>, [W: Weight + Clone + Send + Sync];
}

/// A user's source, as the engine sees it.
pub(super) struct Adapter<S>(pub S);

impl<S> fmt::Debug for Adapter<S> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(NAME)
    }
}

impl<S: Source> read::Source for Adapter<S> {
    fn abilities(&self) -> Abilities {
        Abilities { can_repeat: self.0.can_repeat(), ..Abilities::ONE_READING }
    }

    fn read(&self, request: &Request, intake: &mut Intake) -> Result<()> {
        intake.begin(NAME);
        self.0.read(&mut Records { intake, options: request.options, count: 0, time: None })?;
        intake.end_file()
    }

    fn count(&self, _: &Request) -> Result<Option<Count>> {
        Ok(self.0.edges().map(|edges| Count { edges, took_pass: false }))
    }
}
