//! What every format's reader does.

use crate::Result;
use crate::read::intake::Intake;
use crate::read::text::lines::Lines;
use crate::read::topic::MessageId;

/// A number of edges that was had without parsing them.
#[derive(Clone, Copy, Debug)]
pub struct Count {
    /// The number.
    pub edges: u64,
    /// Whether the whole source was read for it.
    pub took_pass: bool,
}

/// An open file whose header has been read.
pub(in crate::read) trait Reader {
    /// Fills in the intake's layout, and then reads every edge into it.
    fn read(self: Box<Self>, intake: &mut Intake) -> Result<()>;

    /// The number of records, if there is a quicker way to it than reading them.
    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(None)
    }

    /// Whether a record may stand for an edge each way, so that a directed job reads more than it counts.
    fn is_undirected(&self) -> bool {
        false
    }

    /// The unread lines, if any run of them can be read without the others.
    fn lines(&mut self) -> Option<&mut Lines> {
        None
    }

    /// The names in the header of a text.
    fn header(&self) -> Option<Vec<String>> {
        None
    }

    /// The number of vertices, if the file is their adjacency lists by rising id.
    fn adjacency_lists(&self) -> Option<u64> {
        None
    }
}

/// The parser of a topic's messages, which has been made from a sample of them.
pub(in crate::read) trait MessageParser {
    /// Fills in the intake's layout.
    fn describe(&self, intake: &mut Intake) -> Result<()>;

    /// Whether the sample has a line that names the columns.
    fn has_header(&self) -> bool {
        false
    }

    /// Reads every edge in `text`, which is that of the message `id`.
    fn read_message(&mut self, text: &[u8], id: MessageId, intake: &mut Intake) -> Result<()>;
}
