use std::path::PathBuf;

use clap::{Arg, ArgMatches, Command, FromArgMatches, Subcommand, value_parser};
use streamcut_graph::Result;
use streamcut_graph::generate::{FAMILIES, Generator};
use streamcut_graph::spill::Scratch;
use streamcut_graph::write::{Cell, TableWriter, WriteOptions, is_standard_output};

use crate::cli::progress;

/// Write a generated graph
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  streamcut generate rmat --vertices 1000 --edges 15000 -o rmat.txt"
)]
pub struct Args {
    #[command(subcommand)]
    family: Family,
}

/// A subcommand for each registered generator, with a flag for each of its parameters.
struct Family {
    spec: String,
    output: PathBuf,
}

impl Subcommand for Family {
    fn augment_subcommands(command: Command) -> Command {
        command.subcommands(FAMILIES.iter().map(|family| {
            let flags = family.parameters.iter().map(|parameter| {
                let flag = Arg::new(parameter.name).long(parameter.name).help(parameter.about);
                flag.default_value(Some(parameter.default).filter(|value| !value.is_empty()))
            });
            let output = Arg::new("OUT").short('o').long("output").required(true);
            let output = output.help("Where the edges go; - is standard output");
            Command::new(family.name)
                .about(family.about)
                .args(flags)
                .arg(output.value_parser(value_parser!(PathBuf)))
                .after_help(format!("Example:\n  streamcut generate {} -o graph.txt", family.name))
        }))
    }

    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        FAMILIES.iter().any(|family| family.name == name)
    }
}

impl FromArgMatches for Family {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let missing = || clap::Error::new(clap::error::ErrorKind::MissingSubcommand);
        let (name, flags) = matches.subcommand().ok_or_else(missing)?;
        let settings = flags.ids().filter_map(|key| {
            Some(format!("{key}={}", flags.try_get_one::<String>(key.as_str()).ok()??))
        });
        let spec = format!("{name}:{}", settings.collect::<Vec<_>>().join(","));
        Ok(Self { spec, output: flags.get_one("OUT").cloned().ok_or_else(missing)? })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

impl Args {
    pub fn run(self) -> Result<()> {
        let Family { spec, output } = self.family;
        let generator: Generator = spec.parse()?;
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let options = WriteOptions { threads, ..WriteOptions::default() };
        let mut table = TableWriter::create_edge_list(&output, super::convert::ENDS, &options)?;
        progress::show(is_standard_output(&output), |progress| {
            progress.begin("generating", Some(generator.edges()?));
            generator.generate(&Scratch::default(), &mut |pairs| {
                progress.advance(pairs.len());
                table.rows(pairs.len(), |index| pairs[index].map(Cell::Count))
            })?;
            table.finish()?.publish()
        })
    }
}
