//! Text cut into numbered lines, which end in LF, CRLF or a bare CR.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use memchr::{memchr2, memrchr2};

use super::bytes::Bytes;
use super::live::Live;
use crate::read::topic::MessageId;
use crate::{Error, Result};

/// The longest line of a format that has one edge a line.
pub(in crate::read) const MAX_LINE_BYTES: usize = 1 << 20;

/// The longest line of a format that has all of a hub's neighbours on one.
pub(in crate::read) const MAX_LIST_BYTES: usize = 1 << 28;

/// Rows that a sample waits for: enough to tell a format, and a header from an edge.
pub(in crate::read) const SAMPLE_ROWS: usize = 24;

/// A source that is not live adds its lines up to here, for the rules that want more evidence.
const SAMPLE_BYTES: usize = 1 << 16;

/// Small enough that the text is still in cache when it is parsed.
const READ_BYTES: usize = 1 << 17;

/// Splits off the first line of `text`: its content, and its length with its ending.
#[inline]
pub(in crate::read) fn first_line(text: &[u8]) -> (&[u8], usize) {
    let end = memchr2(b'\n', b'\r', text).unwrap_or(text.len());
    let ending = if text[end..].starts_with(b"\r\n") { 2 } else { 1 };
    (&text[..end], (end + ending).min(text.len()))
}

/// The lines of `text`.
pub(in crate::read) fn split(mut text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        let (line, length) = first_line(text);
        text = &text[length..];
        (length > 0).then_some(line)
    })
}

/// A buffer over text that hands out whole lines only.
pub(in crate::read) struct Lines {
    source: Bytes,
    name: String,
    buffer: Vec<u8>,
    /// `start..whole` is unread whole lines; `whole..end` is the beginning of one more.
    start: usize,
    whole: usize,
    end: usize,
    /// The bytes read from the source.
    position: usize,
    number: u64,
    exhausted: bool,
    unterminated: bool,
    /// The longest line to accept.
    pub limit: usize,
    /// The source, if it is live.
    pub live: Option<Live>,
    /// Whether the text was in another encoding, so that its offsets are not the file's.
    pub is_decoded: bool,
    /// If the text is a share of a file, that file and where the share starts.
    pub origin: Option<(PathBuf, u64)>,
    messages: Option<Messages>,
}

/// The messages of a topic that the text is from.
enum Messages {
    One(MessageId),
    /// For each line, its message and the number of lines before it there.
    Sample(Vec<(MessageId, u64)>),
}

impl Lines {
    pub fn new(source: Bytes, name: &str) -> Self {
        Self {
            source,
            name: name.into(),
            buffer: Vec::new(),
            start: 0,
            whole: 0,
            end: 0,
            position: 0,
            number: 0,
            exhausted: false,
            unterminated: false,
            limit: MAX_LINE_BYTES,
            live: None,
            is_decoded: false,
            origin: None,
            messages: None,
        }
    }

    /// The first lines of the topic called `name`. Each has its message, and the number of lines before it there.
    pub fn of_sample(text: &[u8], name: &str, origins: Vec<(MessageId, u64)>) -> Self {
        let mut lines = Self::new(Box::new(io::empty()), name);
        lines.load(text, MessageId::default());
        Self { messages: Some(Messages::Sample(origins)), ..lines }
    }

    /// Makes `text`, which is that of the message `id`, all that there is to read.
    pub fn load(&mut self, text: &[u8], id: MessageId) {
        self.buffer.clear();
        self.buffer.extend_from_slice(text);
        if !text.is_empty() && !text.ends_with(b"\n") {
            self.buffer.push(b'\n');
        }
        (self.start, self.whole, self.end) = (0, self.buffer.len(), self.buffer.len());
        self.number = 0;
        self.exhausted = true;
        self.messages = Some(Messages::One(id));
    }

    /// Notes that the text is the share of `path` that starts at `offset`.
    pub fn start_at(&mut self, path: &Path, offset: u64) {
        self.origin = Some((path.into(), offset));
        self.position = offset as usize;
    }

    /// Notes that the file has so many `bytes` before the text, such as a byte order mark.
    pub fn count_skipped(&mut self, bytes: u64) {
        self.position += bytes as usize;
    }

