//! Input: files, pipes, topics and generators, as one stream of edge batches.
//!
//! An [`Input`] is a list of [`Source`]s. Each puts its records into the [`Intake`], which numbers the
//! ids and makes the batches. A source that is a file is opened (`open`) and unpacked (`pack`), the
//! rules in `detect` say what it is, and a parser in `formats` reads it.

mod detect;
mod folder;
mod format;
mod formats;
mod input;
mod inspect;
mod intake;
mod layout;
mod open;
mod options;
mod pack;
mod progress;
mod source;
mod stream;
mod text;
pub mod topic;

pub use format::Format;
pub use input::{Cursors, Input, read_bytes};
pub use inspect::{FirstEdge, Inspection};
pub(crate) use intake::IdAudit;
pub use intake::{Census, Cursor, Intake, Isolated, Place};
pub use layout::Layout;
pub use options::{Header, IdSpelling, Inclusion, ReadOptions, RepeatedWeights, Sides, Value};
pub use progress::Progress;
pub use source::{Abilities, Count, Origin, Request, Share, Source};
pub use stream::{EdgeStream, InputNeeds, SizedBy, Sizes, Sizing};
pub use text::bytes::small_text;
pub use text::numbers::Decimal;
pub use text::separator::Separator;
pub use text::times::{TimeUnit, utc_time};
pub use topic::Lag;
