//! The formats with a header of their own, and the ways in which files are packed.

mod reading;

use std::io::{Cursor, Write};

use reading::{assert_refused, read};
use streamcut_graph::random::Random;
use streamcut_graph::read::{EdgeStream, Input, InputNeeds};

type Edges = [(u64, u64)];

fn rows(edges: &Edges, row: impl Fn(u64, u64) -> String) -> String {
    edges.iter().map(|&(u, v)| row(u, v) + "\n").collect()
}

/// The graph in each format, under a name that says as little as that format allows.
fn forms(edges: &Edges, n: u64) -> Vec<(&'static str, Vec<u8>)> {
    let (m, pairs) = (edges.len(), rows(edges, |u, v| format!("{u} {v}")));
    let neighbours = |vertex| {
        let others = edges.iter().filter(|edge| edge.0 == vertex || edge.1 == vertex);
        others.map(|edge| format!("{} ", edge.0 + edge.1 - vertex)).collect::<String>() + "\n"
    };
    let ids = || edges.iter().flat_map(|&(u, v)| [u, v]);
    let narrow: Vec<u8> = ids().flat_map(|id| (id as u32).to_le_bytes()).collect();
    let texts = [
        ("g", format!("%%MatrixMarket matrix coordinate pattern general\n%\n{n} {n} {m}\n{pairs}")),
        (
            "g",
            format!("%MatrixMarket matrix coordinate real symmetric\n{n} {n} {m}\n")
                + &rows(edges, |u, v| format!("{u} {v} -1e3")),
        ),
        ("g", format!("c x\np sp {n} {m}\n") + &rows(edges, |u, v| format!("a {u} {v} 7"))),
        ("g", format!("p edge {n} {m}\nn 1 5\n") + &rows(edges, |u, v| format!("e {u} {v}"))),
        ("g", format!("p tw {n} {m}\nc x\n{pairs}")),
        ("g", format!("% sym unweighted\n% {m} {n} {n}\n{pairs}")),
        (
            "g",
            format!("*Vertices {n}\n1 \"a b\" 0.1\n*Arcs\n*Edges\n")
                + &rows(edges, |u, v| format!(" {u} {v} 2 c Blue")),
        ),
        ("g", format!("*Network x\n*vertices {n}\n*arcslist\n{pairs}")),
        ("g.graph", format!("{n} {m}\n") + &(1..=n).map(neighbours).collect::<String>()),
    ];
    let binaries = [
        (
            "g.binedgelist",
            [&(n as u32).to_le_bytes()[..], &(m as u64).to_le_bytes(), &narrow].concat(),
        ),
        ("g.bin", narrow),
        ("g.bin", ids().flat_map(u64::to_le_bytes).collect()),
    ];
    texts.into_iter().map(|(name, text)| (name, text.into_bytes())).chain(binaries).collect()
}

#[test]
fn random_graphs_round_trip_and_a_cut_is_noticed() {
    for seed in 0..12 {
        let (mut random, n) = (Random::new(seed), 20 + 30 * seed);
        let all = (1..=n).flat_map(|v| (1..v).map(move |u| (u, v)));
        let edges: Vec<_> = all.filter(|_| random.below(n as usize) < 8).collect();
        let expected = rows(&edges, |u, v| format!("{u}-{v}")).trim_end().replace('\n', " ");
        for (name, bytes) in forms(&edges, n) {
            assert!(
                read(name, &bytes).unwrap().edges == expected,
                "{}",
                bytes[..30].escape_ascii()
            );
            if name == "g" || name == "g.graph" {
                let crlf = String::from_utf8(bytes.clone()).unwrap().replace('\n', "\r\n");
                assert!(read(name, format!("\u{feff}{crlf}")).unwrap().edges == expected);
            }
            // Pajek has no count of edges.
            if bytes[0] != b'*' || name != "g" {
                assert!(read(name, &bytes[..bytes.len() / 32 * 16 + 3]).is_err());
            }
        }
    }
}

