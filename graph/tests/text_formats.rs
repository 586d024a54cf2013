//! The text formats that are not one edge a line, under their own names and under plain ones.

mod reading;

use reading::*;
use streamcut_graph::random::Random;

#[test]
fn adjacency_lists_in_their_usual_dresses() {
    for (name, text) in [
        ("g.adjlist", "1 2 3\n2 3\n4\n"),
        ("g.txt", "#script.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2 3\n2 3\n4\n"),
        ("g.txt", "1 2 3\n2 3\n3\n4\n"),
        ("g.csv", "1,2,3\n2,3,\n3,,\n4,,\n"),
        ("g.txt", "1: [2, 3]\n2: [3]\n4: []\n"),
    ] {
        assert_eq!(assert_quiet(name, text, "", "1-2 1-3 2-3").isolated, 1);
    }
    assert_quiet("g.txt", "ann: bo cy\nbo: cy\n", "", "ann-bo ann-cy bo-cy");
    assert_quiet(
        "g.txt",
        "0 5 6 7 8\n1 5\n2 6 7\n3 6 7 8\n",
        "",
        "0-5 0-6 0-7 0-8 1-5 2-6 2-7 3-6 3-7 3-8",
    );
    assert_doubt(
        "g.txt",
        "1 2 3\n2 3\n3 1\n",
        "",
        "format",
        "1-2 2-3 3-1",
        &[("--format adjlist", "1-2 1-3 2-3 3-1"), ("--format edges", "1-2 2-3 3-1")],
    );
    assert_doubt("g.txt", "1 2 3\n4 5\n2 6 7 8\n", "", "format", "1-2 4-5 2-6", &[]);
    assert_doubt(
        "g.txt",
        "a\tb,c\nb\tc\nc\ta\n",
        "",
        "columns",
        "a-b,c b-c c-a",
        &[("--format adjlist", "a-b a-c b-c c-a")],
    );
}

#[test]
fn metis_under_a_plain_name() {
    assert_quiet("g.txt", "4 3\n2\n1 3\n2 4\n3\n", "", "1-2 2-3 3-4");
    assert_quiet("g.txt", "4 6\n2 3 4\n1 3 4\n1 2 4\n1 2 3\n", "", "1-2 1-3 2-3 1-4 2-4 3-4");
    assert_doubt(
        "g.txt",
        "3 3\n2 3\n1 3\n1 2\n",
        "",
        "format",
        "3-3 2-3 1-3 1-2",
        &[("--format metis", "1-2 1-3 2-3")],
    );
    // Only its start is looked at, and every line of it has four numbers.
    let size = 20_000;
    let line = |at: usize| {
        [size - 2, size - 1, 1, 2].map(|step| ((at + step) % size + 1).to_string()).join(" ") + "\n"
    };
    let found =
        read("g.txt", format!("{size} {}\n", 2 * size) + &(0..size).map(line).collect::<String>())
            .unwrap();
    assert!(found.note.ends_with("METIS") && found.edges.split(' ').count() == 2 * size);
}

#[test]
fn dense_matrices() {
    for text in [
        ",a,b,c\na,0,2,0\nb,0,0,3\nc,0,0,0\n",
        ",c,b,a,\na,,2,,\nb,3,,,\nc,,,,\n",
        "\"a\" \"b\" \"c\"\n\"a\" 0 2 0\n\"b\" 0 0 3\n\"c\" 0 0 0\n",
    ] {
        assert_quiet("g.txt", text, "weights", "a-b=2 b-c=3");
    }
    assert_quiet("g.csv", ",0,1,2\n0,0.0,1.0,0.0\n1,1.0,0.0,0.0\n2,0.0,0.0,0.0\n", "", "0-1 1-0");
    assert_quiet("g.csv", ",0,1,2\n0,7,8,1\n1,8,9,1\n2,9,7,1\n", "", "7-8 8-9 9-7");
    let bare = "0 1 0 0\n0 0 1 0\n0 0 0 0\n0 0 0 0\n";
    assert_doubt(
        "g.txt",
        bare,
        "",
        "format",
        "0-1 1-2",
        &[("--format matrix", "0-1 1-2"), ("--format edges", "0-1 0-0 0-0 0-0")],
    );
    assert_eq!(read("g.txt", bare).unwrap().isolated, 1);

    assert_doubt(
        "g.txt",
        "0 2 0 1\n2 0 3 0\n0 3 0 0\n1 0 0 0\n",
        "--simple",
        "format",
        "0-1 0-3 1-2",
        &[],
    );

    let oblong = "1 0 0 1\n0 1 0 0\n0 0 1 0\n";
    assert_doubt("g.txt", oblong, "", "columns", "1-0 0-1 0-0", &[]);
    assert_refused_with("g.txt", oblong, "--format matrix", "--two-sided");
    assert_quiet(
        "g.txt",
        oblong,
        "--format matrix --two-sided",
        "left:0-right:0 left:0-right:3 left:1-right:1 left:2-right:2",
    );
}

