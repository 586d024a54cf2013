//! The files that a comparison is written to, besides its report.

use std::path::Path;

use streamcut_engine::report::Comparison;
use streamcut_engine::{Config, Publisher};
use streamcut_graph::Result;
use streamcut_graph::write::{Finished, OutputFile, WriteOptions};

/// The page and the table, opened before the work starts.
pub struct ComparisonFiles {
    html: Option<OutputFile>,
    csv: Option<OutputFile>,
}

impl ComparisonFiles {
    /// Opens those that are wanted, and the publisher of all outputs. Only process 0 has any.
    pub fn open(
        config: &Config,
        html: Option<&Path>,
        csv: Option<&Path>,
    ) -> Result<(Self, Publisher)> {
        let leads = config.topology.process == 0;
        let [report, html, csv] =
            [config.report.as_deref(), html, csv].map(|path| path.filter(|_| leads));
        let mut claims = config.claims();
        claims.write("--html", html);
        claims.write("--csv", csv);
        let publisher = Publisher::new(report, claims, &config.read.warnings)?;
        let options = WriteOptions { streams: publisher.streams, ..WriteOptions::default() };
        let [html, csv] =
            [html, csv].map(|path| path.map(|path| OutputFile::create(path, &options)));
        Ok((Self { html: html.transpose()?, csv: csv.transpose()? }, publisher))
    }

    /// Writes what was `found`, for the publisher to make it appear.
    pub fn finish(self, found: &Comparison) -> Result<Vec<Finished>> {
        let page = self
            .html
            .map(|mut file| file.put(super::page(found).as_bytes()).and_then(|()| file.finish()));
        page.into_iter().chain(self.csv.map(|file| super::csv(found, file))).collect()
    }
}
