//! The settings that ask for a placement in the forms of other programs.

use std::path::PathBuf;

/// Further forms of a placement, for the next tool.
#[derive(Clone, Debug, Default)]
pub struct Exports {
    /// A folder for one file a part.
    pub split: Option<PathBuf>,
    /// The ending of those files.
    pub split_as: String,
    /// A table of each vertex's owner and replicas.
    pub replicas: Option<PathBuf>,
    /// A METIS partition file; its id map gets the same name and `.ids.tsv`.
    pub metis: Option<PathBuf>,
    /// A folder for DGL's partition assignment.
    pub dgl: Option<PathBuf>,
    /// The name of the type of node in that folder.
    pub dgl_node_type: String,
    /// Whether that folder has a file for each class of the first file of classes, as a type of node.
    pub dgl_by_class: bool,
    /// Whether the user wants gaps in integer ids closed up in those two.
    pub renumber: bool,
}

impl Exports {
    /// Whether each vertex needs an owner.
    pub(crate) fn needs_owners(&self) -> bool {
        self.replicas.is_some() || self.metis.is_some() || self.dgl.is_some()
    }

    /// Whether any is asked for.
    pub(crate) fn is_any(&self) -> bool {
        self.split.is_some() || self.needs_owners()
    }
}