#[test]
fn sif_tntp_and_the_relations_of_pajek() {
    assert_eq!(assert_quiet("g.sif", "a pp b c\nd\nb pd c\n", "", "a-b a-c b-c").isolated, 1);
    assert_quiet("g.sif", "gene a\tbinds to\tgene b\t\r\n", "", "gene a-gene b");
    assert_refused("g.sif", "a pp b\nc pp\n", "line 2: expected a vertex, an interaction");

    let roads = "<NUMBER OF NODES> 2\n<END OF METADATA>\n\n~\tinit_node\tterm_node\tcapacity\tlength\t;\n\t1\t2\t900.5\t6\t;\n";
    assert_quiet("g.tntp", roads, "weights", "1-2=6");

    let lines = "*Vertices 4\n*Edges :1 \"bus\"\n*Edges :2 \"tram\"\n1 2\n*Arcs\n2: 3 4 7\n1:2 3\n*Arcslist :3 \"boat\"\n3: 4 1 2\n";
    assert_quiet("g.net", lines, "weights", "1-2=1 3-4=7 2-3=1 4-1=1 4-2=1");
    assert_quiet(
        "g.txt",
        "(0, 0) (0, 1) {}\n(0, 1) ('a b c', (1, 2)) {}\n",
        "",
        "(0, 0)-(0, 1) (0, 1)-('a b c', (1, 2))",
    );
}

#[test]
fn n_triples() {
    let text =
        "# people\n<urn:a> <urn:knows> _:b .\n_:b <urn:knows> <urn:c> <urn:graph> . # a quad\n";
    assert_quiet("g.txt", text, "", "<urn:a>-_:b _:b-<urn:c>");
    let named = "<urn:a> <urn:knows> <urn:b> .\n<urn:c> <urn:name> \"C. \\\"D\\\"\"@en .\n";
    let remedies = [
        ("--literals drop", "<urn:a>-<urn:b>"),
        ("--literals keep", "<urn:a>-<urn:b> <urn:c>-\"C. \\\"D\\\"\"@en"),
    ];
    assert_doubt("g.nt", named, "", "literals", remedies[0].1, &remedies);
    assert_refused("g.nt", "<urn:a> <urn:p> <urn:b> .\n<urn:a> <urn:p> <urn:", "line 2");
}

#[test]
fn json_lines() {
    for text in [
        "{\"id\":1,\"to\":\"é\",\"from\":18446744073709551617,\"weight\":2.5}\n\n{\"from\":\"\\u00e9\",\"to\":3.0}\n",
        "{\"source\":{\"id\":18446744073709551617},\"target\":{\"id\":\"é\"},\"cost\":2.5}\n{\"source\":{\"id\":\"é\"},\"target\":{\"id\":3}}",
        "[18446744073709551617, \"é\", 2.5]\n[\"é\", 3, 1]\n",
    ] {
        assert_quiet("g.txt", text, "weights", "18446744073709551617-é=2.5 é-3=1");
    }
    assert_quiet("g.jsonl", "", "", "");
    assert_quiet("g.jsonl", "{\"op\":\"-\",\"src\":1,\"dst\":2}\n", "--deletions", "1-2=-1");
    let first = "{\"src\":1,\"dst\":2}\n";
    for (second, cause) in [
        ("{\"src\":1}", "line 2: the record has no \"dst\""),
        ("{\"src\":1,\"dst\":null}", "line 2: an id is null"),
        ("{\"src\":1,\"dst\":[2,3]}", "line 2: \"dst\" holds neither"),
        ("{\"src\":1,\"dst\":2.5}", "line 2: 2.5 is not an id"),
        ("{\"src\":1,\"ds", "line 2: not a JSON record"),
    ] {
        assert_refused("g.jsonl", format!("{first}{second}"), cause);
        assert_quiet("g.jsonl", format!("{first}{second}"), "--skip-bad-lines", "1-2");
    }
}

