//! Vertices without edges: from `--id-range`, and those that `--min-weight` leaves behind.

use crate::harness::*;

#[test]
fn line_i_is_vertex_i() {
    let sandbox = Sandbox::with("5 3\n0 1\n1 5\n");
    for flags in ["-p hdrf", "-p lookahead", "-p fennel", "-p hdrf --loaders 2 -w 2"] {
        sandbox.ok(&format!("partition in.txt -k 2 {flags} --id-range 8 --strict --metis g.part --dgl dgl --replicas r.tsv"));
        let lines: Vec<_> = sandbox.read("g.part").lines().map(String::from).collect();
        assert_eq!(
            (lines.len(), sandbox.read("dgl/_N.txt")),
            (8, sandbox.read("g.part")),
            "{flags}"
        );
        for row in sandbox.read("r.tsv").lines().skip(1) {
            let [vertex, _, owner] = row.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            assert_eq!(lines[vertex.parse::<usize>().unwrap()], owner, "{flags}");
        }
        assert_eq!(
            sandbox.read("dgl/ids.tsv"),
            table("index:vertex", "0:0 1:1 2:2 3:3 4:4 5:5 6:6 7:7")
        );
    }
    let refusal = sandbox.fails(1, "partition in.txt -k 2 --id-range 5 --metis other.part");
    assert_mentions(&refusal, &["in.txt: line 1", "the id 5"]);
}

#[test]
fn gaps_are_pointed_out_unless_the_user_has_chosen() {
    let sandbox = Sandbox::new();
    for (edges, export, advice) in [
        ("0-1 3-4", "--dgl dgl", Some("--id-range 5")),
        ("1-2 4-5", "--metis g.part", Some("--id-range 6")),
        ("1-2 2-3", "--dgl dgl", Some("--id-range 4")),
        ("1-2 2-3", "--metis g.part", None),
        ("0-1 1-2", "--dgl dgl --metis g.part", None),
        ("7-9 a-b", "--dgl dgl", None),
        ("0-1 3-4", "--dgl dgl --renumber", None),
        ("0-1 3-4", "--replicas r.tsv", None),
    ] {
        sandbox.write("in.txt", lines(edges));
        let report = sandbox.report(&format!("partition in.txt -k 2 {export}"));
        let message = report["warnings"][0]["message"].as_str();
        assert_eq!(message.is_some(), advice.is_some(), "{edges} {export}");
        assert_mentions(message.unwrap_or_default(), advice.as_slice());
    }
}

#[test]
fn every_job_counts_the_vertices_of_the_range() {
    let sandbox = Sandbox::with("3 1\n");
    let components = table("vertex:component", "0:0 1:1 2:2 3:1");
    for flags in ["", "--loaders 2 -w 2"] {
        let run = |job: &str| {
            sandbox.ok(&format!("run {job} in.txt -k 2 -p hdrf --id-range 4 {flags} -o -"))
        };
        assert_eq!(run("components"), components);
        assert_eq!(
            pairs::<u64, f64>(&run("pagerank --iterations 0")).into_values().collect::<Vec<_>>(),
            [0.25; 4]
        );
        assert!(run("bfs --source 2").contains("\n2\t0\n"));
    }
    sandbox.write("in.txt", "+ 3 1\n+ 0 2\n- 0 2\n");
    let report = sandbox.report("run components in.txt -k 2 --deletions --id-range 4 -o out.tsv");
    assert_eq!((sandbox.read("out.tsv"), &report["result"]["components"]), (components, &3.into()));
}

#[test]
fn scored_pairs_are_clustered_above_a_least_weight() {
    let sandbox = Sandbox::with("p,id_l,id_r\n0.99,a,b\n0.95,b,c\n0.2,c,d\n0.97,e,f\n");
    for spec in ["hash", "hdrf", "lookahead", "fennel"] {
        let report = sandbox.report(&format!(
            "run components in.txt -k 2 -p {spec} --min-weight 0.95 --strict -o out.tsv"
        ));
        assert_eq!(sandbox.read("out.tsv"), table("vertex:component", "a:a b:a c:a d:d e:e f:e"));
        assert_eq!(
            (&report["input"]["dropped"], &report["result"]["components"]),
            (&1.into(), &3.into())
        );
    }
}

#[test]
fn a_directed_job_goes_both_ways_along_an_undirected_format() {
    let sandbox = Sandbox::new();
    sandbox.write("g.graph", "4 3\n2\n1 3\n2 4\n3\n");
    for spec in ["hdrf", "lookahead", "heistreame", "ldg", "hdrf --simple"] {
        let run = |job: &str| sandbox.ok(&format!("run {job} g.graph -k 2 -p {spec} -o -"));
        assert_eq!(run("bfs --directed --source 4"), table("vertex:value", "1:3 2:2 3:1 4:0"));
        assert_eq!(run("pagerank --directed"), run("pagerank"));
        assert_eq!(run("degrees --direction in"), run("degrees"));
    }
    // A placement has each stored edge once.
    assert_eq!(sandbox.report("partition g.graph -k 2 --directed")["input"]["edges"], 3);
}
