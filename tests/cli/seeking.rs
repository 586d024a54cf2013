//! A resumed job seeks in a plain file that has not changed, and reads any other input again.

use std::fs::{self, File};
use std::time::SystemTime;

use crate::harness::*;
use crate::plain;

/// A place in the first tenth of a large file that its fingerprint does not sample.
const UNSAMPLED: usize = 20_000;

/// Spoils one line of `in.txt`, and leaves its size as it was. Gives the time of its last real change.
fn spoil_an_early_line(sandbox: &Sandbox) -> SystemTime {
    let changed = fs::metadata(sandbox.path("in.txt")).unwrap().modified().unwrap();
    let mut text = sandbox.read("in.txt");
    let gap = UNSAMPLED + text[UNSAMPLED..].find(' ').unwrap();
    text.replace_range(gap..=gap, "_");
    sandbox.write("in.txt", text);
    changed
}

#[test]
fn a_plain_file_is_not_read_again_unless_it_has_changed() {
    let text = plain::text(&plain::random_graph(1, 20_000, 100_000));
    for command in [
        "partition -p hdrf",
        "run components -p wsgp --fold-every 30000",
        "run degrees -p hdrf --loaders 2",
        "run components -p hdrf --loaders 3 --edges 100000",
    ] {
        let sandbox = Sandbox::with(&text);
        let run = format!(
            "{command} in.txt -k 8 -o out.tsv --checkpoint saved --checkpoint-every 90000 --resume"
        );
        let whole = sandbox.report(&run);
        let expected = sandbox.read("out.tsv");

        let changed = spoil_an_early_line(&sandbox);
        sandbox.fails(1, &run);

        // Only a job that seeks can get past the spoilt line.
        let file = File::options().write(true).open(sandbox.path("in.txt")).unwrap();
        file.set_modified(changed).unwrap();
        let resumed = sandbox.report(&run);
        assert_mentions(&resumed["recovery"].to_string(), &["resumed after 9"]);
        assert!(sandbox.read("out.tsv") == expected, "{run}");
        for section in ["input", "partition", "state", "result"] {
            assert_eq!(resumed[section], whole[section], "{run}");
        }
    }
}

#[test]
fn every_kind_of_input_resumes_to_the_same_report() {
    let edges = plain::random_graph(1, 3000, 9000);
    let sandbox = Sandbox::with(plain::text(&edges));
    let rows = edges.iter().enumerate().map(|(at, (src, dst))| match at % 1000 {
        500 => format!("# a remark\r\nbad\r\n\"v{src}\",\"v,{dst}\",{at}\r\n"),
        _ => format!("v{src},v{dst},{at}\r\n"),
    });
    sandbox
        .write("in.csv", format!("\u{feff}source,target,weight\r\n{}", rows.collect::<String>()));
    for (name, piece) in ["a", "b", "c"].iter().zip(edges.chunks(3000)) {
        sandbox.write(&format!("folder/{name}.txt"), plain::text(piece));
    }
    sandbox.ok("convert in.txt -o in.tsv.gz");
    let entries: String =
        (0..9000).map(|at| format!("{} {}\n", 1 + at % 977, 1 + at / 7)).collect();
    let banner = "%%MatrixMarket matrix coordinate pattern general";
    sandbox.write("in.mtx", format!("{banner}\n2000 2000 9000\n{entries}"));

    for command in [
        "components in.csv --skip-bad-lines",
        "matching in.csv --skip-bad-lines --fold-every 2000",
        "components in.csv --skip-bad-lines --time-column weight --fold-every 15m",
        "degrees in.txt --two-sided",
        "degrees in.txt --simple",
        "degrees folder",
        "degrees in.tsv.gz",
        "components in.mtx",
        "triangles gen:rmat:vertices=1000,edges=9000",
    ] {
        for more in ["-p hdrf", "-p wsgp:window=300 --loaders 2"] {
            let run = format!("run {command} -k 4 {more} -o out.tsv");
            let whole = sandbox.report(&run);
            let expected = sandbox.read("out.tsv");
            let run = format!("{run} --checkpoint saved --checkpoint-every 7000");
            sandbox.ok(&run);

            let resumed = sandbox.report(&format!("{run} --resume -w 2"));

            assert_mentions(&resumed["recovery"].to_string(), &["resumed after 7"]);
            assert!(sandbox.read("out.tsv") == expected, "{run}");
            for section in ["input", "partition", "state", "result", "warnings"] {
                assert_eq!(resumed[section], whole[section], "{run}");
            }
        }
    }
}

#[test]
fn a_bad_line_after_the_checkpoint_has_its_number_in_the_file() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 3000, 200_000)) + "oops\n");
    let run = "run degrees in.txt -k 2 -p hash --checkpoint saved --checkpoint-every 9000 --resume";
    for _ in 0..3 {
        assert_mentions(&sandbox.fails(1, run), &["in.txt: line 200001", "oops"]);
    }
}

#[test]
fn a_pipe_that_is_sent_again_resumes_with_loaders() {
    let text = plain::text(&plain::random_graph(1, 3000, 9000));
    let sandbox = Sandbox::new();
    let run = "partition - -k 4 -p hdrf --loaders 2 -o -";
    let expected = success(sandbox.pipe(run, &text));
    let run = format!("{run} --checkpoint saved --checkpoint-every 7000 --resume --report r.json");
    for _ in 0..2 {
        assert!(success(sandbox.pipe(&run, &text)) == expected);
    }
    assert_mentions(&sandbox.json("r.json")["recovery"].to_string(), &["resumed after 7"]);
}

#[test]
fn a_placement_resumes_into_every_kind_of_output() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 3000, 30_000)));
    let run = "partition in.txt -k 4 -p wsgp";
    let expected = sandbox.ok(&format!("{run} -o -"));
    for (first, second, resumes) in [
        ("-o out.tsv", "-o other.tsv.gz", true),
        ("-o out.csv", "-o out.csv", true),
        ("-o out.parquet", "-o out.parquet", true),
        ("-o out.tsv --replicas r.tsv", "-o out.csv", true),
        // The journal is the text of the first output, which is of no use for the second.
        ("-o out.tsv", "-o out.csv", false),
        ("-o out.tsv", "-o out.tsv --replicas r.tsv", false),
    ] {
        let saving = format!("{run} --checkpoint saved --checkpoint-every 11000");
        sandbox.ok(&format!("{saving} {first}"));
        let output = second.split(' ').nth(1).unwrap();
        sandbox.ok(&format!("{run} {second}"));
        let undisturbed = fs::read(sandbox.path(output)).unwrap();

        let notes = sandbox.report(&format!("{saving} {second} --resume"))["recovery"].to_string();

        let note = if resumes { "resumed after 22000" } else { "another kind of output" };
        assert_mentions(&notes, &[note]);
        assert!(fs::read(sandbox.path(output)).unwrap() == undisturbed, "{first}, then {second}");
    }
    let saving = format!("{run} -o - --checkpoint more --checkpoint-every 11000 --resume");
    for _ in 0..2 {
        assert!(sandbox.ok(&saving) == expected);
    }
}
