//! Whether a table has a header, and which of its columns are the ends.

mod reading;

use reading::*;
use streamcut_graph::random::Random;

#[test]
fn the_ends_are_found_where_one_reading_is_plain() {
    for text in [
        // Row labels, as pandas and R write them.
        ",0,1\n0,7,8\n1,8,9\n",
        ",buyer,payer\n0,7,8\n1,8,9\n",
        "\"\",\"V1\",\"V2\"\n\"1\",7,8\n\"2\",8,9\n",
        "Unnamed: 0,left one,other\n0,7,8\n1,8,9\n",
        "\"from\" \"to\"\n\"1\" 7 8\n\"2\" 8 9\n",
        "\"V1\" \"V2\"\n\"1\" 7 8\n\"2\" 8 9\n",
        "from\tto\n1\t7\t8\n2\t8\t9\n",
        "id,buyer,seller\n51,7,8\n52,8,9\n",
        // Names that make a pair.
        "score,record_id_l,record_id_r\n0.5,7,8\n0.9,8,9\n",
        "p,source_dataset_l,source_dataset_r,key_l,key_r\n0.5,x,x,7,8\n0.9,x,x,8,9\n",
        "hash,nonce,to_address,from_address\nf1,3,8,7\nf2,4,9,8\n",
        "trip,start_time,end_time,start station id,end station id\n1,5,6,7,8\n2,5,6,8,9\n",
        "line,node1,node2\n1,7,8\n1,8,9\n",
        "arc,A,B,cost\n0,7,8,1\n1,8,9,1\n",
        ":TYPE,:END_ID,:START_ID\nKNOWS,8,7\nKNOWS,9,8\n",
        "since:int,who:START_ID(Person),whom:END_ID(Person)\n1,7,8\n1,8,9\n",
        "entity,relation,other\n7,x,8\n8,x,9\n",
        "#weight\tsrc\tdst\n1\t7\t8\n1\t8\t9\n",
        // No names at all.
        "7 -> 8\n8 -> 9\n",
        "8 <- 7\n9 <- 8\n",
        "7 -- 8 0.5\n8 -- 9 1.5\n",
        "7->8\n8->9\n",
        "7::8::a b\n8::9::c d\n",
        "7\x018\n8\x019\n",
    ] {
        assert_quiet("g.txt", text, "", "7-8 8-9");
    }
}

#[test]
fn a_header_over_text_ids_is_told_by_its_names() {
    for header in [
        "from_account,to_account",
        "fromaddress,toaddress",
        "Gene A,Gene B",
        "protein1,protein2",
        "hero1,hero2",
        "node1,node2",
        "user_id,friend_id",
        "buyer,seller",
        "vertex,component",
        "0,1",
    ] {
        assert_quiet("g.csv", format!("{header}\nnia,bo\nbo,cy\n"), "", "nia-bo bo-cy");
    }
    let codes: Vec<_> = (0..9).map(|at| format!("u{at}-u{}", at + 1)).collect();
    assert_quiet(
        "g.csv",
        format!("wer,wen\n{}", codes.join("\n").replace('-', ",")),
        "",
        &codes.join(" "),
    );
}

#[test]
fn files_that_only_resemble_those_are_read_as_they_stand() {
    for (text, edges) in [
        ("gene1,gene2\ngene3,gene4\n", "gene1-gene2 gene3-gene4"),
        ("server1,server2\nrouter1,router2\n", "server1-server2 router1-router2"),
        ("A,B\nC,D\nD,E\n", "A-B C-D D-E"),
        ("ann,bob\ncyd,dan\n", "ann-bob cyd-dan"),
        ("ann bob\ncyd dan\ndan eve\n", "ann-bob cyd-dan dan-eve"),
        ("buyer,seller\nseller,bank\n", "buyer-seller seller-bank"),
        ("0,1\n2,3\n", "0-1 2-3"),
        ("src dst\n1 2 5\n2 3 7\n", "1-2 2-3"),
        ("0,1,4\n1,2,3\n2,0,1\n", "0-1 1-2 2-0"),
        ("who,whom,start_time,end_time\n1,2,3,4\n5,6,4,7\n", "1-2 5-6"),
        ("user,friend,circle\n1,2,x\n2,3,y\n", "1-2 2-3"),
        ("a hub 1\nb hub 2\nc hub 3\n", "a-hub b-hub c-hub"),
        ("a b likes\nc d likes\n", "a-b c-d"),
        ("std::vec::Vec std::fmt\n", "std::vec::Vec-std::fmt"),
        ("fe80::1,fe80::2\n", "fe80::1-fe80::2"),
        ("2.1 2.2\n3.1 3.2\n", "2.1-2.2 3.1-3.2"),
        ("# links from to\n1 2 3\n", "1-2"),
        ("# FromNodeId\tToNodeId\n1\t2\n", "1-2"),
        ("paper_id,cited_paper_id\n1,2\n2,1\n", "1-2 2-1"),
        ("userId,movieId\n1,101\n2,101\n", "1-101 2-101"),
    ] {
        assert_quiet("g.txt", text, "", edges);
    }
}

