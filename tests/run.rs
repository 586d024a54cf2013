//! `Run`: the program's engine, from a user's own code.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use serde_json::Value;
use streamcut::serde::{Deserialize, Serialize};
use streamcut::*;
use streamcut_graph::random::Random;

/// A multigraph with weights.
fn random_edges(count: u64) -> Vec<(u64, u64, u64)> {
    let mut random = Random::new(count);
    let mut end = || (random.fraction().powi(2) * 300.0) as u64;
    (0..count).map(|at| (end(), end(), 1 + at % 17)).collect()
}

fn as_text(table: &Table) -> String {
    let mut text = table.columns().join("\t") + "\n";
    for row in table.take_rows() {
        text += &(row.iter().map(Cell::to_string).collect::<Vec<_>>().join("\t") + "\n");
    }
    text
}

#[test]
fn every_job_gives_the_rows_and_the_report_of_the_program() {
    let (edges, folder) = (random_edges(2000), tempfile::tempdir().unwrap());
    let lines = edges.iter().map(|(src, dst, weight)| format!("{src} {dst} {weight}\n"));
    std::fs::write(folder.path().join("in.txt"), lines.collect::<String>()).unwrap();
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    // The program writes a fraction and an infinity in its own way, so cells are compared as numbers.
    let cells = |text: &str| -> Vec<_> {
        let cell = |cell: &str| cell.parse::<f64>().map_err(|_| cell.to_owned());
        text.split(['\t', '\n']).map(cell).collect()
    };

    let jobs = streamcut_jobs::JOBS.iter().map(|job| Some(job.name));
    for job in jobs.chain([None]) {
        let status = Command::new(env!("CARGO_BIN_EXE_streamcut"))
            .current_dir(&folder)
            .args(job.map_or(vec!["partition"], |job| vec!["run", job]))
            .args("in.txt -k 5 -p wsgp --seed 2 -o out.tsv --report r.json".split(' '))
            .output();
        assert!(status.unwrap().status.success());

        let table = Table::default();
        let run = Run::new().source(edges.clone()).sink(table.clone());
        let run = run.set("k", 5).set("partitioner", "wsgp").set("--seed", 2).set("workers", 3);
        let report = job.map_or_else(|| run.partition(), |job| run.job(job)).unwrap();

        assert!(cells(&as_text(&table)) == cells(&read("out.tsv")), "{job:?}");
        let ours = serde_json::to_value(report).unwrap();
        let theirs: Value = serde_json::from_str(&read("r.json")).unwrap();
        for field in ["/result", "/state", "/partition/loads", "/partition/replication_factor"] {
            assert_eq!(ours.pointer(field), theirs.pointer(field), "{job:?}");
        }
    }
}

/// A source that counts the edges that it hands out.
struct Counting {
    edges: Vec<(u64, u64, u64)>,
    can_repeat: bool,
    handed_out: Arc<AtomicU64>,
}

impl Source for Counting {
    fn read(&self, records: &mut Records) -> Result<()> {
        for &edge in &self.edges {
            self.handed_out.fetch_add(1, Ordering::Relaxed);
            records.edge(edge)?;
        }
        Ok(())
    }

    fn can_repeat(&self) -> bool {
        self.can_repeat
    }
}

#[test]
fn the_passes_are_the_readings_of_the_source_and_of_its_copy_on_disk() {
    for (spec, can_repeat, readings_of_copy) in
        [("hash", true, 0), ("hdrf", false, 0), ("hdrf", true, 1), ("dbh", false, 2)]
    {
        let handed_out = Arc::new(AtomicU64::new(0));
        let source =
            Counting { edges: random_edges(5000), can_repeat, handed_out: Arc::clone(&handed_out) };
        let run = Run::new().source(source).set("parts", 4).set("partitioner", spec);

        let partition = run.partition().unwrap().partition;

        assert_eq!(handed_out.load(Ordering::Relaxed), 5000, "{spec}");
        assert_eq!(partition.passes, 1 + readings_of_copy, "{spec}");
        assert_eq!(partition.spill_bytes, if readings_of_copy > 0 { 8 * 5000 } else { 0 });
    }
}

