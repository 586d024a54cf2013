//! Reads a flag's value that is one of a few words.

/// The choice that `text` names.
pub(crate) fn choice<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    if let Some(&(_, value)) = choices.iter().find(|(name, _)| *name == text) {
        return Ok(value);
    }
    let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
    let (last, others) = names.split_last().expect("there is something to choose from");
    Err(format!("expected {} or {last}", others.join(", ")))
}
