//! Cytoscape's SIF: on each line a vertex, a kind of interaction, and one or more other vertices.
//!
//! A vertex alone on a line has no edge. In a file with tabs only they separate, so that a name may
//! have spaces.

use super::adjacency_lists::add_list;
use super::reader::Reader;
use crate::Result;
use crate::read::intake::{Fault, Intake};
use crate::read::text::fields::{Comments, Fields, Syntax};
use crate::read::text::lines::{self, Lines};
use crate::read::text::separator::Separator;
use crate::read::{Header, ReadOptions};

pub(super) struct Sif {
    lines: Lines,
    comments: Comments,
    syntax: Syntax,
}

impl Sif {
    pub fn new(mut lines: Lines, options: &ReadOptions) -> Result<Self> {
        lines.limit = lines::MAX_LIST_BYTES;
        let comments = Comments::new(options.comments.as_deref());
        let (sample, _) = lines.sample(|line| comments.is_row(line))?;
        let has_tabs = lines::split(sample)
            .any(|line| comments.is_row(line) && line.trim_ascii().contains(&b'\t'));
        let separator = if has_tabs { Separator::Byte(b'\t') } else { Separator::Blank };
        let syntax = Syntax {
            has_trailing_comments: false,
            ..Syntax::new(options.delimiter.unwrap_or(separator))
        };
        if options.header == Header::Yes {
            lines.skip_row(|line| comments.is_row(line))?;
        }
        Ok(Self { lines, comments, syntax })
    }
}

impl Reader for Sif {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        intake.layout.format = "SIF".into();
        intake.layout.separator = Some(self.syntax.separator.name());
        let mut fields = Fields::default();
        while let Some(line) =
            self.lines.next_row(|line| self.comments.is_row(line), || intake.flush())?
        {
            let added = add_line(line, self.syntax, &mut fields, intake);
            intake.settle(added, |cause| self.lines.error(cause))?;
        }
        Ok(())
    }
}

fn add_line(
    line: &[u8],
    syntax: Syntax,
    fields: &mut Fields,
    intake: &mut Intake,
) -> Result<(), Fault> {
    fields.split(line, syntax).map_err(|_| "a quote is not closed")?;
    let mut ids: Vec<_> = fields.iter().collect();
    while ids.pop_if(|field| field.is_empty()).is_some() {}
    match ids.len() {
        0 | 1 => {}
        2 => return Err("expected a vertex, an interaction and another vertex".into()),
        _ => {
            ids.remove(1);
        }
    }
    add_list(&ids, intake)
}
