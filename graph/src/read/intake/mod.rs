//! Where every reader puts its edges: ids become vertices, and edges become batches.

mod audit;
mod cells;
mod census;
mod cursor;
mod fault;
mod forgetting;
mod id_audit;
mod isolated;
mod repeats;
mod screen;
mod tables;
mod vertex_weights;

use std::fmt::Display;

use audit::Audit;
pub(super) use cells::Cell;
use cells::ValueReader;
pub use census::Census;
pub(super) use cursor::TopicPlace;
pub use cursor::{Cursor, Place};
pub(super) use fault::Fault;
pub(crate) use id_audit::IdAudit;
use isolated::IdRange;
pub use isolated::Isolated;
use repeats::{Repeats, Verdict};

use super::detect::Doubt;
use super::{Inclusion, Layout, ReadOptions};
use crate::ids::{Id, IdTable, MAX_VERTICES, Names, SharedNames, Side};
use crate::spill::Scratch;
use crate::{BATCH_EDGES, Batch, Edge, Error, Extra, Result, WarningKind};

/// What a stored edge says of its reverse.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Symmetry {
    /// Nothing.
    #[default]
    Directed,
    /// It stands for both directions.
    Undirected,
    /// Its reverse has the opposite weight.
    Skew,
}

/// Takes a batch, with the cursor just behind it if there is one. It may stop the reading with an error.
pub(super) type Deliver<'a> = &'a mut dyn FnMut(Batch, Option<Cursor>) -> Result<()>;

/// Takes the records of a reading, applies the options to them, and hands on batches of edges.
pub struct Intake<'a> {
    pub(super) options: &'a ReadOptions,
    /// How the present file is read. Its parser fills this in before its first edge.
    pub(super) layout: Layout,
    /// Whether the two columns of the present file are two sets of vertices.
    pub(super) is_two_sided: bool,
    /// What the edges that the parser is now adding say of their reverses.
    pub(super) symmetry: Symmetry,
    /// Reads the weights and times of the present file.
    pub(super) values: ValueReader<'a>,
    /// The time of the records that follow, if that is the one of their message.
    time_of_message: Option<f64>,
    /// For `inspect`, the number of records after which the reading stops.
    limit: Option<u64>,
    has_had_enough: bool,
    /// Whether the options have rules that each record must pass; see `screen`.
    has_rules: bool,
    ids: IdTable,
    /// Whether a parser needs all the ids so far; see `forgetting`.
    must_keep_ids: bool,
    /// Whether forgetting may wait while the audit needs earlier vertices to settle a doubt.
    may_keep_ids_for_doubt: bool,
    /// Whether the reading covers all of the input, and not only a share.
    pub(super) is_whole: bool,
    edges: Vec<Edge>,
    extras: Option<Vec<Extra>>,
    deliver: Deliver<'a>,
    repeats: Option<Repeats>,
    deferred: u64,
    /// The edges that were added as the reverse of a record.
    mirrored: u64,
    /// Ids that may turn out to have no edge.
    declared: IdTable,
    ranges: Vec<IdRange>,
    sided: [Vec<u8>; 2],
    audit: Audit<'a>,
    /// Whether the user has been told that nothing uses the vertex weights of the present file.
    has_told_of_weights: bool,
    census: Census,
    /// The position of the present source in the input, and where its reading has started.
    source: usize,
    start: Option<Place>,
    /// Where a checkpoint left the topic, until the topic's reader takes it.
    start_in_topic: Option<TopicPlace>,
    records_before_source: u64,
    /// Whether a reading of the present source can start at the places that it offers.
    pub can_seek: bool,
    /// The number of edges from which on a cursor is due.
    next_cursor: u64,
}

impl<'a> Intake<'a> {
    pub(super) fn new(
        names: SharedNames,
        options: &'a ReadOptions,
        scratch: &Scratch,
        deliver: Deliver<'a>,
    ) -> Self {
        Self {
            options,
            layout: Layout::default(),
            is_two_sided: options.is_two_sided(),
            symmetry: Symmetry::default(),
            values: ValueReader::new(options, ""),
            limit: None,
            has_had_enough: false,
            has_rules: screen::has_rules(options),
            ids: IdTable::new(names),
            must_keep_ids: false,
            may_keep_ids_for_doubt: true,
            is_whole: true,
            edges: Vec::with_capacity(BATCH_EDGES),
            extras: options.has_extras().then(Vec::new),
            deliver,
            repeats: options.drops_repeats().then(|| Repeats::new(options, scratch)),
            deferred: 0,
            mirrored: 0,
            declared: IdTable::default(),
            ranges: Vec::new(),
            sided: Default::default(),
            audit: Audit::new(options),
            has_told_of_weights: false,
            census: Census::default(),
            source: 0,
            start: None,
            start_in_topic: None,
            time_of_message: None,
            records_before_source: 0,
            can_seek: false,
            next_cursor: u64::MAX,
        }
    }

