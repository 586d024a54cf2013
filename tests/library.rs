//! The public API, as a user's program sees it.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;
use std::sync::{Arc, Mutex};

use streamcut::serde::{Deserialize, Serialize};
use streamcut::timely::dataflow::StreamVec;
use streamcut::timely::dataflow::operators::vec::{Filter, Map};
use streamcut::timely::dataflow::operators::{Concat, Input, Inspect};
use streamcut::*;
use streamcut_graph::random::Random;
use streamcut_partitioners::METHODS;

type Valued = Edge<u64, u64>;
type Rows = Vec<Vec<u64>>;

/// A multigraph in which an edge's value is its position.
fn random_edges(count: u64) -> Vec<Valued> {
    let mut random = Random::new(count);
    let mut end = || (random.fraction().powi(2) * 150.0) as u64;
    (0..count).map(|at| (end(), end(), at).into()).collect()
}

#[test]
fn an_iterator_is_placed_as_the_program_places_a_file() {
    let (edges, folder) = (random_edges(700), tempfile::tempdir().unwrap());
    let file = folder.path().join("in.txt");
    std::fs::write(
        &file,
        edges.iter().map(|edge| format!("{} {}\n", edge.src, edge.dst)).collect::<String>(),
    )
    .unwrap();
    for method in METHODS {
        let parts = if method.name == "pds" { 7 } else { 6 };
        let partitioning = Partitioning::new(method.name, parts).unwrap().seed(3);
        let placed: Vec<Placed<u64, u64>> =
            partitioning.partition(edges.clone()).collect::<Result<_>>().unwrap();
        let mut originals: Vec<_> =
            placed.iter().filter(|placed| !placed.is_copy).map(|placed| placed.edge).collect();
        originals.sort_by_key(|edge| edge.value);
        assert_eq!(originals, edges, "{}", method.name);

        let flags = ["-p", method.name, "-k", &parts.to_string(), "--seed", "3", "-o", "-"];
        let output = Command::new(env!("CARGO_BIN_EXE_streamcut"))
            .arg("partition")
            .arg(&file)
            .args(flags)
            .output()
            .unwrap();
        let table = String::from_utf8(output.stdout).unwrap();
        let rows: BTreeSet<_> = table.lines().collect();
        for Placed { edge, part, is_copy, .. } in placed {
            let owner = format!("{}\t{}", if is_copy { edge.dst } else { edge.src }, part.0);
            let row = if rows.contains("vertex\tpart") {
                owner
            } else {
                format!("{}\t{}\t{}", edge.src, edge.dst, part.0)
            };
            assert!(rows.contains(&row[..]), "{}: {row}", method.name);
        }
    }
}

#[test]
fn an_endless_iterator_is_read_only_as_far_as_needed() {
    let names = (0u64..).map(|at| (format!("v{at}"), format!("v{}", at / 2)));
    let first = Partitioning::new("hdrf", 4).unwrap().partition(names).take(50_000);
    let mut loads = [0; 4];
    for placed in first {
        loads[placed.unwrap().part.index()] += 1;
    }
    assert!(loads.iter().all(|&load| load <= 12_875), "{loads:?}");
}

struct Careless(Option<Part>);

impl Partitioner for Careless {
    fn push(&mut self, edge: Unplaced, ledger: &mut Ledger) {
        self.0.map(|part| ledger.place(edge, part));
    }
}

