//! Times streamcut beside other programs, as whole processes taking turns in one run.
//!
//! `cargo bench --bench speed -- FOLDER [--peer NAME=PATH]... [--only TEXT]`

mod contests;
mod peers;
mod plain;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;

use clap::Parser;
use contests::{CONTESTS, Contest, Rival};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PROGRAM: &str = env!("CARGO_BIN_EXE_streamcut");

#[derive(Parser)]
struct Args {
    /// A folder of `u v` edge lists ending in .txt, or one such file
    graphs: PathBuf,
    /// A peer's binary, as NAME=PATH; contests against absent peers are left out
    #[arg(long)]
    peer: Vec<String>,
    /// Run only the contests whose description contains this
    #[arg(long, default_value = "")]
    only: String,
    /// Runs of each side; the median counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..))]
    runs: u8,
    /// Be the plain single thread
    #[arg(long, hide = true)]
    plain: bool,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<ExitCode> {
    let args = Args::parse();
    if args.plain {
        println!("{}", plain::components(&args.graphs)?);
        return Ok(ExitCode::SUCCESS);
    }
    let peers = args.peer.iter().map(|peer| peer.split_once('=').ok_or("expected NAME=PATH"));
    let peers = peers.collect::<std::result::Result<BTreeMap<_, _>, _>>()?;
    let mut all_met = true;
    println!("graph\tcontest\tours_seconds\trival_seconds\tratio\tat_most\tverdict");
    for graph in graphs(&args.graphs)? {
        for contest in CONTESTS.iter().filter(|contest| contest.to_string().contains(&args.only)) {
            if let Some([ours, theirs]) = race(contest, &graph, &peers, args.runs)? {
                let (ratio, target) = (ours / theirs, contest.at_most);
                all_met &= ratio <= target;
                let name = graph.file_stem().unwrap_or_default().display();
                let verdict = if ratio <= target { "met" } else { "MISSED" };
                println!(
                    "{name}\t{contest}\t{ours:.2}\t{theirs:.2}\t{ratio:.2}\t{target}\t{verdict}"
                );
            }
        }
    }
    Ok(if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn graphs(path: &Path) -> Result<Vec<PathBuf>> {
    if path.is_file() {
        return Ok(vec![path.canonicalize()?]);
    }
    let entries = path.canonicalize()?.read_dir()?.map(|entry| Ok(entry?.path()));
    let mut graphs = entries.collect::<Result<Vec<_>>>()?;
    graphs.retain(|graph| graph.extension().is_some_and(|ending| ending == "txt"));
    graphs.sort();
    Ok(graphs)
}

/// The median seconds of our side and of the rival, if the rival is there.
fn race(
    contest: &Contest,
    graph: &Path,
    peers: &BTreeMap<&str, &str>,
    runs: u8,
) -> Result<Option<[f64; 2]>> {
    let ours = |flags: &str| time(Command::new(PROGRAM).args(flags.split(' ')).arg(graph));
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..runs {
        times[1].push(match contest.rival {
            Rival::Ours(flags) => ours(flags)?,
            Rival::Plain => time(Command::new(std::env::current_exe()?).arg("--plain").arg(graph))?,
            Rival::Peer(name, start) => match peers.get(name) {
                Some(binary) => peers::time_peer(name, Path::new(binary), graph, start)?,
                None => return Ok(None),
            },
        });
        times[0].push(ours(contest.ours)?);
    }
    Ok(Some(times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })))
}

fn time(command: &mut Command) -> Result<f64> {
    let started = Instant::now();
    let output = command.output()?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(started.elapsed().as_secs_f64())
}