    /// The number of the last line consumed, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// An error in the last line consumed.
    pub fn error(&self, cause: impl Display) -> Error {
        self.error_at(self.number, cause)
    }

    pub fn error_at(&self, line: u64, cause: impl Display) -> Error {
        Error::failed(format!("{}: {}: {cause}", self.name, self.place_of(line)))
    }

    /// Where `line` is, for a message to the user.
    pub fn place_of(&self, line: u64) -> String {
        let in_message = match &self.messages {
            Some(Messages::One(id)) => Some((*id, line.saturating_sub(1))),
            Some(Messages::Sample(origins)) => {
                origins.get(line.saturating_sub(1) as usize).copied()
            }
            None => None,
        };
        match in_message {
            Some((id, before)) => format!("{id}, line {}", before + 1),
            None => format!("line {}", self.line_in_file(line)),
        }
    }

    /// The number in the whole file of a `line` of this text, which may be only a share of it.
    pub fn line_in_file(&self, line: u64) -> u64 {
        let before = match &self.origin {
            Some((path, start)) => lines_before(path, *start),
            None => 0,
        };
        before + line.max(1)
    }

    /// Whether the last line consumed was the file's last and had no ending.
    pub fn ended_abruptly(&self) -> bool {
        self.unterminated && self.start == self.end
    }

    /// The bytes of the source that have been consumed.
    pub fn offset(&self) -> u64 {
        (self.position + usize::from(self.unterminated)).saturating_sub(self.end - self.start)
            as u64
    }

    /// Whether the source is live, and looking for the next row may have to wait for it.
    pub fn may_wait(&self, is_row: impl Fn(&[u8]) -> bool) -> bool {
        self.live.is_some() && !split(&self.buffer[self.start..self.whole]).any(is_row)
    }

    /// The unread whole lines, at least one unless the text is at its end.
    #[inline]
    pub fn chunk(&mut self) -> Result<&[u8]> {
        while self.start == self.whole && !self.exhausted {
            self.fill()?;
        }
        Ok(&self.buffer[self.start..self.whole])
    }

    /// Marks the start of the chunk as read.
    #[inline]
    pub fn consume(&mut self, bytes: usize, lines: u64) {
        self.start += bytes;
        self.number += lines;
    }

    /// The next line, without its ending.
    #[inline]
    pub fn next(&mut self) -> Result<Option<&[u8]>> {
        let (line, length) = first_line(self.chunk()?);
        let content = line.len();
        let line = self.start..self.start + content;
        self.consume(length, u64::from(length > 0));
        Ok((length > 0).then(|| &self.buffer[line]))
    }

    /// The next line for which `is_row` holds. If a live source may have to be waited for, it
    /// first calls `before_waiting`.
    pub fn next_row(
        &mut self,
        is_row: impl Fn(&[u8]) -> bool,
        before_waiting: impl FnOnce() -> Result<()>,
    ) -> Result<Option<&[u8]>> {
        if self.may_wait(&is_row) {
            before_waiting()?;
        }
        loop {
            let (line, length) = first_line(self.chunk()?);
            if length == 0 || is_row(line) {
                return self.next();
            }
            self.consume(length, 1);
        }
    }

    /// Passes over the next line for which `is_row` holds, and any before it.
    pub fn skip_row(&mut self, is_row: impl Fn(&[u8]) -> bool) -> Result<()> {
        self.next_row(is_row, || Ok(())).map(drop)
    }

    /// The coming lines, unconsumed, up to the `wanted`th that `counts`.
    ///
    /// The result does not depend on how a pipe happens to cut the text. Only a live source
    /// that has gone quiet gives fewer.
    pub fn preview(&mut self, wanted: usize, counts: impl Fn(&[u8]) -> bool) -> Result<&[u8]> {
        let (mut length, mut found) = (0, 0);
        while found < wanted && length < MAX_LINE_BYTES {
            if self.start + length < self.whole {
                let (line, bytes) = first_line(&self.buffer[self.start + length..self.whole]);
                found += usize::from(counts(line));
                length += bytes;
            } else if self.exhausted
                || (found > 0 && self.live.as_ref().is_some_and(|live| !live.is_ready()))
            {
                break;
            } else {
                self.fill()?;
            }
        }
        Ok(&self.buffer[self.start..][..length])
    }