#[test]
fn a_first_row_that_may_be_a_header_stays_an_edge() {
    for (first, separator) in
        [("patient-surgeon", ","), ("Quelle-Ziel", ";"), ("actor-opera", " "), ("u-v", ",")]
    {
        let edges = format!("{first} ann-bo bo-cy");
        let text = edges.replace(' ', "\n").replace('-', separator);
        let remedies = [("--header yes", "ann-bo bo-cy"), ("--header no", &edges[..])];
        assert_doubt("g.txt", &text, "--one-sided", "header", &edges, &remedies);
    }
    assert_doubt(
        "g.csv",
        "0,1\n7,8\n8,9\n",
        "",
        "header",
        "0-1 7-8 8-9",
        &[("--header yes", "7-8 8-9")],
    );
    for counts in ["9\n", "9\n2\n"] {
        assert_doubt(
            "g.csv",
            format!("{counts}7,8\n8,9\n"),
            "",
            "header",
            "7-8 8-9",
            &[("--header yes", "7-8 8-9")],
        );
    }
    let both_ways = "3 3\n1 2 5\n2 1 5\n2 3 6\n3 2 6\n";
    assert_doubt(
        "g.txt",
        both_ways,
        "",
        "header",
        "3-3 1-2 2-1 2-3 3-2",
        &[("--header yes", "1-2 2-1 2-3 3-2")],
    );
    let counted = "4 3\n1 2\n4 3\n2 3\n";
    assert_doubt(
        "g.txt",
        counted,
        "",
        "header",
        "4-3 1-2 4-3 2-3",
        &[("--header yes", "1-2 4-3 2-3")],
    );
}

#[test]
fn the_rest_of_a_long_file_decides_on_its_first_row() {
    let word = |number: usize| {
        (0..4)
            .map(|at| char::from(b'a' + (number / 26usize.pow(at) % 26) as u8))
            .collect::<String>()
    };
    let rows: String = (0..50_000).map(|at| format!("{},{}\n", word(at), word(at + 1))).collect();
    let warnings =
        |last: &str| read("g.csv", format!("Quelle,Ziel\n{rows}{last}")).unwrap().warnings.len();
    assert_eq!((warnings(""), warnings("aaaa,Ziel\n")), (1, 0));
}

#[test]
fn other_columns_that_may_be_the_ends_are_named() {
    for (text, edges, remedies) in [
        (
            "order,buyer,seller\no1,ann,bo\no2,bo,cy\n",
            "o1-ann o2-bo",
            [("--columns buyer,seller", "ann-bo bo-cy"), ("--columns order,buyer", "o1-ann o2-bo")],
        ),
        (
            "me,you,from_city,to_city\n1,2,x,y\n2,3,y,z\n3,1,z,x\n1,3,x,z\n",
            "1-2 2-3 3-1 1-3",
            [
                ("--columns from_city,to_city", "x-y y-z z-x x-z"),
                ("--columns me,you", "1-2 2-3 3-1 1-3"),
            ],
        ),
        ("0,7,8\n1,8,9\n", "0-7 1-8", [("--columns 2,3", "7-8 8-9"), ("--columns 1,2", "0-7 1-8")]),
        (
            "a b\n1 7 8\n2 8 9\n",
            "1-7 2-8",
            [("--columns 2,3", "7-8 8-9"), ("--columns 1,2", "1-7 2-8")],
        ),
        (
            "1700000000 7 8\n1700000020 8 9\n",
            "1700000000-7 1700000020-8",
            [("--columns 2,3", "7-8 8-9"), ("--columns 1,2", "1700000000-7 1700000020-8")],
        ),
        (
            "oslo\tin\tnorway\nnorway\tin\teurope\n",
            "oslo-norway norway-europe",
            [
                ("--columns 1,3", "oslo-norway norway-europe"),
                ("--columns 1,2", "oslo-in norway-in"),
            ],
        ),
        (
            "g1 pp g2\ng3 pp g4\n",
            "g1-pp g3-pp",
            [("--columns 1,3", "g1-g2 g3-g4"), ("--columns 1,2", "g1-pp g3-pp")],
        ),
    ] {
        assert_doubt("g.txt", text, "--one-sided --header auto", "columns", edges, &remedies);
    }
    assert_doubt(
        "g.csv",
        "id,label\n1,5\n2,5\n",
        "",
        "columns",
        "1-5 2-5",
        &[("--columns id,label", "1-5 2-5")],
    );
    let routes = "X1,4,OSL,RIX\nX1,4,RIX,TLL\nY2,5,TLL,OSL\n";
    assert_doubt(
        "g.dat",
        routes,
        "",
        "columns",
        "X1-4 X1-4 Y2-5",
        &[("--columns 3,4", "OSL-RIX RIX-TLL TLL-OSL")],
    );
    assert_doubt("g.txt", "(1, 2)\n(2, 3)\n", "", "columns", "(1-2) (2-3)", &[]);
    assert_doubt(
        "g.txt",
        "New York Rome {}\n",
        "",
        "columns",
        "New-York",
        &[("--columns 1,2", "New-York")],
    );
    assert_refused(
        "g.csv",
        "id,name,age\n1,ann,30\n2,bo,31\n",
        "--columns with two of \"id\", \"name\"",
    );
}

