//! GML: keys with values, where a value is a number, a string, or a list of such pairs in brackets.
//!
//! The graph is `graph [ directed 0 node [ id 1 label "a" ] edge [ source 1 target 2 ] ]`.

use std::io::BufRead;

use super::attributed::{Attributed, Link, Node};
use super::line_counter::LineCounter;
use super::reader::Reader;
use crate::error::excerpt;
use crate::read::intake::{Intake, Symmetry};
use crate::read::text::lines::{Lines, MAX_LINE_BYTES};
use crate::{Error, Result};

pub(super) struct Gml {
    name: String,
    text: LineCounter,
}

/// A key and its value, which is `None` if a list opens there.
type Pair = (Vec<u8>, Option<Vec<u8>>);

enum Token {
    Open,
    Close,
    /// A key, a number, or a string without its quotes.
    Value(Vec<u8>),
}

impl Gml {
    pub fn new(lines: Lines) -> Self {
        Self { name: lines.name().into(), text: LineCounter::new(lines.into_bytes()) }
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::failed(format!("{}: line {}: {cause}", self.name, self.text.line()))
    }

    /// Consumes the bytes that `belong`, and adds them to `taken`. Gives the byte after them.
    fn take_while(
        &mut self,
        belongs: impl Fn(u8) -> bool,
        mut taken: Option<&mut Vec<u8>>,
    ) -> Result<Option<u8>> {
        loop {
            let buffer = match self.text.fill_buf() {
                Ok(buffer) => buffer,
                Err(cause) => return Err(self.error(cause)),
            };
            let length = buffer.iter().position(|&byte| !belongs(byte)).unwrap_or(buffer.len());
            let (next, is_end) = (buffer.get(length).copied(), buffer.is_empty());
            if let Some(taken) = &mut taken {
                taken.extend_from_slice(&buffer[..length]);
                if taken.len() > MAX_LINE_BYTES {
                    return Err(
                        self.error(format!("a value is longer than {MAX_LINE_BYTES} bytes"))
                    );
                }
            }
            self.text.consume(length);
            if next.is_some() || is_end {
                return Ok(next);
            }
        }
    }

    fn token(&mut self) -> Result<Option<Token>> {
        let mut value = Vec::new();
        loop {
            // Ctrl-Z ends a file from DOS.
            let token =
                match self.take_while(|byte| byte.is_ascii_whitespace() || byte == 0x1a, None)? {
                    None => return Ok(None),
                    Some(b'#') => {
                        self.take_while(|byte| !b"\r\n".contains(&byte), None)?;
                        continue;
                    }
                    Some(b'[') => Token::Open,
                    Some(b']') => Token::Close,
                    Some(b'"') => {
                        self.text.consume(1);
                        if self.take_while(|byte| byte != b'"', Some(&mut value))?.is_none() {
                            return Err(self.error("the file is cut short within a string"));
                        }
                        Token::Value(unescaped(value))
                    }
                    Some(_) => {
                        self.take_while(
                            |byte| !byte.is_ascii_whitespace() && !b"[]\"".contains(&byte),
                            Some(&mut value),
                        )?;
                        return Ok(Some(Token::Value(value)));
                    }
                };
            self.text.consume(1);
            return Ok(Some(token));
        }
    }

    /// The next pair, or none at the end of a list that `is_nested`, or else of the file.
    fn pair(&mut self, is_nested: bool) -> Result<Option<Pair>> {
        let key = match (self.token()?, is_nested) {
            (Some(Token::Close), true) | (None, false) => return Ok(None),
            (Some(Token::Value(key)), _)
                if key
                    .first()
                    .is_some_and(|first| first.is_ascii_alphabetic() || *first == b'_') =>
            {
                key
            }
            (None, true) => return Err(self.error("the file is cut short: a list is not closed")),
            (Some(Token::Value(value)), _) => {
                return Err(self.error(format!("expected a key, found {}", excerpt(&value))));
            }
            (Some(_), _) => return Err(self.error("expected a key, found a bracket")),
        };
        match self.token()? {
            Some(Token::Value(value)) => Ok(Some((key, Some(value)))),
            Some(Token::Open) => Ok(Some((key, None))),
            Some(Token::Close) => Err(self.error(format!("{} has no value", excerpt(&key)))),
            None => {
                Err(self.error(format!("the file is cut short: {} has no value", excerpt(&key))))
            }
        }
    }

