//! Outputs never destroy an input or each other, and status 0 means that all of them exist.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::process::Output;

use crate::harness::*;

const EDGES: &str = "0 1\n1 2\n";

/// Runs a shell's `script`, in which `streamcut` is the program and `$status` a file for `$?`.
fn shell(sandbox: &Sandbox, script: &str) -> Output {
    let script = format!("umask 022; streamcut() {{ \"$0\" \"$@\"; echo $? >status; }}; {script}");
    sandbox.program("sh").args(["-c", &script, PROGRAM]).output().unwrap()
}

fn mode(sandbox: &Sandbox, name: &str) -> u32 {
    fs::metadata(sandbox.path(name)).unwrap().mode() & 0o7777
}

#[test]
fn no_output_overwrites_a_file_that_is_read() {
    let sandbox = Sandbox::with(EDGES);
    let inputs = [
        ("d/a.txt", EDGES),
        ("iso.e", EDGES),
        ("iso.v", "0\n1\n2\n7\n"),
        ("g.part.ids.tsv", EDGES),
        ("parts/part-00000.tsv", EDGES),
        ("saved/placed.journal", EDGES),
        ("secret.txt", "a secret that is long enough"),
        ("m.txt", include_str!("../../configs/machines.toml")),
    ];
    for (name, content) in inputs {
        sandbox.write(name, content);
    }
    fs::hard_link(sandbox.path("in.txt"), sandbox.path("hard.txt")).unwrap();
    symlink("in.txt", sandbox.path("soft.txt")).unwrap();
    symlink("d", sandbox.path("e")).unwrap();
    let before = sandbox.files();
    for (run, victim) in [
        ("run components d -k 2 --windows d/a.txt", "d/a.txt"),
        ("partition d -k 2 --replicas d/a.txt", "d/a.txt"),
        ("partition d -k 2 --report e/a.txt", "d/a.txt"),
        ("convert d -o ./d/../d/a.txt", "d/a.txt"),
        ("compare d -k 2 --csv d/a.txt", "d/a.txt"),
        ("compare d -k 2 --html d/a.txt", "d/a.txt"),
        ("evaluate in.txt --graph d --report d/a.txt", "d/a.txt"),
        ("partition iso.e -k 2 --metis iso.v", "iso.v"),
        ("run components in.txt -k 2 --windows hard.txt", "in.txt"),
        ("partition in.txt -k 2 -o soft.txt", "in.txt"),
        ("partition g.part.ids.tsv -k 2 --metis g.part", "g.part.ids.tsv"),
        ("partition parts -k 2 --split parts", "part-00000.tsv"),
        ("partition saved/placed.journal -k 2 --checkpoint saved", "placed.journal"),
        ("partition in.txt --machines m.txt -o m.txt", "m.txt"),
        ("partition in.txt -k 2 --secret-file secret.txt -o secret.txt", "secret.txt"),
    ] {
        assert_mentions(&sandbox.fails(2, run), &["would overwrite", victim]);
    }
    for script in [
        "streamcut partition - -k 2 -o in.txt <in.txt",
        "streamcut convert in.txt -o - >>in.txt",
        "streamcut partition in.txt -k 2 >>hard.txt",
    ] {
        shell(&sandbox, script);
        assert_eq!(sandbox.read("status"), "2\n", "{script}");
    }
    fs::remove_file(sandbox.path("status")).unwrap();
    assert_eq!(sandbox.files(), before);
    for (name, content) in inputs.into_iter().chain([("in.txt", EDGES)]) {
        assert_eq!(sandbox.read(name), content, "{name}");
    }
}

