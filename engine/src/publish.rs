//! The one place that checks a run's targets before the work, and makes its files appear after it.

use std::path::Path;

use serde::Serialize;
use streamcut_graph::read::Origin;
use streamcut_graph::write::{
    Claims, Finished, Output, OutputFile, StreamPolicy, WriteOptions, is_standard_output,
};
use streamcut_graph::{Error, ErrorKind, Result, TopicName, Warnings};

use crate::config::Config;
use crate::{checkpoint, placement};

impl Config {
    /// Every file that the run reads or writes, besides its report.
    pub fn claims(&self) -> Claims {
        let mut claims = Claims::default();
        claims.read(&self.settings_files);
        claims.read(Origin::files_behind(&self.inputs));
        claims.read(Origin::files_behind(&Vec::from_iter(
            self.classes.iter().map(|file| file.origin().clone()),
        )));
        claims.write("--output", self.output.as_ref().and_then(Output::path));
        claims.write(
            "--windows",
            self.windows.as_deref().filter(|name| !TopicName::is_meant_by(name)),
        );
        placement::claim_exports(&self.exports, &mut claims);
        if let Some(folder) = &self.checkpoints.folder {
            claims.share_folder("--checkpoint", folder, checkpoint::owns_name);
        }
        claims
    }
}

/// The destinations of a command, checked and opened before the work starts.
pub struct Publisher {
    report: Option<OutputFile>,
    /// Whether the report goes to standard output.
    pub report_is_on_stdout: bool,
    /// Whether results go to standard output.
    pub output_is_on_stdout: bool,
    /// How the command's outputs must treat a stream.
    pub streams: StreamPolicy,
}

impl Publisher {
    /// The publisher of a run. It tells `config` how to treat streams.
    pub fn of_run(config: &mut Config) -> Result<Self> {
        let report = config.report.as_deref().filter(|_| config.topology.process == 0);
        let publisher = Self::new(report, config.claims(), &config.read.warnings)?;
        config.streams = publisher.streams;
        Ok(publisher)
    }

    /// Refuses outputs that would overwrite an input or each other. `claims` has all but the `report`.
    pub fn new(report: Option<&Path>, mut claims: Claims, warnings: &Warnings) -> Result<Self> {
        let output_is_on_stdout = claims.uses_standard_output();
        claims.write("--report", report);
        claims.check()?;
        let streams = StreamPolicy {
            outlives_reader: claims.results() > 1,
            // A warning can come with the last line of the input, and must then leave no output.
            waits_for_success: warnings.is_strict(),
        };
        let options = WriteOptions {
            streams: StreamPolicy { waits_for_success: false, ..streams },
            ..WriteOptions::default()
        };
        Ok(Self {
            report: report.map(|path| OutputFile::create(path, &options)).transpose()?,
            report_is_on_stdout: report.is_some_and(is_standard_output),
            output_is_on_stdout,
            streams,
        })
    }

    /// Passes on the `outcome` of the command's work.
    ///
    /// A closed pipe ends a command quietly, with status 0. That must not happen while it owes
    /// other outputs, whichever pipe or socket it was.
    pub fn owing<T>(&self, outcome: Result<T>) -> Result<T> {
        match outcome {
            Err(error) if error.kind() == ErrorKind::ClosedPipe && self.streams.outlives_reader => {
                Err(Error::failed(error.to_string()))
            }
            outcome => outcome,
        }
    }

    /// Completes the report, and only then gives every file its name.
    pub fn publish(self, mut files: Vec<Finished>, report: &impl Serialize) -> Result<()> {
        if let Some(mut file) = self.report {
            let mut json = serde_json::to_vec_pretty(report).expect("a report is plain data");
            json.push(b'\n');
            file.put(&json)?;
            files.push(file.finish()?);
        }
        for file in files {
            file.publish()?;
        }
        Ok(())
    }
}