#[test]
fn matrices_and_two_sided_files() {
    for (text, edges) in [
        ("*Vertices 3\n*Matrix\n0 1 0\n0 0 2.5\n0 0 0\n", "1-2 2-3"),
        ("*Vertices 3 2\n*Matrix\n1\n1\n", "1-3 2-3"),
        ("*Vertices 3\n*Edgeslist\n1 2 -3\n", "1-2 1-3"),
        ("%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 1\n", "left:1-right:1"),
        ("% bip unweighted\n1 1\n", "left:1-right:1"),
        ("5 6\n2 3 4 5\n1 3 4\n1 2\n1 2\n1\n", "1-2 1-3 2-3 1-4 2-4 1-5"),
    ] {
        assert_eq!(read("g.txt", text).unwrap().edges, edges);
    }
}

#[test]
fn what_is_no_graph_or_contradicts_itself_is_refused() {
    for (text, cause) in [
        ("%%MatrixMarket matrix array real general\n2 1\n1\n2\n", "line 1: a dense"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2\n", "line 3: expected a value"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n0 2\n", "vertex 0 is outside"),
        ("%%MatrixMarket matrix coordinate pattern general\n9999999999 2 1\n", "above the limit"),
        ("p edge 2 1\ne 1 2\ne 2 1\n", "line 3: more entries"),
        ("p sp 2 99999999999999\na 1 2 3\n", "cut short"),
        ("% sym unweighted\n% 1 2 2\n1 2\n2 1\n", "contradicts its header"),
        ("*Vertices 2\n1 \"a\"\n", "cut short"),
        ("*Vertices 2\n*Matrix\n0 1 1\n", "cut short"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: vertex 3"),
        ("<?xml version=\"1.0\"?>\n", "XML is not read"),
        ("7 8 9\n1 2\n1 2 3 4\n1 2 3 4 5\n", "adjacency lists"),
        ("PAR1 and no more", "Parquet"),
    ] {
        assert_refused("g", text, cause);
    }
    assert_refused("g.bin", [0xee; 32], "--format u32 or u64");
}

#[test]
fn every_packing_is_undone_and_a_cut_one_is_refused() {
    fn pack<W: Write>(mut writer: W, finish: impl Fn(W) -> Vec<u8>) -> Vec<u8> {
        writer.write_all(b"1 2\n").unwrap();
        finish(writer)
    }
    let members = [
        zstd::encode_all(&b"1 2\n"[..], 0).unwrap(),
        pack(bzip2::write::BzEncoder::new(Vec::new(), Default::default()), |w| w.finish().unwrap()),
        pack(lzma_rust2::XzWriter::new(Vec::new(), Default::default()).unwrap(), |w| {
            w.finish().unwrap()
        }),
    ];
    for member in members {
        assert_eq!(read("g", member.repeat(2)).unwrap().edges, "1-2 1-2");
        assert!(read("g", &member.repeat(2)[..2 * member.len() - 3]).is_err());
    }
    let zip = |names: &[&str]| {
        let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for name in names {
            writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            writer.write_all(b"2 1\n2\n1\n").unwrap();
        }
        writer.finish().unwrap().into_inner()
    };
    let found = read("g.zip", zip(&["readme.html", "d/g.graph"])).unwrap();
    assert!(found.edges == "1-2" && found.note.contains("d/g.graph"));
    assert_refused("g.zip", zip(&["a.graph", "b.graph"]), "one graph");
    assert_refused("g.zip", &zip(&["g.graph"])[..40], "cut short");
}

#[test]
fn a_folder_is_one_stream_and_graphalytics_lists_its_vertices_apart() {
    let census = |files: &[(&str, &str)], named: &str| {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let input = Input::new(
            &[folder.path().join(named).into()],
            Default::default(),
            &Default::default(),
        );
        let found = EdgeStream::open(input.unwrap(), InputNeeds::Edges, Default::default())
            .unwrap()
            .collect()
            .unwrap()
            .1;
        (found.edges, found.vertices, found.isolated.count())
    };
    assert_eq!(
        census(
            &[("a.txt", "1 2"), ("b.csv", "src,dst\n2,3"), ("_SUCCESS", "x"), ("README", "x")],
            ""
        ),
        (2, 3, 0)
    );
    for named in ["g.e", "g.v", ""] {
        assert_eq!(
            census(&[("g.e", "1 2 0.5\n"), ("g.v", "1\n2\n9\n"), ("g-BFS", "1 0\n")], named),
            (1, 2, 1)
        );
    }
}
