//! Input: files, pipes and generators, as one stream of edge batches.
//!
//! A file is opened (`open`) and unpacked (`pack`). The rules in `detect` say what it is, and a
//! parser in `formats` reads it into the `sink`, which numbers the ids and makes the batches.

mod detect;
mod folder;
mod format;
mod formats;
mod input;
mod inspect;
mod layout;
mod open;
mod options;
mod pack;
mod progress;
mod sink;
mod stream;
mod text;

pub use format::Format;
pub use input::{Input, read_bytes};
pub use inspect::{FirstEdge, Inspection};
pub use layout::Layout;
pub use options::{
    DEFAULT_MEMORY, Header, IdSpelling, Inclusion, REPEATS_SHARE, ReadOptions, RepeatedWeights,
    Sides, Value,
};
pub use progress::Progress;
pub use sink::{Census, Isolated};
pub use stream::{Demand, EdgeStream, Sizes};
pub use text::bytes::small_text;
pub use text::numbers::Decimal;
pub use text::separator::Separator;
pub use text::times::{TimeUnit, utc_time};
