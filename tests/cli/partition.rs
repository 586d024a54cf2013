//! `partition` and `generate`: the placement, the cap, and the output formats.

use std::io::{BufRead, BufReader};

use crate::harness::{Sandbox, finish, success};
use crate::plain;

#[test]
fn placements_are_whole_balanced_and_repeatable() {
    let edges = plain::random_graph(5, 9000, 70_000);
    let sandbox = Sandbox::with(plain::text(&edges));
    for (spec, parts) in [("hash", 5), ("greedy", 300), ("hdrf", 32), ("wsgp:window=15%", 65_536)] {
        let run = format!("partition in.txt -k {parts} -p {spec}");
        let report = sandbox.report(&format!("{run} -o out.tsv"));
        plain::assert_placement(&sandbox.read("out.tsv"), &edges, &report);
        assert!(sandbox.ok(&format!("{run} -w 3 -o -")) == sandbox.read("out.tsv"));
    }
}

#[test]
fn a_pipe_is_capped_on_every_prefix_or_sized_when_it_must_be() {
    let path: Vec<_> = (0..5000).map(|vertex| (vertex, vertex + 1)).collect();
    let sandbox = Sandbox::with(plain::text(&path));
    let piped = |flags: &str| {
        let run = format!("partition - -k 4 -o - --report r.json {flags}");
        (
            success(sandbox.pipe(&run, &plain::text(&path))),
            sandbox.json("r.json")["partition"].clone(),
        )
    };
    let mut loads = [0u64; 4];
    for (read, (_, _, part)) in (1u64..).zip(plain::placement(&piped("-p greedy").0)) {
        loads[part] += 1;
        assert!(loads[part] <= (103 * read).div_ceil(400));
    }
    let from_file = sandbox.ok("partition in.txt -k 4 -p wsgp -o -");
    for (flags, passes, sized_by) in [("-p wsgp", 2, "spill"), ("-p wsgp --edges 5000", 1, "flags")]
    {
        let (placement, report) = piped(flags);
        assert_eq!(placement, from_file);
        assert_eq!((&report["passes"], &report["sized_by"]), (&passes.into(), &sized_by.into()));
    }
    let uncapped = sandbox.report("partition in.txt -k 4 -p greedy --imbalance off");
    assert_eq!(uncapped["partition"]["edge_balance"], 4.0);
}

#[test]
fn hashing_depends_on_the_pair_and_the_seed_alone() {
    let edges = plain::random_graph(7, 100, 300);
    let reversed: Vec<_> = edges.iter().rev().map(|&(src, dst)| (dst, src)).collect();
    let parts = |edges: &[(u64, u64)], seed| {
        let run = format!("partition in.txt -k 9 -p hash --seed {seed} -o -");
        plain::placement(&Sandbox::with(plain::text(edges)).ok(&run))
            .map(|row| row.2)
            .collect::<Vec<_>>()
    };
    assert!(parts(&edges, 0).into_iter().eq(parts(&reversed, 0).into_iter().rev()));
    assert_ne!(parts(&edges, 0), parts(&edges, 1));
}

#[test]
fn every_output_format_reads_back() {
    let sandbox = Sandbox::with("\"a b\",\"say \"\"hi\"\", ok\"\n\"tab\there\",-5\n");
    let expected = sandbox.ok("partition in.txt -k 1 -o -");
    assert_eq!(expected, "src\tdst\tpart\na b\tsay \"hi\", ok\t0\n\"tab\there\"\t-5\t0\n");
    for name in ["out.tsv", "out.csv", "out.tsv.gz", "out.csv.zst"] {
        sandbox.ok(&format!("partition in.txt -k 1 -o {name}"));
        assert_eq!(sandbox.ok(&format!("partition {name} -k 1 -o -")), expected, "{name}");
    }
}

#[test]
fn ids_that_look_like_formulas_stay_text_in_csv() {
    let sandbox = Sandbox::with("=1+1 @a\n'=b -c\n-5 'd\n");
    sandbox.ok("partition in.txt -k 1 -p hdrf -o out.csv");
    assert_eq!(sandbox.read("out.csv"), "src,dst,part\n'=1+1,'@a,0\n''=b,'-c,0\n-5,'d,0\n");
}

#[test]
fn generate_writes_the_graph_that_gen_reads() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate rmat --vertices 500 --edges 4000 --seed 3 -o g.txt");
    assert_eq!(plain::parse(&sandbox.read("g.txt")).len(), 4000);
    let generated = sandbox.ok("partition gen:rmat:vertices=500,edges=4000,seed=3 -k 4 -o -");
    assert_eq!(sandbox.ok("partition g.txt -k 4 -o -"), generated);
}

#[test]
fn a_closed_pipe_is_a_quiet_success() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.spawn("partition gen:rmat:vertices=9000 -k 4 -p hdrf -o -");
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert_eq!(first.unwrap().unwrap(), "src\tdst\tpart");
    let output = finish(child);
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}
