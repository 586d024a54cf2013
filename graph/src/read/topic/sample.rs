//! Finds from a topic's first messages how all of them are laid out.

use std::borrow::Cow;

use encoding_rs::Encoding;

use super::client::{Message, MessageId};
use crate::read::formats::{self, MessageParser};
use crate::read::text::fields::Comments;
use crate::read::text::lines::{self, Lines, SAMPLE_ROWS};
use crate::read::{Format, ReadOptions, detect};
use crate::{Error, Result};

/// The sample is in every checkpoint, so it takes no more lines once it has this size.
const SAMPLE_BYTES: usize = 1 << 14;

/// A message that has been taken from the topic, and not yet read.
pub(super) struct HeldMessage {
    id: MessageId,
    timestamp: Option<i64>,
    bytes: Vec<u8>,
}

impl HeldMessage {
    pub fn new(message: Message) -> Self {
        Self { id: message.id, timestamp: message.timestamp, bytes: message.bytes.into() }
    }

    pub fn message(&self) -> Message<'_> {
        Message { id: self.id, timestamp: self.timestamp, bytes: &self.bytes }
    }
}

/// The text of a message in UTF-8, unless it is not valid in the `encoding` that the user has named.
pub(super) fn text_of<'a>(
    bytes: &'a [u8],
    encoding: Option<&'static Encoding>,
) -> Option<Cow<'a, [u8]>> {
    let Some(encoding) = encoding else {
        return Some(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).into());
    };
    let (text, _, has_errors) = encoding.decode(bytes);
    (!has_errors).then(|| text.into_owned().into_bytes().into())
}

pub(super) fn looks_like_json(text: &[u8]) -> bool {
    matches!(text.trim_ascii_start(), [b'{' | b'[', ..])
}

struct Line {
    text: Vec<u8>,
    /// Its message, and the number of lines before it there. A checkpoint does not keep this.
    origin: Option<(MessageId, u64)>,
}

/// The first lines of a topic.
#[derive(Default)]
pub(super) struct Sample {
    lines: Vec<Line>,
    bytes: usize,
    rows: usize,
}

/// A parser, and the lines that it was made from. The same lines give the same parser again.
pub(super) struct Detected {
    pub parser: Box<dyn MessageParser>,
    pub format: Format,
    pub text: Vec<u8>,
}

impl Sample {
    /// Adds the `text` of a message, or of a checkpoint if it has no `id`.
    pub fn add(&mut self, text: &[u8], id: Option<MessageId>, options: &ReadOptions) {
        let comments = Comments::new(options.comments.as_deref());
        for (before, line) in (0..).zip(lines::split(text)) {
            let is_row = comments.is_row(line);
            if self.bytes < SAMPLE_BYTES || (is_row && self.rows < SAMPLE_ROWS) {
                self.lines.push(Line { text: line.into(), origin: id.map(|id| (id, before)) });
                self.bytes += line.len() + 1;
                self.rows += usize::from(is_row);
            }
        }
    }

    pub fn has_rows(&self) -> bool {
        self.rows > 0
    }

    pub fn is_full(&self) -> bool {
        self.rows >= SAMPLE_ROWS
    }

    /// The parser for the topic called `name`. If bad lines are passed over, the first ones may be such.
    pub fn detect(&self, name: &str, options: &ReadOptions) -> Result<Detected> {
        let detected = self.detect_from(0, name, options);
        if detected.is_err() && options.skip_bad_lines {
            let mut later = 1..self.lines.len().min(SAMPLE_ROWS);
            if let Some(found) = later.find_map(|first| self.detect_from(first, name, options).ok())
            {
                return Ok(found);
            }
        }
        detected
    }

    fn detect_from(&self, first: usize, name: &str, options: &ReadOptions) -> Result<Detected> {
        let comments = Comments::new(options.comments.as_deref());
        let mut lines = Vec::from_iter(&self.lines[first..]);
        let rows = lines.iter().filter(|line| comments.is_row(&line.text)).count();
        if rows == 0 {
            return Err(Error::failed(format!("{name}: no message has a record")));
        }
        let json_rows = lines.iter().filter(|line| looks_like_json(&line.text)).count();
        let is_json = 2 * json_rows >= rows || looks_like_json(&lines[0].text);
        let likely = if is_json { Format::JsonLines } else { Format::Edges };
        let format = options.format.unwrap_or(likely);
        // A header that was sent first need not be read first, if the topic has several partitions.
        let is_header = |line: &&Line| {
            let starts_message = line.origin.is_some_and(|(_, before)| before == 0);
            starts_message
                && comments.is_row(&line.text)
                && detect::is_header_line(&line.text, format, options)
        };
        if format != Format::JsonLines
            && let Some(position) = lines.iter().position(is_header)
        {
            lines[..=position].rotate_right(1);
        }
        let mut text = Vec::new();
        for line in &lines {
            text.extend_from_slice(&line.text);
            text.push(b'\n');
        }
        let origins = Vec::from_iter(lines.iter().filter_map(|line| line.origin));
        let open = || Lines::of_sample(&text, name, origins.clone());
        let parser = formats::open_messages(format, &open, options)?;
        Ok(Detected { parser, format, text })
    }
}
