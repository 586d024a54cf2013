//! The settings that ask for a placement in the forms of other programs.

use std::path::PathBuf;

/// Further forms of a placement, for the next tool.
#[derive(Clone, Debug, Default)]
pub struct Exports {
    /// A folder for one file a part, and the ending of those files.
    pub split: Option<(PathBuf, String)>,
    /// A table of each vertex's owner and replicas.
    pub replicas: Option<PathBuf>,
    /// A METIS partition file; its id map gets the same name and `.ids.tsv`.
    pub metis: Option<PathBuf>,
    /// A folder for DGL's partition assignment, and the name of the type of node.
    pub dgl: Option<(PathBuf, String)>,
    /// Whether the user wants gaps in integer ids closed up in those two.
    pub renumber: bool,
}

impl Exports {
    /// Whether each vertex needs an owner.
    pub(crate) fn needs_owners(&self) -> bool {
        self.replicas.is_some() || self.metis.is_some() || self.dgl.is_some()
    }
}