#[test]
fn mistakes_are_errors_and_the_cap_holds_for_a_users_partitioner() {
    let run = |partitioning: Result<Partitioning>| {
        let parts = partitioning?.partition(random_edges(100)).map(|placed| Ok(placed?.part));
        parts.collect::<Result<Vec<_>>>()
    };
    let custom = |part| Partitioning::custom(4, move || Careless(part));
    let in_first = |parts: Vec<Part>| parts.iter().filter(|&&part| part == Part(0)).count();
    assert_eq!(run(custom(Some(Part(0)))).map(in_first).unwrap(), 26);
    assert_eq!(run(custom(Some(Part(0))).unwrap().imbalance(None)).map(in_first).unwrap(), 100);
    for (partitioning, expected) in [
        (custom(Some(Part(4))), "part 4"),
        (custom(None), "still holds"),
        (Partitioning::custom(0, || Careless(None)), "number of parts"),
        (Partitioning::new("hdrf:mu=1", 4), "no parameter"),
        (Partitioning::new("hdrf", 4).unwrap().imbalance(Some(-1.0)), "imbalance"),
        (Partitioning::new("hdrf", 4).map(|method| method.edges(99)), "99 edges were stated"),
        (Partitioning::new("ne", 4).map(|method| method.edges(101)), "101 edges were stated"),
    ] {
        let message = run(partitioning).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

type Build = dyn for<'scope> Fn(StreamVec<'scope, u64, Valued>) -> StreamVec<'scope, u64, Vec<u64>>
    + Send
    + Sync;

/// Runs `build` on `windows` of edges, dealt among the workers, and gives each window's sorted rows.
fn flow(workers: usize, windows: Vec<Vec<Valued>>, build: Box<Build>) -> Vec<Rows> {
    let found = Arc::new(Mutex::new(vec![Rows::new(); windows.len()]));
    let shared = Arc::clone(&found);
    let guards = timely::execute(timely::Config::process(workers), move |worker| {
        let (found, own) = (Arc::clone(&shared), worker.index());
        let mut input = worker.dataflow(|scope| {
            let (input, edges) = scope.new_input::<Vec<Valued>>();
            build(edges).inspect_core(move |event| {
                if let Ok((stamp, rows)) = event {
                    found.lock().unwrap()[*stamp.least().unwrap() as usize]
                        .extend(rows.iter().cloned());
                }
            });
            input
        });
        for (window, time) in windows.iter().zip(0..) {
            input.advance_to(time);
            let share = &window[own * window.len() / workers..(own + 1) * window.len() / workers];
            for &edge in share {
                input.send(edge);
            }
        }
    });
    for outcome in guards.unwrap().join() {
        outcome.unwrap();
    }
    let mut found = std::mem::take(&mut *found.lock().unwrap());
    for rows in &mut found {
        rows.sort();
    }
    found
}

/// The values of the edges, in the order that they were folded and merged.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(crate = "streamcut::serde")]
struct Values(Vec<u64>);

impl Summary<u64, u64> for Values {
    fn add(&mut self, edge: Valued) {
        self.0.push(edge.value);
    }

    fn merge(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

#[test]
fn a_dataflow_folds_each_edge_once_in_its_window_on_any_workers() {
    let windows: Vec<_> = random_edges(600).chunks(200).map(<[_]>::to_vec).collect();
    for spec in ["hdrf", "lookahead", "rbsep:window=50", "wsgp", "fennel", "2ps-l"] {
        let folded = [1, 3].map(|workers| {
            let partitioning = Partitioning::new(spec, 5).unwrap();
            flow(
                workers,
                windows.clone(),
                Box::new(move |edges| {
                    let placed = edges.partition_edges(&partitioning, |error| panic!("{error}"));
                    placed.fold_parts(Values::default()).merge_parts().map(|values| values.0)
                }),
            )
        });
        assert_eq!(folded[0], folded[1], "{spec}");
        for (window, rows) in folded[0].iter().enumerate() {
            let mut values = rows.concat();
            values.sort_unstable();
            assert!(values.into_iter().eq(0..200 * (window as u64 + 1)), "{spec}");
        }
    }
    let errors = Arc::new(Mutex::new(Vec::new()));
    let (partitioning, seen) =
        (Partitioning::new("hdrf", 2).unwrap().edges(300), Arc::clone(&errors));
    let placed = flow(
        2,
        windows,
        Box::new(move |edges| {
            let seen = Arc::clone(&seen);
            edges
                .partition_edges(&partitioning, move |error| {
                    seen.lock().unwrap().push(error.to_string())
                })
                .map(|_| Vec::new())
        }),
    );
    assert_eq!(placed.iter().map(Vec::len).collect::<Vec<_>>(), [200, 0, 0]);
    assert_eq!(*errors.lock().unwrap(), ["300 edges were stated, but 400 came"]);
}

const G: [[u64; 3]; 7] =
    [[1, 2, 12], [1, 3, 13], [2, 3, 23], [3, 4, 34], [3, 5, 35], [4, 5, 45], [5, 1, 51]];

#[track_caller]
fn assert_on_g<const N: usize>(expected: impl IntoIterator<Item = [u64; N]>, build: Box<Build>) {
    let mut expected: Rows = expected.into_iter().map(Vec::from).collect();
    expected.sort();
    assert_eq!(
        flow(3, vec![G.map(|[src, dst, value]| (src, dst, value).into()).into()], build),
        [expected]
    );
}

fn rows(edges: StreamVec<'_, u64, Valued>) -> StreamVec<'_, u64, Vec<u64>> {
    edges.map(|edge| vec![edge.src, edge.dst, edge.value])
}

#[test]
fn the_transformations_of_gelly_streaming() {
    let reversed = G.map(|[src, dst, value]| [dst, src, value]);
    assert_on_g(G, Box::new(|edges| rows(edges.filter_vertices(|_| true))));
    assert_on_g::<3>([], Box::new(|edges| rows(edges.filter_vertices(|_| false))));
    assert_on_g(G[2..6].to_vec(), Box::new(|edges| rows(edges.filter_vertices(|&id| id > 1))));
    assert_on_g(G[2..].to_vec(), Box::new(|edges| rows(edges.filter(|edge| edge.value > 20))));
    // This covers two sources that share a target, of which gelly-streaming can drop one.
    assert_on_g(G, Box::new(|edges| rows(edges.clone().concat(edges).distinct_edges())));
    assert_on_g(reversed, Box::new(|edges| rows(edges.reverse())));
    assert_on_g([G, reversed].concat(), Box::new(|edges| rows(edges.undirected())));
    assert_on_g(
        G.map(|[.., value]| [value + 1, value + 2]),
        Box::new(|edges| {
            edges.map(|edge| {
                edge.map_value(|value| value + 1).map_value(|value| vec![value, value + 1]).value
            })
        }),
    );
    assert_on_g((1..=5).map(|id| [id]), Box::new(|edges| edges.vertices().map(|id| vec![id])));
    assert_on_g(
        (1..=5).map(|count| [count]),
        Box::new(|edges| edges.count_vertices().map(|count| vec![count])),
    );
    assert_on_g(
        (1..=7).map(|count| [count]),
        Box::new(|edges| edges.count_edges().map(|count| vec![count])),
    );
}

#[test]
fn the_degrees_and_slices_of_gelly_streaming() {
    let pair = |(vertex, value): (u64, u64)| vec![vertex, value];
    for (direction, degrees, sums) in [
        (Direction::Out, [2, 1, 2, 1, 1], [25, 23, 69, 45, 51]),
        (Direction::In, [1, 1, 2, 1, 2], [51, 12, 36, 34, 80]),
        (Direction::All, [3, 2, 4, 2, 3], [76, 35, 105, 79, 131]),
    ] {
        let rising = (1..)
            .zip(degrees)
            .flat_map(|(vertex, last)| (1..=last).map(move |degree| [vertex, degree]));
        assert_on_g(rising, Box::new(move |edges| edges.degrees(direction).map(pair)));
        let sums = || (1..).zip(sums).map(|(vertex, sum)| [vertex, sum]);
        assert_on_g(
            sums(),
            Box::new(move |edges| {
                edges.fold_neighbours(direction, 0, |sum, _, _, value| sum + value).map(pair)
            }),
        );
        assert_on_g(
            sums(),
            Box::new(move |edges| {
                edges.reduce_on_edges(direction, |left, right| left + right).map(pair)
            }),
        );
        assert_on_g(
            sums().map(|[vertex, sum]| [vertex, u64::from(sum > 50)]),
            Box::new(move |edges| {
                let is_big =
                    |list: Vec<(u64, u64)>| list.iter().map(|edge| edge.1).sum::<u64>() > 50;
                edges
                    .neighbourhoods(direction)
                    .map(move |(vertex, list)| vec![vertex, is_big(list).into()])
            }),
        );
    }
}

#[test]
fn neighbourhoods_start_afresh_in_each_window_and_distinct_does_not() {
    let windows: Vec<_> = random_edges(400).chunks(200).map(<[_]>::to_vec).collect();
    let counted = flow(
        2,
        windows.clone(),
        Box::new(|edges| {
            edges
                .distinct_edges()
                .fold_neighbours(Direction::Out, 0, |count, _, _, _| count + 1)
                .map(|(vertex, count)| vec![vertex, count])
        }),
    );
    let mut seen = BTreeSet::new();
    for (window, found) in windows.iter().zip(counted) {
        let mut counts = BTreeMap::new();
        for edge in window.iter().filter(|edge| seen.insert((edge.src, edge.dst))) {
            *counts.entry(edge.src).or_default() += 1;
        }
        assert_eq!(
            found,
            counts.into_iter().map(|(vertex, count)| vec![vertex, count]).collect::<Rows>()
        );
    }
}
