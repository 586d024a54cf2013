//! `--deletions`.

use serde_json::{Value, json};

use crate::changes::*;
use crate::harness::*;
use crate::plain;

fn assert_windows(changes: &[Change], window: usize, processes: usize, flags: &str) {
    let sandbox = Sandbox::with(text(changes));
    for job in JOBS {
        let run = format!(
            "run {job} in.txt --deletions --fold-every {window} {flags} -o out.tsv --report r.json"
        );
        let lines = json_lines(&sandbox.cluster(processes, &run));
        let ends =
            (1..=changes.len().div_ceil(window)).map(|count| changes.len().min(count * window));
        let (present, absent): (Vec<_>, Vec<_>) =
            ends.map(|end| replay(&changes[..end], job.ends_with("in"))).unzip();
        assert_lines(job, &run, &lines, &present);
        assert_eq!(
            Vec::from_iter(lines.iter().map(|line| line["absent_deletes"].clone())),
            absent,
            "{run}"
        );
        assert_outputs(job, &sandbox, &present[present.len() - 1]);
    }
}

#[test]
fn random_changes_agree_with_a_fresh_answer_after_every_window() {
    let cases = [
        (12, 1, 1, "-k 1 -p hdrf"),
        (60, 7, 1, "-k 3 -p greedy -w 2"),
        (150, 40, 2, "-k 5 -p lookahead -w 2"),
        (600, 150, 1, "-k 300 -p hash -w 3"),
        (300, 90, 1, "-k 4 -p lookahead:window=30"),
        (40, 25, 1, "-k 70 -p clda"),
    ];
    for (seed, (vertices, window, processes, flags)) in (0..).zip(cases.iter().chain(&cases[1..])) {
        let changes = random_changes(seed, *vertices, (200 + 20 * window).min(1500));
        assert_windows(&changes, *window, *processes, flags);
    }
}

#[test]
fn many_cuts_of_a_ladder_in_one_window_grow_the_forest_anew() {
    let ladder = (0..400).flat_map(|at| [(at, at + 2), (at & !1, at | 1)]).map(|edge| (true, edge));
    let cuts =
        (0..400).map(|at| (false, (at * 7 % 400, at * 7 % 400 + 2))).filter(|cut| cut.1.0 % 4 != 3);
    assert_windows(&ladder.chain(cuts).collect::<Vec<_>>(), 800, 1, "-k 2 -p hdrf");
}

#[test]
fn a_long_path_is_cut_in_three_places() {
    let path = (0..100_000).map(|at| (true, (at, at + 1)));
    let cuts = [25_000, 50_000, 75_000].map(|at| (false, (at, at + 1)));
    let sandbox = Sandbox::with(text(&path.chain(cuts).collect::<Vec<_>>()));
    for (job, results) in [("components", json!([1, 4])), ("bipartite", json!([true, true]))] {
        let lines = json_lines(
            &sandbox.ok(&format!("run {job} in.txt -k 4 -w 2 --deletions --fold-every 100000")),
        );
        assert_eq!(json!([lines[0]["result"][job], lines[1]["result"][job]]), results);
        assert_eq!(lines[1]["changed"].as_object().unwrap().len(), 75_000);
    }
}

#[test]
fn a_delete_frees_its_load_and_replicas_under_every_method_that_serves() {
    let changes = random_changes(1, 200, 3000);
    let (sandbox, edges) = (Sandbox::with(text(&changes)), replay(&changes, true).0);
    let refusal = sandbox.fails(2, "partition in.txt -k 7 --deletions -p rbsep");
    let serving = refusal
        .split_once("cannot serve --deletions; ")
        .unwrap()
        .1
        .trim_end()
        .trim_end_matches(" can");
    assert_mentions(serving, &["lookahead", "hash", "hdrf"]);
    for spec in serving.split(", ").chain(["dbh:degrees=partial", "lookahead:window=50"]) {
        let run = format!(
            "partition in.txt -k {} -p {spec} --deletions --directed",
            if spec == "grid" { 6 } else { 7 }
        );
        let mut report = sandbox.report(&format!("{run} -o out.tsv"));
        // No edge moves, so deletes can leave a part above the cap of what remains.
        report["partition"]["imbalance"].take();
        plain::assert_placement(&sandbox.read("out.tsv"), &edges, &report);
        assert_eq!(
            success(sandbox.pipe(&format!("{} -o -", run.replace("in.txt", "-")), &text(&changes))),
            sandbox.read("out.tsv")
        );
    }
    for spec in ["fennel", "ne", "wsgp", "dbh"] {
        assert_mentions(
            &sandbox.fails(2, &format!("run degrees in.txt -k 2 --deletions -p {spec}")),
            &[spec, "cannot serve"],
        );
    }
}