fn graphml(keys: &str, body: &str) -> String {
    format!(
        "<?xml version='1.0'?>\n<graphml xmlns='http://graphml.graphdrawing.org/xmlns'>{keys}\n<graph edgedefault='directed'>\n{body}</graph></graphml>\n"
    )
}

#[test]
fn graphml_with_keys_defaults_and_nested_graphs() {
    let keys = "<key id='d0' for='edge' attr.name='weight'><default>3</default></key><key id='d1' for='node' attr.name='cost'/>";
    let body = "<node id='a&amp;b'/><node id='lone'/><node id='group'><graph><node id='c'/></graph></node>\
                <edge source='a&amp;b' target='c'><data key='d0'> 2.5\n</data></edge><!-- <edge source='x' target='y'/> -->\
                <edge source='c' target='group' directed='false'><data key='d9'><y:Line><edge/></y:Line></data></edge>";
    let found = assert_quiet(
        "g.xml",
        graphml(keys, body),
        "weights --directed",
        "a&b-c=2.5 c-group=3 group-c=3",
    );
    assert_eq!(found.isolated, 1);

    let named = "<node id='n0'><data key='v_name'>ann</data></node><node id='n1'><data key='v_name'>b&#246;</data></node><edge source='n0' target='n1'/>";
    assert_quiet("g.graphml", graphml("", named), "", "ann-bö");
    let latin = b"<?xml version='1.0' encoding='ISO-8859-1'?><graphml><graph><edge source='\xe9' target='b'/></graph></graphml>";
    assert_quiet("g.graphml", latin, "", "é-b");

    for (body, cause) in [
        ("<node id='a'/>\n<edge source='a'/>", "line 5: an edge lacks"),
        ("<hyperedge/>", "line 4: a hyperedge is not read"),
        ("</graph><graph>", "a second graph"),
        ("<node id='a'>", "malformed"),
    ] {
        assert_refused("g.graphml", graphml("", body), cause);
    }
}

#[test]
fn the_records_of_a_graph_database_are_left_out_with_a_warning() {
    let node =
        |id: &str, kind: &str| format!("<node id='{id}'><data key='labels'>{kind}</data></node>");
    let nodes =
        [node("a", ":Person"), node("b", ":Person"), node("c", ":Person"), node("m", ":Migration")]
            .concat();
    let text = graphml("", &format!("{nodes}<edge source='a' target='b'/>"));
    assert_doubt(
        "g.graphml",
        &text,
        "",
        "isolated",
        "a-b",
        &[("--isolated keep", "a-b"), ("--isolated drop", "a-b")],
    );
    let isolated = ["", "--isolated keep", "--isolated drop"]
        .map(|given| read_with("g.graphml", &text, flags(given)).unwrap().isolated);
    assert_eq!(isolated, [1, 2, 0]);
    assert_eq!(assert_quiet("g.graphml", graphml("", &nodes), "", "").isolated, 4);
}

#[test]
fn gml_goes_by_labels_if_they_tell_the_nodes_apart() {
    let gml = |second: &str| {
        format!(
            "Creator \"me [x]\"\n# a note\ngraph\n[\n node [ id 0 label \"caf&#233;\" graphics [ id 9 ] ]\n node [ id 1 label \"{second}\" ]\n \
             node [ id 2 label \"R&D\" ]\n edge [ source 0 target 1 value 2.5 ]\n]\n"
        )
    };
    assert_eq!(assert_quiet("g.txt", gml("b c"), "weights", "café-b c=2.5").isolated, 1);
    assert_quiet("g.gml", gml("R&D"), "", "0-1");
    assert_refused("g.gml", "graph [\n edge [ source 1 ]\n]", "line 2: an edge lacks");
    assert_refused("g.gml", "graph [ ]\ngraph [ ]", "line 2: a second graph");
    assert_refused("g.gml", "graph [ node [ id ] ]", "\"id\" has no value");

    // A node that comes after the ids were decided on must not become one with another.
    let edges = "edge [ source 0 target 0 ]\n".repeat(300);
    let late = format!(
        "graph [ node [ id 0 label \"a\" ] {edges} node [ id 1 label \"a\" ] edge [ source 0 target 1 ] ]"
    );
    assert!(read("g.gml", late).unwrap().edges.ends_with("a-a a-a#1"));
}

