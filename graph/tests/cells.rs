//! What a cell means: as an id, a weight or a time.

mod reading;

use std::collections::HashMap;

use reading::*;
use streamcut_graph::random::Random;

#[test]
fn a_hash_within_an_id_and_a_line_break_within_quotes() {
    for (text, edges) in [
        ("src,dst\na,Suite # 12\n", "a-Suite # 12"),
        ("src,dst,kind\na,C # sharp,x\n", "a-C # sharp"),
        ("a,1.5 # a note\n1.5,a\n", "a-1.5 1.5-a"),
        ("note,src,dst\n\"one\n\n# two\",a,b\n\"\"\"x\"\"\ny\",b,c\n", "a-b b-c"),
        ("\"long\nname\",src,dst\nx,a,b\n", "a-b"),
        ("src,dst\n\"a\nb\",c\n", "a\nb-c"),
        ("1 2\n#3 4\n", "1-2"),
        ("#node1\tnode2\nann\tbo\n", "ann-bo"),
    ] {
        assert_quiet("g.txt", text, "", edges);
    }
    assert_quiet("g.csv", "a,b\n\"c,d\nb,e\n", "--skip-bad-lines", "a-b b-e");
}

#[test]
fn a_comment_that_may_be_data_is_pointed_out() {
    for (text, edges, all) in [
        ("#tea #milk\nann #tea\n", "ann-#tea", "#tea-#milk ann-#tea"),
        ("Oslo\tRome\n%C3%89ire\tOslo\n", "Oslo-Rome", "Oslo-Rome %C3%89ire-Oslo"),
        ("#tea,#milk\n", "", "#tea-#milk"),
        ("src,dst\na,C # sharp\n", "a-C", "a-C # sharp"),
    ] {
        assert_doubt("g.txt", text, "", "comments", edges, &[("--comments ''", all)]);
    }
}

#[test]
fn missing_ids_and_two_spellings_of_a_number() {
    for marker in ["NA", "NULL", "nan", "\\N"] {
        let (text, edges) = (format!("1,2\n3,{marker}\n"), format!("1-2 3-{marker}"));
        let flag = format!("--missing-ids '{marker}'");
        assert_doubt(
            "g.csv",
            &text,
            "",
            "missing-ids",
            &edges,
            &[(&flag, "1-2"), ("--missing-ids ''", &edges)],
        );
        let found = assert_quiet("g.csv", &text, &flag, "1-2");
        assert_eq!((found.dropped, found.isolated), (1, 1));
    }
    assert_quiet("g.txt", "1 2\n3 0\n".repeat(40), "--missing-ids 0,-1", &["1-2"; 40].join(" "));
    assert_quiet("g.txt", "Nan Null\nNull Nan\n", "", "Nan-Null Null-Nan");

    let remedies = [("--ids numbers", "1-100000 100000-3"), ("--ids text", "1-1e+05 100000-3.0")];
    assert_doubt("g.csv", "1,1e+05\n100000,3.0\n", "", "id-spelling", remedies[1].1, &remedies);
    assert_quiet("g.csv", "1.0,2.0\n2.0,007\n7,1.0\n", "", "1.0-2.0 2.0-007 7-1.0");
}

#[test]
fn an_id_range_makes_isolated_vertices_and_refuses_other_ids_by_line() {
    assert_eq!(assert_quiet("g.txt", "0 1\n4 1\n", "--id-range 7", "0-1 4-1").isolated, 4);
    let long = "0 1\n".repeat(300);
    for (name, text, cause) in [
        ("g.txt", format!("{long}1 7\n{long}"), "line 301: the id 7 is outside --id-range 7"),
        ("g.txt", format!("{long}1 x\n{long}"), "line 301: the id \"x\" is outside"),
        ("g.txt", "1 2.0\n".into(), "--ids numbers"),
        ("g.graph", "7 1\n2\n1\n\n\n\n\n\n".into(), "line 8: the id 7"),
        ("g.gr", "p tw 7 1\n1 2\n".into(), "the id 7"),
        ("g.txt", "% bip unweighted\n1 1\n".into(), "two sets"),
        ("g.u32", "\0\0\0\0\x09\0\0\0".into(), "edge 1: the id 9"),
    ] {
        assert_refused_with(name, text, "--id-range 7", cause);
    }
}

