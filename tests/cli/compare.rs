//! `compare`.

use serde_json::{Value, json};

use crate::harness::*;
use crate::plain;

#[test]
fn each_run_is_set_beside_hash_at_the_same_k() {
    let text = plain::text(&plain::random_graph(1, 2000, 9000));
    let sandbox = Sandbox::with(&text);
    let table = success(sandbox.pipe("compare - -k 4,9 -p hdrf -p wsgp --report r.json", &text));
    let comparison = sandbox.json("r.json");
    let runs = comparison["runs"].as_array().unwrap();
    assert_eq!((runs.len(), &comparison["schema"]), (6, &1.into()));
    for (runs, parts) in runs.chunks(3).zip([4, 9]) {
        let mean = |index: usize| runs[index]["state"]["mean_entries"].as_f64().unwrap();
        for (index, name) in ["hash", "hdrf", "wsgp"].into_iter().enumerate() {
            let alone = sandbox.report(&format!("run components in.txt -k {parts} -p {name}"));
            assert_eq!(runs[index]["state"], alone["state"]);
            let reduction = 100.0 * (mean(0) - mean(index)) / mean(0);
            assert_eq!(runs[index]["state_reduction_percent"], reduction);
            assert_mentions(&table, &[name, &format!("{reduction:.1}%")]);
        }
    }
}

#[test]
fn a_cluster_compares_too() {
    let table = Sandbox::new().cluster(2, "compare gen:rmat:vertices=500 -k 4 -p hdrf -p greedy");
    assert_mentions(&table, &["state reduction", "hash", "hdrf", "greedy"]);
}

fn runs(comparison: &Value) -> &[Value] {
    comparison["runs"].as_array().unwrap()
}

#[test]
fn a_sweep_gives_what_convert_and_run_give_one_at_a_time() {
    let sandbox = Sandbox::with(plain::weighted(&plain::random_graph(1, 500, 2000), 1).1);
    let sweep = "-k 3,5 -p hdrf -p wsgp -p lookahead:passes=1 -p adwise:window=9 --window 40,25% --order bfs,file,random --seeds 1,2";
    let comparison = sandbox.report(&format!("compare in.txt --job matching {sweep}"));
    let specs = [
        "hash",
        "hdrf",
        "wsgp:window=40",
        "wsgp:window=25%",
        "lookahead:passes=1,window=40",
        "lookahead:passes=1,window=25%",
        "adwise:window=9",
    ];
    let mut runs = runs(&comparison).iter();
    for (order, seed) in
        ["bfs", "file", "random"].into_iter().flat_map(|order| [(order, 1), (order, 2)])
    {
        sandbox
            .ok(&format!("convert in.txt --weights --order {order} --seed {seed} -o ordered.txt"));
        for (parts, (spec, window)) in [3, 5].into_iter().flat_map(|parts| {
            specs.into_iter().zip([0, 0, 40, 500, 40, 500, 9]).map(move |spec| (parts, spec))
        }) {
            let (run, alone) = (
                runs.next().unwrap(),
                sandbox.report(&format!(
                    "run matching ordered.txt -k {parts} -p {spec} --seed {seed}"
                )),
            );
            assert_eq!(
                (&run["state"], &run["result"]),
                (&alone["state"], &alone["result"]),
                "{order} {seed} {parts} {spec}"
            );
            assert_eq!(
                (&run["case"]["order"], &run["case"]["window_edges"]),
                (&json!(order), &json!(window))
            );
        }
    }
    assert!(runs.next().is_none());
}

#[test]
fn a_method_that_cannot_serve_some_k_is_skipped_and_progress_is_shown() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 500, 2000)));
    let output = sandbox.run("compare in.txt -k 7,8 -p pds -p hdrf --report r.json");
    assert_mentions(
        &String::from_utf8_lossy(&output.stderr),
        &["[1/5] hash, k = 7", "[5/5] hdrf, k = 8"],
    );
    assert_mentions(
        &success(output),
        &["skipped pds at k = 8: pds cannot make 8 parts", "Use hdrf"],
    );
    let skipped = &sandbox.json("r.json")["skipped"];
    assert_eq!(
        json!([skipped[0]["spec"], skipped[0]["parts"], skipped[1]]),
        json!(["pds", 8, null])
    );
    assert_mentions(
        &sandbox.ok("compare in.txt -k 2 --memory 1M --seeds 1,2"),
        &["skipped lookahead at k = 2", "--memory"],
    );
    assert_mentions(
        &sandbox.fails(2, "compare in.txt -k 2 --deletions --order random"),
        &["--order"],
    );
    assert_mentions(&sandbox.fails(2, "compare in.txt -k 2 --html in.txt"), &["named twice"]);
    sandbox.write("in.txt", "1 2\n3\n");
    sandbox.fails(1, "compare in.txt -k 2 --html page.html --csv runs.csv");
    assert_eq!(sandbox.files(), ["in.txt", "r.json"]);
}

