use streamcut_graph::Result;
use streamcut_graph::read::InputNeeds;
use streamcut_partitioners::{Kind, METHODS, Method, Setup, Spec};

use crate::cli::publish::print;
use crate::cli::summary::table;

/// List the partitioners, with their parameters and needs
#[derive(clap::Args)]
#[command(alias = "list", after_help = "Example:\n  streamcut partitioners")]
pub struct Args {}

impl Args {
    pub fn run(self) -> Result<()> {
        print(&METHODS.iter().map(describe).collect::<Result<Vec<_>>>()?.join("\n"))
    }
}

fn describe(method: &Method) -> Result<String> {
    let spec: Spec = method.name.parse()?;
    let kind = match method.kind {
        Kind::Hashing => "hashing, with no cap",
        Kind::Streaming => "one edge at a time",
        Kind::Buffered => "buffered",
        Kind::MultiPass => "several passes",
        Kind::InMemory => "holds the graph",
        Kind::Vertex if spec.fits_itself_to_memory() => "places vertices",
        Kind::Vertex => "places vertices, and holds the graph",
    };
    let needs = match spec.needs(&Setup::new(1)) {
        InputNeeds::Nothing => "one pass".into(),
        InputNeeds::EdgesIfKnowable => "one pass, and m for a looser cap if it can be had".into(),
        InputNeeds::Edges => "m".into(),
        InputNeeds::Sizes => "n and m".into(),
        InputNeeds::Adjacency => "n, m and the edges by vertex".into(),
        InputNeeds::Replay => format!("{} passes", spec.passes()),
    };
    let rows = method.parameters.iter().map(|parameter| {
        vec![format!("    {}={}", parameter.name, parameter.default), parameter.about.into()]
    });
    let parameters = table(&rows.collect::<Vec<_>>(), &[0, 1]);
    let deletions = if spec.why_no_deletions().is_none() {
        "; serves --deletions and --expire-after"
    } else {
        ""
    };
    Ok(format!(
        "{}: {}\n    {kind}; needs {needs}{deletions}\n{parameters}",
        method.name, method.about
    ))
}
