//! `components` and `bipartite`, and the state that they report.

use std::collections::BTreeSet;

use crate::harness::{Sandbox, lines, table};
use crate::plain;

const LAYOUTS: [&str; 5] = [
    "-k 1 -p hdrf",
    "-k 2 -p hash -w 2",
    "-k 7 -p greedy -w 3 --fold-every 2",
    "-k 100 -p wsgp -w 2 --fold-every 97",
    "-k 65536 -p hash -w 3",
];

fn assert_answers(edges: &[(u64, u64)]) {
    let sandbox = Sandbox::with(plain::text(edges));
    let (components, sides) = (plain::components(edges), plain::sides(edges));
    for layout in LAYOUTS {
        assert_eq!(sandbox.ok(&format!("run components in.txt {layout} -o -")), components);
        let result =
            &sandbox.report(&format!("run bipartite in.txt {layout} -o out.tsv"))["result"];
        assert_eq!(result["bipartite"], sides.is_some(), "{layout}");
        assert_eq!(sandbox.read("out.tsv"), sides.as_deref().unwrap_or("vertex\tside\n"));
        if sides.is_none() {
            plain::assert_odd_cycle(&result["odd_cycle"], edges);
        }
    }
}

#[test]
fn random_graphs_agree_with_a_search() {
    for seed in 0..6 {
        assert_answers(&plain::random_graph(seed, 400, 150 * (1 + seed as usize)));
    }
    assert_answers(&[]);
}

#[test]
fn the_cases_of_gelly_streaming() {
    let sandbox = Sandbox::with(lines("1-2 1-3 2-3 1-5 6-7 8-9"));
    let expected = table("vertex:component", "1:1 2:1 3:1 5:1 6:6 7:6 8:8 9:8");
    assert_eq!(sandbox.ok("run components in.txt -k 1 -o -"), expected);
    sandbox.write("in.txt", lines("1-2 1-3 1-4 4-5 4-7 4-9"));
    let expected = table("vertex:side", "1:0 2:1 3:1 4:1 5:0 7:0 9:0");
    assert_eq!(sandbox.ok("run bipartite in.txt -k 1 -o -"), expected);

    let chains: Vec<_> = (1..=100).map(|i| (i, i + 2)).collect();
    let doubling: Vec<_> = (1..=100).flat_map(|i| [(i, 2 * i + 1); 10]).collect();
    let sets: Vec<_> = (0..8).flat_map(|i| [(i, i + 2), (i, i + 100)]).collect();
    for (edges, vertices, components) in [(chains, 102, 2), (doubling, 151, 51), (sets, 18, 2)] {
        sandbox.write("in.txt", plain::text(&edges));
        let report = sandbox.report("run components in.txt -k 4");
        assert_eq!(report["input"]["vertices"], vertices);
        assert_eq!(report["result"]["components"], components);
        assert_answers(&edges);
    }
}

#[test]
fn odd_cycles_including_those_that_gelly_streaming_misses() {
    for edges in ["1-2 2-3 3-1 4-5 5-7 4-1", "2-3 1-2 1-3", "1-2 2-3 3-4 1-3 1-4 2-4", "1-1"] {
        let edges = plain::parse(&lines(edges));
        assert_eq!(plain::sides(&edges), None);
        assert_answers(&edges);
    }
    // Two summaries over the same vertices, each bipartite on its own.
    let sandbox = Sandbox::with(lines("1-2 2-3 3-4 1-3 1-4 2-4"));
    let report = sandbox.report("run bipartite in.txt -k 1 --fold-every 3");
    assert_eq!(report["state"]["total_entries"], 8);
    assert_eq!(report["result"]["bipartite"], false);
}

#[test]
fn text_ids_are_ordered_by_bytes_and_loops_leave_isolated_vertices() {
    let sandbox = Sandbox::with("9 10\n10 9\nb a\n007 7\nz z\n");
    let report = sandbox.report("run components in.txt -k 2 --simple -o out.tsv");
    let expected = table("vertex:component", "007:007 10:10 7:007 9:10 a:a b:a z:z");
    assert_eq!(sandbox.read("out.tsv"), expected);
    let counts = ["edges", "vertices", "isolated_vertices", "self_loops", "dropped"];
    assert_eq!(counts.map(|count| report["input"][count].as_u64().unwrap()), [3, 6, 1, 1, 2]);
    assert_eq!(report["result"]["components"], 4);
}

#[test]
fn the_state_is_what_the_placement_implies() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 500, 3000)));
    let placement = sandbox.ok("partition in.txt -k 5 -p wsgp -o -");
    for window in [3000, 1000, 333] {
        let mut summaries = vec![BTreeSet::new(); 5 * 3000usize.div_ceil(window)];
        for (index, (src, dst, part)) in plain::placement(&placement).enumerate() {
            summaries[5 * (index / window) + part].extend([src, dst]);
        }
        let total: usize = summaries.iter().map(BTreeSet::len).sum();
        let mut merged = BTreeSet::<u64>::new();
        let growth = summaries.iter().filter(|summary| !summary.is_empty()).map(|summary| {
            merged.extend(summary);
            merged.len() as f64
        });
        let growth: Vec<_> = growth.collect();
        let shares: Vec<_> = growth.iter().map(|entries| entries / merged.len() as f64).collect();

        let run = format!("run components in.txt -k 5 -p wsgp -w 2 --fold-every {window}");
        let state = &sandbox.report(&run)["state"];
        assert_eq!(state["windows"], summaries.len() / 5);
        assert_eq!(state["total_entries"], total);
        assert_eq!(state["max_entries"], summaries.iter().map(BTreeSet::len).max().unwrap());
        assert_eq!(state["mean_entries"], total as f64 / summaries.len() as f64);
        assert_eq!(state["bytes_sent"], 8 * total);
        assert_eq!(state["convergence"], serde_json::json!(shares));
    }
}

#[test]
fn state_and_odd_cycle_are_the_same_on_any_workers() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(3, 30_000, 90_000)));
    let run = "run bipartite in.txt -k 70 -p hdrf --fold-every 40000 --report -";
    let outputs = [
        sandbox.ok(run),
        sandbox.ok(&format!("{run} -w 3")),
        sandbox.cluster(2, &format!("{run} -w 2")),
    ];
    let reports = outputs.map(|text| serde_json::from_str::<serde_json::Value>(&text).unwrap());
    for section in ["input", "partition", "state", "result"] {
        assert!(reports.iter().all(|report| report[section] == reports[0][section]), "{section}");
    }
}