    /// Ends the reading with an error once it has had so many more `records`.
    pub(super) fn stop_after(&mut self, records: u64) {
        self.limit = Some(self.records() + records);
        self.has_rules = true;
        self.has_had_enough = false;
    }

    /// Whether the reading will be stopped after its first records.
    pub(super) fn reads_only_starts(&self) -> bool {
        self.limit.is_some()
    }

    /// Whether that is what has stopped it.
    pub(super) fn has_had_enough(&self) -> bool {
        self.has_had_enough
    }

    /// Makes ready for a source that is no file, and that messages call by this `name`.
    pub fn begin(&mut self, name: &str) {
        self.begin_file(Layout { file: name.into(), ..Layout::default() });
    }

    /// Gives the records that follow this `time`, in seconds, whatever their columns say.
    pub(super) fn stamp_records(&mut self, time: f64) {
        self.time_of_message = Some(time);
        self.has_rules = true;
    }

    /// Says whether the records that follow have weights of their own, which `--min-weight` needs.
    #[inline]
    pub fn note_weights(&mut self, has_weights: bool) {
        self.layout.has_weights = has_weights;
    }

    /// Adds the edge of a record. If the record is wrong, `error_at` makes the error from the cause.
    #[inline]
    pub fn record(
        &mut self,
        [src, dst]: [Id; 2],
        extra: Extra,
        error_at: impl FnOnce(String) -> Error,
    ) -> Result<()> {
        let added = self.edge(src, dst, extra);
        self.settle(added, error_at)
    }

    /// Adds a vertex that exists even if no edge touches it.
    pub fn vertex(&mut self, id: Id, error_at: impl FnOnce(String) -> Error) -> Result<()> {
        self.vertex_on(id, Side::Left, error_at)
    }

    /// The same, on a `side` if the graph has two.
    pub fn vertex_on(
        &mut self,
        id: Id,
        side: Side,
        error_at: impl FnOnce(String) -> Error,
    ) -> Result<()> {
        let declared = self.declare_on(id, side);
        self.settle(declared, error_at)
    }

    /// Gives a vertex its `weights`, as a line of a METIS file does.
    pub fn weights_of_vertex(
        &mut self,
        id: Id,
        weights: &[f64],
        error_at: impl FnOnce(String) -> Error,
    ) -> Result<()> {
        let weighed = self.weigh_vertex(id, weights);
        self.settle(weighed, error_at)
    }

    /// Makes ready for a file, of which the `layout` has the name, packing and encoding.
    pub(super) fn begin_file(&mut self, layout: Layout) {
        self.is_two_sided = self.options.is_two_sided();
        self.symmetry = Symmetry::default();
        self.values = ValueReader::new(self.options, &layout.file);
        self.has_told_of_weights = false;
        self.layout = layout;
    }

    /// Notes for the user how the file was read.
    pub fn end_file(&mut self) -> Result<()> {
        if self.is_two_sided {
            self.layout.remarks.push("as two sets of vertices".into());
        }
        self.census.notes.push(self.layout.note());
        self.look_at_new_ids()?;
        self.audit.look_at_layout(&self.layout)
    }

    /// Warns about the present file.
    pub(super) fn warn(&self, kind: WarningKind, cause: impl Display) -> Result<()> {
        self.options.warnings.warn(kind, format_args!("{}: {cause}", self.layout.file))
    }

    /// Gives the warnings that detection has for the present file, each as soon as it is borne out.
    pub(super) fn doubt(&mut self, doubts: impl IntoIterator<Item = Doubt>) -> Result<()> {
        let position = self.census.edges + self.edges.len() as u64;
        // The doubts about a file's start came with the cursor, if the reading goes on from one.
        if self.start.is_none() {
            for doubt in doubts {
                self.audit.add(doubt, &self.layout.file, position)?;
            }
        }
        Ok(())
    }

    /// Adds the edge of a record.
    #[inline(always)]
    pub(super) fn edge(&mut self, src: Id, dst: Id, extra: Extra) -> Result<(), Fault> {
        if self.has_rules {
            return self.screen(src, dst, extra);
        }
        self.check_value(extra.value)?;
        Ok(self.add(src, dst, extra)?)
    }