#[test]
fn two_kinds_of_vertex_that_share_a_number_are_pointed_out() {
    let remedies = [("--two-sided", "left:1-right:2 left:2-right:2"), ("--one-sided", "1-2 2-2")];
    for text in [
        "customer,product\n1,2\n2,2\n",
        "shipId,harbourId\n1,2\n2,2\n",
        "user_id:token\titem_id:token\n1\t2\n2\t2\n",
        "who,what,rating\n1,2,5\n2,2,4\n",
        ":START_ID(User),:END_ID(Film)\n1,2\n2,2\n",
        "1\t2\t4\t881250949\n2\t2\t3\t891717742\n",
    ] {
        assert_doubt("g.txt", text, "", "sides", "1-2 2-2", &remedies);
    }
}

#[test]
fn a_delimiter_may_be_any_text() {
    for delimiter in [":", "~", "\\t", "||", "<>", "and", "→", "0"] {
        let text = "ex y|z\nz|\"q\"\n".replace('|', &delimiter.replace("\\t", "\t"));
        assert_quiet(
            "g.txt",
            text.repeat(20),
            &format!("--delimiter {delimiter}"),
            &["ex y-z z-q"; 20].join(" "),
        );
    }
    assert_refused_with(
        "g.txt",
        "1:2\n3,4\n",
        "--delimiter :",
        "line 2: no id in column 2 (split at \":\")",
    );
    assert_quiet(
        "g.txt",
        "New York -> Rome\nRome -> San Jose\n",
        "",
        "New York-Rome Rome-San Jose",
    );
}

/// The rules must not see a header, another format or other ends in an ordinary list.
#[test]
fn random_clean_lists_get_no_warning() {
    for seed in 0..600 {
        let mut random = Random::new(seed);
        let vertices = [8, 50, 3000][random.below(3)];
        let (separator, prefix) =
            ([" ", "\t", ","][random.below(3)], ["", "", "n", "user_"][random.below(4)]);
        let (first, further) = (random.below(2), random.below(4));
        let mut pairs: Vec<_> = (0..12 + random.below(400))
            .map(|_| [(); 2].map(|()| first + random.below(vertices)))
            .collect();
        if random.below(2) == 0 {
            pairs.sort();
        }
        let mut text =
            ["", "", "source|target|weight|time\n"][random.below(3)].replace('|', separator);
        for (at, [src, dst]) in pairs.iter().enumerate() {
            let values = [
                format!("|{}", 1 + random.below(9)),
                format!("|{}.5", random.below(9)),
                format!("|1|{}", 1_700_000_000 + at),
            ];
            text += &format!(
                "{prefix}{src}|{prefix}{dst}{}\n",
                values.get(further).map_or("", String::as_str)
            )
            .replace('|', separator);
        }
        let edges: Vec<_> =
            pairs.iter().map(|[src, dst]| format!("{prefix}{src}-{prefix}{dst}")).collect();
        assert_quiet("g.txt", text, "", &edges.join(" "));
    }
}
