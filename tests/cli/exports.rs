//! The forms of a placement for other tools, two-sided graphs, and `--simple` within a budget.

use std::collections::BTreeSet;

use crate::harness::{Sandbox, assert_mentions, success, table};
use crate::plain;

#[test]
fn every_export_agrees_with_the_placement() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 500, 3000)));
    let run =
        "partition in.txt -k 6 -o out.tsv --split parts --replicas r.tsv --metis g.part --dgl dgl";
    // The second run replaces the folders of the first.
    sandbox.ok(&run.replace("-k 6", "-k 9"));
    sandbox.ok(run);
    let placed: Vec<_> = plain::placement(&sandbox.read("out.tsv")).collect();
    for part in 0..6 {
        let own = placed.iter().copied().filter(|row| row.2 == part);
        assert!(plain::placement(&sandbox.read(&format!("parts/part-0000{part}.tsv"))).eq(own));
    }
    assert!(!sandbox.path("parts/part-00006.tsv").exists());

    let replicas = sandbox.read("r.tsv").replace("vertex\tpart\towner", "src\tdst\tpart");
    let replicas: Vec<_> = plain::placement(&replicas).collect();
    let expected: BTreeSet<_> =
        placed.iter().flat_map(|&(u, v, part)| [(u, part), (v, part)]).collect();
    assert_eq!(
        replicas.iter().map(|row| (row.0, row.1 as usize)).collect::<BTreeSet<_>>(),
        expected
    );
    let edges_in = |vertex, part| {
        placed
            .iter()
            .filter(|row| row.2 == part)
            .flat_map(|row| [row.0, row.1])
            .filter(|&end| end == vertex)
            .count()
    };
    assert!(
        replicas.iter().all(
            |&(vertex, part, owner)| edges_in(vertex, owner) >= edges_in(vertex, part as usize)
        )
    );

    let owners: BTreeSet<_> = replicas.iter().map(|row| (row.0, row.2)).collect();
    let lines: String = owners.iter().map(|(_, owner)| format!("{owner}\n")).collect();
    for (assignment, map, first) in
        [("g.part", "g.part.ids.tsv", 1), ("dgl/_N.txt", "dgl/ids.tsv", 0)]
    {
        let rows: String =
            (first..).zip(&owners).map(|(index, (id, _))| format!("{index}:{id} ")).collect();
        assert_eq!(
            (sandbox.read(assignment), sandbox.read(map)),
            (lines.clone(), table("index:vertex", &rows))
        );
    }
    let meta = serde_json::json!({"algo_name": "metis", "num_parts": 6, "version": "1.0.0"});
    assert_eq!(sandbox.json("dgl/partition_meta.json"), meta);
}

#[test]
fn a_folder_with_other_files_is_not_replaced() {
    let sandbox = Sandbox::with("1 2\n");
    for flag in ["--split", "--dgl"] {
        assert_mentions(&sandbox.fails(1, &format!("partition in.txt -k 2 {flag} .")), &["in.txt"]);
    }
    assert_eq!(sandbox.files(), ["in.txt"]);
}

#[test]
fn parquet_reads_back_with_either_kind_of_id_and_as_a_folder() {
    for text in ["1 -2\n9223372036854775807 1\n", "1 007\n18446744073709551615 é\n", ""] {
        let sandbox = Sandbox::with(text);
        let expected = sandbox.ok("partition in.txt -k 1 -o - --split parts --split-as parquet");
        sandbox.ok("partition in.txt -k 1 -o out.parquet");
        for name in ["out.parquet", "parts"] {
            assert_eq!(sandbox.ok(&format!("partition {name} -k 1 -o -")), expected);
        }
    }
}

#[test]
fn two_sided_graphs_keep_their_ids_and_name_their_sides() {
    let sandbox = Sandbox::with("% bip unweighted\n% 2 10 2\n10 1\n1 1\n");
    assert_eq!(sandbox.ok("partition in.txt -k 1 -o -"), table("src:dst:part", "10:1:0 1:1:0"));
    let sides = sandbox.ok("run bipartite in.txt -k 2 -o -");
    assert!(sides.starts_with("vertex\tside\nleft:1\t0\nleft:2\t0\n"));
    assert!(sides.ends_with("left:10\t0\nright:1\t1\nright:2\t0\n"));
    let flagged = success(sandbox.pipe("run components - -k 1 --two-sided", "a a\n"));
    assert_mentions(&flagged, &["2 vertices", "two sets"]);
}

#[test]
fn a_header_alone_allocates_nothing() {
    let sandbox = Sandbox::with("p edge 2000000000 1\ne 1 2000000000\n");
    assert_eq!(sandbox.report("run components in.txt -k 2")["result"]["components"], 1_999_999_999);
    assert_mentions(
        &sandbox.fails(1, "run components in.txt -k 2 -o out.tsv"),
        &["too many to list"],
    );
}

#[test]
fn simple_gives_the_same_stream_under_any_budget() {
    let edges = plain::random_graph(1, 600, 120_000);
    let mut seen = BTreeSet::new();
    let kept: Vec<_> = edges
        .iter()
        .copied()
        .filter(|&(u, v)| u != v && seen.insert((u.min(v), u.max(v))))
        .collect();
    let sandbox = Sandbox::with(plain::text(&edges));
    for memory in ["1M", "1G"] {
        let report =
            sandbox.report(&format!("convert in.txt --simple --memory {memory} -o out.txt"));
        assert!(plain::parse(&sandbox.read("out.txt")) == kept);
        assert_eq!(report["input"]["dropped"], edges.len() - kept.len());
    }
}

#[test]
fn bad_lines_are_skipped_only_on_request_and_weights_and_times_are_kept() {
    let sandbox = Sandbox::with("when;Weight;from;to\n1970-01-02;1,5;a;b\n7;x;b;c\n9;2;c;d\n");
    let run = "convert in.txt --time-column when -o out.txt";
    assert_mentions(&sandbox.fails(1, run), &["line 3", "expected a weight"]);
    assert_eq!(sandbox.report(&format!("{run} --skip-bad-lines"))["input"]["skipped_lines"], 1);
    assert_eq!(sandbox.read("out.txt"), "a b 1.5 86400\nc d 2 9\n");
}

#[test]
#[ignore = "needs Python with duckdb and pyarrow"]
fn duckdb_and_pyarrow_read_our_parquet_and_we_read_theirs() {
    assert_eq!(Sandbox::new().python("interop.py", &[crate::harness::PROGRAM]), "agreed\n");
}

#[test]
#[ignore = "needs Python with pandas, polars, duckdb, networkx and igraph"]
fn what_other_tools_write_by_default_is_read_right_or_told_of() {
    let verdicts = Sandbox::new().python("writers.py", &[crate::harness::PROGRAM]);
    assert!(verdicts.ends_with("none misread\n"), "{verdicts}");
}
