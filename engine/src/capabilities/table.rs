//! The manual's tables of what goes together.

use streamcut_graph::Result;
use streamcut_graph::ids::Id;
use streamcut_graph::read::{InputNeeds, Sizes};
use streamcut_jobs::{JOBS, JobOptions, KeptEdges};
use streamcut_partitioners::{METHODS, Placer, Setup, Spec};

use super::feature::{FEATURES, Feature};

const METHOD_COLUMNS: [Feature; 5] = [
    Feature::Loaders,
    Feature::Spotlight,
    Feature::Deletions,
    Feature::Deadlines,
    Feature::Machines,
];
const JOB_COLUMNS: [Feature; 3] = [Feature::FoldEvery, Feature::Checkpoints, Feature::Deletions];

/// The tables for the methods, the jobs and the pairs of flags, in Markdown.
pub fn tables() -> Result<String> {
    let mut methods = header("Partitioner", &METHOD_COLUMNS, "Resumes on a file");
    for method in METHODS {
        let spec: Spec = method.name.parse()?;
        let serves =
            METHOD_COLUMNS.map(|feature| yes_or_no(feature.why_not_method(&spec).is_none()));
        methods += &format!(
            "| `{}` | {} | {} |\n",
            method.name,
            serves.join(" | "),
            yes_or_no(resumes_on_a_file(&spec)?)
        );
    }

    let mut jobs = header("Job", &JOB_COLUMNS, "Within `--memory`");
    for job in JOBS {
        let serves = JOB_COLUMNS.map(|feature| {
            let options =
                JobOptions { deletions: feature == Feature::Deletions, ..JobOptions::default() };
            yes_or_no(feature.why_not_job(job.dataflow(&options)).is_none())
        });
        let is_within = job.dataflow(&JobOptions::default()).kept_edges != KeptEdges::Exempt;
        jobs +=
            &format!("| `{}` | {} | {} |\n", job.name, serves.join(" | "), yes_or_no(is_within));
    }

    let mut pairs = String::from("| This | Cannot go with | Because |\n|---|---|---|\n");
    for feature in FEATURES {
        for other in FEATURES {
            if let Some(reason) = feature.why_not_with(other) {
                pairs += &format!("| `{}` | `{}` | {reason} |\n", feature.flag(), other.flag());
            }
        }
    }
    Ok(format!("## Partitioners\n\n{methods}\n## Jobs\n\n{jobs}\n## Pairs of flags\n\n{pairs}"))
}

fn header(first: &str, features: &[Feature], last: &str) -> String {
    let flags: String = features.iter().map(|feature| format!(" `{}` |", feature.flag())).collect();
    format!("| {first} |{flags} {last} |\n{}|\n", "|---".repeat(features.len() + 2))
}

fn yes_or_no(is_so: bool) -> &'static str {
    if is_so { "yes" } else { "no" }
}

/// Builds the method as it would be for an edge list on disk, and asks it.
fn resumes_on_a_file(spec: &Spec) -> Result<bool> {
    // The methods with a fixed layout can make either seven parts or four.
    let mut setup = Setup::new(7);
    if spec.check(&setup).is_err() {
        setup = Setup::new(4);
    }
    setup.stream.is_repeatable = true;
    setup.stream.sizes = Sizes { edges: Some(1), vertices: Some(2) };
    if spec.needs(&setup) >= InputNeeds::Sizes {
        // Finding the number of vertices reads the whole file, so its ids are known too.
        setup.stream.names.extend([0, 1].map(Id::Number));
    }
    Ok(Placer::new(spec, &setup)?.can_resume())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_has_these_tables() {
        let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/combinations.md");
        let (page, tables) = (std::fs::read_to_string(page).unwrap(), super::tables().unwrap());
        assert!(page.ends_with(&tables), "docs/combinations.md must end with:\n\n{tables}");
    }
}
