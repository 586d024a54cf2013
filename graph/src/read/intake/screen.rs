//! The rules that options add for each record: which ids and weights are taken, and in which directions.
//!
//! A run with none of these options never comes here.

use super::{Fault, Intake, Symmetry};
use crate::error::excerpt;
use crate::ids::{Id, Side};
use crate::read::text::numbers::whole_number;
use crate::read::{IdSpelling, ReadOptions};
use crate::{Error, Extra};

pub(super) fn has_rules(options: &ReadOptions) -> bool {
    options.min_weight.is_some()
        || options.value_column.as_deref() == Some("")
        || options.is_directed
        || options.id_range.is_some()
        || options.missing_ids.is_some()
        || options.ids == Some(IdSpelling::Numbers)
}

impl Intake<'_> {
    /// Whether a record with no value, between two ids that have passed before, passes as it is.
    pub(super) fn passes_known_ids(&self) -> bool {
        self.limit.is_none() && self.options.min_weight.is_none() && !self.mirrors()
    }

    /// Whether each record is read as two edges, one each way.
    fn mirrors(&self) -> bool {
        self.options.is_directed && self.symmetry != Symmetry::Directed && !self.is_two_sided
    }

    /// Adds what the rules leave of a record.
    #[inline(never)]
    pub(super) fn screen(&mut self, src: Id, dst: Id, extra: Extra) -> Result<(), Fault> {
        if self.limit.is_some_and(|limit| self.records() >= limit) {
            self.has_had_enough = true;
            return Err(Error::failed("enough has been read").into());
        }
        let (mut src_text, mut dst_text) = (String::new(), String::new());
        let ends = (self.vetted(src, &mut src_text)?, self.vetted(dst, &mut dst_text)?);
        // A format's own weights are given up too if the user says that there are none.
        let has_no_weights = self.options.value_column.as_deref() == Some("");
        let extra = if has_no_weights { Extra { value: 1.0, ..extra } } else { extra };
        let extra = Extra { time: self.time_of_message.unwrap_or(extra.time), ..extra };
        let is_light = self.is_light(extra)?;
        let ((Some(src), Some(dst)), false) = (ends, is_light) else {
            return Ok(self.drop_record(ends.0, ends.1)?);
        };
        self.check_value(extra.value)?;
        if !self.mirrors() || src == dst {
            return Ok(self.add(src, dst, extra)?);
        }
        let value = if self.symmetry == Symmetry::Skew { -extra.value } else { extra.value };
        self.check_value(value)?;
        self.add(src, dst, extra)?;
        self.mirrored += 1;
        Ok(self.add(dst, src, Extra { value, ..extra })?)
    }

    /// Notes a vertex that exists even if no edge touches it.
    pub(in crate::read) fn declare(&mut self, id: Id) -> Result<(), Fault> {
        self.declare_on(id, Side::Left)
    }

    /// The same, on a `side` if the file has two.
    pub(in crate::read) fn declare_on(&mut self, id: Id, side: Side) -> Result<(), Fault> {
        if let Some(id) = self.vetted(id, &mut String::new())? {
            self.note_vertex(id, side)?;
        }
        Ok(())
    }

    /// Counts a record that names a vertex, and no second one to make an edge with.
    pub(in crate::read) fn record_without_edge(&mut self, id: Id) -> Result<(), Fault> {
        self.declare(id)?;
        self.census.dropped += 1;
        Ok(())
    }

    /// The ends of a dropped record stay in the graph: an item that matches no other is a cluster too.
    fn drop_record(&mut self, src: Option<Id>, dst: Option<Id>) -> Result<(), Error> {
        self.census.dropped += 1;
        for (end, side) in [(src, Side::Left), (dst, Side::Right)] {
            if let Some(id) = end {
                self.note_vertex(id, side)?;
            }
        }
        Ok(())
    }

    /// `id` as the options spell it, in `text` if need be, unless it stands for no vertex.
    #[inline]
    fn vetted<'t>(&self, mut id: Id<'t>, text: &'t mut String) -> Result<Option<Id<'t>>, String> {
        if let Some(missing) = &self.options.missing_ids
            && missing.iter().any(|marker| Id::parse(marker.as_bytes()) == id)
        {
            return Ok(None);
        }
        if let (Some(IdSpelling::Numbers), Id::Text(bytes)) = (self.options.ids, id)
            && let Some(value) = whole_number(bytes)
        {
            id = Id::of_integer(value, text);
        }
        if let Some(count) = self.options.id_range {
            self.check_range(id, count)?;
        }
        Ok(Some(id))
    }

    /// Refuses an id that is not one of the `count` that `--id-range` gives.
    #[inline]
    pub(super) fn check_range(&self, id: Id, count: u64) -> Result<(), String> {
        let shown = match id {
            _ if self.is_two_sided => {
                return Err("the file has two sets of vertices, and --id-range numbers one".into());
            }
            Id::Number(number) if number < count => return Ok(()),
            Id::Number(number) => number.to_string(),
            Id::Text(text) if whole_number(text).is_some_and(|value| value >= 0) => {
                let text = excerpt(text);
                return Err(format!("the id {text} is text to --id-range; pass --ids numbers"));
            }
            Id::Text(text) => excerpt(text),
        };
        Err(format!("the id {shown} is outside --id-range {count}, which is 0 to {}", count - 1))
    }

    #[inline]
    fn is_light(&self, extra: Extra) -> Result<bool, Error> {
        let Some(least) = self.options.min_weight else { return Ok(false) };
        if !self.layout.has_weights {
            let file = &self.layout.file;
            return Err(Error::failed(format!(
                "{file}: --min-weight needs weights, and it has none"
            )));
        }
        Ok(extra.value < least)
    }

    #[inline]
    pub(super) fn check_value(&self, value: f64) -> Result<(), String> {
        match self.options.value {
            Some(kind) if !kind.admits(value) => {
                Err(format!("{}, found {value}", kind.expectation()))
            }
            _ => Ok(()),
        }
    }
}
