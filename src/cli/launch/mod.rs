//! Starts every process of a job, and sees that they end together.
//!
//! Each process gets the secret as the first line of its standard input, which then stays open as
//! a lifeline: a further line asks a live job to stop, and its closing ends the process. That
//! reaches across ssh, where signals do not.

pub mod config;
mod word;

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use config::LaunchPlan;
use signal_hook::consts::{SIGINT, SIGTERM};
use streamcut_graph::{Error, Result};
use streamcut_operators::cluster::{Secret, is_loopback};
use word::{Word, in_folder, quoted};

use super::warnings;

const POLL: Duration = Duration::from_millis(20);
/// After a failure, how long the others have to say what they saw; as long again, and they are killed.
const GRACE: Duration = Duration::from_secs(2);

/// One process to start.
pub struct Start {
    pub name: String,
    pub words: Vec<String>,
    pub folder: Option<String>,
}

impl LaunchPlan {
    /// The processes to start. On this host they run `program`, or else this executable.
    pub fn starts(&self, program: Option<PathBuf>) -> Result<Vec<Start>> {
        let own = program.map_or_else(std::env::current_exe, Ok);
        let own = own.map_err(|cause| Error::io("finding this program", &cause))?;
        let own = Word::text(own.to_string_lossy());
        if self.hosts.is_empty() {
            let words = self.words(own, 0).iter().map(Word::local).collect();
            return Ok(vec![Start { name: "localhost".into(), words, folder: None }]);
        }
        let mut starts = Vec::new();
        for (process, host) in self.hosts.iter().enumerate() {
            let name = host.address.clone();
            let folder = host.folder.as_deref().map(Word::path);
            if host.local.unwrap_or(host.login.is_none() && is_loopback(&name)) {
                let program = host.program.as_deref().map_or(own.clone(), Word::path);
                let words = self.words(program, process).iter().map(Word::local).collect();
                starts.push(Start { name, words, folder: folder.as_ref().map(Word::local) });
                continue;
            }
            let program =
                host.program.as_deref().or(self.program.as_deref()).unwrap_or("streamcut");
            let command: Vec<_> =
                self.words(Word::path(program), process).iter().map(Word::remote).collect();
            let line = in_folder(
                folder.as_ref().map(Word::remote),
                &format!("exec {}", command.join(" ")),
            );
            let machine =
                name.rsplit_once(':').map_or("", |(machine, _)| machine).trim_matches(['[', ']']);
            let login = host.login.clone().unwrap_or(machine.into());
            let ssh = self.ssh.iter().map(|word| Word::path(word).local());
            starts.push(Start {
                words: ssh.chain(["--".into(), login, line]).collect(),
                name,
                folder: None,
            });
        }
        Ok(starts)
    }

    /// The command line of one `process`.
    fn words(&self, program: Word, process: usize) -> Vec<Word> {
        let addresses: Vec<_> = self.hosts.iter().map(|host| host.address.as_str()).collect();
        let launched = Word::text(format!("--launched={process}/{}", addresses.join(",")));
        let (command, rest) = (self.arguments[0].clone(), &self.arguments[1..]);
        [&[program, command, launched], rest].concat()
    }
}

impl Start {
    /// What to type into a shell to start it by hand.
    pub fn command_line(&self) -> String {
        let words: Vec<_> = self.words.iter().map(|word| quoted(word)).collect();
        in_folder(self.folder.as_deref().map(quoted), &words.join(" "))
    }

    fn spawn(&self, secret: &str) -> std::io::Result<(Child, std::thread::JoinHandle<()>)> {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).stdin(Stdio::piped()).stderr(Stdio::piped());
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }
        // Ctrl-C then reaches only us, and does not cut ssh off before a live job has drained.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;
        // One that has died already is noticed by its status.
        if let Some(lifeline) = &mut child.stdin {
            // A process that has failed at once is reported when it is waited for.
            let _ = writeln!(lifeline, "{secret}");
        }
        let (name, errors) = (self.name.clone(), child.stderr.take());
        let relay = std::thread::spawn(move || {
            for line in errors
                .into_iter()
                .flat_map(|errors| BufReader::new(errors).split(b'\n'))
                .map_while(Result::ok)
            {
                let line = String::from_utf8_lossy(&line);
                // Scripts know a warning by how its line starts.
                let _ = match line.strip_prefix(warnings::PREFIX) {
                    Some(rest) => {
                        writeln!(std::io::stderr(), "{}[{name}] {rest}", warnings::PREFIX)
                    }
                    None => writeln!(std::io::stderr(), "[{name}] {line}"),
                };
            }
        });
        Ok((child, relay))
    }
}

/// Runs the processes to their end.
pub fn supervise(starts: &[Start]) -> Result<()> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&interrupted))
            .map_err(|cause| Error::io("signals", &cause))?;
    }
    let secret = Secret::generate()?;
    let spawn = |start: &Start| {
        start.spawn(&secret).map_err(|cause| {
            Error::io(format!("{}: starting {}", start.name, start.words[0]), &cause)
        })
    };
    let (mut children, relays): (Vec<_>, Vec<_>) =
        starts.iter().map(spawn).collect::<Result<_>>()?;

    let (mut failure, mut was_asked) = (None::<(Instant, Error)>, false);
    loop {
        let statuses: Vec<_> =
            children.iter_mut().map(|child| child.try_wait().ok().flatten()).collect();
        let failed = starts
            .iter()
            .zip(&statuses)
            .find_map(|(start, status)| Some((start, status.filter(|s| !s.success())?)));
        failure = failure.or(failed.map(|(start, status)| {
            (Instant::now(), Error::failed(format!("{} failed ({status})", start.name)))
        }));
        if statuses.iter().all(Option::is_some) {
            break;
        }
        if interrupted.swap(false, Ordering::Relaxed) {
            for lifeline in children.iter_mut().flat_map(|child| &mut child.stdin) {
                let _ = writeln!(lifeline, "stop");
            }
            failure = failure.or(was_asked.then(|| (Instant::now(), Error::failed("interrupted"))));
            was_asked = true;
        }
        match failure.as_ref().map(|(since, _)| since.elapsed()) {
            Some(waited) if waited > 2 * GRACE => {
                for child in &mut children {
                    // One that has ended already cannot be killed.
                    let _ = child.kill();
                }
            }
            Some(waited) if waited > GRACE => {
                for child in &mut children {
                    child.stdin = None;
                }
            }
            _ => {}
        }
        std::thread::sleep(POLL);
    }
    let ended = Instant::now();
    while !relays.iter().all(|relay| relay.is_finished()) && ended.elapsed() < GRACE {
        std::thread::sleep(POLL);
    }
    match failure {
        Some((_, error)) => Err(error),
        None => Ok(()),
    }
}

/// In a launched process: reads the secret, and watches the lifeline. With no `stop`, a request ends it.
pub fn attach(stop: Option<Arc<AtomicBool>>) -> Result<Secret> {
    let mut lines = std::io::stdin().lines();
    let secret = Secret::new(&lines.next().and_then(Result::ok).unwrap_or_default())?;
    std::thread::spawn(move || {
        while let (Some(Ok(_)), Some(stop)) = (std::io::stdin().lines().next(), &stop) {
            stop.store(true, Ordering::Relaxed);
        }
        let _ = writeln!(std::io::stderr(), "error: stopped by the launcher");
        std::process::exit(1);
    });
    Ok(secret)
}
