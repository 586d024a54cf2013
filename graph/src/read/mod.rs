//! Input: files, pipes and generators, as one stream of edge batches.

mod bytes;
mod columns;
mod counted;
mod dimacs;
mod edge_list;
mod format;
mod input;
mod isolated;
mod konect;
mod lines;
mod live;
mod matrix_market;
mod metis;
mod open;
mod options;
mod pajek;
mod parquet;
mod progress;
mod raw;
mod reader;
mod repeats;
mod share;
mod sink;
mod stream;
mod unpack;
mod vertex_list;
mod words;

pub use bytes::small_text;
pub use format::Format;
pub use input::{Input, read_bytes};
pub use isolated::Isolated;
pub use options::{DEFAULT_MEMORY, Header, REPEATS_SHARE, ReadOptions, Value};
pub use progress::Progress;
pub use sink::Census;
pub use stream::{Demand, EdgeStream, Sizes};
