//! METIS files.

mod reading;

use reading::{assert_refused, read};

#[test]
fn every_fmt_gives_each_edge_once() {
    for text in [
        "3 2\n2\n1 3\n2\n",
        "% a path\r\n3 2 0\r\n2\r\n% the middle\r\n1 3 % hub\r\n2\r\n\r\n",
        "3 2 1\n2 7\n1 7 3 9\n2 9",
        "3 2 010\n5 2\n5 1 3\n5 2\n",
        "3 2 11 2\n5 6 2 7\n5 6 1 7 3 9\n5 6 2 9\n",
        "3 2 100\n4 2\n4 1 3\n4 2\n",
        "3 2 111 1\n4 5 2 7\n4 5 1 7 3 9\n4 5 2 9\n",
        "4 2\n2\n1 3\n2\n",
    ] {
        let found = read("g.graph", text).unwrap();
        assert_eq!((&found.edges[..], found.note.ends_with("METIS")), ("1-2 2-3", true), "{text}");
    }
    assert_eq!(read("g.graph", "2 3\n1 2\n1 2 2\n").unwrap().edges, "1-1 1-2 2-2");
}

#[test]
fn a_file_that_contradicts_its_header_is_refused() {
    for (text, cause) in [
        ("", "no METIS header"),
        ("3 2 7\n", "line 1: expected a METIS header"),
        ("3 2\n2\n1 3\n", "cut short"),
        ("2000000000 1\n2000000000\n", "cut short"),
        ("3 3\n2\n1 3\n2\n", "2 edges, but the header says 3"),
        ("3 1\n2\n1 3\n2\n", "line 4: more edges"),
        ("2 1\n2\n1\n1\n", "line 4: more lines"),
        ("3 2\n2 3\n1\n2\n", "line 4: an edge between vertex 3"),
        ("2 1\n1\n0\n", "line 3: vertex 0 is outside"),
        ("2 1 1\n2 5\n1\n", "line 3: expected an edge's weight"),
    ] {
        assert_refused("g.graph", text, cause);
    }
}
