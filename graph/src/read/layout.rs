//! How one file is read, as the summary and `inspect` tell it.

/// What was found out about a file. A field that does not apply to its format is empty.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Layout {
    /// The file's name.
    pub file: String,
    /// The archive and the compression around it, outermost first.
    pub packing: Vec<String>,
    /// The encoding of a text.
    pub encoding: Option<&'static str>,
    /// The format.
    pub format: String,
    /// What stands between the columns.
    pub separator: Option<String>,
    /// Whether there is a header, and where.
    pub header: Option<String>,
    /// The columns of the two ends, each by name or by number.
    pub ends: Option<[String; 2]>,
    /// The other columns that are read, each with what it is read as.
    pub values: Vec<(&'static str, String)>,
    /// The columns that are not read.
    pub left: Vec<String>,
    /// Anything else that the user should know.
    pub remarks: Vec<String>,
    /// Whether the file gives its edges weights.
    pub has_weights: bool,
    /// If the columns have names, whether the ends were chosen for theirs and not only for their place.
    pub(super) ends_are_named: Option<bool>,
}

impl Layout {
    /// All of it but the columns that are left, on one line.
    pub fn note(&self) -> String {
        // A generated graph is told in full by its name.
        if self.format.is_empty() {
            return [&self.file]
                .into_iter()
                .chain(&self.remarks)
                .cloned()
                .collect::<Vec<_>>()
                .join(", ");
        }
        let mut items = self.packing.clone();
        items.extend(self.encoding.filter(|&name| name != "UTF-8").map(String::from));
        items.push(match &self.separator {
            Some(separator) => format!("{} split at {separator}", self.format),
            None => self.format.clone(),
        });
        items.extend(self.header.clone());
        items.extend(self.ends.iter().map(|[src, dst]| format!("columns {src} and {dst}")));
        items.extend(self.values.iter().map(|(_, column)| format!("with {column}")));
        items.extend(self.remarks.iter().cloned());
        format!("{}: {}", self.file, items.join(", "))
    }
}
