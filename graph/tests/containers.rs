//! Which files of a folder or an archive are read.

mod reading;

use std::io::{Cursor, Write};

use reading::*;

type Files<'a> = [(&'a str, &'a [u8])];

fn tar(files: &Files) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        builder.append_data(&mut header, format!("top/{name}"), *content).unwrap();
    }
    builder.into_inner().unwrap()
}

fn zip(files: &Files) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        writer.start_file(format!("top/{name}"), zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// What the files give as a folder, as a zip archive and as a compressed tar archive.
fn each_way(files: &Files) -> [Read; 3] {
    [read_folder(files, "", flags("")), read("g.zip", zip(files)), read("g.tgz", gzip(&tar(files)))]
        .map(Result::unwrap)
}

#[test]
fn what_is_about_a_graph_is_passed_over_quietly() {
    let packed = [gzip(b"1 2\n2 3\n"), gzip(b"1\n2\n3\n9\n")];
    let cases: &[(&Files, u64)] = &[
        (
            &[
                ("README.x", b"hi there"),
                ("ent.x.person.name", b"Ann Lee\n"),
                ("meta.x", b"name: x\n"),
                ("out.x", b"% sym unweighted\n1 2\n2 3\n"),
            ],
            0,
        ),
        (
            &[
                ("LICENSE-MIT", b"a b\n"),
                ("Readme_first.txt", b"Please cite us.\nThanks.\n"),
                ("g.txt", b"1 2\n2 3\n"),
                (".g.txt.crc", b"x"),
            ],
            0,
        ),
        (
            &[
                ("_SUCCESS", b""),
                ("_committed_1", b"{\"added\": 1}"),
                ("part-0.csv", b"1,2\n"),
                ("part-1.csv", b"2,3\n"),
            ],
            0,
        ),
        (&[("day=1/part-0.csv", b"src,dst\n1,2\n"), ("day=2/part-0.csv", b"src,dst\n2,3\n")], 0),
        (
            &[
                ("g-WCC", b"1 1\n"),
                ("g.e.gz", &packed[0]),
                ("g.properties", b"a = b"),
                ("g.v.gz", &packed[1]),
            ],
            1,
        ),
    ];
    for (files, isolated) in cases {
        for found in each_way(files) {
            assert_eq!(
                (&found.edges[..], found.isolated, &found.warnings[..]),
                ("1-2 2-3", *isolated, &[][..]),
                "{}",
                found.note
            );
        }
    }
    let pair: &Files = &[("g.e.gz", &packed[0]), ("g.v", b"9\n")];
    assert_eq!(read_folder(pair, "g.e.gz", flags("")).unwrap().isolated, 1);
}

#[test]
fn a_file_that_may_be_data_is_passed_over_with_a_warning() {
    for (name, content) in [
        ("nodes.csv", "id,name\n1,ann\n"),
        ("x_vertices.txt", "1\n2\n"),
        ("licenses_held.txt", "3 4\n4 5\n"),
        ("_more.csv", "3,4\n"),
    ] {
        for found in each_way(&[("edges.csv", b"1,2\n"), (name, content.as_bytes())]) {
            assert_eq!((&found.edges[..], found.warnings.len()), ("1-2", 1), "{name}");
            assert!(found.warnings[0].message.contains(name));
        }
    }
    // With nothing else, or one for each machine, such names are the edges.
    let found = read_folder(
        &[("node1.txt", b"1 2\n"), ("node2.txt", b"2 3\n"), ("z.txt", b"3 4\n")],
        "",
        flags(""),
    )
    .unwrap();
    assert_eq!((&found.edges[..], found.warnings.len()), ("1-2 2-3 3-4", 0));

    let mixed: &Files = &[("knows.csv", b"src,dst\n1,2\n"), ("lives.csv", b"who,where\n1,50\n")];
    assert_eq!(read_folder(mixed, "", flags("")).unwrap().warnings[0].kind, "files");
    assert_eq!(read_folder(mixed, "", flags("--columns 1,2")).unwrap().warnings, []);
}

#[test]
fn a_part_with_only_the_header_has_no_edge() {
    let parts: &Files = &[
        ("part-0.csv", b"wer,wen\n"),
        ("part-1.csv", b"wer,wen\n1,2\n"),
        ("part-2.csv", b"wer,wen\n"),
    ];
    let found = read_folder(parts, "", flags("")).unwrap();
    assert_eq!((&found.edges[..], found.warnings.len()), ("1-2", 0));
    let snapshots: &Files = &[("a.txt", b"ann bo\n"), ("b.txt", b"ann bo\nbo cy\n")];
    assert_eq!(read_folder(snapshots, "", flags("")).unwrap().edges, "ann-bo ann-bo bo-cy");
}

#[test]
fn a_container_that_cannot_be_read_says_why() {
    let long = "1 2\n".repeat(9_000);
    let whole = tar(&[("g.txt", long.as_bytes())]);
    assert_refused("g.tar", &whole[..20_000], "cut short");
    assert_refused("g.tar", &whole[..whole.len() - 1024], "cut short");
    assert_refused("g.tar", tar(&[("a.txt", b"1 2\n"), ("b.txt", b"1 2\n")]), "one graph");
    assert_refused("g.tar", tar(&[("README", b"1 2\n")]), "one graph");
    assert_refused("g.tar", tar(&[("g.txt", b"1 2\n3\n")]), "top/g.txt: line 2");
    assert_refused("g.xlsx", zip(&[("xl/workbook.xml", b"<a/>")]), "a spreadsheet is not read");
    assert_refused(
        "g.gz",
        (0..9).fold(b"1 2\n".to_vec(), |inner, _| gzip(&inner)),
        "too many times",
    );
    let by_source =
        read_folder(&[("src=1/part-0.csv", b"dst,weight\n2,5\n")], "", flags("")).unwrap_err();
    assert!(by_source.to_string().contains("\"src\" is in the name of its folder"), "{by_source}");
}

#[test]
fn zeros_behind_gzip_are_padding_and_anything_else_is_an_error() {
    let member = gzip(b"1 2\n");
    assert_quiet("g.gz", [&member[..], &[0; 100_000], &member, &[0; 3]].concat(), "", "1-2 1-2");
    assert_refused("g.gz", [&member[..], &[0; 9], b"3 4\n5 6\n7 8\n"].concat(), "gzip");
}
