//! The file of `--kafka-config`. No message repeats a secret from it.

use std::path::Path;

use rdkafka::ClientConfig;
use rdkafka::error::KafkaError;
use rdkafka::types::RDKafkaConfRes;
use streamcut_graph::read::small_text;
use streamcut_graph::{Error, Result, on_one_line};

/// A property with one of these in its name is a secret.
const SECRET_WORDS: [&str; 7] =
    ["password", "passphrase", "secret", "key.pem", "jaas", "oauthbearer.config", "user.info"];

/// What the user has set. It has no `Debug`, so that it cannot end up in a message.
#[derive(Clone, Default)]
pub(crate) struct Properties(Vec<(String, String)>);

fn is_secret(key: &str) -> bool {
    SECRET_WORDS.iter().any(|word| key.contains(word))
}

impl Properties {
    /// Those in the file at `path`, if there is one.
    pub fn read(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else { return Ok(Self::default()) };
        Self::parse(&small_text(path)?)
            .map_err(|cause| Error::usage(format!("{}: {cause}", path.display())))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let mut properties = Self::default();
        for (number, line) in (1..).zip(text.lines().map(str::trim)) {
            if line.is_empty() || line.starts_with(['#', '!']) {
                continue;
            }
            let (key, value) =
                line.split_once('=').ok_or(format!("line {number}: expected key=value"))?;
            let (key, value) = (key.trim(), value.trim());
            check(key, value).map_err(|cause| format!("line {number}: {cause}"))?;
            properties.0.push((key.into(), value.into()));
        }
        Ok(properties)
    }

    /// The last value of `key`.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().rev().find(|(other, _)| other == key).map(|(_, value)| &value[..])
    }

    /// A client's settings: the `defaults`, over them the user's, and over those the `fixed` ones.
    pub fn config(
        &self,
        brokers: &str,
        defaults: &[(&str, &str)],
        fixed: &[(&str, &str)],
    ) -> ClientConfig {
        let own = self.0.iter().map(|(key, value)| (&key[..], &value[..]));
        let mut config = ClientConfig::new();
        config.set("client.id", "streamcut").set("enable.metrics.push", "false");
        for (key, value) in defaults.iter().copied().chain(own).chain(fixed.iter().copied()) {
            config.set(usual_name(key), value);
        }
        config.set("bootstrap.servers", brokers);
        config
    }

    /// `text` on one line, with every secret left out.
    pub fn censor(&self, text: &str) -> String {
        let mut text = text.to_owned();
        for (_, value) in self.0.iter().filter(|(key, value)| is_secret(key) && !value.is_empty()) {
            text = text.replace(value, "[secret]");
        }
        on_one_line(&text)
    }
}

/// Some properties have two names. If both were set, it would be left to chance which one counts.
fn usual_name(key: &str) -> &str {
    match key {
        "metadata.broker.list" => "bootstrap.servers",
        "compression.codec" => "compression.type",
        "delivery.timeout.ms" => "message.timeout.ms",
        "fetch.message.max.bytes" => "max.partition.fetch.bytes",
        "request.required.acks" => "acks",
        _ => key,
    }
}

/// Says what librdkafka has against a property.
fn check(key: &str, value: &str) -> Result<(), String> {
    let Err(error) = ClientConfig::new().set(key, value).create_native_config() else {
        return Ok(());
    };
    // What does not look like a property's name may be a further line of a key or a password.
    let is_name =
        key.contains('.') && key.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'.' | b'_'));
    Err(match error {
        _ if key == "sasl.jaas.config" => {
            "sasl.jaas.config is for Java's client; set sasl.username and sasl.password".into()
        }
        KafkaError::ClientConfig(RDKafkaConfRes::RD_KAFKA_CONF_UNKNOWN, ..) if is_name => {
            format!("librdkafka has no property {key}")
        }
        KafkaError::ClientConfig(RDKafkaConfRes::RD_KAFKA_CONF_UNKNOWN, ..) => {
            "librdkafka has no such property".into()
        }
        KafkaError::ClientConfig(_, cause, ..) if !is_secret(key) => on_one_line(&cause),
        _ => "librdkafka does not take this value".into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_may_have_any_sign_and_the_users_go_between_the_defaults_and_the_fixed() {
        let text = "# a comment\n\n sasl.password = a=b#c \ncompression.codec=lz4\nenable.auto.commit=true\n";
        let properties = Properties::parse(text).unwrap();
        let config = properties.config(
            "h:1",
            &[("compression.type", "gzip")],
            &[("enable.auto.commit", "false")],
        );
        let keys = ["sasl.password", "compression.type", "enable.auto.commit"];
        assert_eq!(keys.map(|key| config.get(key).unwrap()), ["a=b#c", "lz4", "false"]);
        assert_eq!(properties.censor("not a=b#c\n"), "not [secret]\\n");
    }

    #[test]
    fn a_wrong_line_is_named_and_not_repeated() {
        for (line, expected) in [
            ("sasl.password hush", "expected key=value"),
            ("sasl.pasword=hush", "no property sasl.pasword"),
            ("sasl.password: hush=", "no such property"),
            ("QUJDhush==", "no such property"),
            ("sasl.password=hush\0", "does not take"),
            ("sasl.jaas.config=required password=\"hush\";", "sasl.username"),
            ("security.protocol=tls", "Invalid value \"tls\""),
        ] {
            let message = Properties::parse(&format!("\n{line}")).err().unwrap();
            assert!(message.starts_with("line 2: ") && message.contains(expected), "{message}");
            assert!(!message.contains("hush"), "{message}");
        }
    }
}
