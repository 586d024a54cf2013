//! Brokers that go away or refuse, and messages that are wrong.

use rdkafka::types::{RDKafkaApiKey as Request, RDKafkaRespErr as Refusal};

use super::broker::*;
use super::wire::broker_that_refuses_logins;
use crate::harness::*;

#[test]
fn a_bad_message_is_named_or_passed_over() {
    let (json, long) = (r#"{"src":1,"dst":2}"#.as_bytes(), format!("1 {}", "x".repeat(70_000)));
    let cases: [(&[&[u8]], &str, usize); 9] = [
        (&[b"1 2", b"2 3\noops\n3 4"], "offset 1, line 2", 3),
        (&[b"oops", b"1 2", b"2 3"], "offset 0, line 1", 2),
        (&[b"1,2", b"3,\"4", b"5,6"], "offset 1, line 1", 2),
        (&[b"1,2", b"3,4,\"a note", b"5,6"], "offset 1, line 1", 2),
        (&[b"1 2", b"2 3", b"\0\0\0\x01\x02 \xff"], "offset 2, line 1", 2),
        (&[b"1 2", b"2 3", long.as_bytes()], "offset 2, line 1", 2),
        (&[b"a,b", b"b,c", json], "offset 2: it looks like JSON", 2),
        (&[b"not json", json, json], "offset 0, line 1", 2),
        (&[json, br#"{"src":1}"#, json], "offset 1, line 1", 2),
    ];
    for (messages, place, edges) in cases {
        let (broker, sandbox) = (Broker::new(3), Sandbox::new());
        broker.send(2, messages);
        let (url, place) = (broker.url("edges"), format!("partition 2, {place}"));
        let run = format!("partition {url} -k 2 --until-end");
        assert_mentions(&sandbox.fails(1, &run), &[&url, &place]);
        let input = &sandbox.report(&format!("{run} --skip-bad-lines"))["input"];
        assert_eq!([&input["edges"], &input["skipped_lines"]], [edges, 1], "{place}");
        assert_mentions(&input["read_as"].to_string(), &[&place]);
    }
}

/// A sandbox for a job that gives up on a request after a second, if it has `--kafka-config impatient`.
///
/// Other tests' processes inherit the broker's sockets. So if that goes down, a connection may only fall silent.
fn impatient() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("impatient", "socket.timeout.ms=1100\n");
    sandbox
}

#[test]
fn a_broker_that_goes_away_is_waited_for_with_a_warning() {
    let (broker, sandbox) = (Broker::with(&["1 2"]), impatient());
    let run = format!(
        "run degrees {} -k 2 --fold-every 1 --kafka-config impatient --report r.json",
        broker.url("edges")
    );
    let mut job = sandbox.spawn(&run);
    assert_eq!(next_line(&mut job)["edges"], 1);
    broker.cluster.broker_down(1).unwrap();
    assert_mentions(&next_warning(&mut job), &["warning: kafka://", "retrying"]);
    broker.cluster.broker_up(1).unwrap();
    broker.cluster.request_errors(
        Request::Fetch,
        &[
            Refusal::RD_KAFKA_RESP_ERR_NOT_LEADER_FOR_PARTITION,
            Refusal::RD_KAFKA_RESP_ERR_REQUEST_TIMED_OUT,
        ],
    );
    broker.send(0, &["2 3"]);
    assert_eq!(next_line(&mut job)["edges"], 2);
    signal(&job, "TERM");
    success(ends_within(30, job));
    assert_eq!(sandbox.json("r.json")["warnings"][0]["kind"], "kafka");
}

#[test]
fn lines_wait_for_their_broker_and_a_refused_one_ends_the_job() {
    let (broker, sandbox) = (Broker::new(1), impatient());
    let run = format!(
        "run degrees - -k 2 -p hdrf --fold-every 1 --kafka-config impatient --windows {}",
        broker.url("lines")
    );
    let mut job = sandbox.spawn(&run);
    send(&mut job, "1 2\n");
    assert!(comes_within(30, || broker.lines().len() == 1));
    broker.cluster.broker_down(1).unwrap();
    send(&mut job, "2 3\n3 4\n");
    assert_mentions(&next_warning(&mut job), &["/lines", "retrying"]);
    broker.cluster.broker_up(1).unwrap();
    success(finish(job));
    assert_eq!(Vec::from_iter(broker.lines().into_iter().map(|(key, _)| key)), ["0", "1", "2"]);

    broker
        .cluster
        .request_errors(Request::Produce, &[Refusal::RD_KAFKA_RESP_ERR_MSG_SIZE_TOO_LARGE]);
    let mut job = sandbox.spawn(&run);
    send(&mut job, "1 2\n");
    // The job must notice although no more input comes.
    assert_mentions(&failure(1, ends_within(30, job)), &["window 0", "max.message.bytes"]);
}

#[test]
fn a_missing_or_forbidden_topic_is_an_error() {
    let (broker, sandbox) = (Broker::with(&["1 2"]), Sandbox::with("1 2\n"));
    assert_mentions(
        &sandbox.fails(1, &format!("partition {} -k 2", broker.url("egdes"))),
        &["/egdes", "no such topic"],
    );
    broker
        .cluster
        .request_errors(Request::Fetch, &[Refusal::RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED]);
    assert_mentions(
        &sandbox.fails(1, &format!("partition {} -k 2", broker.url("edges"))),
        &["/edges", "refused"],
    );
    for (refusal, expected) in [
        (Refusal::RD_KAFKA_RESP_ERR_UNKNOWN_TOPIC_OR_PART, "no such topic"),
        (Refusal::RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED, "refused"),
    ] {
        broker.cluster.topic_error("lines", refusal).unwrap();
        let run = format!("run degrees in.txt -k 2 --windows {}", broker.url("lines"));
        assert_mentions(&sandbox.fails(1, &run), &["/lines", expected]);
    }
}

#[test]
fn an_offset_that_has_been_deleted_is_never_passed_over() {
    let (broker, sandbox) = (Broker::with(&["1 2"]), Sandbox::new());
    let run =
        format!("partition {} -k 2 --until-end --checkpoint saved --resume", broker.url("edges"));
    sandbox.ok(&run);
    broker.send(0, &["2 3"]);
    // This is what a running job is told if the deletion overtakes it.
    broker
        .cluster
        .request_errors(Request::Fetch, &[Refusal::RD_KAFKA_RESP_ERR_OFFSET_OUT_OF_RANGE]);
    assert_mentions(&sandbox.fails(1, &run), &["partition 0, offset 1", "deleted"]);
    broker.delete_all_so_far(0);
    assert_mentions(
        &sandbox.fails(1, &run),
        &["cannot resume at partition 0, offset 1", "deleted"],
    );

    let made_anew = Broker::new(1);
    let moved = run.replace(&broker.address, &made_anew.address);
    assert_mentions(&sandbox.fails(1, &moved), &["partition 0, offset 1", "made anew"]);
    assert_mentions(
        &sandbox.fails(1, &moved.replace("--until-end", "")),
        &["offset 1", "made anew"],
    );
    assert_mentions(&sandbox.fails(1, &run.replace("/edges", "/lines")), &["the topic was"]);
}

#[test]
fn a_message_that_is_a_whole_document_is_refused() {
    for (message, expected) in [
        ("Links, May\nsrc,dst\na,b", "offset 0, line 2: this is a header"),
        (
            "[\n {\n  \"src\": 1,\n  \"dst\": 2\n }\n]",
            "offset 0, line 1: not a JSON record on one line",
        ),
    ] {
        let broker = Broker::with(&[message]);
        let run = format!("partition {} -k 2 --until-end", broker.url("edges"));
        assert_mentions(&Sandbox::new().fails(1, &run), &[expected]);
    }
}

#[test]
fn a_topic_that_is_deleted_under_a_job_ends_it() {
    let (broker, sandbox) = (Broker::with(&["1 2"]), Sandbox::new());
    sandbox.write(
        "soon",
        "topic.metadata.refresh.interval.ms=200\ntopic.metadata.propagation.max.ms=0\n",
    );
    let mut job = sandbox.spawn(&format!(
        "run degrees {} -k 2 --fold-every 1 --kafka-config soon",
        broker.url("edges")
    ));
    assert_eq!(next_line(&mut job)["edges"], 1);
    broker.cluster.topic_error("edges", Refusal::RD_KAFKA_RESP_ERR_UNKNOWN_TOPIC_OR_PART).unwrap();
    assert_mentions(&failure(1, ends_within(30, job)), &["/edges", "does not exist"]);
}

/// These brokers cannot add a partition, so a second one that has more takes over from the first.
#[test]
fn a_partition_that_is_added_is_read_from_its_start() {
    let (before, after, sandbox) = (Broker::with(&["1 2"]), Broker::new(3), impatient());
    after.send(0, &["1 2"]);
    after.send(2, &["2 3", "3 4"]);
    after.cluster.broker_down(1).unwrap();
    let brokers = format!("{},{}", before.address, after.address);
    let mut job = sandbox.spawn(&format!(
        "run degrees kafka://{brokers}/edges -k 2 --fold-every 1 --kafka-config impatient"
    ));
    assert_eq!(next_line(&mut job)["entries"], 2);
    before.cluster.broker_down(1).unwrap();
    after.cluster.broker_up(1).unwrap();
    assert_eq!([3, 4], [(); 2].map(|()| next_line(&mut job)["entries"].as_u64().unwrap()));
    signal(&job, "TERM");
    success(ends_within(30, job));
}

#[test]
fn a_commit_that_is_refused_is_only_a_warning() {
    let (broker, sandbox) = (Broker::with(&["1 2"]), Sandbox::new());
    broker.cluster.request_errors(
        Request::OffsetCommit,
        &[Refusal::RD_KAFKA_RESP_ERR_GROUP_AUTHORIZATION_FAILED; 5],
    );
    let report = sandbox.report(&format!("partition {} -k 2 --until-end", broker.url("edges")));
    assert_eq!(report["input"]["edges"], 1);
    assert_mentions(&report["warnings"].to_string(), &["could not be committed"]);
}

#[test]
fn a_refused_login_is_an_error_and_no_secret_gets_out() {
    const SECRET: &str = "open-sesame";
    let (sandbox, refusing) = (Sandbox::with("1 2\n"), broker_that_refuses_logins());
    let login = format!("sasl.mechanism=PLAIN\nsasl.username=ann\nsasl.password={SECRET}\n");
    sandbox.write("login", format!("security.protocol=sasl_plaintext\n{login}"));
    for names in
        [format!("kafka://{refusing}/edges"), format!("in.txt --windows kafka://{refusing}/lines")]
    {
        let message = sandbox.fails(1, &format!("run degrees {names} -k 2 --kafka-config login"));
        assert_mentions(&message, &["login was refused", "[secret] is not the password"]);
    }
    let message =
        sandbox.fails(2, &format!("run degrees kafka://ann:{SECRET}@{refusing}/edges -k 2"));
    assert!(message.contains("--kafka-config") && !message.contains(SECRET), "{message}");

    let broker = Broker::with(&["1 2"]);
    sandbox.write("unused", login);
    let output = sandbox.run(&format!(
        "run degrees {} -k 2 --kafka-config unused --until-end --checkpoint saved --report r.json",
        broker.url("edges")
    ));
    let checkpoint = std::fs::read(sandbox.checkpoints().pop().unwrap().1).unwrap();
    for written in [output.stdout, output.stderr, sandbox.read("r.json").into(), checkpoint] {
        assert!(!String::from_utf8_lossy(&written).contains(SECRET));
    }
}

#[test]
fn a_job_that_no_broker_has_answered_can_be_stopped() {
    let (broker, sandbox) = (Broker::new(1), Sandbox::new());
    broker.cluster.broker_down(1).unwrap();
    let mut job = sandbox.spawn(&format!("run degrees {} -k 2", broker.url("edges")));
    assert_mentions(&next_warning(&mut job), &["retrying", &broker.address]);
    signal(&job, "INT");
    assert_mentions(&success(ends_within(30, job)), &["0 edges"]);
}