#[test]
fn two_outputs_may_not_collide() {
    let sandbox = Sandbox::with(EDGES);
    sandbox.write("old.tsv", "earlier");
    fs::hard_link(sandbox.path("old.tsv"), sandbox.path("same.tsv")).unwrap();
    symlink("new.tsv", sandbox.path("dangling.tsv")).unwrap();
    symlink(".", sandbox.path("here")).unwrap();
    let before = sandbox.files();
    for (flags, cause) in [
        ("-o new.tsv --replicas here/new.tsv", "named twice"),
        ("-o new.tsv --replicas dangling.tsv", "named twice"),
        ("-o old.tsv --report same.tsv", "named twice"),
        ("--metis g -o g.ids.tsv", "named twice"),
        ("--split p --dgl p", "named twice"),
        ("-o - --report /dev/stdout", "standard output"),
        ("--split p --report p/r.json", "is inside --split p"),
        ("--dgl p --checkpoint p/saved", "is inside --dgl p"),
        ("--checkpoint . --report lock", "named twice"),
    ] {
        assert_mentions(&sandbox.fails(2, &format!("partition in.txt -k 2 {flags}")), &[cause]);
    }
    assert_eq!(sandbox.files(), before);
    shell(&sandbox, "streamcut partition in.txt -k 2 -o - --report r.json >r.json");
    assert_eq!(sandbox.read("status"), "2\n");
}

#[test]
fn outputs_that_only_stand_near_an_input_are_written() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a.txt", EDGES);
    sandbox.ok("partition d -k 2 -o /dev/null --report /dev/null");
    sandbox.ok("partition d -k 1 -p hdrf --checkpoint . -o d/new.tsv");
    assert_eq!(sandbox.read("d/new.tsv"), table("src:dst:part", "0:1:0 1:2:0"));
}

#[test]
fn a_reader_that_goes_away_costs_no_other_output() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate rmat --vertices 20000 --edges 300000 -o g.txt");
    for (run, file) in [
        ("partition g.txt -k 4 -p hdrf -o - --report r.json", "r.json"),
        ("partition g.txt -k 4 -p hdrf -o /dev/stdout --replicas r.tsv", "r.tsv"),
        ("convert g.txt -o - --report c.json", "c.json"),
        ("convert g.txt --strict -o - --report s.json", "s.json"),
        ("run degrees g.txt -k 2 -p hash --fold-every 100 --windows - -o d.tsv", "d.tsv"),
    ] {
        success(shell(&sandbox, &format!("streamcut {run} | head -1")));
        assert_eq!(sandbox.read("status"), "0\n", "{run}");
        assert!(!sandbox.read(file).is_empty(), "{run}");
    }
    assert_eq!(sandbox.json("r.json")["input"]["edges"], 300_000);

    // With nothing else to write, the run just stops.
    let stopped = shell(&sandbox, "streamcut convert g.txt -o - | head -1");
    assert_eq!((sandbox.read("status"), stopped.stderr), ("0\n".into(), Vec::new()));
}

#[test]
fn a_stream_of_the_shell_is_written_and_not_replaced() {
    let sandbox = Sandbox::with(EDGES);
    for redirection in ["/dev/stdout >>log", "/proc/self/fd/1 >>log", "/dev/fd/3 3>>log"] {
        sandbox.write("log", "earlier\n");
        success(shell(&sandbox, &format!("streamcut convert in.txt -o {redirection}")));
        assert_eq!(sandbox.read("log"), format!("earlier\n{EDGES}"), "{redirection}");
    }
    sandbox.write("log", "earlier\n");
    let run = "streamcut run components in.txt -k 2 --fold-every 9 --windows /dev/stdout >>log";
    success(shell(&sandbox, run));
    assert_eq!(json_lines(sandbox.read("log").strip_prefix("earlier\n").unwrap())[0]["edges"], 2);

    let report = sandbox.ok("partition in.txt -k 2 --report /dev/stdout");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&report).unwrap()["input"]["edges"], 2);
}

