//! What can be said of an input only once all its ids are known: by one reader, or by their homes together.

use crate::error::excerpt;
use crate::ids::{Id, IdTable, Names};
use crate::read::ReadOptions;
use crate::read::detect::integer_as_float;
use crate::shard::{Packet, Peers};
use crate::{Result, Vertex, WarningKind};

/// Looks at the `names` of one reader or of one home.
pub(crate) struct IdAudit<'a> {
    pub names: &'a Names,
    pub options: &'a ReadOptions,
}

impl IdAudit<'_> {
    /// The number of ids that are no plain integers, and the first of them.
    pub(super) fn texts(&self) -> (u64, Option<String>) {
        let texts = || {
            self.names
                .iter()
                .filter_map(|id| if let Id::Text(text) = id { Some(text) } else { None })
        };
        (texts().count() as u64, texts().next().map(excerpt))
    }

    /// [`describe_mixture`] for all homes, which have so many `vertices`.
    pub fn describe_mixture(&self, peers: &mut Peers, vertices: u64) -> Result<Option<String>> {
        let (counts, examples): (Vec<_>, Vec<_>) =
            peers.all_say(&self.texts())?.into_iter().unzip();
        Ok(describe_mixture(
            (counts.into_iter().sum(), examples.into_iter().flatten().next()),
            vertices,
        ))
    }

    /// Shows each of these `vertices` whose id is like `1.0`, with the integer id that it may mean.
    fn visit_floats(&self, vertices: std::ops::Range<usize>, mut visit: impl FnMut(Id, Id)) {
        for id in vertices.map(|vertex| self.names.get(Vertex(vertex as u32))) {
            if let (side, Id::Text(text)) = id.sided()
                && let Some(value) = integer_as_float(text)
            {
                visit(id, Id::of_integer(value, &mut String::new()).on(side, &mut Vec::new()));
            }
        }
    }

    /// Warns if `file` has brought an id like `1.0`, and `1` is among the `ids` too.
    pub(super) fn warn_of_two_spellings(&self, file: &str, ids: &IdTable) -> Result<()> {
        let mut found = None;
        self.visit_floats(0..self.names.len(), |float, integer| {
            if found.is_none() && ids.get(integer).is_some() {
                found = Some(two_spellings(file, float, integer));
            }
        });
        match found {
            Some(message) => self.options.warnings.warn(WarningKind::IdSpelling, message),
            None => Ok(()),
        }
    }

    /// Warns if some home has an id like `1.0`, and `1` is a vertex too. This home `has` some ids.
    pub fn look_for_two_spellings(
        &self,
        peers: &mut Peers,
        file: &str,
        has: impl Fn(Id) -> bool,
    ) -> Result<()> {
        let mut found = None;
        for turn in peers.turns(self.names.len())? {
            let (homes, mut pairs) = (peers.homes(), vec![Names::default(); peers.count()]);
            self.visit_floats(turn, |float, integer| {
                let pairs = &mut pairs[homes.locate(integer).0];
                pairs.push(float);
                pairs.push(integer);
            });
            for mut packet in
                peers.exchange(pairs.into_iter().map(|ids| Packet::default().with_ids(ids)))?
            {
                let ids = packet.take_ids()?;
                let mut pairs = ids.iter().step_by(2).zip(ids.iter().skip(1).step_by(2));
                let pair = pairs.find(|&(_, integer)| has(integer));
                found = found.or(pair.map(|(float, integer)| two_spellings(file, float, integer)));
            }
        }
        match peers.all_say(&found)?.into_iter().flatten().next() {
            Some(message) if peers.own() == 0 => {
                self.options.warnings.warn(WarningKind::IdSpelling, message)
            }
            _ => Ok(()),
        }
    }
}

/// A note for the user if some of so many `vertices` are `texts`, which may mean a stray row.
pub(super) fn describe_mixture(
    (texts, example): (u64, Option<String>),
    vertices: u64,
) -> Option<String> {
    let example = example.filter(|_| texts < vertices)?;
    Some(format!("ids are plain integers except {texts}, kept as text, such as {example}"))
}

/// The warning that `file` has both ids.
fn two_spellings(file: &str, float: Id, integer: Id) -> String {
    format!(
        "{file}: {} and \"{}\" are read as two vertices; pass --ids numbers if \
         they are one, or --ids text",
        excerpt(float.sided().1.bytes(&mut itoa::Buffer::new())),
        integer.sided().1
    )
}
