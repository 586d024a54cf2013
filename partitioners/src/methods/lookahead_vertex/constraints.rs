//! From the classes, weights and degrees of the vertices to the amounts that are capped.

use streamcut_graph::ids::{IdTable, Names};
use streamcut_graph::{Error, Part, Result};

use super::caps::{Caps, Loads};
use super::weights::{Amount, MAX_CONSTRAINTS, Weights};
use crate::{Cap, Setup, Strangers, VertexFacts};

/// Each part has a load and a price for each constraint, and each sweep looks at all of those.
const MOST_LOADS: usize = 1 << 24;

/// The constraints, in the order in which they are kept: the classes, the vertices or their weights, the degrees.
#[derive(Clone)]
pub(super) struct Constraints {
    names: Vec<String>,
    classes: usize,
    /// The weights that each vertex has. With none, it counts as 1.
    weights: usize,
    has_degrees: bool,
}

impl Constraints {
    pub fn new(facts: &VertexFacts, has_degrees: bool, parts: usize) -> Result<Self> {
        let weights = facts.weights.columns;
        let mut names: Vec<_> =
            facts.classes.names.iter().map(|name| format!("class {name}")).collect();
        names.extend((1..=weights).map(|column| format!("weight {column}")));
        names.extend((weights == 0).then(|| "vertices".into()));
        names.extend(has_degrees.then(|| "degrees".into()));
        let most = MAX_CONSTRAINTS.min(MOST_LOADS / parts);
        if names.len() > most {
            return Err(Error::failed(format!(
                "the classes and weights of the vertices make {} caps, and {parts} parts can have at most {most}",
                names.len()
            )));
        }
        Ok(Self { names, classes: facts.classes.names.len(), weights, has_degrees })
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    /// The amounts that every vertex has, whatever its classes.
    pub fn common(&self) -> usize {
        self.count() - self.classes
    }

    /// The weights of the nodes, if the vertex that has each of the `names` is the node that is its one of
    /// `ranks`, and the first vertices have these `degrees`. The names are needed only to tell vertices apart.
    /// It also gives the members of classes that have none of those names.
    pub fn weigh(
        &self,
        facts: &VertexFacts,
        names: Names,
        ranks: &[u32],
        degrees: &[u32],
    ) -> (Weights, Strangers) {
        let (table, each) = (IdTable::new(names.into()), self.weights.max(1));
        let (mut members, mut strangers) = (Vec::new(), Strangers::default());
        for (id, class, _) in facts.classes.members.rows() {
            match table.get(id) {
                Some(vertex) => members.push((ranks[vertex.index()], class as u32)),
                None => strangers.add(id),
            }
        }
        members.sort_unstable();
        members.dedup();
        let mut values = vec![1; ranks.len() * each];
        for (id, column, value) in facts.weights.rows() {
            if let Some(vertex) = table.get(id) {
                values[ranks[vertex.index()] as usize * each + column] = value;
            }
        }
        drop(table);
        let mut degree_of_node = vec![0; if self.has_degrees { ranks.len() } else { 0 }];
        for (&rank, &degree) in ranks.iter().zip(degrees).filter(|_| self.has_degrees) {
            degree_of_node[rank as usize] = degree;
        }

        let (mut weights, mut amounts, mut members) =
            (Weights::default(), Vec::new(), members.into_iter().peekable());
        for (node, values) in values.chunks(each).enumerate() {
            amounts.clear();
            while let Some((_, class)) = members.next_if(|member| member.0 as usize == node) {
                amounts.push(Amount::new(class as usize, 1));
            }
            let common = values.iter().chain(degree_of_node.get(node));
            amounts.extend(
                (self.classes..)
                    .zip(common)
                    .map(|(constraint, &value)| Amount::new(constraint, value.into())),
            );
            weights.push(&amounts);
        }
        (weights, strangers)
    }

    /// The caps, if the nodes have these `totals` and there are so many `fillers` besides.
    pub fn caps(&self, setup: &Setup, totals: Vec<u64>, fillers: u64) -> Result<Caps> {
        if let Some(constraint) = totals.iter().position(|&total| total > Amount::MOST) {
            let name = &self.names[constraint];
            return Err(Error::failed(format!(
                "the vertices' {name} adds up to more than {}",
                Amount::MOST
            )));
        }
        Ok(Caps::new(setup.parts, setup.imbalance, &self.with_fillers(&totals, fillers), totals))
    }

    fn with_fillers(&self, totals: &[u64], fillers: u64) -> Vec<u64> {
        let mut totals = totals.to_vec();
        totals[self.classes] += fillers;
        totals
    }

    /// How near the parts are to the `caps`, if the nodes give them these `loads`.
    pub fn figures(&self, caps: &Caps, loads: &Loads, fillers: u64) -> Vec<Cap> {
        let totals = self.with_fillers(&caps.totals, fillers);
        let of = |(constraint, name): (usize, &String)| {
            let largest = Part::all(caps.parts)
                .map(|part| loads.get(part, constraint) as u64)
                .max()
                .unwrap_or(0);
            Cap {
                on: name.clone(),
                total: totals[constraint],
                cap: caps.most[constraint] as u64,
                // Fillers raise the largest part only once all parts are level with it.
                largest: largest.max(totals[constraint].div_ceil(caps.parts as u64)),
            }
        };
        self.names.iter().enumerate().map(of).collect()
    }
}