#[test]
fn weights_are_found_where_one_reading_is_plain() {
    for (name, text) in [
        ("g.txt", "a b {'weight': 2.5}\nb c {}\n"),
        ("g.txt", "a b {'note': 'x, y: {', 'weight': np.float64(2.5)}\nb c {'weight': 1}\n"),
        ("g.csv", "a,b,{'at': (1, 2), 'cost': 2.5}\nb,c,{'cost': 1}\n"),
        ("g.csv", "src,dst,year,edge_weight\na,b,1999,2.5\nb,c,2000,1\n"),
        ("g.tsv", "#node1\tnode2\ttaxon\tweight\na\tb\t9606\t2.5\nb\tc\t9606\t1\n"),
        ("g.csv", ",0,1,2\n0,a,b,2.5\n1,b,c,1\n"),
        ("g.csv", "column_0,column_1,column_2\na,b,2.5\nb,c,1\n"),
        ("g.csv", "src;dst;weight\na;b;2,500\nb;c;1,0\n"),
    ] {
        assert_quiet(name, text, "weights", "a-b=2.5 b-c=1");
    }
    let late = "a b {}\n".repeat(20_000) + "b c {'weight': 4}\n";
    assert!(read_with("g.txt", late, flags("weights")).unwrap().edges.ends_with("a-b=1 b-c=4"));
    assert_quiet("g.tsv", "# a b score\nx y 3\n", "weights --weight-column score", "x-y=3");
    assert_quiet("g.csv", "src,dst,weight\na,b,\"1,200.5\"\n", "weights", "a-b=1200.5");
    assert_quiet("g.min", "p min 2 1\nn 1 4\na 1 2 0 9 3\n", "weights", "1-2=3");
    assert_quiet("g.csv", "src,dst,edge_id,year\na,b,1,1999\n", "weights", "a-b=1");
}

#[test]
fn weights_that_may_mean_something_else_are_pointed_out() {
    let remedies = [("--weight-column km", "a-b=5"), ("--weight-column ''", "a-b=1")];
    assert_doubt("g.csv", "src,dst,km\na,b,5\n", "weights", "weights", "a-b=1", &remedies);
    assert_doubt("g.txt", "a b {'km': 5}\n", "weights", "weights", "a-b=1", &remedies);
    assert_doubt(
        "g.txt",
        "a b 1700000000\n",
        "weights",
        "weights",
        "a-b=1700000000",
        &remedies[1..],
    );

    let remedies = [("--decimal point", "a-b=1200"), ("--decimal comma", "a-b=1.2")];
    assert_doubt("g.tsv", "a\tb\t1,200\n", "weights", "decimal", "a-b=1.2", &remedies);

    let complex = "%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 3 4\n";
    let remedies = [
        ("--weight-column real", "1-2=3"),
        ("--weight-column imaginary", "1-2=4"),
        ("--weight-column modulus", "1-2=5"),
    ];
    assert_doubt("g.mtx", complex, "weights", "weights", "1-2=3", &remedies);
    assert_quiet("g.mtx", complex, "", "1-2");

    let remedies = [
        ("--repeats first", "a-b=4"),
        ("--repeats min", "a-b=1"),
        ("--repeats max", "a-b=9"),
        ("--repeats sum", "a-b=14"),
    ];
    assert_doubt(
        "g.txt",
        "a b 4\nb a 9\na b 1\n",
        "weights --simple",
        "repeats",
        "a-b=4",
        &remedies,
    );
    assert_quiet("g.txt", "a b 4\nb a 4\n", "weights --simple", "a-b=4");
}

#[test]
fn repeats_are_combined_as_a_plain_map_does_under_any_budget() {
    let mut random = Random::new(5);
    let rows: Vec<_> = (0..30_000)
        .map(|_| [random.below(150), 150 + random.below(150), random.below(9)])
        .collect();
    let text: String =
        rows.iter().map(|[src, dst, weight]| format!("{src} {dst} {weight}\n")).collect();
    type Combine = fn(usize, usize) -> usize;
    let ways: [(&str, Combine); 4] = [
        ("first", |kept, _| kept),
        ("min", usize::min),
        ("max", usize::max),
        ("sum", |kept, next| kept + next),
    ];
    for (way, combine) in ways {
        let (mut order, mut weights) = (Vec::new(), HashMap::new());
        for &[src, dst, weight] in &rows {
            weights
                .entry((src, dst))
                .and_modify(|kept| *kept = combine(*kept, weight))
                .or_insert_with(|| {
                    order.push((src, dst));
                    weight
                });
        }
        let edges: Vec<_> =
            order.iter().map(|ends| format!("{}-{}={}", ends.0, ends.1, weights[ends])).collect();
        for memory in [1_000_000, 1_000_000_000] {
            let found = read_with(
                "g.txt",
                &text,
                flags(&format!("weights --simple --repeats {way} --memory {memory}")),
            )
            .unwrap();
            assert!(found.edges == edges.join(" "), "{way} {memory}");
            assert_eq!(found.dropped as usize, rows.len() - order.len());
        }
    }
    // The only repeat is among the edges that had to wait on disk.
    let late: String = (0..9_000).map(|at| format!("{at} {} 1\n", at + 1)).collect();
    let found =
        read_with("g.txt", late + "8000 8001 2\n", flags("weights --simple --memory 1000000"))
            .unwrap();
    assert_eq!(found.warnings[0].kind, "repeats");
}