#[test]
fn the_degree_distribution_of_gelly_streaming_and_a_second_delete() {
    let sandbox = Sandbox::with("+ 1 2\n+ 2 3\n+ 1 4\n- 2 3\n+ 3 4\n- 1 2\n- 2 3\n");
    let lines = json_lines(
        &sandbox.ok("run degrees in.txt -k 3 -w 2 --deletions --fold-every 1 --report r.json"),
    );
    let found: Value = lines.iter().map(|line| line["result"]["distribution"].clone()).collect();
    let (one, two) = (json!([[1, 2], [2, 1]]), json!([[1, 2], [2, 2]]));
    assert_eq!(found, json!([[[1, 2]], one, two, one, two, one, one]));
    assert_eq!(
        sandbox.json("r.json")["input"]["deletions"],
        json!({"inserted": 4, "deleted": 2, "absent": 1})
    );
}

#[test]
fn a_live_stream_answers_each_window_and_text_ids_change_the_order() {
    let sandbox = Sandbox::new();
    let mut job = sandbox.spawn("run components - -k 2 --deletions --simple --fold-every 2");
    for (records, changed) in [
        ("+ 9 10\n+ 10 9\n", json!({"9": "9", "10": "9"})),
        ("+ a b\n+ c c\n", json!({"9": "10", "10": "10", "a": "a", "b": "a"})),
        ("- 10 9\n- 9 10\n", json!({"9": null, "10": null})),
        ("+ 9 10\n- 9 10\n", json!({})),
        ("+ 9 10\n- a b\n", json!({"9": "9", "10": "9", "a": null, "b": null})),
    ] {
        send(&mut job, records);
        assert_eq!(next_line(&mut job)["changed"], changed);
    }
    success(finish(job));

    let mut job = sandbox.spawn("run degrees - -k 2 --deletions --fold-every 50ms");
    send(&mut job, "+ 1 2\n+ 2 3\n- 1 2\n");
    assert!(
        std::iter::repeat_with(|| next_line(&mut job))
            .take(3)
            .any(|line| line["edges"] == 3 && line["entries"] == 2)
    );
    success(finish(job));
}

#[test]
fn signs_are_read_as_people_write_them_and_never_taken_for_ids() {
    for text in [
        "+ a b\n+ b c\n- b a\n",
        "+a b\n+b c\n-a b\n",
        "Today,,\nop,from,to\n+,a,b\n+,b,c\n-,a,b\n",
        "op,src,dst\n+,a,b\n\"+\",b,c\n-,a,b\n",
        "source,target\r\n+a,b\r\n+b,c\r\n-a,b\r\n",
        "# changes\n+\ta\tb\t5\n+\tb\tc\t6\n-\ta\tb\t5\n",
    ] {
        let found = Sandbox::with(text).ok("run degrees in.txt -k 2 --deletions -o -");
        assert_eq!(found, table("vertex:value", "b:1 c:1"), "{text}");
    }
    for (text, flags, expected) in [
        ("+ 1 2\n3 4\n", "--deletions", ["line 2", "+ or -"]),
        ("a b\n+ 1 2\n", "--deletions", ["line 1", "+ or -"]),
        ("+ 1 2\n- 1\n", "--deletions", ["line 2", "no id"]),
        ("+ 1 2\n- 1 2\n", "", ["line 1", "--deletions"]),
        ("p edge 2 1\ne 1 2\n", "--deletions", ["in.txt", "edge list"]),
    ] {
        assert_mentions(
            &Sandbox::with(text).fails(1, &format!("run degrees in.txt -k 2 {flags}")),
            &expected,
        );
    }
}

#[test]
fn a_vertex_that_a_record_only_names_stays_and_one_that_has_lost_its_edges_goes() {
    let sandbox = Sandbox::with("+ 1 2\n+ 3 NA\n+ 4 5\n- 4 5\n+ 1 NA\n");
    let run = "run components in.txt -k 2 --deletions --missing-ids NA -o -";
    assert_eq!(sandbox.ok(run), table("vertex:component", "1:1 2:1 3:3"));
    assert_eq!(
        sandbox.ok(&format!("{run} --id-range 6")),
        table("vertex:component", "0:0 1:1 2:1 3:3 4:4 5:5")
    );
}

#[test]
fn two_spellings_of_a_number_that_are_left_get_their_warning() {
    let report = Sandbox::with("+ 1 2\n+ 2.0 3\n").report("run degrees in.txt -k 2 --deletions");
    assert_eq!(report["warnings"][0]["kind"], "id-spelling");
}