/// The total weight at each vertex.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(crate = "streamcut::serde")]
struct Strengths(BTreeMap<String, u64>);

impl Summary<String, u64> for Strengths {
    fn add(&mut self, edge: Edge<String, u64>) {
        for end in [edge.src, edge.dst] {
            *self.0.entry(end).or_default() += edge.value;
        }
    }

    fn merge(&mut self, other: Self) {
        for (vertex, weight) in other.0 {
            *self.0.entry(vertex).or_default() += weight;
        }
    }
}

fn entries(strengths: &Strengths) -> usize {
    strengths.0.len()
}

#[test]
fn a_users_fold_is_right_and_is_measured_like_ours() {
    let named = |(src, dst, weight)| Edge::from((format!("v{src}"), format!("{dst}"), weight));
    let edges: Vec<_> = random_edges(3000).into_iter().map(named).collect();
    let mut expected = Strengths::default();
    for edge in &edges {
        expected.add(edge.clone());
    }
    for (spec, parts, workers, loaders, window) in [
        ("lookahead", 1, 1, 1, 3000),
        ("lookahead", 70, 3, 1, 3000),
        ("wsgp", 5, 2, 1, 700),
        ("hdrf", 9, 3, 2, 1000),
    ] {
        let run = Run::new().source(edges.clone()).set("partitioner", spec).set("parts", parts);
        let run = run.set("workers", workers).set("loaders", loaders).set("fold_every", window);

        let (found, report) = run.fold(Strengths::default(), entries).unwrap();

        assert_eq!(found, expected, "{spec}");
        let (own, ours) = (report.state.unwrap(), run.job("degrees").unwrap().state.unwrap());
        assert_eq!((own.total_entries, own.windows), (ours.total_entries, ours.windows), "{spec}");
        assert_eq!(own.convergence, ours.convergence, "{spec}");
    }

    let run = Run::new().source(edges).set("parts", 8);
    let copied = run.clone().set("partitioner", "fennel").fold(Strengths::default(), entries);
    assert_eq!(copied.unwrap().0, expected);
    let comparison = run.compare_fold(Strengths::default(), entries, &["hdrf"]).unwrap();
    let specs: Vec<_> = comparison.runs.iter().map(|run| &run.partition.spec[..]).collect();
    assert_eq!(specs, ["hash", "lookahead", "hdrf"]);
    let saved = |comparison: report::Comparison| -> Vec<_> {
        comparison.runs.iter().map(|run| run.state_reduction_percent.unwrap()).collect()
    };
    let own = saved(comparison);
    assert!(own[1] > 20.0, "{own:?}");
    assert_eq!(own, saved(run.compare("degrees", &["hdrf"]).unwrap()));
}

/// Asks for part 0 every time.
struct First;

impl Partitioner for First {
    fn push(&mut self, edge: Unplaced, ledger: &mut Ledger) {
        ledger.place(edge, Part(0));
    }
}

#[test]
fn a_users_partitioner_runs_under_the_cap_and_in_a_comparison() {
    let run = Run::new().source(random_edges(1000)).set("parts", 4).partitioner(|| First);
    assert_eq!(run.partition().unwrap().partition.loads[0], 258);
    let comparison = run.compare("components", &[]).unwrap();
    assert_eq!(comparison.runs[1].partition.partitioner, "custom");
}

/// A source that is a function.
struct Reading<F>(F);

impl<F: Fn(&mut Records) -> Result<()> + Send + Sync + 'static> Source for Reading<F> {
    fn read(&self, records: &mut Records) -> Result<()> {
        self.0(records)
    }
}

fn run_of(read: impl Fn(&mut Records) -> Result<()> + Send + Sync + 'static) -> Run {
    Run::new().source(Reading(read)).set("parts", 2).set("partitioner", "hdrf")
}