#[test]
fn the_advice_passes_over_a_method_that_fills_one_part() {
    let sandbox = Sandbox::new();
    let advice = |flags: &str| {
        sandbox.report(&format!("compare gen:grid:rows=40,columns=40 {flags}"))["advice"]
            .to_string()
    };
    let collapsed = sandbox
        .report("compare gen:grid:rows=40,columns=40 -k 4 --imbalance off -p least-cost -p ne");
    let saved = |run: usize| runs(&collapsed)[run]["state_reduction_percent"].as_f64().unwrap();
    assert!(saved(1) > saved(2));
    assert_mentions(
        &collapsed["advice"].to_string(),
        &["Use ne:", &format!("{:.1}% at k = 4", saved(2))],
    );
    assert_mentions(&advice("-k 1"), &["Use hash"]);
    assert_mentions(&advice("-k 4 --job pagerank"), &["Use lookahead", "divides the messages"]);
}

#[test]
fn the_advice_weighs_the_largest_part() {
    let run = "compare gen:rmat:vertices=10000 -k 8 -p hdrf -p lookahead";
    let sandbox = Sandbox::new();
    let table = sandbox.ok(&format!("{run} --report r.json"));
    let comparison = sandbox.json("r.json");
    let state = |run: usize, field: &str| runs(&comparison)[run]["state"][field].as_f64().unwrap();
    assert!(state(2, "mean_entries") < state(1, "mean_entries"));
    assert!(state(2, "max_entries") > 1.5 * state(1, "max_entries"));
    assert_mentions(&table, &["largest", "Use hdrf:", "try -p lookahead:balance=both"]);
    assert_mentions(
        &sandbox.ok(&format!("{run} -p lookahead:balance=both")),
        &["Use lookahead:balance=both:"],
    );
}

#[test]
fn a_job_that_iterates_says_after_how_many_rounds_a_method_has_paid() {
    let comparison = Sandbox::new().report("compare gen:rmat:vertices=5000 -k 16 --job pagerank");
    // The time that a run would take for so many rounds.
    let time = |run: &Value, rounds: u64| {
        let in_rounds = run["rounds"]["seconds"].as_f64().unwrap();
        let each = in_rounds / run["rounds"]["count"].as_f64().unwrap();
        run["seconds"]["total"].as_f64().unwrap() - in_rounds + rounds as f64 * each
    };
    let (hashed, others) = runs(&comparison).split_first().unwrap();
    for run in others {
        let is_ahead = |rounds| time(run, rounds) <= time(hashed, rounds);
        match run["rounds_to_pay"].as_u64() {
            Some(rounds) => {
                assert!(is_ahead(rounds) && (rounds == 0 || !is_ahead(rounds - 1)), "{run}")
            }
            None => {
                assert!(time(run, 1) - time(run, 0) >= time(hashed, 1) - time(hashed, 0), "{run}")
            }
        }
    }
    assert_mentions(&comparison["advice"].to_string(), &["for itself"]);
}

#[test]
fn the_csv_has_the_reports_figures_and_names_stay_text() {
    let (sandbox, name) = (Sandbox::new(), "=1+<b>&\"x\",y.txt");
    sandbox.write(name, plain::text(&plain::random_graph(1, 200, 600)));
    sandbox.write("empty.txt", "");
    let comparison = sandbox.report(&format!(
        "compare {name} empty.txt --separately -k 4 -p fennel --csv runs.out --html page.html"
    ));
    let csv = sandbox.read("runs.out").replace("\"'=1+<b>&\"\"x\"\",y.txt\"", "guarded");
    let rows: Vec<Vec<_>> = csv.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(
        rows.iter().map(|row| row[0]).collect::<Vec<_>>(),
        ["graph", "guarded", "guarded", "empty.txt", "empty.txt"]
    );
    for (row, run) in rows[1..].iter().zip(runs(&comparison)) {
        let cell = |key: &str| {
            row[rows[0].iter().position(|&name| name == key).unwrap()].parse::<f64>().ok()
        };
        assert_eq!(cell("replication_factor"), run["partition"]["replication_factor"].as_f64());
        assert_eq!(cell("state_reduction_percent"), run["state_reduction_percent"].as_f64());
        assert_eq!(
            cell("edge_cut_percent"),
            run["partition"]["edge_cut"].as_f64().map(|cut| 100.0 * cut)
        );
    }
    let page = sandbox.read("page.html");
    assert!(
        page.contains("=1+&#60;b&#62;&#38;&#34;x&#34;,y.txt")
            && !page.contains("+<b>")
            && !page.contains("NaN")
    );
}

#[test]
#[ignore = "needs Chromium, and Playwright in STREAMCUT_PYTHON"]
fn a_browser_shows_the_figures_of_the_report() {
    let (sandbox, name) = (Sandbox::new(), "<img%20src=x>&amp;'\".txt");
    sandbox.write(name, plain::text(&plain::random_graph(1, 3000, 20_000)));
    for sweep in [
        "-k 4,7,32 -p hdrf -p pds -p wsgp -p fennel -p lookahead --window 2%,20% --seeds 1,2",
        "gen:grid:rows=90,columns=90 --separately -k 300 --job bfs --order random",
    ] {
        sandbox.ok(&format!("compare {name} {sweep} --html page.html --report report.json"));
        sandbox.python("browser.py", &["page.html", "report.json"]);
    }
}