#[test]
fn random_graphs_round_trip_and_a_cut_document_is_noticed() {
    for seed in 0..6 {
        let mut random = Random::new(seed);
        let edges: Vec<_> = (0..1 + 900 * seed)
            .map(|_| [random.below(700), random.below(700), 1 + random.below(9)])
            .collect();
        let rows = |row: &str| -> String {
            let fill = |[u, v, w]: &[usize; 3]| {
                row.replace("U", &format!("v{u}"))
                    .replace("V", &format!("v{v}"))
                    .replace("W", &w.to_string())
            };
            edges.iter().map(fill).collect()
        };
        let nodes: String =
            (0..700).map(|id| format!("node [ id \"xv{id}\" label \"v{id}\" ]\n")).collect();
        let documents = [
            graphml(
                "<key id='w' for='edge' attr.name='weight'/>",
                &rows("<edge source='U' target='V'><data key='w'>W</data></edge>"),
            ),
            format!("graph [\n{nodes}{}]", rows("edge [ source \"xU\" target \"xV\" weight W ]\n")),
        ];
        for text in documents {
            assert_quiet("g", &text, "weights", rows("U-V=W ").trim_end());
            assert!(read("g", &text[..text.len() * 2 / 3]).is_err());
        }
        assert_quiet(
            "g",
            rows("{\"src\":\"U\",\"dst\":\"V\",\"weight\":W}\r\n"),
            "weights",
            rows("U-V=W ").trim_end(),
        );
        assert_quiet(
            "g",
            rows("<urn:U> <urn:p> <urn:V> .\n"),
            "",
            rows("<urn:U>-<urn:V> ").trim_end(),
        );
        assert_quiet("g.sif", rows("U pp V\n"), "", rows("U-V ").trim_end());
    }
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    let long_json = format!("[{}]", vec!["{\"src\":1,\"dst\":2}"; 99_999].join(","));
    let long_rows = ("123456 ".repeat(90_000) + "\n").repeat(2);
    let cases: &[(&str, &[u8], &str)] = &[
        ("g.txt", long_rows.as_bytes(), "ids in two rows"),
        ("g.hgr", b"2 3\n1 2\n2 3\n", "a hypergraph"),
        ("g.txt", b"3 6\n1 2\n1 5 4 6\n2 3 4\n", "a hypergraph"),
        ("g.txt", b"0 0 1 1 2 3\n1 2 0 3 3 2\n", "ids in two rows"),
        (
            "g.json",
            b"{\"directed\":false,\"multigraph\":false,\"nodes\":[{\"id\":1}],\"links\":[]}",
            "JSON is not read",
        ),
        ("g.json", b"{\"src\":{\"0\":1,\"1\":2},\"dst\":{\"0\":2,\"1\":3}}", "JSON is not read"),
        ("g.json", b"[\n  [1, 2]\n]", "JSON is not read"),
        ("g.json", long_json.as_bytes(), "JSON is not read"),
        ("g.txt", b"graph G {\n a -- b\n}", "DOT"),
        ("g.txt", b"@prefix x: <urn:> .\n", "Turtle"),
        ("g.lgl", b"# a\nb 2\n", "LGL"),
        ("g.txt", b"a 1\nb {}\nb 0\n", "multiline"),
        ("g.xml", b"<?xml version='1.0'?>\n<gexf/>", "line 2: GEXF"),
        ("g.csv", b"\n<!DOCTYPE html>\n<html><br>", "HTML"),
        ("g.pkl", b"\x80\x04\x95\x00", "pickle"),
        ("g.csv", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    ];
    for (name, content, cause) in cases {
        assert_refused(name, content, cause);
    }
    assert_doubt(
        "g.txt",
        "0 1 2 3\n1 2 3 0\n",
        "",
        "format",
        "0-1 1-2",
        &[("--format edges", "0-1 1-2")],
    );
}