    /// Adds an edge that has passed all rules.
    #[inline(always)]
    fn add(&mut self, src: Id, dst: Id, extra: Extra) -> Result<()> {
        let edge = if self.is_two_sided {
            let [left, right] = &mut self.sided;
            let src = self.ids.intern(src.on(Some(Side::Left), left));
            Edge { src, dst: self.ids.intern(dst.on(Some(Side::Right), right)) }
        } else if self.repeats.is_some() && src == dst {
            self.census.self_loops += 1;
            self.census.dropped += 1;
            return self.note_vertex(src, Side::Left);
        } else if let (true, Id::Number(src), Id::Number(dst)) =
            (self.options.forgets_ids && self.skips_look_ups(), src, dst)
        {
            return self.add_without_look_ups(&[[src, dst]]);
        } else {
            Edge { src: self.ids.intern(src), dst: self.ids.intern(dst) }
        };
        self.census.self_loops += u64::from(edge.is_loop());
        let Some(repeats) = &mut self.repeats else { return self.keep(edge, extra) };
        match repeats.judge(edge, extra)? {
            Verdict::Fresh => return self.keep(edge, extra),
            Verdict::Repeat => self.census.dropped += 1,
            Verdict::RepeatWithOtherWeight => {
                self.census.dropped += 1;
                self.audit.repeat_has_other_weight(&self.layout.file)?;
            }
            Verdict::Deferred => self.deferred += 1,
        }
        self.check_vertices()
    }

    #[inline(always)]
    fn keep(&mut self, edge: Edge, extra: Extra) -> Result<()> {
        self.edges.push(edge);
        if let Some(extras) = &mut self.extras {
            extras.push(extra);
        }
        if self.edges.len() == BATCH_EDGES { self.flush() } else { Ok(()) }
    }

    /// Adds edges between integer ids, overlapping their look-ups. Gives the number that it took.
    ///
    /// It stops before a pair that is wrong, for which [`edge`](Self::edge) gives the cause.
    pub fn numbers(&mut self, pairs: &[[u64; 2]]) -> Result<usize> {
        if self.skips_look_ups() {
            return self.add_without_look_ups(pairs).map(|()| pairs.len());
        }
        for &id in pairs.as_flattened() {
            self.ids.prefetch(id);
        }
        let has_short_cut = self.repeats.is_none()
            && self.extras.is_none()
            && !self.is_two_sided
            && self.passes_known_ids();
        let mut taken = 0;
        while taken < pairs.len() {
            if has_short_cut {
                // The last edge of a batch goes the long way, which sends the batch.
                let end = pairs.len().min(taken + BATCH_EDGES - 1 - self.edges.len());
                taken += self.ids.known_edges(&pairs[taken..end], &mut self.edges);
            }
            let Some(&[src, dst]) = pairs.get(taken) else { break };
            match self.edge(Id::Number(src), Id::Number(dst), Extra::default()) {
                Ok(()) => taken += 1,
                Err(Fault::Record(_)) => break,
                Err(Fault::Fatal(error)) => return Err(error),
            }
        }
        Ok(taken)
    }

    /// Deals with the `outcome` of a record. A wrong one ends the reading, with the error that
    /// `place` makes of its cause, unless the user asked to pass over such records.
    #[inline]
    pub(super) fn settle(
        &mut self,
        outcome: Result<(), Fault>,
        place: impl FnOnce(String) -> Error,
    ) -> Result<()> {
        match outcome {
            Ok(()) => Ok(()),
            Err(Fault::Record(cause)) if self.options.skip_bad_lines => {
                if self.census.skipped_lines == 0 {
                    self.census.notes.push(format!("skipped bad lines, first {}", place(cause)));
                }
                self.census.skipped_lines += 1;
                Ok(())
            }
            Err(fault) => Err(fault.placed(place)),
        }
    }

    /// The records so far, whatever became of them.
    pub(super) fn records(&self) -> u64 {
        let Census { edges, dropped, skipped_lines, .. } = self.census;
        edges + dropped + skipped_lines + self.deferred + self.edges.len() as u64 - self.mirrored
    }

    /// Whether an edge so far has touched `id`.
    pub(super) fn has_edge(&self, id: Id) -> bool {
        self.ids.get(id).is_some()
    }