    /// The start of the text, unconsumed, and whether that is all of it. Only lines for which
    /// `is_row` holds count towards the least that it has.
    pub fn sample(&mut self, is_row: impl Fn(&[u8]) -> bool) -> Result<(&[u8], bool)> {
        let mut length = self.preview(SAMPLE_ROWS, is_row)?.len();
        if self.live.is_none() {
            self.first_bytes(SAMPLE_BYTES + 1)?;
            while self.start + length < self.whole {
                let (_, bytes) = first_line(&self.buffer[self.start + length..self.whole]);
                if length + bytes > SAMPLE_BYTES {
                    break;
                }
                length += bytes;
            }
        }
        let is_whole = self.exhausted && self.start + length == self.end && self.messages.is_none();
        Ok((&self.buffer[self.start..][..length], is_whole))
    }

    /// At least the next `wanted` bytes, unconsumed and whether or not they are whole lines.
    ///
    /// There are fewer only at the end of the text, or if it is live and a line is there.
    pub fn first_bytes(&mut self, wanted: usize) -> Result<&[u8]> {
        while self.end - self.start < wanted && !self.exhausted {
            if self.live.is_some() && self.start < self.whole {
                break;
            }
            self.fill()?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// The unread text, for a parser that does not go by lines.
    pub fn into_bytes(self) -> Bytes {
        let buffered = self.buffer[self.start..self.end].to_vec();
        if self.exhausted {
            return Box::new(io::Cursor::new(buffered));
        }
        Box::new(io::Cursor::new(buffered).chain(self.source))
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    fn fill(&mut self) -> Result<()> {
        self.make_room();
        let count = match self.source.read(&mut self.buffer[self.end..][..READ_BYTES]) {
            Ok(count) => count,
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => return Ok(()),
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                return Err(self.error_ahead(format!("the file is cut short ({cause})")));
            }
            Err(cause) => return Err(self.error_ahead(cause)),
        };
        let searched = self.end.saturating_sub(1).max(self.whole);
        self.end += count;
        self.position = self.position.wrapping_add(count);
        if count == 0 {
            self.exhausted = true;
            if self.live.as_ref().is_some_and(Live::is_stopped) {
                self.end = self.whole;
            }
            if self.whole < self.end {
                self.unterminated = self.buffer[self.end - 1] != b'\r';
                self.buffer[self.end] = b'\n';
                self.end += 1;
            }
        }
        // A final CR may be half of a CRLF, so its line waits for one more byte.
        let searched = searched.min(self.end);
        let fresh = &self.buffer[searched..self.end];
        let fresh = fresh.strip_suffix(b"\r").unwrap_or(fresh);
        if searched + first_line(fresh).0.len() - self.whole > self.limit {
            return Err(self.error_ahead(format!("the line is longer than {} bytes", self.limit)));
        }
        if let Some(last) = memrchr2(b'\n', b'\r', fresh) {
            self.whole = searched + last + 1;
        }
        Ok(())
    }

    /// Moves the unread text back, so that the next read lands half a page off its place in the file.
    ///
    /// On AMD processors the kernel's copy is six times slower when the two differ by a few bytes.
    fn make_room(&mut self) {
        const PAGE: usize = 4096;
        let unread = self.end - self.start;
        self.buffer.resize(self.buffer.len().max(unread + PAGE + READ_BYTES), 0);
        let natural_end = self.buffer.as_ptr().addr() + unread;
        let start = (self.position % PAGE + PAGE / 2).wrapping_sub(natural_end) % PAGE;
        if start != self.start {
            self.buffer.copy_within(self.start..self.end, start);
            self.whole = start + self.whole - self.start;
            self.end = start + unread;
            self.start = start;
        }
    }

    /// An error in the line that is being read from the source.
    fn error_ahead(&self, cause: impl Display) -> Error {
        let unread = split(&self.buffer[self.start..self.whole]).count() as u64;
        self.error_at(self.number + unread + 1, cause)
    }
}

/// The lines of `path` before `offset`. It is read only for an error's line number.
fn lines_before(path: &Path, offset: u64) -> u64 {
    File::open(path).map_or(0, |file| BufReader::new(file.take(offset)).split(b'\n').count() as u64)
}
