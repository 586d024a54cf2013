//! Slow and obviously right answers, which share no code with the program.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde_json::Value;
use streamcut_graph::random::Random;

pub type Edges = Vec<(u64, u64)>;

/// A multigraph with loops and sparse ids; bipartite for even seeds.
pub fn random_graph(seed: u64, vertices: usize, edges: usize) -> Edges {
    let mut random = Random::new(seed);
    let mut end = |side| {
        let vertex = (random.fraction().powi(2) * vertices as f64) as u64;
        let vertex = if seed.is_multiple_of(2) { vertex & !1 | side } else { vertex };
        if vertex % 3 == 0 { u64::MAX - vertex } else { vertex }
    };
    (0..edges).map(|_| (end(0), end(1))).collect()
}

pub fn text(edges: &[(u64, u64)]) -> String {
    edges.iter().map(|(src, dst)| format!("{src} {dst}\n")).collect()
}

pub fn parse(text: &str) -> Edges {
    let mut ids = text.split_whitespace().map(|id| id.parse().unwrap());
    std::iter::from_fn(|| Some((ids.next()?, ids.next()?))).collect()
}

pub fn neighbours(edges: &[(u64, u64)]) -> BTreeMap<u64, Vec<u64>> {
    let mut neighbours = BTreeMap::<u64, Vec<u64>>::new();
    for &(src, dst) in edges {
        neighbours.entry(src).or_default().push(dst);
        neighbours.entry(dst).or_default().push(src);
    }
    neighbours
}

/// For each vertex, the smallest id of its component and its distance from there.
pub fn search(edges: &[(u64, u64)]) -> BTreeMap<u64, (u64, u64)> {
    let (neighbours, mut found) = (neighbours(edges), BTreeMap::new());
    for &start in neighbours.keys() {
        let mut queue = VecDeque::from([(start, 0)]);
        while let Some((vertex, distance)) = queue.pop_front() {
            found.entry(vertex).or_insert_with(|| {
                queue.extend(neighbours[&vertex].iter().map(|&next| (next, distance + 1)));
                (start, distance)
            });
        }
    }
    found
}

pub fn components(edges: &[(u64, u64)]) -> String {
    let rows = search(edges).into_iter().map(|(vertex, (first, _))| format!("{vertex}\t{first}\n"));
    rows.fold(String::from("vertex\tcomponent\n"), |table, row| table + &row)
}

/// The table of sides, if the graph is bipartite.
pub fn sides(edges: &[(u64, u64)]) -> Option<String> {
    let found = search(edges);
    let rows = found.iter().map(|(vertex, (_, distance))| format!("{vertex}\t{}\n", distance % 2));
    let is_bipartite = edges.iter().all(|(src, dst)| found[src].1 % 2 != found[dst].1 % 2);
    is_bipartite.then(|| rows.fold(String::from("vertex\tside\n"), |table, row| table + &row))
}

#[track_caller]
pub fn assert_odd_cycle(cycle: &Value, edges: &[(u64, u64)]) {
    let ids = cycle.as_array().unwrap().iter().map(|id| id.as_str().unwrap().parse().unwrap());
    let cycle: Vec<u64> = ids.collect();
    assert_eq!(cycle.len() % 2, 1);
    assert_eq!(cycle.iter().collect::<BTreeSet<_>>().len(), cycle.len());
    for (&src, &dst) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        assert!(edges.contains(&(src, dst)) || edges.contains(&(dst, src)), "{src}-{dst}");
    }
}

/// The rows of a placement.
pub fn placement(table: &str) -> impl Iterator<Item = (u64, u64, usize)> {
    table.strip_prefix("src\tdst\tpart\n").unwrap().lines().map(|row| {
        let mut cells = row.split('\t').map(|cell| cell.parse().unwrap());
        (cells.next().unwrap(), cells.next().unwrap(), cells.next().unwrap() as usize)
    })
}

/// Checks that `table` places exactly `edges`, within any cap, and that `report` describes it.
#[track_caller]
pub fn assert_placement(table: &str, edges: &[(u64, u64)], report: &Value) {
    let parts = report["partition"]["parts"].as_u64().unwrap() as usize;
    let (mut placed, mut replicas, mut loads) = (Vec::new(), Vec::new(), vec![0; parts]);
    for (src, dst, part) in placement(table) {
        placed.push((src, dst));
        replicas.extend([(src, part), (dst, part)]);
        loads[part] += 1;
    }
    let mut expected = edges.to_vec();
    expected.sort_unstable();
    placed.sort_unstable();
    assert!(placed == expected, "the placement has other edges than the input");

    replicas.sort_unstable();
    replicas.dedup();
    let vertices = replicas.chunk_by(|left, right| left.0 == right.0).count();
    let largest = loads.into_iter().max().unwrap() as f64;
    assert_eq!(report["input"]["edges"], edges.len());
    assert_eq!(report["input"]["vertices"], vertices);
    assert_eq!(report["partition"]["replication_factor"], replicas.len() as f64 / vertices as f64);
    assert_eq!(report["partition"]["edge_balance"], largest * parts as f64 / edges.len() as f64);
    if let Some(imbalance) = report["partition"]["imbalance"].as_f64() {
        assert!(largest <= ((1.0 + imbalance) * edges.len() as f64 / parts as f64).ceil());
    }
}

/// Each vertex's edges that count, given whether one does at its source and at its target.
pub fn degrees(edges: &[(u64, u64)], counts: [u64; 2]) -> BTreeMap<u64, u64> {
    let mut degrees = BTreeMap::new();
    for &(src, dst) in edges {
        *degrees.entry(src).or_default() += counts[0];
        *degrees.entry(dst).or_default() += counts[1];
    }
    degrees
}

/// Each degree with its number of vertices.
pub fn distribution(degrees: &BTreeMap<u64, u64>) -> Value {
    let distinct: BTreeSet<_> = degrees.values().collect();
    let count = |degree| degrees.values().filter(|&other| other == degree).count();
    distinct.into_iter().map(|degree| serde_json::json!([degree, count(degree)])).collect()
}

/// The triangles at each vertex.
pub fn triangles(edges: &[(u64, u64)]) -> BTreeMap<u64, u64> {
    let others = |(vertex, list): (u64, Vec<u64>)| {
        (vertex, list.into_iter().filter(|&end| end != vertex).collect())
    };
    let sets: BTreeMap<u64, BTreeSet<u64>> = neighbours(edges).into_iter().map(others).collect();
    let at = |set: &BTreeSet<u64>| {
        set.iter().map(|next| sets[next].intersection(set).count() as u64).sum::<u64>() / 2
    };
    sets.iter().map(|(&vertex, set)| (vertex, at(set))).collect()
}

/// Edges with weights, and them as the lines of a file.
pub fn weighted(edges: &[(u64, u64)], seed: u64) -> (Vec<(u64, u64, f64)>, String) {
    let mut random = Random::new(seed);
    let edges: Vec<_> =
        edges.iter().map(|&(src, dst)| (src, dst, random.fraction().powi(3) * 100.0)).collect();
    let text = edges.iter().map(|(src, dst, weight)| format!("{src} {dst} {weight}\n")).collect();
    (edges, text)
}