#[test]
fn a_source_can_give_isolated_vertices_times_and_deletes() {
    let table = Table::default();
    let run = run_of(|records| {
        records.vertex("cy")?;
        records.vertex("ann")?;
        records.edge(("ann", "bo"))
    });
    run.sink(table.clone()).job("components").unwrap();
    assert_eq!(as_text(&table), "vertex\tcomponent\nann\tann\nbo\tann\ncy\tcy\n");

    let run = run_of(|records| {
        for (vertex, seconds) in [(1, 0.0), (2, 59.0), (3, 60.0), (4, 5.0)] {
            records.set_time(seconds);
            records.edge((0, vertex))?;
        }
        Ok(())
    });
    let report = run.set("time-column", "at").set("fold-every", "1m").job("degrees").unwrap();
    assert_eq!((report.state.unwrap().windows, report.input.late_edges), (2, 1));

    let run = run_of(|records| {
        for edge in [(1, 2), (2, 3), (3, 4)] {
            records.edge(edge)?;
        }
        records.delete(3, 2)
    });
    assert!(run.job("components").unwrap_err().to_string().contains("needs --deletions"));
    assert_eq!(run.set("deletions", true).job("components").unwrap().result["components"], 2);
}

#[test]
fn an_endless_source_ends_when_it_is_told_to() {
    let stop = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&stop);
    let run = run_of(move |records| {
        let mut vertex = 0;
        while !records.should_stop() {
            records.edge((vertex, vertex + 1))?;
            vertex += 1;
            flag.store(vertex == 500, Ordering::Relaxed);
        }
        Ok(())
    });
    let report = run.set("fold-every", 100).stop_on(stop).job("components").unwrap();
    assert_eq!(report.input.edges, 500);
}

/// Notes which of its methods have been called, and fails in the one that it is told to.
#[derive(Clone, Default)]
struct Noting {
    calls: Arc<Mutex<BTreeSet<&'static str>>>,
    fails_in: &'static str,
}

impl Noting {
    fn note(&self, call: &'static str) -> Result<()> {
        self.calls.lock().unwrap().insert(call);
        if call == self.fails_in { Err(Error::failed("the sink is full")) } else { Ok(()) }
    }
}

impl Sink for Noting {
    fn row(&mut self, _: &[Cell]) -> Result<()> {
        self.note("row")
    }

    fn publish(&mut self) -> Result<()> {
        self.note("publish")
    }
}

#[test]
fn a_sink_is_published_only_if_the_run_succeeds() {
    let edges_and_then = |end: fn() -> Result<()>| {
        run_of(move |records| {
            for edge in random_edges(100_000) {
                records.edge(edge)?;
            }
            end()
        })
    };
    for (run, fails_in, message) in [
        (edges_and_then(|| Ok(())), "", None),
        (edges_and_then(|| Ok(())), "row", Some("the sink is full")),
        (edges_and_then(|| Err(Error::failed("the line is down"))), "", Some("the line is down")),
        (edges_and_then(|| panic!("a slip")), "", Some("a slip")),
    ] {
        let sink = Noting { fails_in, ..Noting::default() };
        let error = run.sink(sink.clone()).partition().err().map(|error| error.to_string());
        assert_eq!(sink.calls.lock().unwrap().contains("publish"), message.is_none());
        assert_eq!(error.is_some(), message.is_some());
        assert!(error.unwrap_or_default().contains(message.unwrap_or_default()));
    }
}

#[test]
fn mistakes_are_errors_that_name_their_cause() {
    let run = || Run::new().source(vec![("a", "b", 0.5)]).set("parts", 2);
    for (outcome, cause) in [
        (Run::new().set("parts", 2).partition(), "no input"),
        (Run::new().source(vec![(1, 2)]).partition(), "number of parts"),
        (run().set("prats", 2).partition(), "no setting \"prats\""),
        (run().set("memory", "much").partition(), "--memory"),
        (run().set("simple", "yes").partition(), "true or false"),
        (run().set("resume", true).partition(), "--resume needs --checkpoint"),
        (run().set("stretch", 2).job("components"), "does not take --stretch"),
        (run().set("stretch", 2).partition(), "--stretch"),
        (run().set("windows", "-").partition(), "--windows"),
        (run().job("nothing"), "no job"),
        (run().set("id-range", 5).partition(), "record 1"),
        (run_of(|records| records.edge((1, 2, f64::NAN))).job("sssp"), "record 1"),
        (run_of(|records| records.edge(("", "b"))).partition(), "record 1"),
        (run().fold(Strengths::default(), entries).map(|found| found.1), "the weight 0.5"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
