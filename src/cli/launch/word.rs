//! The words of a command that `launch` starts, here or through a shell on another host.

/// One argument. In a path, a leading `~` is the home folder on the host where the command runs.
#[derive(Clone)]
pub struct Word {
    /// What comes before the home folder, or the whole word if it does not name that folder.
    start: String,
    /// What follows the home folder: nothing, or a path that starts with `/`.
    after_home: Option<String>,
}

impl Word {
    /// A word that is passed on as it is.
    pub fn text(text: impl Into<String>) -> Self {
        Self { start: text.into(), after_home: None }
    }

    /// A path.
    pub fn path(path: &str) -> Self {
        Self::prefixed_path("", path)
    }

    /// A path after a `prefix` such as `--output=`.
    pub fn prefixed_path(prefix: &str, path: &str) -> Self {
        match path.strip_prefix('~') {
            Some(rest) if rest.is_empty() || rest.starts_with('/') => {
                Self { start: prefix.into(), after_home: Some(rest.into()) }
            }
            _ => Self::text(format!("{prefix}{path}")),
        }
    }

    /// The word for a command on this machine.
    pub fn local(&self) -> String {
        let Some(rest) = &self.after_home else { return self.start.clone() };
        let home = std::env::home_dir().unwrap_or_else(|| "~".into());
        format!("{}{}{rest}", self.start, home.display())
    }

    /// The word for a POSIX shell on another host, which knows the home folder there.
    pub fn remote(&self) -> String {
        let Some(rest) = &self.after_home else { return quoted(&self.start) };
        let [start, rest] = [&self.start, rest]
            .map(|text| if text.is_empty() { String::new() } else { quoted(text) });
        format!("{start}\"$HOME\"{rest}")
    }
}

/// `word` as a POSIX shell must be given it, to read it back as it is.
pub fn quoted(word: &str) -> String {
    // In a flag, `=` is no assignment, and leaving it bare keeps the command readable.
    match word.split_once('=') {
        Some((flag, value)) if flag.starts_with("--") => {
            format!("{}={}", shell_words::quote(flag), shell_words::quote(value))
        }
        _ => shell_words::quote(word).into_owned(),
    }
}

/// A shell's line for `command`, in `folder` if there is one. Both are already quoted.
pub fn in_folder(folder: Option<String>, command: &str) -> String {
    match folder {
        Some(folder) => format!("cd -- {folder} && {command}"),
        None => command.into(),
    }
}
