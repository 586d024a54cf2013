//! Adjacency lists: on each line a vertex, and then its neighbours if it has any.
//!
//! Each neighbour is an edge, so a file that lists an edge at both its ends has it twice.

use super::reader::Reader;
use crate::ids::Id;
use crate::read::detect;
use crate::read::intake::{Fault, Intake};
use crate::read::text::fields::{Comments, Fields, Syntax};
use crate::read::text::lines::{self, Lines};
use crate::read::text::separator::Separator;
use crate::read::{Header, ReadOptions};
use crate::{Extra, Result};

/// What may stand around integers, as in `1: [2, 3]`.
const PUNCTUATION: &[u8] = b" \t,;:|[]";

pub(super) struct AdjacencyLists {
    lines: Lines,
    comments: Comments,
    syntax: Syntax,
}

impl AdjacencyLists {
    pub fn new(mut lines: Lines, options: &ReadOptions) -> Result<Self> {
        lines.limit = lines::MAX_LIST_BYTES;
        let comments = Comments::new(options.comments.as_deref());
        let syntax = detect::syntax_of_widest_row(&mut lines, &comments, options)?;
        if options.header == Header::Yes {
            lines.skip_row(|line| comments.is_row(line))?;
        }
        Ok(Self { lines, comments, syntax })
    }
}

impl Reader for AdjacencyLists {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        intake.layout.format = "adjacency lists".into();
        intake.layout.separator = Some(self.syntax.separator.name());
        let mut fields = Fields::default();
        while let Some(line) =
            self.lines.next_row(|line| self.comments.is_row(line), || intake.flush())?
        {
            let added =
                ids_of(line, self.syntax, &mut fields).and_then(|ids| add_list(&ids, intake));
            intake.settle(added, |cause| self.lines.error(cause))?;
        }
        Ok(())
    }
}

fn ids_of<'a>(
    line: &'a [u8],
    syntax: Syntax,
    fields: &'a mut Fields,
) -> Result<Vec<&'a [u8]>, Fault> {
    let pieces = |text: &'a [u8], marks: &'static [u8]| {
        text.split(move |byte| marks.contains(byte))
            .map(<[u8]>::trim_ascii)
            .filter(|piece| !piece.is_empty())
    };
    if line.iter().all(|byte| byte.is_ascii_digit() || PUNCTUATION.contains(byte)) {
        return Ok(pieces(line, PUNCTUATION).collect());
    }
    fields.split(line, syntax).map_err(|_| "a quote is not closed")?;
    let mut ids: Vec<_> = fields.iter().filter(|field| !field.is_empty()).collect();
    if let Some(head) = ids.first_mut() {
        *head = head.strip_suffix(b":").unwrap_or(head);
    }
    // Hadoop's `a<tab>b,c`.
    if let ([_, list], Separator::Byte(b'\t')) = (&ids[..], syntax.separator) {
        let list = pieces(list, b",");
        ids.splice(1.., list);
    }
    Ok(ids)
}

/// Adds an edge from the first of `ids` to each of the others.
pub(super) fn add_list(ids: &[&[u8]], intake: &mut Intake) -> Result<(), Fault> {
    let ids = ids.iter().map(|id| Id::checked_word(id)).collect::<Result<Vec<_>, _>>()?;
    match ids[..] {
        [] => Ok(()),
        [vertex] => intake.declare(vertex),
        [vertex, ref neighbours @ ..] => {
            for &neighbour in neighbours {
                intake.edge(vertex, neighbour, Extra::default())?;
            }
            Ok(())
        }
    }
}
