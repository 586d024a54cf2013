//! What GraphML and GML have in common: nodes with an id and perhaps a label, and edges with named attributes.
//!
//! networkx and igraph write ids of their own making, and keep the user's in the labels. So the
//! labels are the ids here if every node has one and no two are alike.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use crate::ids::Id;
use crate::read::detect::{self, Columns, SAMPLE_ROWS, Table};
use crate::read::intake::{Cell, Fault, Intake, Symmetry};
use crate::{Error, Result};

/// An element of the file, which starts on `line`.
#[derive(Default)]
pub(super) struct Node {
    pub line: u64,
    pub id: Option<String>,
    pub label: Option<String>,
    /// Its type, in the export of a graph database.
    pub kind: Option<String>,
}

/// The same, for an edge.
#[derive(Default)]
pub(super) struct Link {
    pub line: u64,
    pub ends: [Option<String>; 2],
    pub symmetry: Symmetry,
    pub attributes: Vec<(String, String)>,
}

/// Takes a file's nodes and edges. They wait until there are enough edges for a sample.
#[derive(Default)]
pub(super) struct Attributed {
    /// The attributes that the file declares for its edges, whether or not the first edges have them.
    pub declared: Vec<String>,
    waiting_nodes: Vec<Node>,
    waiting_links: Vec<Link>,
    has_unlabelled: bool,
    settled: Option<(Table, Columns)>,
    labels: Option<Labels>,
    /// The nodes that have a type, by that type. They are declared at the end.
    typed: BTreeMap<String, Vec<Node>>,
}

/// The label of each id, where labels are the user's ids.
#[derive(Default)]
struct Labels {
    by_id: HashMap<String, String>,
    taken: HashSet<String>,
}

fn error(intake: &Intake, line: u64) -> impl FnOnce(String) -> Error + use<> {
    let file = intake.layout.file.clone();
    move |cause| Error::failed(format!("{file}: line {line}: {cause}"))
}

impl Attributed {
    pub fn node(&mut self, node: Node, intake: &mut Intake) -> Result<()> {
        intake.keep_ids();
        if self.settled.is_some() {
            return self.add_node(node, intake);
        }
        self.has_unlabelled |=
            node.label.as_ref().is_none_or(|label| Id::checked(label.as_bytes()).is_err());
        self.waiting_nodes.push(node);
        if self.has_unlabelled {
            // The ids will be used, so there is nothing to wait for.
            for node in std::mem::take(&mut self.waiting_nodes) {
                self.add_node(node, intake)?;
            }
        }
        Ok(())
    }

    pub fn link(&mut self, link: Link, intake: &mut Intake) -> Result<()> {
        // Which types of node have edges is found out at the end.
        intake.keep_ids();
        if self.settled.is_some() {
            return self.add_link(link, intake);
        }
        self.waiting_links.push(link);
        if self.waiting_links.len() < SAMPLE_ROWS { Ok(()) } else { self.settle(intake) }
    }

    /// Adds whatever still waits.
    pub fn finish(mut self, intake: &mut Intake) -> Result<()> {
        if self.settled.is_none() {
            self.settle(intake)?;
        }
        let has_edge = |node: &Node| {
            node.id.as_ref().is_some_and(|id| intake.has_edge(Id::parse(id.as_bytes())))
        };
        let (linked, unlinked): (Vec<_>, Vec<_>) =
            self.typed.into_iter().partition(|(_, nodes)| nodes.iter().any(has_edge));
        let kinds: Vec<_> =
            unlinked.iter().map(|(kind, nodes)| (kind.as_str(), nodes.len())).collect();
        let doubt = detect::doubt_of_unlinked_types(&kinds, linked.len(), intake.options);
        let kept = linked.into_iter().chain(unlinked.into_iter().filter(|_| doubt.is_none()));
        for node in kept.flat_map(|(_, nodes)| nodes) {
            settle(declare(node.id.as_deref(), intake), node.line, intake)?;
        }
        intake.doubt(doubt)
    }

