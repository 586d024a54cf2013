//! GraphML: `<node id>` and `<edge source target>` elements, whose `<data>` refer to declared `<key>`s.
//!
//! The nodes of a nested graph are vertices like any other. No entity that the file defines is resolved.

use foldhash::HashMap;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::attributed::{Attributed, Link, Node};
use super::line_counter::LineCounter;
use super::reader::Reader;
use crate::error::excerpt;
use crate::read::intake::{Intake, Symmetry};
use crate::read::text::bytes;
use crate::read::text::lines::Lines;
use crate::read::{ReadOptions, detect};
use crate::{Error, Result, on_one_line};

/// The key under which igraph keeps the user's ids, while it calls the nodes `n0`, `n1` and so on.
const IGRAPH_NAME_KEY: &str = "v_name";

/// The keys under which TinkerPop and Neo4j keep the type of a node.
const TYPE_KEYS: &[&str] = &["labelV", "labels"];

pub(super) struct GraphMl {
    name: String,
    text: LineCounter,
    /// The encoding that the XML declaration names, if it had to be undone.
    encoding: Option<&'static str>,
}

/// An element that is open.
enum Element {
    Root,
    Key(String),
    /// With what its edges say of their reverses, unless they say otherwise.
    Graph(Symmetry),
    Node(Node),
    Edge(Link),
    /// A `<data>` with its key, or a key's `<default>`; and the text so far.
    Value(String, String),
    Other,
}

/// The document so far.
#[derive(Default)]
struct Document {
    open: Vec<Element>,
    /// The name of each key that edges may have.
    edge_keys: HashMap<String, String>,
    defaults: Vec<(String, String)>,
    graph: Attributed,
    has_root: bool,
    has_graph: bool,
}

impl GraphMl {
    pub fn new(mut lines: Lines, options: &ReadOptions) -> Result<Self> {
        let name = lines.name().to_owned();
        let declared = declared_encoding(lines.first_bytes(256)?)
            .filter(|_| options.encoding.is_none() && !lines.is_decoded);
        let (text, encoding) = bytes::decode(lines.into_bytes(), declared)
            .map_err(|cause| Error::io(&name, &cause))?;
        Ok(Self { name, text: LineCounter::new(text), encoding: declared.map(|_| encoding) })
    }
}

fn declared_encoding(start: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let mut buffer = Vec::new();
    let Ok(Event::Decl(declaration)) =
        quick_xml::Reader::from_reader(start).read_event_into(&mut buffer)
    else {
        return None;
    };
    let encoding =
        encoding_rs::Encoding::for_label_no_replacement(declaration.encoding()?.ok()?.as_bytes())?;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Some(encoding.output_encoding())
}

impl Reader for GraphMl {
    fn read(self: Box<Self>, intake: &mut Intake) -> Result<()> {
        let Self { name, text, encoding } = *self;
        intake.layout.format = "GraphML".into();
        intake.layout.encoding = encoding.or(intake.layout.encoding);
        let mut reader = quick_xml::Reader::from_reader(text);
        reader.config_mut().expand_empty_elements = true;
        let (mut document, mut buffer) = (Document::default(), Vec::new());
        loop {
            buffer.clear();
            let event = reader.read_event_into(&mut buffer);
            let line = reader.get_ref().line();
            let error = |cause: String| {
                Error::failed(format!("{name}: line {line}: {}", on_one_line(&cause)))
            };
            match event.map_err(|cause| error(describe(cause)))? {
                Event::Start(start) => document.start(&start, line).map_err(error)?,
                Event::End(_) => document.end(intake)?,
                Event::Text(text) => document.add_text(&text.xml10_content()),
                Event::CData(text) => document.add_text(&text.xml10_content()),
                Event::GeneralRef(entity) => {
                    let entity = format!("&{};", entity.xml10_content());
                    document.add_text(
                        quick_xml::escape::unescape(&entity).as_deref().unwrap_or(&entity),
                    );
                }
                Event::Eof if !document.open.is_empty() => {
                    return Err(error("the file is cut short: an element is not closed".into()));
                }
                Event::Eof if !document.has_graph => return Err(error(detect::refusal_of_xml(""))),
                Event::Eof => return document.graph.finish(intake),
                _ => {}
            }
        }
    }
}

fn describe(error: quick_xml::Error) -> String {
    match error {
        quick_xml::Error::Encoding(_) => {
            "not UTF-8; name the encoding, such as --encoding windows-1252".into()
        }
        quick_xml::Error::Io(cause) if cause.kind() != std::io::ErrorKind::UnexpectedEof => {
            cause.to_string()
        }
        cause => format!("the XML is cut short or malformed ({cause})"),
    }
}

fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>, String> {
    let found = element.try_get_attribute(name).map_err(|cause| describe(cause.into()))?;
    let Some(attribute) = found else { return Ok(None) };
    Ok(Some(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(describe)?.into_owned()))
}

impl Document {
    fn start(&mut self, start: &BytesStart, line: u64) -> Result<(), String> {
        let element = match (self.open.last(), start.local_name().into_inner()) {
            (None, "graphml") if !std::mem::replace(&mut self.has_root, true) => Element::Root,
            (None, "graphml") => return Err("a second document; a file must hold one graph".into()),
            (None, other) => return Err(detect::refusal_of_xml(other)),
            (Some(Element::Root), "key") => Element::Key(self.declare_key(start)?),
            (Some(Element::Root), "graph") if std::mem::replace(&mut self.has_graph, true) => {
                return Err("a second graph; a file must hold one".into());
            }
            (Some(Element::Root | Element::Node(_) | Element::Edge(_)), "graph") => {
                let is_undirected =
                    attribute(start, "edgedefault")?.is_some_and(|default| default == "undirected");
                Element::Graph(if is_undirected {
                    Symmetry::Undirected
                } else {
                    Symmetry::Directed
                })
            }
            (Some(Element::Graph(_)), "node") => {
                Element::Node(Node { line, id: attribute(start, "id")?, ..Node::default() })
            }
            (Some(&Element::Graph(default)), "edge") => {
                let symmetry = match attribute(start, "directed")?.as_deref() {
                    None => default,
                    Some("true" | "1") => Symmetry::Directed,
                    Some(_) => Symmetry::Undirected,
                };
                let ends = [attribute(start, "source")?, attribute(start, "target")?];
                Element::Edge(Link { line, ends, symmetry, attributes: Vec::new() })
            }
            (Some(Element::Graph(_)), "hyperedge") => {
                return Err(
                    "a hyperedge is not read; write an edge for each pair that you mean".into()
                );
            }
            (
                Some(Element::Root | Element::Node(_) | Element::Edge(_)),
                name @ ("node" | "edge"),
            ) => {
                return Err(format!("the element {} is outside a graph", excerpt(name.as_bytes())));
            }
            (Some(Element::Node(_) | Element::Edge(_)), "data") => {
                Element::Value(attribute(start, "key")?.unwrap_or_default(), String::new())
            }
            (Some(Element::Key(key)), "default") => Element::Value(key.clone(), String::new()),
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    /// Notes a `<key>`, and gives its id.
    fn declare_key(&mut self, start: &BytesStart) -> Result<String, String> {
        let id = attribute(start, "id")?.unwrap_or_default();
        if attribute(start, "for")?.is_none_or(|kind| kind == "edge" || kind == "all") {
            let name = attribute(start, "attr.name")?.unwrap_or_else(|| id.clone());
            self.graph.declared.push(name.clone());
            self.edge_keys.insert(id.clone(), name);
        }
        Ok(id)
    }

    fn add_text(&mut self, more: &str) {
        if let Some(Element::Value(_, text)) = self.open.last_mut() {
            text.push_str(more);
        }
    }

    fn end(&mut self, intake: &mut Intake) -> Result<()> {
        match (self.open.pop(), self.open.last_mut()) {
            (Some(Element::Node(node)), _) => self.graph.node(node, intake)?,
            (Some(Element::Edge(mut link)), _) => {
                // The first attribute of a name is the one that counts.
                link.attributes.extend(self.defaults.iter().cloned());
                self.graph.link(link, intake)?;
            }
            (Some(Element::Value(key, text)), Some(Element::Node(node)))
                if key == IGRAPH_NAME_KEY =>
            {
                node.label = Some(text)
            }
            (Some(Element::Value(key, text)), Some(Element::Node(node)))
                if TYPE_KEYS.contains(&key.as_str()) =>
            {
                node.kind = Some(text)
            }
            (Some(Element::Value(key, text)), Some(Element::Edge(link))) => {
                let name = self.edge_keys.get(&key).cloned().unwrap_or(key);
                link.attributes.push((name, text.trim().into()));
            }
            (Some(Element::Value(key, text)), Some(Element::Key(_))) => {
                self.defaults.extend(
                    self.edge_keys.get(&key).map(|name| (name.clone(), text.trim().into())),
                );
            }
            _ => {}
        }
        Ok(())
    }
}
