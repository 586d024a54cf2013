//! What a build says when it is asked for something that it was built without.

/// The cause of an error, for a file or a topic that needs the Cargo feature called `feature`.
pub(crate) fn missing(feature: &str) -> String {
    format!(
        "this streamcut was built without its {feature} feature; build it with --features {feature}"
    )
}
