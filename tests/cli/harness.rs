//! Runs the program in a folder of its own.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::str::FromStr;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_streamcut");

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A sandbox with `edges` in `in.txt`.
    pub fn with(edges: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.write("in.txt", edges);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The checkpoints in `saved`, oldest first, each with the edges that it has done.
    pub fn checkpoints(&self) -> Vec<(usize, PathBuf)> {
        let paths = fs::read_dir(self.path("saved"))
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        let mut found: Vec<_> = paths
            .filter_map(|path| Some((path.file_stem()?.to_str()?.parse().ok()?, path)))
            .collect();
        found.sort();
        found
    }

    /// The edges that the latest of them has done.
    pub fn latest_checkpoint(&self) -> Option<usize> {
        self.checkpoints().pop().map(|(edges, _)| edges)
    }

    /// Any program, to be run here with its streams piped.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Starts the program; `arguments` are split at spaces.
    pub fn spawn(&self, arguments: &str) -> Child {
        self.program(PROGRAM).args(arguments.split_whitespace()).spawn().unwrap()
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.spawn(arguments).wait_with_output().unwrap()
    }

    /// Standard output of a run that must succeed.
    pub fn ok(&self, arguments: &str) -> String {
        success(self.run(arguments))
    }

    /// The same, with `input` on standard input.
    pub fn pipe(&self, arguments: &str, input: &str) -> Output {
        let mut child = self.spawn(arguments);
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input.as_bytes()));
            child.wait_with_output().unwrap()
        })
    }

    pub fn report(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --report -"))).unwrap()
    }

    /// The message of a run that must end with `status` and print no result.
    pub fn fails(&self, status: i32, arguments: &str) -> String {
        failure(status, self.run(arguments))
    }

    /// Runs a script of the tests' folder, which must succeed.
    pub fn python(&self, script: &str, arguments: &[&str]) -> String {
        let python = std::env::var("STREAMCUT_PYTHON").unwrap_or("python3".into());
        let script = format!("{}/tests/{script}", env!("CARGO_MANIFEST_DIR"));
        success(self.program(&python).arg(script).args(arguments).output().unwrap())
    }

    /// Writes `hosts` with free loopback ports, and gives the addresses.
    pub fn hosts(&self, processes: usize) -> Vec<String> {
        let addresses = free_addresses(processes);
        self.write("hosts", addresses.join("\n"));
        addresses
    }

    pub fn spawn_process(&self, arguments: &str, process: usize) -> Child {
        self.spawn(&format!("{arguments} --hosts hosts --process {process}"))
    }

    /// Standard output of process 0 in a cluster where every process must succeed.
    pub fn cluster(&self, processes: usize, arguments: &str) -> String {
        self.hosts(processes);
        let children: Vec<_> = (0..processes).map(|at| self.spawn_process(arguments, at)).collect();
        let mut outputs = children.into_iter().map(|child| success(finish(child)));
        let first = outputs.next().unwrap();
        for output in outputs {
            assert_eq!(output, "");
        }
        first
    }
}

/// Ports below the range that the system hands out, so that no other test is given one meanwhile.
pub fn free_addresses(count: usize) -> Vec<String> {
    static NEXT: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(0);
    let next = || NEXT.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
    let ports =
        std::iter::repeat_with(|| 10_000 + (std::process::id() % 199 * 100 + next()) % 20_000);
    let addresses = ports.take(20_000).map(|port| format!("127.0.0.1:{port}"));
    addresses.filter(|address| TcpListener::bind(address).is_ok()).take(count).collect()
}

pub fn finish(child: Child) -> Output {
    child.wait_with_output().unwrap()
}

/// Waits for `is_so`, and says whether it came within `seconds`.
pub fn comes_within(seconds: u64, mut is_so: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(seconds);
    while Instant::now() < deadline {
        if is_so() {
            return true;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    false
}

/// The output of a process that must end by itself, its standard input still open.
#[track_caller]
pub fn ends_within(seconds: u64, mut child: Child) -> Output {
    let has_ended = comes_within(seconds, || child.try_wait().unwrap().is_some());
    child.kill().unwrap();
    let output = finish(child);
    assert!(has_ended, "still running: {}", String::from_utf8_lossy(&output.stderr));
    output
}

pub fn signal(child: &Child, name: &str) {
    let command = format!("kill -{name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
}

/// Gives `text` to a process, and leaves its standard input open.
pub fn send(child: &mut Child, text: &str) {
    child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
}

/// The next line of a process's standard output, as JSON.
pub fn next_line(child: &mut Child) -> Value {
    serde_json::from_str(&read_line(child.stdout.as_mut().unwrap())).unwrap()
}

/// The next line of its standard error.
#[cfg(feature = "kafka")]
pub fn next_warning(child: &mut Child) -> String {
    read_line(child.stderr.as_mut().unwrap())
}

fn read_line(output: &mut impl Read) -> String {
    let (mut line, mut byte) = (Vec::new(), [0]);
    while byte != *b"\n" {
        output.read_exact(&mut byte).unwrap();
        line.extend(byte);
    }
    String::from_utf8(line).unwrap()
}

#[track_caller]
pub fn success(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
pub fn failure(status: i32, output: Output) -> String {
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{message}");
    assert!(output.stdout.is_empty() && !message.contains("internal error"), "{message}");
    assert!(status == 2 || message.lines().count() == 1, "{message}");
    message
}

#[track_caller]
pub fn assert_mentions(message: &str, expected: &[&str]) {
    assert!(expected.iter().all(|part| message.contains(part)), "{message:?} lacks {expected:?}");
}

/// Edges written as `1-2 2-3`, as the lines of a file.
pub fn lines(edges: &str) -> String {
    edges.split_whitespace().map(|edge| edge.replace('-', " ") + "\n").collect()
}

/// A table written as `1:1 2:1`, as the TSV under `header`.
pub fn table(header: &str, rows: &str) -> String {
    let rows = std::iter::once(header).chain(rows.split_whitespace());
    rows.map(|row| row.replace(':', "\t") + "\n").collect()
}

/// Placements on which every job must give its answer: `rbsep` moves edges, and `fennel` copies them.
pub const PLACEMENTS: [&str; 5] = [
    "-k 1 -p hash",
    "-k 3 -p rbsep -w 2",
    "-k 4 -p fennel -w 3",
    "-k 70 -p lookahead -w 2",
    "-k 5 -p 2ps-hdrf",
];

/// The two columns of a table, below its header.
pub fn pairs<K: FromStr + Ord, V: FromStr>(table: &str) -> BTreeMap<K, V> {
    let parse = |row: &str| {
        let (key, value) = row.split_once(['\t', ' '])?;
        key.parse().ok().zip(value.parse().ok())
    };
    let rows =
        table.strip_prefix("vertex\t").map_or(table, |rest| rest.split_once('\n').unwrap().1);
    rows.lines().map(|row| parse(row).unwrap_or_else(|| panic!("{row:?}"))).collect()
}

/// Each line of `text`, as JSON.
pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
