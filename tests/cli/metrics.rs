//! `--metrics`.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use crate::harness::*;

fn ask(address: &str, request: &str) -> Option<String> {
    let (mut server, mut response) = (TcpStream::connect(address).ok()?, String::new());
    server.write_all(request.as_bytes()).ok()?;
    server.read_to_string(&mut response).ok()?;
    Some(response)
}

/// The figures at `address`, by their names without `streamcut_`.
pub fn scrape(address: &str) -> BTreeMap<String, f64> {
    let response = ask(address, "GET /metrics HTTP/1.1\r\nHost: here\r\n\r\n").unwrap_or_default();
    let samples =
        response.lines().filter_map(|line| line.strip_prefix("streamcut_")?.split_once(' '));
    samples.map(|(name, value)| (name.into(), value.parse().unwrap())).collect()
}

/// Waits until the figures at `address` are the `expected` ones.
#[track_caller]
pub fn assert_figures(address: &str, expected: &[(&str, f64)]) {
    let are_there = || {
        let figures = scrape(address);
        expected.iter().all(|(name, value)| figures.get(*name) == Some(value))
    };
    assert!(comes_within(30, are_there), "{:?}", scrape(address));
}

#[test]
fn a_live_job_shows_what_is_present() {
    let (sandbox, address) = (Sandbox::new(), free_addresses(1).remove(0));
    let flags =
        "-k 64 -p hash --expire-after 3 --fold-every 2 --checkpoint saved --checkpoint-every 50ms";
    let mut job =
        sandbox.spawn(&format!("run components - {flags} --metrics {address} --report r.json"));
    send(&mut job, &lines("8-9 1-2 1-3 1-4 1-5"));
    assert_figures(
        &address,
        &[
            ("records_total", 5.0),
            ("edges_present", 3.0),
            ("vertices_present", 4.0),
            ("windows_total", 2.0),
        ],
    );
    // The checkpoint is taken although no more edges come.
    assert!(comes_within(30, || sandbox.latest_checkpoint() == Some(5)));
    assert!(comes_within(30, || scrape(&address)
        .get("checkpoint_age_seconds")
        .is_some_and(|&age| age < 60.0)));
    send(&mut job, &lines("1-6 1-7 1-8"));
    assert!(comes_within(30, || scrape(&address)["edges_per_second"] > 0.0));
    assert_figures(&address, &[("records_total", 8.0), ("replication_factor", 1.5)]);

    // A client that says nothing keeps no other waiting.
    let _silent = TcpStream::connect(&address).unwrap();
    let figures = scrape(&address);
    assert!(figures["memory_bytes"] > 1e6 && !figures.contains_key("lag_messages"), "{figures:?}");
    assert_mentions(&ask(&address, "GET /other HTTP/1.0\r\n\r\n").unwrap(), &["404"]);
    assert_mentions(&ask(&address, "\0\0\0\n").unwrap(), &["400"]);
    success(finish(job));
    assert_eq!(sandbox.json("r.json")["partition"]["replication_factor"], 1.5);
}

#[test]
fn an_address_that_is_taken_or_wrong_fails_before_the_work() {
    let (sandbox, taken) = (Sandbox::with("1 2\n"), TcpListener::bind("127.0.0.1:0").unwrap());
    let run = "partition in.txt -k 2 --metrics";
    assert_mentions(
        &sandbox.fails(1, &format!("{run} {}", taken.local_addr().unwrap())),
        &["--metrics", "in use"],
    );
    assert_mentions(&sandbox.fails(2, &format!("{run} 9464")), &["HOST:PORT"]);
}
