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
            for row in &rows {
                loads[row.1.parse::<usize>().unwrap()] += 1;
            }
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
    for child in children {
        success(finish(child));
    }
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

#[test]
fn components_are_right_with_each_thing_that_loaders_go_with() {
    for seed in 0..2 {
        let edges = plain::random_graph(seed, 9000, 12_000);
        let (text, expected) = (plain::text(&edges), plain::components(&edges));
        let sandbox = Sandbox::with(&text);
        for (loaders, spec) in [(2, "hdrf"), (3, "wsgp:window=500"), (5, "hash")] {
            let flags = format!("-k 6 -p {spec} --loaders {loaders} -w 2 -o -");
            for more in ["--simple", "--edges 12000", "--fold-every 700", "--checkpoint saved"] {
                let run = format!("run components in.txt {flags} {more}");
                assert!(sandbox.ok(&run) == expected, "{run}");
            }
            for more in ["", "--simple", "--edges 12000", "--fold-every 700"] {
                let run = format!("run components - {flags} {more}");
                assert!(success(sandbox.pipe(&run, &text)) == expected, "{run}");
            }
        }
    }
}

#[test]
fn edges_that_are_dealt_out_keep_the_promises_on_any_workers_and_hosts() {
    let edges = plain::random_graph(3, 3000, 20_000);
    let text = plain::text(&edges);
    let sandbox = Sandbox::with(&text);
    for mode in ["exchange", "independent", "spotlight"] {
        let flags = format!("-k 7 -p hdrf --loaders 3 --loader-mode {mode}");
        success(sandbox.pipe(&format!("partition - {flags} -o out.tsv --report r.json"), &text));
        let piped = sandbox.read("out.tsv");
        plain::assert_placement(&piped, &edges, &sandbox.json("r.json"));
        let on_more_workers = sandbox.pipe(&format!("partition - {flags} -w 3 -o -"), &text);
        assert!(success(on_more_workers) == piped, "{mode}");

        let run = format!("partition in.txt {flags} --edges 20000");
        let report = sandbox.report(&format!("{run} -o out.tsv"));
        plain::assert_placement(&sandbox.read("out.tsv"), &edges, &report);
        assert!(sandbox.cluster(2, &format!("{run} -o -")) == sandbox.read("out.tsv"), "{run}");
    }
}

#[test]
fn each_window_has_the_edges_that_the_loaders_have_placed_by_then() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 4000, 5000)));
    let flags = "in.txt -k 4 -p hdrf --loaders 3";
    let placement = sandbox.ok(&format!("partition {flags} -o -"));
    let placed: Vec<_> = plain::placement(&placement).map(|(src, dst, _)| (src, dst)).collect();

    let run = format!("run components {flags} --fold-every 900 --windows -");
    let windows = json_lines(&sandbox.cluster(2, &run));

    assert_eq!(windows.len(), 6);
    for (window, line) in windows.iter().enumerate() {
        let so_far = &placed[..placed.len().min(900 * (window + 1))];
        let roots: BTreeSet<_> = plain::search(so_far).values().map(|found| found.0).collect();
        assert_eq!(line["edges"], so_far.len());
        assert_eq!(line["result"]["components"], roots.len());
    }
}

#[test]
fn windows_of_event_time_do_not_depend_on_the_loaders() {
    let edges = plain::random_graph(1, 4000, 5000);
    let stamped = edges.iter().zip(0..).map(|((src, dst), time)| format!("{src} {dst} {time}\n"));
    let sandbox = Sandbox::with(stamped.collect::<String>());
    let run = "run components in.txt -k 4 -p wsgp --time-column 3 --fold-every 10m --windows -";
    let alone = sandbox.ok(run);
    assert_eq!(alone.lines().count(), 9);
    assert_eq!(sandbox.ok(&format!("{run} --loaders 3 -w 2")), alone);
}

#[test]
fn weights_stay_with_their_edges() {
    let (_, text) = plain::weighted(&plain::random_graph(1, 2000, 9000), 1);
    let sandbox = Sandbox::with(&text);
    for job in ["sssp", "matching"] {
        let expected = sandbox.ok(&format!("run {job} in.txt -k 1 -p hash -o -"));
        let flags = "-k 5 -p wsgp:window=300 --loaders 3 -o -";
        assert!(sandbox.cluster(2, &format!("run {job} in.txt {flags}")) == expected, "{job}");
        assert!(success(sandbox.pipe(&format!("run {job} - {flags}"), &text)) == expected, "{job}");
    }
}

#[test]
fn a_vertex_is_isolated_only_if_no_loader_has_an_edge_for_it() {
    let sandbox = Sandbox::new();
    let banner = "%%MatrixMarket matrix coordinate pattern general";
    sandbox.write("a.mtx", format!("{banner}\n6 6 2\n1 2\n2 3\n"));
    sandbox.write("b.mtx", format!("{banner}\n7 7 1\n4 5\n"));
    let report = sandbox.report("run components a.mtx b.mtx -k 2 -p hdrf --loaders 2 -o out.tsv");
    assert_eq!(report["input"]["isolated_vertices"], 2);
    assert_eq!(sandbox.read("out.tsv"), table("vertex:component", "1:1 2:1 3:1 4:4 5:4 6:6 7:7"));
}

#[test]
fn loaders_keep_each_machine_within_its_memory() {
    let edges = plain::random_graph(2, 1000, 8000);
    let sandbox = Sandbox::with(plain::text(&edges));
    let write_machines = |memories: [usize; 3]| {
        let costs = "vertex_cost = 1\nedge_cost = 1\nnetwork_cost = 1";
        let entries = memories.map(|memory| format!("[[machine]]\nmemory = {memory}\n{costs}\n"));
        sandbox.write("m.toml", entries.concat());
    };
    for mode in ["exchange", "independent", "spotlight"] {
        let run =
            format!("partition in.txt --machines m.toml -p hdrf --loaders 3 --loader-mode {mode}");
        let memories = [2000, 20_000, 6000];
        write_machines(memories);
        let report = sandbox.report(&format!("{run} -o out.tsv"));
        let placement = sandbox.read("out.tsv");
        plain::assert_placement(&placement, &edges, &report);
        for (machine, memory) in memories.into_iter().enumerate() {
            let own: Vec<_> = plain::placement(&placement).filter(|row| row.2 == machine).collect();
            let vertices: BTreeSet<_> = own.iter().flat_map(|row| [row.0, row.1]).collect();
            assert!(2 * own.len() + vertices.len() <= memory, "{run}");
        }

        write_machines([2000, 9000, 5500]);
        assert_mentions(&sandbox.fails(1, &run), &["too small"]);
    }
}

#[test]
fn what_cannot_go_together_is_refused_with_its_reason() {
    let sandbox = Sandbox::with("+ 1 2\n");
    for (flags, reason) in [
        ("-p hdrf --deletions", "a delete must reach the loader that placed its edge"),
        ("-p 2ps-l", "must see the whole input"),
        ("-p degree-based", "must know the number of vertices"),
        ("-p hash --loader-mode spotlight", "finds an edge's part from its ids"),
    ] {
        let message = sandbox.fails(2, &format!("partition in.txt -k 2 --loaders 2 {flags}"));
        assert_mentions(&message, &[reason]);
    }
}
