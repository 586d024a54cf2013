//! Input: files, pipes and generators, as one stream of edge batches.

mod bytes;
mod edge_list;
mod format;
mod input;
mod lines;
mod metis;
mod options;
mod progress;
mod reader;
mod sink;
mod stream;
mod words;

pub use bytes::small_text;
pub use format::Format;
pub use input::Input;
pub use options::{Header, ReadOptions, Value};
pub use progress::Progress;
pub use sink::Census;
pub use stream::{Demand, EdgeStream, Sizes};