    /// Decides on the ids and the columns, and adds what has waited for that.
    fn settle(&mut self, intake: &mut Intake) -> Result<()> {
        let (nodes, links) =
            (std::mem::take(&mut self.waiting_nodes), std::mem::take(&mut self.waiting_links));
        let distinct: HashSet<_> = nodes.iter().map(|node| &node.label).collect();
        if !nodes.is_empty() && distinct.len() == nodes.len() {
            intake.layout.remarks.push("with the nodes' labels as ids".into());
            self.labels = Some(Labels::default());
        }

        let names =
            ["", ""].into_iter().chain(self.declared.iter().map(String::as_str)).map(String::from);
        let mut table = Table {
            names: Some(names.collect()),
            rows: vec![Vec::new(); links.len()],
            ..Table::default()
        };
        for (row, link) in links.iter().enumerate() {
            for (name, value) in link.attributes.iter().filter(|(name, _)| !name.is_empty()) {
                table.set(row, name, value.clone());
            }
        }
        let line = links.first().map_or(1, |link| link.line);
        let columns =
            Columns::find_attributes(&mut table, intake.options).map_err(error(intake, line))?;
        intake.take_columns(&columns, &table)?;
        intake.layout.ends = Some(["source".into(), "target".into()]);
        self.settled = Some((table, columns));

        for node in nodes {
            self.add_node(node, intake)?;
        }
        for link in links {
            self.add_link(link, intake)?;
        }
        Ok(())
    }

    fn add_node(&mut self, mut node: Node, intake: &mut Intake) -> Result<()> {
        if let Some(labels) = &mut self.labels {
            node.id = node.id.map(|id| labels.name(id, node.label.take()));
        }
        match node.kind.take() {
            Some(kind) => self.typed.entry(kind).or_default().push(node),
            None => settle(declare(node.id.as_deref(), intake), node.line, intake)?,
        }
        Ok(())
    }

    fn add_link(&mut self, link: Link, intake: &mut Intake) -> Result<()> {
        let (table, columns) =
            self.settled.as_ref().expect("links wait until the columns are settled");
        let attribute = |column: usize| {
            let found = link.attributes.iter().find(|(name, _)| name == table.name(column));
            found.map(|(_, value)| Cell::text(value.trim().as_bytes()))
        };
        // An edge with no weight weighs 1, as in networkx; one with no time is wrong.
        let value = columns.value.and_then(attribute);
        let time = columns.time.map(|column| attribute(column).unwrap_or(Cell::Null));
        let added = match link.ends {
            [Some(src), Some(dst)] => {
                let ends = [src, dst].map(|id| match &mut self.labels {
                    Some(labels) => labels.name(id, None),
                    None => id,
                });
                intake.symmetry = link.symmetry;
                intake.row(
                    [&Cell::text(ends[0].as_bytes()), &Cell::text(ends[1].as_bytes())],
                    value.as_ref(),
                    time.as_ref(),
                )
            }
            _ => Err("an edge lacks its source or its target".into()),
        };
        settle(added, link.line, intake)
    }
}

fn declare(id: Option<&str>, intake: &mut Intake) -> Result<(), Fault> {
    let id = id.ok_or("a node has no id")?;
    // Both kinds of vertex are listed alike, so a node's side is known only from its edges.
    if intake.is_two_sided { Ok(()) } else { intake.declare(Id::checked(id.as_bytes())?) }
}

fn settle(outcome: Result<(), Fault>, line: u64, intake: &mut Intake) -> Result<()> {
    if outcome.is_ok() {
        return Ok(());
    }
    intake.settle(outcome, error(intake, line))
}

impl Labels {
    /// The name of the node `id`. One that comes late, with no label or one that is taken, is named
    /// after its id, so that two nodes never become one.
    fn name(&mut self, id: String, label: Option<String>) -> String {
        if let Some(name) = self.by_id.get(&id) {
            return name.clone();
        }
        let mut name = label.filter(|label| !label.is_empty()).unwrap_or_else(|| id.clone());
        while !self.taken.insert(name.clone()) {
            name = format!("{name}#{id}");
        }
        self.by_id.insert(id, name.clone());
        name
    }
}
