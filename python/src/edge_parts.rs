//! The part of each edge, in the order of the input.
//!
//! The engine gives its rows in the order in which the edges are placed. For most methods that is the input's, and
//! a row is only compared with the next edge. From the first row that is not, the edges that are left go into a
//! hash table. Of parallel edges, the earlier one gets the earlier row.

use std::hash::BuildHasher;
use std::sync::Arc;

use crossbeam_channel::Sender;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use streamcut_engine::Config;
use streamcut_graph::ids::{Id, IdTable, Names, Side};
use streamcut_graph::interrupt::stop_point_in;
use streamcut_graph::read::{EdgeStream, Input, InputNeeds, Progress, ReadOptions};
use streamcut_graph::write::{Cell, Finished, Output, Sink};
use streamcut_graph::{Edge, Error, Part, Result, Warnings};

use crate::ids::Ids;
use crate::rows::{Columns, Values, published};
use crate::table::TableSource;

/// The two ends of an edge, as [`InputEdges`] knows them.
type Key = [u64; 2];

/// The edges of the input, in its order.
pub enum InputEdges {
    /// Each row of this table is an edge between the integers in it.
    Integers(Arc<TableSource>),
    /// From a reading of their own.
    Read { edges: Vec<Edge>, ids: Box<IdTable>, is_two_sided: bool },
}

impl InputEdges {
    /// Those of the run that `config` describes, whose only input may be a `table`.
    pub fn of(
        config: &Config,
        table: Option<Arc<TableSource>>,
        progress: &Progress,
    ) -> Result<Self> {
        // The run itself gives the warnings.
        let options = ReadOptions { warnings: Warnings::default(), ..config.reading() };
        let keeps_rows = !options.may_drop_records() && !options.is_two_sided();
        if let Some(table) = table.filter(|it| keeps_rows && it.integer_ends(&options).is_some()) {
            return Ok(Self::Integers(table));
        }
        let input = Input::new(&config.inputs, options, &config.scratch())?;
        let stream = EdgeStream::open(input, InputNeeds::Nothing, progress.clone())?;
        let mut edges = Vec::new();
        stream.play("reading", &mut |batch| {
            edges.extend(batch.edges);
            Ok(())
        })?;
        let is_two_sided =
            stream.names().read().iter().next().is_some_and(|id| id.sided().0.is_some());
        Ok(Self::Read { edges, ids: Box::new(IdTable::new(stream.names().clone())), is_two_sided })
    }

    /// What Python needs to know the ends, if it does not have them.
    pub fn into_columns(self: Arc<Self>) -> Columns {
        // The workers have been joined, and have dropped their handles.
        let Self::Read { edges, ids, .. } = Arc::into_inner(self).expect("the run has ended")
        else {
            return Vec::new();
        };
        let ids = Ids::of_ends(&ids.names().read());
        vec![("ids", Values::Ids(ids)), ("ends", Values::Indexes(bytemuck::cast_vec(edges)))]
    }

    fn len(&self) -> usize {
        match self {
            Self::Integers(table) => table.rows(),
            Self::Read { edges, .. } => edges.len(),
        }
    }

    /// Whether it is a table of integers, whose rows from `first` on are these `edges`.
    fn has_integers_at(&self, first: usize, edges: &[Edge], names: &Names) -> bool {
        let Self::Integers(table) = self else { return false };
        let [src, dst] = table.ends();
        let is_at = |(row, edge): (usize, &Edge)| {
            names.get(edge.src) == Id::Number(src.bits(row))
                && names.get(edge.dst) == Id::Number(dst.bits(row))
        };
        first + edges.len() <= table.rows() && (first..).zip(edges).all(is_at)
    }

    #[inline(always)]
    fn key_at(&self, position: usize) -> Key {
        match self {
            Self::Integers(table) => table.ends().map(|column| column.bits(position)),
            Self::Read { edges, .. } => edges[position].ends().map(|end| end.0.into()),
        }
    }

    #[inline(always)]
    fn key_of(&self, [src, dst]: [Id; 2]) -> Option<Key> {
        match (self, src, dst) {
            (Self::Integers(_), Id::Number(src), Id::Number(dst)) => Some([src, dst]),
            (Self::Integers(_), ..) => {
                let bits = |id: Id| match id {
                    Id::Number(value) => Some(value),
                    Id::Text(_) => id.as_signed().map(i64::cast_unsigned),
                };
                Some([bits(src)?, bits(dst)?])
            }
            (Self::Read { ids, is_two_sided, .. }, ..) => {
                let mut scratch = Vec::new();
                let mut number =
                    |id: Id, side| ids.get(id.on(is_two_sided.then_some(side), &mut scratch));
                Some([number(src, Side::Left)?.0.into(), number(dst, Side::Right)?.0.into()])
            }
        }
    }
}

