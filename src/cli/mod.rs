//! The command line.

#[cfg(target_os = "linux")]
pub mod allocator;
mod commands;
pub mod comparison;
mod flags;
mod launch;
mod progress;
mod publish;
mod summary;
mod units;
mod warnings;

use std::path::PathBuf;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{
    compare, completions, convert, evaluate, generate, inspect, machine, man, partition,
    partitioners, run,
};
use streamcut_graph::Result;

/// Splits a stream of graph edges among workers so that few vertices are copied, and analyses the
/// graph on those parts.
#[derive(Parser)]
#[command(version, after_help = "Example:\n  streamcut compare gen:rmat -k 4")]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Partition(partition::Args),
    Run(run::Args),
    Compare(compare::Args),
    Evaluate(evaluate::Args),
    Inspect(inspect::Args),
    Generate(generate::Args),
    Convert(convert::Args),
    Launch(commands::launch::Args),
    Partitioners(partitioners::Args),
    Machine(machine::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Cli {
    /// Does what the user has asked. `launch` starts the file `program`, or else this executable.
    pub fn run(self, program: Option<PathBuf>) -> Result<()> {
        match self.command {
            Command::Partition(args) => args.run(),
            Command::Run(args) => args.run(),
            Command::Compare(args) => args.run(),
            Command::Evaluate(args) => args.run(),
            Command::Inspect(args) => args.run(),
            Command::Generate(args) => args.run(),
            Command::Convert(args) => args.run(),
            Command::Launch(args) => args.run(Self::command(), program),
            Command::Partitioners(args) => args.run(),
            Command::Machine(args) => args.run(),
            Command::Completions(args) => args.run(Self::command()),
            Command::Man(args) => args.run(Self::command()),
        }
    }
}
