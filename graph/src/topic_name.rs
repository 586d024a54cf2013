//! `kafka://HOST:PORT/TOPIC`.

use std::fmt;
use std::path::Path;

use crate::{Error, Result, on_one_line};

const SCHEME: &str = "kafka://";

/// A topic, and where to ask for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TopicName {
    /// One or more `HOST:PORT`, with commas between them.
    pub brokers: String,
    /// The topic.
    pub topic: String,
}

impl TopicName {
    /// Whether `name` is meant as a topic, and not as a file.
    pub fn is_meant_by(name: &Path) -> bool {
        name.as_os_str().as_encoded_bytes().starts_with(SCHEME.as_bytes())
    }

    /// The topic that `name` stands for, if it is meant as one.
    pub fn parse(name: &Path) -> Result<Option<Self>> {
        let name = name.to_string_lossy();
        let Some(rest) = name.strip_prefix(SCHEME) else { return Ok(None) };
        // Such a name may hold a password, so the message does not repeat it.
        if rest.contains(['@', '?']) {
            return Err(Error::usage(
                "a kafka:// name takes no login and no parameters, since other users can see a \
                 command line; put them in the file of --kafka-config",
            ));
        }
        let wrong = |cause| Error::usage(format!("{}: {cause}", on_one_line(&name)));
        let has_port = |broker: &str| {
            let (host, port) = broker.rsplit_once(':').unwrap_or_default();
            !host.is_empty() && matches!(port.parse::<u16>(), Ok(1..))
        };
        let (brokers, topic) = rest.split_once('/').unwrap_or((rest, ""));
        if topic.is_empty() || !brokers.split(',').all(has_port) {
            return Err(wrong("expected kafka://HOST:PORT/TOPIC"));
        }
        if !topic.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte)) {
            return Err(wrong("the name of a topic has only letters, digits, '.', '_' and '-'"));
        }
        Ok(Some(Self { brokers: brokers.into(), topic: topic.into() }))
    }

    /// The error of a build that cannot talk to Kafka.
    pub fn unsupported(&self) -> Error {
        let missing = crate::features::missing("kafka");
        Error::failed(format!(
            "{self}: {missing}, or use the release archive or the Python package"
        ))
    }
}

impl fmt::Display for TopicName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{SCHEME}{}/{}", self.brokers, self.topic)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_taken_apart_or_refused_without_its_password() {
        let parse = |name: &str| TopicName::parse(Path::new(name));
        let found = parse("kafka://[::1]:9092,b:1/my.edges").unwrap().unwrap();
        assert_eq!((&found.brokers[..], &found.topic[..]), ("[::1]:9092,b:1", "my.edges"));
        assert_eq!(parse("kafka.txt").unwrap(), None);
        for rest in
            ["", "a:1", "a:1/", "a/t", ":1/t", "a:0/t", "a:1/t/u", "me:hush@a:1/t", "a:1/t?p=hush"]
        {
            let message = parse(&format!("kafka://{rest}")).unwrap_err().to_string();
            assert!(!message.contains("hush"), "{message}");
        }
    }
}