/// An output that sends the parts of these `edges` to `done` once the run has succeeded.
pub fn output(edges: Arc<InputEdges>, done: Sender<Columns>) -> Output {
    Output::Given(Arc::new(move |_| {
        let (parts, edges) = (vec![0; edges.len()], Arc::clone(&edges));
        Ok(Box::new(EdgeParts { edges, parts, placed: 0, waiting: None, done: done.clone() }))
    }))
}

struct EdgeParts {
    edges: Arc<InputEdges>,
    parts: Vec<i32>,
    placed: usize,
    waiting: Option<Waiting>,
    done: Sender<Columns>,
}

impl EdgeParts {
    #[inline(always)]
    fn place(&mut self, ends: [Id; 2], part: u64) -> Result<()> {
        let (edges, next) = (&*self.edges, self.placed);
        let key = edges.key_of(ends).filter(|_| next < edges.len()).ok_or_else(has_changed)?;
        let position = match &mut self.waiting {
            None if edges.key_at(next) == key => Some(next),
            None => self.waiting.insert(Waiting::new(edges, next)?).take(edges, key),
            Some(waiting) => waiting.take(edges, key),
        };
        self.parts[position.ok_or_else(has_changed)?] = part as i32;
        self.placed += 1;
        Ok(())
    }
}

fn has_changed() -> Error {
    Error::failed("the edges have changed while they were being partitioned")
}

impl Sink for EdgeParts {
    fn row(&mut self, cells: &[Cell]) -> Result<()> {
        let [Cell::Id(src), Cell::Id(dst), Cell::Count(part)] = *cells else {
            unreachable!("a row of a placement has two ends and a part")
        };
        self.place([src, dst], part)
    }

    fn try_placed_edges(&mut self, edges: &[Edge], parts: &[Part], names: &Names) -> Result<bool> {
        let next = self.placed..self.placed + edges.len();
        if self.waiting.is_none() && self.edges.has_integers_at(next.start, edges, names) {
            for (slot, part) in self.parts[next.clone()].iter_mut().zip(parts) {
                *slot = part.0.into();
            }
            self.placed = next.end;
            return Ok(true);
        }
        Ok(false)
    }

    fn finish(self: Box<Self>) -> Result<Finished> {
        if self.placed != self.parts.len() {
            return Err(has_changed());
        }
        Ok(published(vec![("part", Values::Parts(self.parts))], self.done))
    }
}

/// The edges that have no part yet. They are known by their offsets from the `first` of them.
struct Waiting {
    first: usize,
    /// The earliest of each set of parallel edges.
    earliest: HashTable<u32>,
    /// For each edge, the next one that is parallel to it. That is never the first, so 0 stands for none.
    next: Vec<u32>,
    hasher: RandomState,
}

impl Waiting {
    #[cold]
    fn new(edges: &InputEdges, first: usize) -> Result<Self> {
        let count = u32::try_from(edges.len() - first).map_err(|_| {
            Error::usage("so many edges cannot be put back in order; pass output= to write a file")
        })?;
        let (mut earliest, mut next) =
            (HashTable::with_capacity(count as usize), vec![0; count as usize]);
        let (hasher, key_at) =
            (RandomState::default(), |offset: u32| edges.key_at(first + offset as usize));
        for offset in (0..count).rev() {
            stop_point_in(offset as usize);
            let key = key_at(offset);
            let hash_at = |&other: &u32| hasher.hash_one(key_at(other));
            match earliest.entry(hasher.hash_one(key), |&other| key_at(other) == key, hash_at) {
                Entry::Occupied(mut later) => {
                    next[offset as usize] = std::mem::replace(later.get_mut(), offset);
                }
                Entry::Vacant(free) => _ = free.insert(offset),
            }
        }
        Ok(Self { first, earliest, next, hasher })
    }

    /// Takes out the earliest edge that has this `key`, and gives its position in the input.
    fn take(&mut self, edges: &InputEdges, key: Key) -> Option<usize> {
        let is_it = |&offset: &u32| edges.key_at(self.first + offset as usize) == key;
        let mut entry = self.earliest.find_entry(self.hasher.hash_one(key), is_it).ok()?;
        let offset = *entry.get() as usize;
        match self.next[offset] {
            0 => _ = entry.remove(),
            next => *entry.get_mut() = next,
        }
        Some(self.first + offset)
    }
}
