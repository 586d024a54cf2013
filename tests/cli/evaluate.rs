//! `evaluate`, vertex placements and unequal machines.

use crate::harness::{Sandbox, assert_mentions};
use crate::plain;

const FIGURES: [&str; 6] =
    ["replication_factor", "edge_balance", "vertex_balance", "loads", "edge_cut", "total_cost"];

#[test]
fn our_own_placements_score_as_their_reports_say() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 900, 5000)));
    sandbox.write("m.toml", include_str!("../../configs/machines.toml"));
    for (made, scored) in [
        ("-k 300 -p freighte", ""),
        ("-k 5 -p fennel", "--graph in.txt"),
        ("--machines m.toml -p windgp", "--machines m.toml"),
        ("--machines m.toml -p windgp:cut=edge", "--machines m.toml --graph in.txt"),
    ] {
        let made = sandbox.report(&format!("partition in.txt {made} -o out.csv"));
        let scored = sandbox.report(&format!("evaluate out.csv {scored}"));
        for figure in FIGURES {
            assert_eq!(made["partition"][figure], scored["partition"][figure], "{figure}");
        }
        assert_eq!(made["input"]["vertices"], scored["input"]["vertices"]);
    }
}

#[test]
fn the_example_of_the_windgp_paper() {
    let sandbox = Sandbox::with("a b 0\nb c 1\nc f 1\nd e 2\ne f 2\n");
    let machine = |(memory, cost)| {
        format!(
            "[[machine]]\nmemory = {memory}\nvertex_cost = 0\nedge_cost = {cost}\nnetwork_cost = {cost}\n"
        )
    };
    sandbox.write("m.toml", [(7, 1), (7, 2), (5, 1)].map(machine).concat());
    let scored = &sandbox.report("evaluate in.txt --machines m.toml")["partition"];
    assert_eq!((&scored["total_cost"], &scored["memory_overflow"]), (&10.0.into(), &2.into()));
    assert_mentions(&sandbox.fails(1, "evaluate in.txt -k 2"), &["in.txt", "part 2"]);
    assert_mentions(&sandbox.fails(2, "partition in.txt --machines m.toml -k 2"), &["3 machines"]);

    sandbox.write("m.toml", machine((10, 1)));
    let message = sandbox.fails(1, "partition in.txt --machines m.toml -p hdrf -o out.tsv");
    assert_mentions(&message, &["too small by 6"]);
    sandbox.write("m.toml", machine((10, 1)) + "speed = 3\n");
    assert_mentions(
        &sandbox.fails(1, "partition in.txt --machines m.toml"),
        &["m.toml: line 6", "speed"],
    );
    assert_eq!(sandbox.files(), ["in.txt", "m.toml"]);
}

#[test]
fn a_row_without_a_part_is_refused() {
    let sandbox = Sandbox::with("1 2 0\n2 3 -1\n");
    assert_mentions(&sandbox.fails(1, "evaluate in.txt"), &["in.txt: line 2", "a part"]);
    sandbox.write("owners.txt", "1 0\n2 1\n");
    assert_mentions(
        &sandbox.fails(1, "evaluate owners.txt --graph in.txt"),
        &["vertex 3 has no part"],
    );
}

#[test]
fn folds_are_right_when_edges_are_copied_or_moved_or_read_again() {
    let edges = plain::random_graph(4, 3000, 4000);
    let sandbox = Sandbox::with(plain::text(&edges));
    for spec in ["ldg", "rbsep:lambda=5", "2ps-l", "heistreame:batch=100", "ne"] {
        let run = format!("run components - -k 6 -w 2 -p {spec} -o out.tsv --report r.json");
        crate::harness::success(sandbox.pipe(&run, &plain::text(&edges)));
        assert!(sandbox.read("out.tsv") == plain::components(&edges), "{spec}");
        let report = sandbox.json("r.json");
        let number = |section: &str, field: &str| report[section][field].as_f64().unwrap();
        let replicas = number("input", "vertices") * number("partition", "replication_factor");
        assert_eq!(number("state", "total_entries"), replicas.round(), "{spec}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_measured_machine_is_a_valid_file_and_every_method_is_listed() {
    let sandbox = Sandbox::with("1 2\n");
    sandbox.write("m.toml", sandbox.ok("machine") + &sandbox.ok("machine --gigabits 10"));
    let report = sandbox.report("partition in.txt --machines m.toml");
    assert!(report["partition"]["total_cost"].as_f64().unwrap() > 0.0);
    let listed = sandbox.ok("partitioners");
    for method in streamcut_partitioners::METHODS {
        assert_mentions(&listed, &[&format!("{}: ", method.name)]);
    }
}

#[test]
fn a_file_of_one_part_a_line_goes_by_rising_id() {
    let edges = plain::random_graph(2, 300, 900).into_iter().map(|(u, v)| (u % 397, v % 397));
    let sandbox = Sandbox::with(plain::text(&edges.collect::<Vec<_>>()));
    sandbox.write("named.txt", sandbox.read("in.txt").replace('1', "x"));
    for graph in ["in.txt --renumber", "named.txt", "in.txt --id-range 400"] {
        let made =
            sandbox.report(&format!("partition {graph} -k 5 -p fennel --metis g.part --dgl dgl"));
        for placement in ["g.part", "dgl/_N.txt"] {
            let graph = graph.trim_end_matches(" --renumber");
            let scored = sandbox.report(&format!("evaluate {placement} --graph {graph}"));
            for figure in FIGURES {
                assert_eq!(
                    made["partition"][figure], scored["partition"][figure],
                    "{graph}: {figure}"
                );
            }
        }
    }
}

#[test]
fn lines_of_parts_cover_isolated_vertices_too() {
    // The path 1-2-4-5 is cut once, and vertex 3 has no edge.
    let sandbox = Sandbox::new();
    sandbox.write("g.part", "0\n0\n1\n1\n1\n");
    sandbox.write("g.graph", "5 3\n2\n1 4\n\n2 5\n4\n");
    sandbox.write("from-1.txt", "4 5\n1 2\n2 4\n");
    sandbox.write("from-0.txt", "3 4\n0 1\n1 3\n");
    for graph in ["g.graph", "from-1.txt", "from-0.txt"] {
        let scored =
            &sandbox.report(&format!("evaluate g.part --graph {graph} --strict"))["partition"];
        assert_eq!(
            (&scored["edge_cut"], &scored["vertex_balance"]),
            (&(1.0 / 3.0).into(), &1.2.into()),
            "{graph}"
        );
    }
    sandbox.write("long.part", "0\n0\n1\n1\n1\n1\n");
    let doubted = sandbox.report("evaluate long.part --graph from-1.txt");
    assert_mentions(
        doubted["warnings"][0]["message"].as_str().unwrap(),
        &["long.part", "--id-range 6"],
    );
    assert_mentions(
        &sandbox.fails(1, "evaluate long.part --graph g.graph"),
        &["6 lines", "5 vertices"],
    );
    assert_mentions(&sandbox.fails(1, "evaluate g.part"), &["g.part", "--graph"]);
}