    /// Notes a vertex that exists even if no edge touches it, on its `side` if there are two.
    fn note_vertex(&mut self, id: Id, side: Side) -> Result<()> {
        let id = id.on(self.is_two_sided.then_some(side), &mut self.sided[0]);
        let may_be_isolated = match self.options.edges_can_leave {
            true => self.options.isolated != Some(Inclusion::Drop),
            false => self.ids.get(id).is_none(),
        };
        if may_be_isolated {
            self.declared.intern(id);
        }
        if self.has_declared_enough() { self.flush() } else { Ok(()) }
    }

    /// Notes that the ids of each column run from 1 to its `last`, for certain or if none is beyond.
    pub(super) fn declare_ranges(&mut self, lasts: [u64; 2], is_certain: bool) -> Result<()> {
        if let Some(count) = self.options.id_range {
            let checked = self.check_range(Id::Number(lasts[0].max(lasts[1])), count);
            return match checked {
                Err(cause) if is_certain => {
                    Err(Error::failed(format!("{}: {cause}", self.layout.file)))
                }
                _ => Ok(()),
            };
        }
        let sides = [Side::Left, Side::Right].map(|side| self.is_two_sided.then_some(side));
        for (side, last) in sides.into_iter().zip(lasts) {
            IdRange { side, ids: 1..last + 1, is_certain, known: 0 }.join(&mut self.ranges);
        }
        Ok(())
    }

    #[inline]
    fn check_vertices(&self) -> Result<()> {
        if self.ids.len() > MAX_VERTICES {
            return Err(Error::failed(format!("the input has more than {MAX_VERTICES} vertices")));
        }
        Ok(())
    }

    fn look_at_new_ids(&mut self) -> Result<()> {
        self.ids.publish();
        self.audit.look_at_new_ids(&self.ids, &self.layout.file)
    }

    /// Sends the edges so far, even if the batch is not full.
    #[inline(never)]
    pub fn flush(&mut self) -> Result<()> {
        let has_vertices = !self.declared.is_empty() || self.census.vertex_weights.columns > 0;
        if self.edges.is_empty() && !(has_vertices && self.options.sends_declared_ids()) {
            return self.check_vertices();
        }
        let batch = self.take_batch()?;
        (self.deliver)(batch, None)
    }

    fn take_batch(&mut self) -> Result<Batch> {
        self.check_vertices()?;
        self.look_at_new_ids()?;
        self.audit.look_at_edges(&self.edges, self.census.edges)?;
        self.census.edges += self.edges.len() as u64;
        let next = Vec::with_capacity(self.edges.len());
        let edges = std::mem::replace(&mut self.edges, next);
        let extras = self.extras.as_mut().map(std::mem::take).unwrap_or_default();
        let mut batch = Batch { edges, extras, vertices: self.ids.len(), own_ids: None };
        if self.options.forgets_ids {
            self.give_own_ids(&mut batch)?;
        }
        Ok(batch)
    }

    /// Ends the reading.
    pub(super) fn finish(mut self) -> Result<Census> {
        if let Some(repeats) = self.repeats.take() {
            // The edges that have waited go by the numbers that their ends got then.
            self.keep_ids();
            let found = repeats.finish(|edge, extra| self.keep(edge, extra))?;
            self.census.dropped += found.repeats;
            if found.has_other_weights {
                self.audit.repeat_has_other_weight(&self.layout.file)?;
            }
        }
        self.flush()?;
        self.audit.finish(&self.ids, self.is_whole)?;
        self.census.vertices = self.ids.len() as u64;
        if self.options.forgets_ids {
            self.census.file_with_floats = self.audit.file_with_floats().cloned();
        } else if self.ids.has_texts() {
            let texts = IdAudit { names: &self.ids.names().read(), options: self.options }.texts();
            self.census.notes.extend(id_audit::describe_mixture(texts, self.census.vertices));
        }
        self.census.isolated = match self.options.id_range {
            Some(count) => Isolated::in_id_range(count, self.census.vertices),
            None if self.options.isolated == Some(Inclusion::Drop) => Isolated::default(),
            None => Isolated::new(self.without_edges(), self.ranges, &self.ids.names().read()),
        };
        Ok(self.census)
    }

    /// The declared ids that no edge has turned out to touch, or all if edges can leave.
    fn without_edges(&mut self) -> Names {
        self.declared.publish();
        let mut listed = Names::default();
        for id in self.declared.names().read().iter() {
            if self.options.edges_can_leave || self.ids.get(id).is_none() {
                listed.push(id);
            }
        }
        listed
    }
}
