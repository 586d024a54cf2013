//! How an input would be read, found by reading only the start of each file.

use std::cell::RefCell;

use super::intake::Intake;
use super::{Input, Layout};
use crate::ids::SharedNames;
use crate::{Batch, Error, Extra};

/// The records that are read of each file, so that the doubts about ids have something to go by.
const RECORDS: u64 = 1_000;

/// The edges of each file that are kept to be shown.
const SHOWN_EDGES: usize = 5;

/// How an input would be read.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// The first files, each with its first edges.
    pub files: Vec<(Layout, Vec<FirstEdge>)>,
    /// The number of files after those.
    pub further_files: usize,
    /// Why the input would be refused, if its start already shows that.
    pub error: Option<Error>,
}

/// One of the first edges of a file.
#[derive(Debug)]
#[non_exhaustive]
pub struct FirstEdge {
    /// The ids of its ends.
    pub ends: [String; 2],
    /// Its value and its time, if either is read.
    pub extra: Option<Extra>,
}

impl Input {
    /// Reads the start of the first so many files, and gives the warnings that those show.
    pub fn inspect(&self, most_files: usize) -> Inspection {
        let (names, first_edges) = (SharedNames::default(), RefCell::new(Vec::new()));
        let mut deliver = |batch: Batch, _| {
            let (names, mut first_edges) = (names.read(), first_edges.borrow_mut());
            let names = batch.own_ids.as_ref().map_or(&*names, |own| &own.ids);
            for (at, edge) in batch.edges.iter().enumerate().take(SHOWN_EDGES - first_edges.len()) {
                let ends = edge.ends().map(|end| names.get(end).to_string());
                first_edges.push(FirstEdge { ends, extra: batch.extras.get(at).copied() });
            }
            Ok(())
        };
        let mut intake = Intake::new(names.clone(), &self.options, &self.scratch, &mut deliver);
        let mut inspection = Inspection {
            further_files: self.len().saturating_sub(most_files),
            ..Inspection::default()
        };
        let mut is_whole = inspection.further_files == 0;
        for position in 0..self.len().min(most_files) {
            intake.begin_file(Layout::default());
            intake.stop_after(RECORDS);
            let mut outcome = self.read_source(position, None, &mut intake);
            if intake.has_had_enough() {
                is_whole = false;
                outcome = intake.end_file();
            }
            // The edges before an error help to explain it.
            let flushed = intake.flush();
            if !intake.layout.file.is_empty() {
                inspection.files.push((intake.layout.clone(), first_edges.take()));
            }
            if let Err(error) = outcome.and(flushed) {
                return Inspection { error: Some(error), ..inspection };
            }
        }
        intake.is_whole = is_whole;
        Inspection { error: intake.finish().err(), ..inspection }
    }
}
