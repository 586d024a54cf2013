//! An edge list that comes in the messages of a topic.
//!
//! A topic has no start that every reader sees, so any message may have the header, and none has a title or a count.

use super::EdgeList;
use super::integers::Shape;
use crate::read::detect::NamesFrom;
use crate::read::formats::MessageParser;
use crate::read::intake::{Fault, Intake};
use crate::read::text::lines::Lines;
use crate::read::topic::MessageId;
use crate::read::{Format, Header, ReadOptions};
use crate::{Result, WarningKind};

pub(in crate::read::formats) struct InMessages {
    list: EdgeList,
    shape: Option<Shape>,
    /// The line that names the columns, if the sample has one.
    header: Option<Vec<u8>>,
}

impl InMessages {
    /// The parser for the sample that `open` gives.
    pub fn new(open: &dyn Fn() -> Lines, format: Format, options: &ReadOptions) -> Result<Self> {
        let mut list = EdgeList::new(open(), format, options, &|| None)?;
        let dialect = &list.rows.dialect;
        if let NamesFrom::Header { has_title: true, line } = dialect.names_from {
            let cause =
                "this is a header, and rows stand above it; a header must start its message";
            return Err(list.rows.lines.error_at(line, cause));
        }
        // Every line that is like the header is passed over, so that must not look like an edge.
        let is_number = |name: &String| name.parse::<f64>().is_ok();
        let may_be_edge = dialect.header().is_some_and(|names| names.iter().all(is_number));
        if options.header == Header::Auto && (may_be_edge || dialect.counts_end > 0) {
            let options = ReadOptions { header: Header::No, ..options.clone() };
            list = EdgeList::new(open(), format, &options, &|| None)?;
        }
        let header = list.rows.dialect.header().map(|_| list.rows.row.clone());
        Ok(Self { shape: list.shape(), list, header })
    }
}

impl MessageParser for InMessages {
    fn describe(&self, intake: &mut Intake) -> Result<()> {
        self.list.describe(intake)
    }

    fn has_header(&self) -> bool {
        self.header.is_some()
    }

    fn read_message(&mut self, text: &[u8], id: MessageId, intake: &mut Intake) -> Result<()> {
        let list = &mut self.list;
        list.rows.lines.load(text, id);
        loop {
            if let Some(shape) = self.shape {
                while !list.rows.lines.chunk()?.is_empty()
                    && list.read_plain_lines(shape, intake)?
                {}
            }
            let row = list.rows.next();
            if let Some(cause) = list.rows.doubt.take() {
                intake.warn(WarningKind::Comments, cause)?;
            }
            match row {
                Ok(None) => return Ok(()),
                Ok(Some(_)) if self.header.as_ref() == Some(&list.rows.row) => {}
                Ok(Some(row)) => {
                    let added = row.map_err(Fault::from).and_then(|()| list.add_row(intake));
                    intake.settle(added, |cause| list.rows.error(cause))?;
                }
                // In a file, such a line casts doubt on all that follow. Here the next message is sure to start anew.
                Err(error) => intake.settle(Err(Fault::Record(String::new())), |_| error)?,
            }
        }
    }
}
