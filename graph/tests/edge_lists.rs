//! Edge lists as people save them: each gives the clean file's edges, or says what is wrong.

mod reading;

use reading::{assert_refused, gzip, read, read_with};
use streamcut_graph::random::Random;
use streamcut_graph::read::{Header, ReadOptions};

fn utf16(text: &str, encode: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(encode).collect()
}

#[test]
fn integer_files_in_every_dress() {
    let forms: &[&[u8]] = &[
        b"1 2\n2 30\n",
        b"1\t2\n2\t30",
        b"1,2\r\n2,30\r\n",
        b"1;2;0,5\r2;30;1,5\r",
        b"1|2\n2|30\n",
        b"1 2 0,5\n2 30 1,5\n",
        b"1 2\t0.5\n2 30\t1.5\n",
        b"1, 2\n2, 30\n",
        b"1 2\n2,30\n",
        b"1,2\n2\t30\n",
        b"# a comment\n% another\n\n  1   2  \n \t\n2 30 more columns\n# end",
        b"1 2 # one, two\n2 30 #three\n",
        b"1,2 # one\n2,30 #two\n",
        b"1 2 {'a': 1, 'b': 2}\n2 30 {}\n",
        b"\xef\xbb\xbf1 2\n2 30\n\x1a",
        b"\"1\",\"2\",\"two\nlines\"\n2,30,\"\"\n",
        b"Source,Target\n1,2\n,\n2,30\n",
        b"weight;TO;From\n7;2;1\n7;30;2\n",
        b",source,target\n0,1,2\n1,2,30\n",
        b"left right\n1 2\n2 30\n",
        b"Friends, 2024 export\n\nsrc,dst\n1,2\n2,30\n",
        b"sep=;\nsrc;dst\n1;2\n2;30\n",
        &[gzip(b"1 2\n2 "), gzip(b"30\n")].concat(),
        &utf16("\u{feff}1\t2\r\n2\t30\r\n", u16::to_le_bytes),
        &utf16("1 2\n2 30", u16::to_be_bytes),
    ];
    for form in forms {
        assert_eq!(read("g.txt", form).unwrap().edges, "1-2 2-30", "{}", form.escape_ascii());
    }
}

#[test]
fn text_ids_are_kept_as_written() {
    for (text, edges) in [
        ("007 7\n-1 +1\n18446744073709551616 1.0\n", "007-7 -1-+1 18446744073709551616-1.0"),
        ("a b\nb c\n", "a-b b-c"),
        ("a b\nc 5\n", "a-b c-5"),
        ("u v\nv w\n", "u-v v-w"),
        ("node1 node2\nnode3 node4\n", "node1-node2 node3-node4"),
        ("start end\nend a\n", "start-end end-a"),
        ("Ann Lee\tBo, Jr\nC #5\tD\n", "Ann Lee-Bo, Jr C #5-D"),
        ("\"New York\" Zürich\n", "New York-Zürich"),
        ("who,whom,weight\na,b,1\nb,c,2.5\n", "a-b b-c"),
        ("ann #rust\n", "ann-#rust"),
    ] {
        assert_eq!(read("g.txt", text).unwrap().edges, edges);
    }
}

#[test]
fn the_summary_says_whether_there_was_a_header_and_flags_overrule_it() {
    assert!(read("g.txt", "x y\n1 2\n").unwrap().note.contains("header on line 1"));
    assert!(read("g.txt", "x y\ny z\n").unwrap().note.contains("no header"));
    let with = |text: &[u8], options| read_with("g.txt", text, options).unwrap().edges;
    let header = |header| ReadOptions { header, ..Default::default() };
    assert_eq!(with(b"x y\n1 2\n", header(Header::No)), "x-y 1-2");
    assert_eq!(with(b"x y\ny z\n", header(Header::Yes)), "y-z");
    let columns = |a: &str, b: &str| ReadOptions {
        columns: Some([a.into(), b.into()]),
        ..Default::default()
    };
    assert_eq!(with(b"a,b,c\nx,y,z\n", columns("C", "a")), "z-x");
    assert_eq!(with(b"1 2 3\n", columns("3", "2")), "3-2");
    let encoding = Some("windows-1252".into());
    assert_eq!(with(b"caf\xe9 b\n", ReadOptions { encoding, ..Default::default() }), "café-b");
    let comments = Some(String::new());
    assert_eq!(with(b"src,dst\n#a,b\n", ReadOptions { comments, ..Default::default() }), "#a-b");
}

#[test]
fn bad_files_are_refused_by_line_and_cause() {
    let whole = gzip("1 2\n".repeat(9).as_bytes());
    let cases: &[(&[u8], &str)] = &[
        (b"1 2\n3\n", "line 2: no id in column 2"),
        (b"1 2\r\n\r\n3 # 4\r\n", "line 3: no id in column 2"),
        (b"1,2\n,4\n", "line 2: no id in column 1"),
        (b"a,b\nAnn Lee\n", "line 2: no id in column 2"),
        (b"a,b\n\"c,d\ne,f\n", "line 2: a quote is not closed"),
        (b"a,b,\"x\nc,d,\"y\"\n", "line 1: a quote is not closed"),
        (b"src,dst\nLee, Ann,Bo\n", "line 2: 3 columns, but the header has 2"),
        (b"src,dst,weight\n1,2,3\n4,5", "line 3: the file is cut short"),
        (b"src,dst\n1,2\nsrc,dst\n", "line 3: the header is repeated"),
        (b"src,dst\n#a,b\n", "line 2: this may be a comment or an edge"),
        (b"time,who,whom\n1,2,3\n", "--columns"),
        (b"caf\xe9 b\n", "--encoding"),
        (b"1 2\n\x01\x00\x02 \x03\n", "line 2: control characters"),
        (&whole[..whole.len() - 5], "cut short"),
        (&[b'1'; 2 << 20], "line 1: the line is longer"),
        (&[&[b'x'; 70_000][..], b" y"].concat(), "an id is longer"),
    ];
    for (text, cause) in cases {
        assert_refused("g.txt", text, cause);
    }
}

#[test]
fn a_first_text_id_after_a_million_numbers_just_works() {
    let text: String = (0..1_000_000).map(|id| format!("{id} 7\n")).collect();
    assert!(read("g.txt", text + "007 x\n").unwrap().edges.ends_with("999999-7 007-x"));
}

#[test]
fn long_random_files_round_trip() {
    for seed in 0..9 {
        let mut random = Random::new(seed);
        let (separator, ending) =
            ([" ", "\t", ","][seed as usize % 3], ["\n", "\r\n", "\r"][seed as usize / 3]);
        let (mut text, mut edges) = (String::new(), Vec::new());
        for line in 0..40_000 {
            let is_unusual = line > 30_000 && random.below(50) == 0;
            let prefix = if is_unusual {
                ["0", "x", "é"][random.below(3)]
            } else {
                ["", "v"][line / 9000 % 2]
            };
            let [src, dst] =
                [prefix, ""].map(|p| format!("{p}{}", random.bits() >> random.below(64)));
            let extra = if seed % 2 == 0 { format!("{separator}1.5") } else { String::new() };
            text += &format!("{src}{separator}{dst}{extra}{ending}");
            if is_unusual {
                text += &format!("# note{ending}{ending}");
            }
            edges.push(format!("{src}-{dst}"));
        }
        assert!(read("g.txt", &text).unwrap().edges == edges.join(" "), "seed {seed}");
    }
}
