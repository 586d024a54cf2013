//! Every guess about an input, in one place and apart from the parsers.
//!
//! | Question | Rules |
//! |---|---|
//! | Which files of a folder or an archive are the graph? | `files` |
//! | What do a file's first bytes say that it is? | `signatures` |
//! | What format is a text in? | `format`, and `shapes` for those that have no banner |
//! | What separates its columns? | `separator` |
//! | Is its first row a header? | `header` |
//! | Which columns are the ends? | `ends` |
//! | Which are the weight and the time? | `values` |
//! | Might the reading be wrong all the same? | `doubts` |
//!
//! `dialect` and `columns` put the answers together, for a text and for any table. The words that
//! the rules know are in `names`, and the measures of a sample in `table`.
//!
//! Most of these files start with a list of `RULES`, each a small function, tried in order. To add
//! a rule, write the function and put it in the list. Every rule keeps to this:
//!
//! - A clean file gets no warning, and a file that a release has read right is read the same way.
//! - Where one reading is plainly what the user means, take it.
//! - Where two are plausible, keep the usual one, and give a [`Doubt`] that names the flag which
//!   settles it. With that flag there is no doubt.
//! - What is no graph that we read is refused by name, with what to do about it.

mod columns;
mod dialect;
mod doubt;
mod doubts;
mod ends;
mod files;
mod format;
mod header;
mod names;
mod separator;
mod shapes;
mod signatures;
mod table;
mod values;
mod verdict;

pub(super) use columns::Columns;
pub(super) use dialect::{Dialect, KnownHeader, NamesFrom, is_header_line, syntax_of_widest_row};
pub(super) use doubt::{Condition, Doubt};
pub(super) use doubts::{
    doubt_of_comment, doubt_of_time, doubt_of_unlinked_types, integer_as_float, may_be_missing,
};
pub(super) use files::{
    Role, are_one_graph, check_hive_keys, companion_of, graph_files, hive_key, role_in_archive,
    without_compression,
};
pub(super) use format::{refusal_of_xml, text_format};
pub(super) use separator::separator_of_line;
pub(super) use shapes::{Orientation, labels_of_matrix, orientation_of_array};
pub(super) use signatures::{Signature, refusal_of_zip, signature};
pub(super) use table::{SAMPLE_ROWS, Table};