#[test]
fn light_edges_are_dropped_and_their_ends_stay() {
    let scored = "id_l,id_r,match_probability\n1,2,0.9\n2,3,0.5\n4,5,0.49\n";
    let found = assert_quiet("g.csv", scored, "--min-weight 0.5", "1-2 2-3");
    assert_eq!((found.dropped, found.isolated), (1, 2));
    assert_eq!(
        assert_quiet("g.csv", scored, "--min-weight 0.5 --isolated drop", "1-2 2-3").isolated,
        0
    );
    assert_eq!(
        assert_quiet("g.csv", scored, "--min-weight 0.6 --two-sided", "left:1-right:2").isolated,
        4
    );

    let two_scores = "match_weight,match_probability,id_l,id_r\n-3,0.1,1,2\n5,0.97,2,3\n";
    assert_refused_with(
        "g.csv",
        two_scores,
        "--min-weight 0.9",
        "--weight-column with one of \"match_weight\"",
    );
    assert_quiet("g.csv", two_scores, "--min-weight 0.9 --weight-column match_probability", "2-3");
    assert_refused_with("g.txt", "1 2\n".repeat(99), "--min-weight 0.5", "it has none");
    assert_quiet("g.graph", "3 2 1\n2 7\n1 7 3 9\n2 9\n", "--min-weight 8", "2-3");
}

#[test]
fn an_undirected_format_gives_a_directed_job_both_ways() {
    for (name, text) in [
        ("g", "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 2\n2 2\n"),
        ("g.graph", "2 2\n2\n1 2\n"),
        ("g", "% sym unweighted\n% 2 2 2\n1 2\n2 2\n"),
        ("g", "p edge 2 2\ne 1 2\ne 2 2\n"),
        ("g", "*Vertices 2\n*Edges\n1 2\n*Arcs\n2 2\n"),
        ("g", "graph [ edge [ source 1 target 2 ] edge [ source 2 target 2 ] ]"),
        (
            "g",
            "<graphml><graph edgedefault='undirected'><edge source='1' target='2'/><edge source='2' target='2'/></graph></graphml>",
        ),
    ] {
        assert_quiet(name, text, "", "1-2 2-2");
        assert_quiet(name, text, "--directed", "1-2 2-1 2-2");
        assert_quiet(name, text, "--directed --simple", "1-2 2-1");
    }
    for text in [
        "1 2\n",
        "% asym unweighted\n1 2\n",
        "p sp 2 1\na 1 2 5\n",
        "*Vertices 2\n*Arcs\n1 2\n",
        "graph [ directed 1 edge [ source 1 target 2 ] ]",
    ] {
        assert_quiet("g", text, "--directed", "1-2");
    }
    let skew = "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 3\n";
    assert_quiet("g", skew, "weights --directed", "2-1=3 1-2=-3");
    assert_quiet("g", "1 2\n2 1\n1 2\n", "--directed --simple", "1-2 2-1");
}

#[test]
fn konect_removes_an_edge_with_minus_one() {
    for banner in ["sym dynamic", "asym unweighted"] {
        let text = format!("% {banner}\n1 2 +1 100\n1 2 -1 300\n");
        let remedies = [("--deletions", "1-2=1 1-2=-1"), ("--format edges", "1-2 1-2")];
        assert_doubt("out.g", text, "", "deletions", "1-2 1-2", &remedies);
    }
    let signed = "% sym signed\n1 2 -1\n";
    assert_quiet("out.g", signed, "weights", "1-2=-1");
    assert_refused_with("out.g", signed, "--deletions", "dynamic");
}

#[test]
fn vertex_weights_are_pointed_out() {
    for (name, text) in
        [("g.graph", "2 1 10\n5 2\n1 1\n"), ("g.clq", "p edge 2 1\nn 1 5\nn 2 6\ne 1 2\n")]
    {
        assert_doubt(
            name,
            text,
            "",
            "vertex-weights",
            "1-2",
            &[("--ignore-vertex-weights", "1-2")],
        );
    }
    assert_quiet("g.graph", "2 1 10\n1 2\n1 1\n", "", "1-2");
}

#[test]
fn a_number_is_seconds_unless_a_unit_is_given() {
    let midnight = "a-b@1706659200";
    for (time, unit) in [
        ("1706659200000", "ms"),
        ("1706659200000000", "us"),
        ("1706659200000000000", "ns"),
        ("20240131", "date"),
    ] {
        let (seconds, flag) = (format!("a-b@{time}"), format!("--time-unit {unit}"));
        let remedies = [(&flag[..], midnight), ("--time-unit s", &seconds[..])];
        assert_doubt(
            "g.txt",
            format!("a b {time}\n"),
            "--time-column 3",
            "time-unit",
            &seconds,
            &remedies,
        );
    }
    let by_day = "src,dst,day\na,b,19753\n";
    assert_doubt(
        "g.csv",
        by_day,
        "--time-column day",
        "time-unit",
        "a-b@19753",
        &[("--time-unit days", midnight)],
    );
    assert_quiet("g.txt", "a b 19753\n", "--time-column 3 --time-unit days", midnight);
    for time in ["1706659200", "2024-01-31", "2024-01-31 01:00:00+01", "2024-01-30T19:00-05:00"] {
        assert_quiet("g.csv", format!("src,dst,at\na,b,{time}\n"), "--time-column at", midnight);
    }
    assert_refused_with(
        "g.csv",
        "src,dst,at\na,b,01/02/2024\n",
        "--time-column at",
        "line 2: expected a time",
    );
}