    /// The plain values of the list that has just opened. Lists within it are passed over.
    fn values(&mut self) -> Result<Vec<(Vec<u8>, Vec<u8>)>> {
        let (mut values, mut depth) = (Vec::new(), 1u64);
        while depth > 0 {
            match self.pair(true)? {
                Some((key, Some(value))) if depth == 1 => values.push((key, value)),
                Some((_, Some(_))) => {}
                Some((_, None)) => depth += 1,
                None => depth -= 1,
            }
        }
        Ok(values)
    }

    fn id(&self, value: Vec<u8>) -> Result<String> {
        String::from_utf8(value).map_err(|_| {
            self.error("not UTF-8; name the encoding, such as --encoding windows-1252")
        })
    }

    fn node(&mut self) -> Result<Node> {
        let mut node = Node { line: self.text.line(), ..Node::default() };
        for (key, value) in self.values()? {
            match &key[..] {
                b"id" => node.id = Some(self.id(value)?),
                b"label" => node.label = String::from_utf8(value).ok(),
                // igraph's word for it.
                b"name" if node.label.is_none() => node.label = String::from_utf8(value).ok(),
                _ => {}
            }
        }
        Ok(node)
    }

    fn link(&mut self, symmetry: Symmetry) -> Result<Link> {
        let mut link = Link { line: self.text.line(), symmetry, ..Link::default() };
        for (key, value) in self.values()? {
            match &key[..] {
                b"source" => link.ends[0] = Some(self.id(value)?),
                b"target" => link.ends[1] = Some(self.id(value)?),
                // networkx numbers the parallel edges of a multigraph.
                b"key" => {}
                _ => link.attributes.push((
                    String::from_utf8_lossy(&key).into(),
                    String::from_utf8_lossy(&value).into(),
                )),
            }
        }
        Ok(link)
    }

    fn graph(&mut self, intake: &mut Intake) -> Result<()> {
        let (mut graph, mut symmetry, mut has_edges) =
            (Attributed::default(), Symmetry::Undirected, false);
        while let Some((key, value)) = self.pair(true)? {
            match (&key[..], value) {
                (b"directed", Some(value)) if value != b"0" => {
                    if has_edges && intake.options.is_directed {
                        let cause = "this comes after the graph's first edges; move it above them";
                        return Err(self.error(cause));
                    }
                    symmetry = Symmetry::Directed;
                }
                (b"node", None) => graph.node(self.node()?, intake)?,
                (b"edge", None) => {
                    has_edges = true;
                    graph.link(self.link(symmetry)?, intake)?;
                }
                (_, None) => {
                    self.values()?;
                }
                (_, Some(_)) => {}
            }
        }
        graph.finish(intake)
    }
}

/// A string with its entities, such as `&#233;` and `&amp;`, resolved. One that has a bare `&` is left as it is.
fn unescaped(value: Vec<u8>) -> Vec<u8> {
    let resolved = std::str::from_utf8(&value)
        .ok()
        .filter(|text| text.contains('&'))
        .and_then(|text| quick_xml::escape::unescape(text).ok());
    resolved.map(|text| text.as_bytes().to_vec()).unwrap_or(value)
}

impl Reader for Gml {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        intake.layout.format = "GML".into();
        let mut has_graph = false;
        while let Some((key, value)) = self.pair(false)? {
            match value {
                None if key == b"graph" && has_graph => {
                    return Err(self.error("a second graph; a file must hold one"));
                }
                None if key == b"graph" => {
                    has_graph = true;
                    self.graph(intake)?;
                }
                None => {
                    self.values()?;
                }
                Some(_) => {}
            }
        }
        if has_graph { Ok(()) } else { Err(self.error("the file has no GML graph")) }
    }
}
