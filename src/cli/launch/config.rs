//! A job's TOML file. Its keys are the command's own flags, so the two cannot drift apart.

use std::collections::BTreeMap;
use std::path::Path;

use clap::ValueHint;
use serde::Deserialize;
use streamcut_graph::read::small_text;
use streamcut_graph::write::is_same_file;
use streamcut_graph::{Error, Result, config};
use streamcut_operators::cluster::Hosts;
use toml::{Spanned, Value};

use super::word::Word;

/// Keys that say where the job runs, and are not flags.
const OWN_KEYS: [&str; 7] = ["version", "command", "job", "input", "program", "ssh", "host"];
/// Flags that `launch` sets itself.
const RESERVED: [&str; 6] = ["hosts", "process", "launched", "secret-file", "help", "version"];

#[derive(Deserialize)]
struct Layout {
    #[serde(default, rename = "version")]
    _version: config::Version,
    command: Option<String>,
    job: Option<String>,
    input: Value,
    program: Option<String>,
    ssh: Option<Vec<String>>,
    #[serde(default)]
    host: Vec<Host>,
}

/// Where one process runs.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Host {
    pub address: String,
    /// Whether it is this machine; by default, whether the address is on loopback.
    pub local: Option<bool>,
    /// What ssh logs in to; by default the address's host.
    pub login: Option<String>,
    pub program: Option<String>,
    /// The folder that it runs in.
    pub folder: Option<String>,
}

pub struct LaunchPlan {
    /// What every process is given.
    pub arguments: Vec<Word>,
    /// Empty for one process on this machine.
    pub hosts: Vec<Host>,
    pub program: Option<String>,
    pub ssh: Vec<String>,
}

/// The values of a key: one, or an array of them.
fn words(value: &Value) -> Option<Vec<String>> {
    match value {
        Value::String(text) => Some(vec![text.clone()]),
        Value::Integer(number) => Some(vec![number.to_string()]),
        Value::Float(number) => Some(vec![number.to_string()]),
        Value::Array(values) => {
            values.iter().map(words).collect::<Option<Vec<_>>>().map(|all| all.concat())
        }
        _ => None,
    }
}

/// `file` as it is, unless it is to be found only beside the `config` that names it.
fn beside(config: &Path, file: &str) -> String {
    let near = config.with_file_name("").join(file);
    if near.exists() && !Path::new(file).exists() {
        near.display().to_string()
    } else {
        file.into()
    }
}

impl LaunchPlan {
    /// The plan in the file at `path`, with `inputs` in place of its own if there are any.
    ///
    /// The `program` knows the flags, and checks them.
    pub fn read(path: &Path, inputs: Vec<String>, program: clap::Command) -> Result<Self> {
        let (name, text) = (path.display().to_string(), small_text(path)?);
        let refuse = |cause: String| Error::usage(format!("{name}: {cause}"));
        let keys: BTreeMap<Spanned<String>, Value> = config::parse(&name, &text)?;
        let layout: Layout = config::parse(&name, &text)?;
        let command =
            layout.command.unwrap_or(if layout.job.is_some() { "run" } else { "partition" }.into());
        let known = program
            .find_subcommand(&command)
            .filter(|_| ["run", "partition", "compare"].contains(&&command[..]))
            .cloned();
        let known = known.ok_or_else(|| {
            refuse(format!("command {command:?} is not run, partition or compare"))
        })?;

        let mut arguments = vec![Word::text(&command)];
        arguments.extend(
            layout
                .job
                .iter()
                .filter(|_| command != "run")
                .map(|job| Word::text(format!("--job={job}"))),
        );
        for (key, value) in
            keys.iter().filter(|(key, _)| !OWN_KEYS.contains(&key.get_ref().as_str()))
        {
            let flag = key.get_ref().replace('_', "-");
            let at = |cause| {
                refuse(format!(
                    "line {}: {cause} {:?}",
                    1 + text[..key.span().start].matches('\n').count(),
                    key.get_ref()
                ))
            };
            let argument = known.get_arguments().find(|known| known.get_long() == Some(&flag));
            let Some(argument) = argument.filter(|_| !RESERVED.contains(&&flag[..])) else {
                return Err(at("unknown key"));
            };
            if let Value::Boolean(is_set) = value {
                arguments.extend(is_set.then(|| Word::text(format!("--{flag}"))));
                continue;
            }
            if flag == "loaders" && value.as_str() == Some("auto") {
                arguments.push(Word::text(format!("--loaders={}", layout.host.len().max(1))));
                continue;
            }
            let prefix = format!("--{flag}=");
            for word in words(value).ok_or_else(|| at("expected a plain value for"))? {
                if argument.get_value_hint() != ValueHint::AnyPath {
                    arguments.push(Word::text(format!("{prefix}{word}")));
                    continue;
                }
                // The processes check their own files, but they do not know of this one.
                let first_folder = layout.host.first().and_then(|host| host.folder.as_deref());
                let folder = Word::path(first_folder.unwrap_or_default()).local();
                if is_same_file(&Path::new(&folder).join(Word::path(&word).local()), path) {
                    return Err(at("this file itself is named by"));
                }
                let file = if flag == "machines" { beside(path, &word) } else { word };
                arguments.push(Word::prefixed_path(&prefix, &file));
            }
        }
        let inputs = if inputs.is_empty() { words(&layout.input) } else { Some(inputs) };
        let inputs = inputs.filter(|inputs| !inputs.iter().any(|input| input == "-"));
        arguments.push(Word::text("--"));
        arguments.extend(layout.job.filter(|_| command == "run").map(Word::text));
        let inputs = inputs.ok_or_else(|| {
            refuse("input must name files, tcp:// or gen:, and not standard input".into())
        })?;
        arguments.extend(inputs.iter().map(|input| Word::path(input)));

        program
            .try_get_matches_from(
                ["streamcut".into()].into_iter().chain(arguments.iter().map(Word::local)),
            )
            .map_err(|error| {
                let text = error.to_string();
                let cause =
                    text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
                refuse(cause.split_whitespace().collect::<Vec<_>>().join(" "))
            })?;
        let mut addresses = Hosts::default();
        for host in &layout.host {
            addresses.push(&host.address).map_err(refuse)?;
        }
        let ssh = layout
            .ssh
            .filter(|words| !words.is_empty())
            .unwrap_or(["ssh", "-o", "BatchMode=yes"].map(String::from).into());
        Ok(Self { arguments, hosts: layout.host, program: layout.program, ssh })
    }
}
