//! Warnings: what a run assumed, where the user may have meant something else.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// A folder of a thousand files with the same flaw should not give a thousand lines.
const MOST_OF_A_KIND: usize = 10;

/// Something that a run assumed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about, as a short name such as `header`. The manual lists them.
    pub kind: String,
    /// One line with the file, what was assumed, and the flag that settles it.
    pub message: String,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, message: impl fmt::Display) -> Self {
        Self { kind: kind.name().into(), message: on_one_line(&message.to_string()) }
    }
}

/// What a warning is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WarningKind {
    /// A file of a folder or an archive was passed over, or may not belong.
    Files,
    /// The file may be in another format.
    Format,
    /// The first row may be a header.
    Header,
    /// Other columns may be the ends.
    Columns,
    /// A comment may be data.
    Comments,
    /// An id may stand for a missing value.
    MissingIds,
    /// One number is spelled in two ways.
    IdSpelling,
    /// The two columns may be two kinds of vertex.
    Sides,
    /// Some nodes without edges may or may not belong to the graph.
    Isolated,
    /// Some RDF statements end in a value, and not in a resource.
    Literals,
    /// The weights may be elsewhere, or mean something else.
    Weights,
    /// A comma may set thousands apart.
    Decimal,
    /// An edge is repeated with another weight.
    Repeats,
    /// Some records may remove an edge.
    Deletions,
    /// The times may be in another unit.
    TimeUnit,
    /// The file has vertex weights that nothing uses.
    VertexWeights,
    /// An output by line does not line up with the ids.
    IdGaps,
    /// The imbalance may have been meant as a percentage.
    Imbalance,
    /// The job does not follow directions.
    Directed,
    /// The run takes more memory than its budget.
    Memory,
    /// Some rows of a file of classes name no vertex.
    Classes,
    /// A part is beyond one of the caps of a vertex partition.
    Caps,
    /// A broker cannot be reached, or has refused something that the job can do without.
    Kafka,
}

impl WarningKind {
    /// The name in a report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Files => "files",
            Self::Format => "format",
            Self::Header => "header",
            Self::Columns => "columns",
            Self::Comments => "comments",
            Self::MissingIds => "missing-ids",
            Self::IdSpelling => "id-spelling",
            Self::Sides => "sides",
            Self::Isolated => "isolated",
            Self::Literals => "literals",
            Self::Weights => "weights",
            Self::Decimal => "decimal",
            Self::Repeats => "repeats",
            Self::Deletions => "deletions",
            Self::TimeUnit => "time-unit",
            Self::VertexWeights => "vertex-weights",
            Self::IdGaps => "id-gaps",
            Self::Imbalance => "imbalance",
            Self::Directed => "directed",
            Self::Memory => "memory",
            Self::Classes => "classes",
            Self::Caps => "caps",
            Self::Kafka => "kafka",
        }
    }
}

type Listener = Box<dyn Fn(&Warning) + Send + Sync>;

/// Where warnings go. Clones share one list; by default it is only collected.
///
/// An input is often read more than once, so a warning that is already listed is not added again.
#[derive(Clone, Default)]
pub struct Warnings {
    listed: Arc<Mutex<Vec<Warning>>>,
    audience: Arc<Audience>,
    is_strict: bool,
}

/// What all the lists of one command have in common.
#[derive(Default)]
struct Audience {
    listener: Option<Listener>,
    told: Mutex<Vec<Warning>>,
}

impl Warnings {
    /// Tells `listener` of each warning at once.
    pub fn new(listener: impl Fn(&Warning) + Send + Sync + 'static) -> Self {
        let audience = Audience { listener: Some(Box::new(listener)), told: Mutex::default() };
        Self { listed: Arc::default(), audience: Arc::new(audience), is_strict: false }
    }

    /// From now on, a warning ends the run once it has been told.
    pub fn make_strict(&mut self) {
        self.is_strict = true;
    }

    /// A list that starts as a copy of this one, for one of several graphs of a command.
    pub fn branch(&self) -> Self {
        Self { listed: Arc::new(Mutex::new(self.list())), ..self.clone() }
    }

    /// Whether a warning ends the run.
    pub fn is_strict(&self) -> bool {
        self.is_strict
    }

    /// Gives a warning. It is an error only if warnings end the run.
    pub fn warn(&self, kind: WarningKind, message: impl fmt::Display) -> Result<()> {
        self.add(Warning::new(kind, message))
    }

    /// Gives a warning that was worded earlier, or by another process.
    pub fn add(&self, mut warning: Warning) -> Result<()> {
        let mut listed = locked(&self.listed);
        let of_its_kind = listed.iter().filter(|other| other.kind == warning.kind).count();
        if of_its_kind <= MOST_OF_A_KIND && !listed.contains(&warning) {
            if of_its_kind == MOST_OF_A_KIND {
                warning.message =
                    format!("further warnings of the kind {:?} are left out", warning.kind);
            }
            self.audience.tell(&warning);
            listed.push(warning);
        }
        if self.is_strict() {
            return Err(Error::failed("stopped by a warning, because of --strict"));
        }
        Ok(())
    }

    /// The warnings so far, in the order in which they arose.
    pub fn list(&self) -> Vec<Warning> {
        locked(&self.listed).clone()
    }
}

impl Audience {
    fn tell(&self, warning: &Warning) {
        let mut told = locked(&self.told);
        if let Some(listener) = &self.listener
            && !told.contains(warning)
        {
            listener(warning);
            told.push(warning.clone());
        }
    }
}

impl fmt::Debug for Warnings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.list()).finish()
    }
}

fn locked(list: &Mutex<Vec<Warning>>) -> MutexGuard<'_, Vec<Warning>> {
    list.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `text` with its control characters escaped, since a file's name may hold a line break.
pub fn on_one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            line.extend(character.escape_debug());
        } else {
            line.push(character);
        }
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_warning_is_told_once_and_a_flood_is_cut_off() {
        let told = Arc::new(Mutex::new(Vec::new()));
        let heard = Arc::clone(&told);
        let warnings = Warnings::new(move |warning| locked(&heard).push(warning.clone()));
        let branch = warnings.branch();
        for file in 0..100 {
            for list in [&warnings, &warnings, &branch] {
                list.warn(WarningKind::Header, format!("file\n{file}")).unwrap();
            }
        }
        let listed = warnings.list();
        assert_eq!(listed.len(), MOST_OF_A_KIND + 1);
        assert_eq!(listed[0].message, "file\\n0");
        assert!(listed[MOST_OF_A_KIND].message.contains("left out"));
        assert_eq!(*locked(&told), listed);
        assert_eq!(branch.list(), listed);
    }
}
