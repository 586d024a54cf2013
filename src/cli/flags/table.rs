//! Makes flags from the engine's tables of settings, and reads them back.

use std::marker::PhantomData;
use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use streamcut_engine::settings::{Dash, Kind, Setting};
use streamcut_engine::{Config, Settings};
use streamcut_graph::Result;
use streamcut_graph::read::{Format, Origin};

use crate::cli::warnings;

/// The settings that a command has flags for.
pub trait Tables {
    const TABLES: &[&[Setting]];
}

/// A command's inputs, and the flags of its [`Tables`] that the user has given.
pub struct Flags<T> {
    pub settings: Settings,
    tables: PhantomData<T>,
}

impl<T> Flags<T> {
    /// What they describe. Each call starts a new list of warnings, so a command calls it once.
    pub fn config(&self) -> Result<Config> {
        self.settings.config(warnings::printed())
    }
}

fn flag(setting: &'static Setting) -> Arg {
    let help = match setting.name {
        "format" => format!("{}: {}", setting.help, Format::names()),
        _ => setting.help.into(),
    };
    let flag = Arg::new(setting.name)
        .long(setting.name)
        .short(setting.letter)
        .visible_alias(setting.alias)
        .help(help)
        .help_heading(setting.heading)
        .conflicts_with_all(setting.conflicts_with);
    let flag = match setting.requires {
        Some(other) => flag.requires(other),
        None => flag,
    };
    let flag = match setting.kind {
        Kind::Switch(_) => return flag.action(ArgAction::SetTrue),
        Kind::Path(_) => flag.value_parser(value_parser!(PathBuf)),
        // Trying the value here lets clap word the error, with the usage below it.
        Kind::Text(apply) => {
            flag.value_parser(move |text: &str| apply(&mut Config::default(), text))
        }
    };
    flag.value_name(setting.value_name)
        .action(if setting.is_repeatable { ArgAction::Append } else { ArgAction::Set })
        .default_value(setting.default)
        .allow_hyphen_values(setting.dash == Dash::Always)
        .allow_negative_numbers(setting.dash == Dash::InNumbers)
}

impl<T: Tables> clap::Args for Flags<T> {
    fn augment_args(command: Command) -> Command {
        let inputs = Arg::new("inputs")
            .value_name("INPUT")
            .required(true)
            .action(ArgAction::Append)
            .num_args(1..)
            .value_parser(value_parser!(PathBuf))
            .help("A file, a folder of files, - for standard input, tcp://HOST:PORT, or a graph such as gen:rmat");
        command.arg(inputs).args(T::TABLES.iter().copied().flatten().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: Tables> clap::FromArgMatches for Flags<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let values = |name| matches.get_raw(name).into_iter().flatten();
        let mut settings = Settings::default();
        settings.inputs = values("inputs").map(Origin::from).collect();
        for setting in T::TABLES.iter().copied().flatten() {
            if matches.value_source(setting.name) != Some(ValueSource::CommandLine) {
                continue;
            }
            for value in values(setting.name) {
                let invalid = |cause| clap::Error::raw(clap::error::ErrorKind::InvalidValue, cause);
                settings.set(setting.name, value).map_err(invalid)?;
            }
        }
        Ok(Self { settings, tables: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
