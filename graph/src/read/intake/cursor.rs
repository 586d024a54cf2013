//! A point in an input from which a later reading can go on, without reading what is before it.

use std::sync::Arc;

use super::audit::Findings;
use super::isolated::IdRange;
use super::{Census, Intake};
use crate::ids::{IdTable, Names};
use crate::read::topic::{Commit, Offsets};
use crate::{Result, State, Stored};

/// The most edges between two cursors, unless the vertices are many.
const LONGEST_GAP: u64 = 1 << 20;
const SHORTEST_GAP: u64 = 256;

/// A place within one source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// Where the next record starts: in a file, in bytes.
    pub offset: u64,
    /// The comment lines before it, which the report counts.
    pub comment_lines: u64,
}

/// A place within a topic.
#[derive(Clone, Debug, Default)]
pub(in crate::read) struct TopicPlace {
    pub offsets: Offsets,
    /// The lines that showed how its messages are laid out. They may have left the topic by the time of a resume.
    pub sample: Arc<[u8]>,
    /// `None` if the place has been read from a checkpoint.
    pub committer: Option<Arc<dyn Commit>>,
}

/// A place in an input, with all that the reading has found before it besides the ids.
#[derive(Clone, Debug, Default)]
pub struct Cursor {
    source: usize,
    /// `None` at the start of the source.
    place: Option<Place>,
    in_topic: Option<TopicPlace>,
    census: Census,
    mirrored: u64,
    records_before_source: u64,
    declared: Names,
    ranges: Vec<IdRange>,
    findings: Findings,
}

impl Cursor {
    /// The edges before it.
    pub fn edges(&self) -> u64 {
        self.census.edges
    }

    /// The vertices of those edges. A reading that goes on from here must be given their ids.
    pub fn vertices(&self) -> usize {
        self.census.vertices as usize
    }

    /// If it is in a topic, tells the consumer group that the job is safely past it. The job ends if this `is_last`.
    pub fn commit(&self, is_last: bool) {
        if let Some(TopicPlace { offsets, committer: Some(committer), .. }) = &self.in_topic {
            committer.commit(offsets, is_last);
        }
    }
}