#[test]
fn a_dangling_link_is_followed_and_modes_are_kept() {
    let sandbox = Sandbox::with(EDGES);
    symlink("real.tsv", sandbox.path("link.tsv")).unwrap();
    symlink("real", sandbox.path("link")).unwrap();
    let run = "streamcut partition in.txt -k 1 -o link.tsv --split link";
    success(shell(&sandbox, run));
    assert!(sandbox.path("link.tsv").is_symlink() && sandbox.path("link").is_symlink());
    assert_eq!(sandbox.read("real.tsv"), sandbox.read("real/part-00000.tsv"));
    assert_eq!((mode(&sandbox, "real.tsv"), mode(&sandbox, "real")), (0o644, 0o755));

    fs::set_permissions(sandbox.path("real.tsv"), Permissions::from_mode(0o600)).unwrap();
    fs::set_permissions(sandbox.path("real"), Permissions::from_mode(0o2750)).unwrap();
    success(shell(&sandbox, &run.replace("-k 1", "-k 2")));
    assert!(sandbox.path("real/part-00001.tsv").exists());
    assert_eq!((mode(&sandbox, "real.tsv"), mode(&sandbox, "real")), (0o600, 0o2750));
    assert_eq!(sandbox.files(), ["in.txt", "link", "link.tsv", "real", "real.tsv", "status"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_is_never_missing_while_it_is_replaced() {
    let sandbox = Sandbox::with(EDGES);
    let run = "partition in.txt -k 1 -p hash --split parts";
    sandbox.ok(run);
    let folder = sandbox.path("parts");
    for _ in 0..10 {
        let mut child = sandbox.spawn(run);
        while child.try_wait().unwrap().is_none() {
            assert!(folder.exists());
        }
        success(finish(child));
    }
}

#[test]
fn a_launch_file_may_name_the_home_folder_but_not_itself() {
    let sandbox = Sandbox::new();
    sandbox.write("my home/g.txt", EDGES);
    let job = "input = '~/g.txt'\nparts = 1\noutput = '~/out.tsv'\n";
    let launch = |text: String| {
        sandbox.write("job.toml", text);
        shell(&sandbox, "export HOME=\"$PWD/my home\"; \"$0\" launch job.toml")
    };
    success(launch(job.into()));
    assert_eq!(sandbox.read("my home/out.tsv"), table("src:dst:part", "0:1:0 1:2:0"));

    // This stand-in for ssh runs the command here, with the home folder of another host.
    sandbox.write("far home/g.txt", "7 8\n");
    symlink(PROGRAM, sandbox.path("far home/program")).unwrap();
    let ssh = r#"ssh = ['sh', '-c', 'HOME="$PWD/far home" exec sh -c "$2"']"#;
    let address = &free_addresses(1)[0];
    let host = format!("[[host]]\naddress = '{address}'\nlocal = false\nfolder = '~'");
    success(launch(format!("{job}report = 'r.json'\nprogram = '~/program'\n{ssh}\n{host}\n")));
    assert_eq!(sandbox.read("far home/out.tsv"), table("src:dst:part", "7:8:0"));
    assert_eq!(sandbox.json("far home/r.json")["input"]["edges"], 1);

    let refusal = failure(2, launch(format!("{job}report = 'job.toml'\n")));
    assert_mentions(&refusal, &["job.toml: line 4", "itself"]);
}

#[test]
fn every_format_has_the_same_bytes_on_any_workers_and_reads_back() {
    // Enough rows for several row groups and compressed blocks. The ids that are not short come late.
    let mut text = crate::plain::text(&crate::plain::random_graph(1, 200_000, 330_000));
    for last_lines in ["", "123456789012 7\nann 7\n"] {
        text += last_lines;
        let sandbox = Sandbox::with(&text);
        for ending in ["tsv", "csv.gz", "tsv.zst", "parquet"] {
            let [one, three] = [1, 3].map(|workers| {
                sandbox.ok(&format!("partition in.txt -k 4 -p hash -w {workers} -o out.{ending}"));
                fs::read(sandbox.path(&format!("out.{ending}"))).unwrap()
            });
            assert!(one == three, "{ending}");
            assert!(
                sandbox.ok(&format!("convert out.{ending} --columns src,dst -o -")) == text,
                "{ending}"
            );
        }
    }
}
