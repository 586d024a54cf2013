//! Times streamcut beside other programs, as whole processes taking turns in one run.
//!
//! `cargo bench --bench speed -- FOLDER [--peer NAME=PATH]... [--growth] [--jobs] [--budgets] [--hosts] [--streams] [--only TEXT]`

mod budgets;
mod contests;
mod growth;
mod hosts;
mod jobs;
mod peers;
mod plain;
mod streams;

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
    #[arg(required_unless_present_any = ["growth", "streams"])]
    graphs: Option<PathBuf>,
    /// Time every method on generated graphs of two sizes
    #[arg(long)]
    growth: bool,
    /// Run jobs on long generated streams whose edges expire
    #[arg(long)]
    streams: bool,
    /// Time batches of changes and the rounds of PageRank, in place of the contests
    #[arg(long)]
    jobs: bool,
    /// Hold the peak memory to --memory, in place of the contests
    #[arg(long)]
    budgets: bool,
    /// Set several processes with loaders beside one, in place of the contests
    #[arg(long)]
    hosts: bool,
    /// A peer's binary, as NAME=PATH; contests against absent peers are left out
    #[arg(long)]
    peer: Vec<String>,
    /// Run only the contests whose description contains this, or one of several texts between `|`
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
    if let (Some(graph), true) = (&args.graphs, args.plain) {
        println!("{}", plain::components(graph)?);
        return Ok(ExitCode::SUCCESS);
    }
    let peers = args.peer.iter().map(|peer| peer.split_once('=').ok_or("expected NAME=PATH"));
    let peers = peers.collect::<std::result::Result<BTreeMap<_, _>, _>>()?;
    let mut all_met = true;
    println!("graph\tcontest\tours\trival\tratio\tat_most\tverdict");
    for graph in args.graphs.as_deref().map(graphs).transpose()?.unwrap_or_default() {
        let name = graph.file_stem().unwrap_or_default().to_string_lossy();
        if args.budgets {
            for (command, offered) in
                budgets::CASES.iter().filter(|case| case.0.contains(&args.only))
            {
                let sizes = budgets::peak_and_budget(command, offered, &graph)?;
                all_met &= print_row(&name, command, sizes, budgets::AT_MOST);
            }
            continue;
        }
        if args.hosts {
            all_met &= hosts::run(&graph, args.runs)?;
            continue;
        }
        if args.jobs {
            all_met &= jobs::run(&graph, args.runs)?;
            continue;
        }
        let edges = count_lines(&graph)?;
        let is_wanted = |contest: &&Contest| {
            let name = contest.to_string();
            (contest.edges.0..contest.edges.1).contains(&edges)
                && args.only.split('|').any(|text| name.contains(text))
        };
        for contest in CONTESTS.iter().filter(is_wanted) {
            if !matches!(contest.rival, Rival::Peer(name, _) if !peers.contains_key(name)) {
                let times = median_of(args.runs, || race(contest, &graph, &peers))?;
                all_met &= print_row(&name, &contest.to_string(), times, contest.at_most);
            }
        }
    }
    all_met &= !args.growth || growth::run(&args.only, args.runs)?;
    all_met &= !args.streams || streams::run(&args.only, args.runs)?;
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

fn count_lines(path: &Path) -> Result<u64> {
    Ok(std::fs::read(path)?.iter().filter(|&&byte| byte == b'\n').count() as u64)
}

/// Prints one result, and says whether it met its target.
fn print_row(graph: &str, contest: &str, [ours, theirs]: [f64; 2], at_most: f64) -> bool {
    let ratio = ours / theirs;
    let verdict = if ratio <= at_most { "met" } else { "MISSED" };
    println!("{graph}\t{contest}\t{ours:.3}\t{theirs:.3}\t{ratio:.2}\t{at_most:.2}\t{verdict}");
    ratio <= at_most
}

/// The median of each of the two times that a `round` gives.
fn median_of(runs: u8, round: impl Fn() -> Result<[f64; 2]>) -> Result<[f64; 2]> {
    let mut rounds = (0..runs).map(|_| round()).collect::<Result<Vec<_>>>()?;
    Ok([0, 1].map(|side| {
        rounds.sort_by(|left, right| left[side].total_cmp(&right[side]));
        rounds[rounds.len() / 2][side]
    }))
}

/// The seconds of our side and of the rival.
fn race(contest: &Contest, graph: &Path, peers: &BTreeMap<&str, &str>) -> Result<[f64; 2]> {
    let folder = tempfile::tempdir()?;
    let run = |command: &mut Command, flags: &str, graph: &Path| {
        time(command.current_dir(&folder).args(flags.split(' ')).arg(graph))
    };
    let ours = |flags: &str| run(&mut Command::new(PROGRAM), flags, graph);
    let theirs = match contest.rival {
        Rival::Ours(flags) => ours(flags)?,
        Rival::OneCore(flags) => {
            run(Command::new("taskset").args(["-c", "0", PROGRAM]), flags, graph)?
        }
        Rival::IntegerIds => {
            let (text, named) = (std::fs::read_to_string(graph)?, folder.path().join("named.txt"));
            std::fs::write(
                &named,
                text.split_inclusive([' ', '\t', '\n'])
                    .flat_map(|id| ["v", id])
                    .collect::<String>(),
            )?;
            return Ok([
                run(&mut Command::new(PROGRAM), contest.ours, &named)?,
                ours(contest.ours)?,
            ]);
        }
        Rival::WholeRun => {
            let edges = count_lines(graph)?;
            let saving = format!(
                "{} --checkpoint saved --checkpoint-every {}",
                contest.ours,
                edges / 10 * 9
            );
            ours(&saving)?;
            return Ok([ours(&format!("{saving} --resume"))?, ours(contest.ours)?]);
        }
        Rival::Plain => time(Command::new(std::env::current_exe()?).arg("--plain").arg(graph))?,
        Rival::Peer(name, start) => peers::time_peer(name, Path::new(peers[name]), graph, start)?,
    };
    Ok([ours(contest.ours)?, theirs])
}

fn time(command: &mut Command) -> Result<f64> {
    let started = Instant::now();
    let output = command.output()?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(started.elapsed().as_secs_f64())
}
