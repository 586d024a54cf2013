//! Several partition operators at once.

use std::collections::BTreeSet;

use crate::harness::*;
use crate::plain;

#[test]
fn every_mode_keeps_the_promises_wherever_the_loaders_run() {
    let edges = plain::random_graph(4, 3000, 20_000);
    let named: Vec<_> = edges.iter().map(|(src, dst)| format!("v{src}\tv{dst}")).collect();
    let sandbox = Sandbox::with(format!("source\ttarget\n{}\n", named.join("\n")));
    let mut expected: Vec<_> = named.iter().map(String::as_str).collect();
    expected.sort_unstable();
    for mode in ["exchange", "independent", "spotlight"] {
        for (spec, loaders, parts) in
            [("hdrf", 4, 8), ("greedy", 3, 2), ("wsgp", 2, 300), ("adwise:window=50", 5, 7)]
        {
            let run = format!(
                "partition in.txt -k {parts} -p {spec} --loaders {loaders} --loader-mode {mode}"
            );
            let report = sandbox.report(&format!("{run} -o out.tsv"));
            let placement = sandbox.read("out.tsv");
            let rows: Vec<_> =
                placement.lines().skip(1).map(|row| row.rsplit_once('\t').unwrap()).collect();
            let mut placed: Vec<_> = rows.iter().map(|row| row.0).collect();
            placed.sort_unstable();
            assert!(placed == expected, "{run}");

            let mut loads = vec![0usize; parts];
            rows.iter().for_each(|row| loads[row.1.parse::<usize>().unwrap()] += 1);
            assert!(
                loads.iter().all(|&load| load <= (103 * edges.len()).div_ceil(100 * parts)),
                "{run}"
            );
            let replicas: BTreeSet<_> = rows
                .iter()
                .flat_map(|&(ends, part)| ends.split('\t').map(move |end| (end, part)))
                .collect();
            let vertices: BTreeSet<_> = replicas.iter().map(|replica| replica.0).collect();
            assert_eq!(
                report["partition"]["replication_factor"],
                replicas.len() as f64 / vertices.len() as f64,
                "{run}"
            );

            assert!(sandbox.ok(&format!("{run} -w 3 -o -")) == placement, "{run}");
            assert!(sandbox.cluster(2, &format!("{run} -o -")) == placement, "{run}");
        }
    }
}

#[test]
fn jobs_give_the_plain_answer_from_files_and_from_ranges() {
    let (edges, sandbox) = (plain::random_graph(5, 40_000, 30_000), Sandbox::new());
    sandbox.write("a.txt", plain::text(&edges[..9000]));
    sandbox.write("b.txt", plain::text(&edges[9000..]));
    sandbox.write("all.txt", plain::text(&edges));
    for input in ["all.txt", "a.txt b.txt"] {
        let found =
            sandbox.cluster(2, &format!("run components {input} -k 5 -p hdrf --loaders 3 -o -"));
        assert!(found == plain::components(&edges), "{input}");
    }
}

#[test]
fn a_bad_line_in_a_later_share_has_its_number_in_the_file() {
    let sandbox = Sandbox::with(format!("{}3\n4 5\n", "1 2\n".repeat(1000)));
    assert_mentions(
        &sandbox.fails(1, "partition in.txt -k 2 -p hdrf --loaders 3"),
        &["in.txt: line 1001"],
    );
    assert_mentions(
        &sandbox.fails(2, "partition in.txt -k 2 -p ne --loaders 3"),
        &["needs one loader"],
    );
}

#[test]
fn exchanging_keeps_the_quality_of_one_loader() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate rmat --vertices 20000 -o in.txt");
    let factor = |flags: &str| {
        let report = sandbox.report(&format!("partition in.txt -k 32 -p hdrf {flags}"));
        report["partition"]["replication_factor"].as_f64().unwrap()
    };
    assert!(factor("--loaders 4") < 1.05 * factor(""));
    assert!(
        factor("--loaders 4 --loader-mode spotlight")
            < factor("--loaders 4 --loader-mode independent")
    );
}

#[test]
fn each_host_writes_the_files_of_its_own_parts() {
    let edges = plain::random_graph(6, 40_000, 30_000);
    let text: String = edges.iter().map(|(src, dst)| format!("{src} v{dst}\n")).collect();
    let hosts = [(); 2].map(|()| Sandbox::with(&text));
    hosts[1].write("hosts", hosts[0].hosts(2).join("\n"));
    let run = "partition in.txt -k 6 -p hdrf --loaders 3 -w 2";
    hosts[1].ok("partition in.txt -k 2 -p hash --split parts --split-as csv");
    let children = [0, 1].map(|at| hosts[at].spawn_process(&format!("{run} --split parts"), at));
    children.into_iter().for_each(|child| _ = success(finish(child)));
    assert!(hosts.iter().all(|host| host.path("parts").read_dir().unwrap().count() == 3));

    hosts[0].ok(&format!("{run} --split alone"));
    hosts[0].cluster(3, &format!("{run} --split shared -o all.tsv"));
    for part in 0..6 {
        let file =
            |host: usize, folder: &str| hosts[host].read(&format!("{folder}/part-{part:05}.tsv"));
        assert!(
            file(part / 3, "parts") == file(0, "alone") && file(0, "shared") == file(0, "alone")
        );
    }
}