impl Intake<'_> {
    /// From now on, some batches come with a cursor.
    pub(in crate::read) fn give_cursors(&mut self) {
        // What is a repeat depends on every edge before it, so there is nothing to pass over.
        if self.repeats.is_none() {
            self.plan_next_cursor();
        }
    }

    /// Cursors are dense enough that little is read twice, and sparse enough that making them, which
    /// may copy a value for each vertex, costs next to nothing.
    fn plan_next_cursor(&mut self) {
        let gap = (self.census.edges / 32).clamp(SHORTEST_GAP, LONGEST_GAP);
        let vertices = (self.ids.len() + self.declared.len()) as u64;
        self.next_cursor = self.census.edges + gap.max(vertices / 4);
    }

    /// Takes up what was found before `cursor`. Gives the source to go on with, and the place in it.
    pub(in crate::read) fn go_on_from(&mut self, cursor: &Cursor) -> (usize, Option<Place>) {
        self.census = cursor.census.clone();
        self.mirrored = cursor.mirrored;
        self.records_before_source = cursor.records_before_source;
        self.declared = IdTable::new(cursor.declared.clone().into());
        self.ranges = cursor.ranges.clone();
        self.audit.findings = cursor.findings.clone();
        self.start_in_topic = cursor.in_topic.clone();
        (cursor.source, cursor.place)
    }

    /// Whether the job has a use for cursors.
    pub(in crate::read) fn gives_cursors(&self) -> bool {
        self.next_cursor != u64::MAX
    }

    /// Where the reading of the present source starts, if that is a topic and a checkpoint says so.
    pub(in crate::read) fn take_start_in_topic(&mut self) -> Option<TopicPlace> {
        self.start_in_topic.take()
    }

    /// Hands on the edges so far, if there are any, with a cursor at this `place`.
    pub(in crate::read) fn offer_place_in_topic(&mut self, place: TopicPlace) -> Result<()> {
        // A job can be saved only at these cursors, so none may be left out for the sake of a doubt.
        self.may_keep_ids_for_doubt = false;
        self.deliver_with_cursor(self.source, Some(Place::default()), Some(place))
    }

    /// Notes that the next records are those of the source at `position`, from `start` on.
    pub(in crate::read) fn enter_source(&mut self, position: usize, start: Option<Place>) {
        self.source = position;
        self.start = start;
        self.can_seek = false;
        if start.is_none() {
            self.records_before_source = self.records();
        }
    }

    /// Where the reading of the present source has started, if not at its start.
    pub fn start(&self) -> Option<Place> {
        self.start
    }

    /// The records of the present source so far, those before a cursor too.
    pub(in crate::read) fn records_of_source(&self) -> u64 {
        self.records() - self.records_before_source
    }

    /// Tells the intake that a later reading could start at `place`, which is after the last record.
    ///
    /// It costs a comparison, so a source may call it for every record.
    #[inline]
    pub fn offer_place(&mut self, place: impl FnOnce() -> Place) -> Result<()> {
        if self.is_cursor_due() && self.can_seek {
            self.deliver_with_cursor(self.source, Some(place()), None)?;
        }
        Ok(())
    }

    /// A later reading can always start with the next source.
    pub(in crate::read) fn offer_end_of_source(&mut self) -> Result<()> {
        if self.is_cursor_due() {
            self.deliver_with_cursor(self.source + 1, None, None)?;
        }
        Ok(())
    }

    #[inline]
    fn is_cursor_due(&self) -> bool {
        self.census.edges + self.edges.len() as u64 >= self.next_cursor && !self.edges.is_empty()
    }

    #[cold]
    fn deliver_with_cursor(
        &mut self,
        source: usize,
        place: Option<Place>,
        in_topic: Option<TopicPlace>,
    ) -> Result<()> {
        let batch = self.take_batch()?;
        self.declared.publish();
        let cursor = Cursor {
            source,
            place,
            in_topic,
            census: Census { vertices: self.ids.len() as u64, ..self.census.clone() },
            mirrored: self.mirrored,
            records_before_source: self.records_before_source,
            declared: self.declared.names().read().clone(),
            ranges: self.ranges.clone(),
            findings: self.audit.findings.clone(),
        };
        self.plan_next_cursor();
        // A reading that is meant to forget its ids can go on only from where it has none.
        let is_usable = !self.options.forgets_ids || self.ids.is_empty();
        (self.deliver)(batch, is_usable.then_some(cursor))
    }
}

impl Stored for Cursor {
    fn save(&self) -> State {
        let in_topic = self.in_topic.as_ref().map(|place| {
            State::new(1)
                .with("partitions and offsets", Vec::from_iter(&place.offsets))
                .with_array("sample", &place.sample)
        });
        self.census
            .save()
            .with_piece("topic", in_topic)
            .with("source", self.source)
            .with("offset", self.place.map(|place| place.offset))
            .with("comment lines", self.place.unwrap_or_default().comment_lines)
            .with("mirrored", self.mirrored)
            .with("records before the source", self.records_before_source)
            .with("id ranges", self.ranges.iter().map(IdRange::to_saved).collect::<Vec<_>>())
            .with_piece("declared ids", self.declared.save())
            .with_piece("audit", self.findings.save())
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        let offset: Option<u64> = saved.get("offset")?;
        let comment_lines = saved.get("comment lines")?;
        let ranges: Vec<_> = saved.get("id ranges")?;
        let mut census = Census::default();
        census.restore(saved)?;
        let mut in_topic = None;
        if let Some(topic) = saved.optional_piece("topic") {
            topic.version(1)?;
            let offsets: Vec<(i32, i64)> = topic.get("partitions and offsets")?;
            let sample = topic.array("sample")?.into();
            in_topic = Some(TopicPlace {
                offsets: offsets.into_iter().collect(),
                sample,
                committer: None,
            });
        }
        *self = Self {
            in_topic,
            source: saved.get("source")?,
            place: offset.map(|offset| Place { offset, comment_lines }),
            census,
            mirrored: saved.get("mirrored")?,
            records_before_source: saved.get("records before the source")?,
            declared: saved.restored("declared ids")?,
            ranges: ranges.into_iter().map(IdRange::from_saved).collect(),
            findings: saved.restored("audit")?,
        };
        Ok(())
    }
}
