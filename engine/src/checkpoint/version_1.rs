//! Turns a checkpoint of version 1 into one of today's.
//!
//! Version 1 was the fields of the structs that ran, one after another in bincode, with no names. This
//! module is the only record of their order. It names each field as version 1 of the piece that now
//! has it, so it never needs to change. Such a checkpoint has no cursor, and its job reads the input
//! from the start.

use serde::de::DeserializeOwned;
use streamcut_graph::State;

use super::contents::{Checkpoint, Identity};
use super::journal::{Form, Mark};

pub(super) const VERSION: &[u8] = b"1\n";

type Edge = [u32; 2];

/// The bytes that have not been read.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn next<T: DeserializeOwned>(&mut self) -> Option<T> {
        bincode::deserialize_from(&mut self.0).ok()
    }

    fn count(&mut self) -> Option<u64> {
        self.next()
    }

    fn list<T: DeserializeOwned>(&mut self) -> Option<Vec<T>> {
        self.next()
    }
}

/// The checkpoint whose file has this `body`, unless that is damaged.
pub(super) fn migrate(body: &[u8]) -> Option<Checkpoint> {
    let mut file = Fields(body);
    let mut identity: Identity = file.next()?;
    let (edges, checksum) = (file.count()?, file.count()?);
    let stage: Vec<u8> = file.list()?;
    let summaries =
        Summaries { open: file.list()?, running: file.list()?, history: history(&mut file)? };
    let journal = Mark { form: Form::Columns, bytes: file.count()?, checksum: file.next()? };

    // The number of edges is now in the bookmark, and was written as `None` or `Some(40)`.
    let at = identity.iter().position(|(name, _)| name == "the input's number of edges")?;
    let (_, stated) = identity.remove(at);
    let input_edges: Option<u64> =
        stated.trim_matches(|letter: char| !letter.is_ascii_digit()).parse().ok();
    let bookmark = State::new(1)
        .with("edges", edges)
        .with("checksum", checksum)
        .with("edges of the input", input_edges)
        .with("vertices of the input", ())
        .with("sized by", ())
        .with("fingerprint", ());

    let setting = |name: &str| {
        identity.iter().find(|entry| entry.0 == name).map_or("unset", |entry| &entry.1)
    };
    let (job_name, parts) = (setting("the job"), setting("--parts").parse().ok()?);
    let mut stage = Fields(&stage);
    let method = method(setting("--partitioner").split(' ').next()?, &mut stage)?;
    let placer = State::new(1)
        .with("edges", edges)
        .with_piece("method", method)
        .with_piece("ledger", ledger(&mut stage)?)
        .with_piece("running cap", running_cap(&mut stage)?)
        .with_piece("attachments", attachments(job_name == "matching", &mut stage)?);
    let (now, edges_in_window, read, placed): (u128, u64, u64, u64) = stage.next()?;
    let window = (now >> 64) as u64;
    let clock = State::new(1)
        .with("window", window)
        .with("edges in window", edges_in_window)
        .with("read", read)
        .with("placed", placed);

    let job = match job_name {
        "partition" => None,
        "matching" => Some(summaries.gathered(Consumer::Matching, parts, window)?),
        "triangles" if setting("--sample") != "unset" => Some(summaries.folded()),
        "triangles" if setting("--per-window") != "unset" => {
            Some(summaries.gathered(Consumer::TrianglesPerWindow, parts, window)?)
        }
        "triangles" => Some(summaries.gathered(Consumer::Triangles, parts, window)?),
        _ => Some(summaries.folded()),
    };
    let loader = State::new(1)
        .with_piece("loader", State::new(1).with_piece("placer", placer))
        .with_piece("bookmark", bookmark);
    Some(Checkpoint { identity, edges, clock, loaders: vec![loader], job, journal })
}

fn method(name: &str, fields: &mut Fields) -> Option<State> {
    let state = State::new(1);
    Some(match name {
        "hdrf" | "clda" => {
            let (_lambda, safe_load): (f64, u64) = fields.next()?;
            state
                .with_piece("rule", State::new(1).with("safe load", safe_load))
                .with_piece("degrees", degrees(fields)?)
        }
        "dbh" => state.with_piece("degrees", degrees(fields)?),
        "degree-based" => {
            let lists = fields.list::<Vec<(u16, u32)>>()?.into_iter();
            let lists =
                lists.map(|list| list.into_iter().map(|(part, edges)| [part.into(), edges]));
            state.with_piece("degrees", State::new(1).with_lists("parts and counts", lists))
        }
        "least-cost" => state.with_piece("random", State::new(1).with("counter", fields.count()?)),
        "freighte" => {
            let latest = fields.list::<Option<u16>>()?.into_iter();
            state
                .with_each("latest parts", latest.map(|part| part.map_or(u32::MAX, u32::from)))
                .with_array("penalties", &fields.list::<f64>()?)
        }
        "wsgp" => {
            let window: Vec<Edge> = fields.list()?;
            // The queues of neighbours, their blocks and the free blocks follow from the window.
            fields.next::<(Vec<([u32; 3], [u16; 2])>, Vec<[u32; 16]>, Vec<u32>)>()?;
            state.with_array("window", &window).with("most held", fields.count()?)
        }
        "lookahead" => lookahead(fields)?,
        "adwise" => adwise(fields)?,
        "rbsep" => rbsep(fields)?,
        _ => state,
    })
}

fn degrees(fields: &mut Fields) -> Option<State> {
    Some(State::new(1).with_array("degrees", &fields.list::<u32>()?))
}

fn lookahead(fields: &mut Fields) -> Option<State> {
    let stream = State::new(1)
        .with_array("held", &fields.list::<Edge>()?)
        .with_piece("degrees", degrees(fields)?)
        .with("read", fields.count()?)
        .with("vertices", fields.count()?);
    let state = State::new(1)
        .with("window holds below vertex", fields.count()?)
        .with("window", fields.next::<Option<u64>>()?)
        .with("measured ids", fields.count()?)
        .with("bytes of ids", fields.count()?);
    Some(state.with_piece("stream", stream.with("most held", fields.count()?)))
}

fn adwise(fields: &mut Fields) -> Option<State> {
    let (_capacity, _total, placed, lambda): (u64, Option<u64>, u64, f64) = fields.next()?;
    let degrees = degrees(fields)?;
    let (largest_degree, _is_local): (u32, bool) = fields.next()?;
    let slots: Vec<(Edge, [u32; 2], f64, u64)> = fields.list()?;
    let state = State::new(1)
        .with("placed", placed)
        .with("largest degree", largest_degree)
        .with_piece("degrees", degrees)
        .with_each("edges", slots.iter().map(|slot| slot.0))
        .with_each("places in lists", slots.iter().map(|slot| slot.1))
        .with_each("scores", slots.iter().map(|slot| slot.2))
        .with_each("tickets of slots", slots.iter().map(|slot| slot.3))
        .with_array("free slots", &fields.list::<u32>()?)
        .with_lists("incident", fields.list::<Vec<u32>>()?)
        .with_array("candidates", &fields.list::<u32>()?);
    let secondary = fields.list::<(u64, u64, u32)>()?.into_iter();
    let state = state
        .with_each("secondary", secondary.map(|(score, ticket, slot)| [score, ticket, slot.into()]))
        .with("tickets", fields.count()?)
        .with_array("lambda and sum of scores", &[lambda, fields.next()?]);
    skip_votes(fields)?;
    Some(state)
}

fn rbsep(fields: &mut Fields) -> Option<State> {
    let degrees = degrees(fields)?;
    let (buffer, looks): (Vec<Edge>, Vec<u32>) = fields.list::<(Edge, u32)>()?.into_iter().unzip();
    let arrived = fields.count()?;
    let ledger = ledger(fields)?;
    let _share: f64 = fields.next()?;
    let placement = State::new(1)
        .with_piece("ledger", ledger)
        .with_array("edges", &fields.list::<Edge>()?)
        .with_array("parts", &fields.list::<u16>()?)
        .with("handed on", fields.count()?)
        .with("moved", fields.count()?);
    let replicas = fields.list::<Vec<(u16, [u32; 3])>>()?.into_iter().map(|list| {
        list.into_iter().map(|(part, [edges, xor, subgraph])| [part.into(), edges, xor, subgraph])
    });
    let (subgraphs, their_edges): (Vec<[u32; 2]>, Vec<Vec<u32>>) =
        fields.list::<([u32; 2], Vec<u32>)>()?.into_iter().unzip();
    let placement = placement
        .with_lists("replicas", replicas)
        .with_array("subgraphs", &subgraphs)
        .with_lists("edges of subgraphs", their_edges)
        .with_lists("smallest", fields.list::<Vec<[u32; 2]>>()?)
        .with_lists("leaves", fields.list::<Vec<u32>>()?);
    skip_votes(fields)?;
    Some(
        State::new(1)
            .with_piece("degrees", degrees)
            .with_array("buffer", &buffer)
            .with_array("looks", &looks)
            .with("arrived", arrived)
            .with_piece("placement", placement),
    )
}

/// Votes are scratch space, and were empty.
fn skip_votes(fields: &mut Fields) -> Option<()> {
    fields.next::<(Vec<u32>, Vec<u32>, u64)>().map(drop)
}

fn ledger(fields: &mut Fields) -> Option<State> {
    let state = State::new(1)
        .with_piece("replicas", replicas(fields)?)
        .with_piece("loads", loads(fields)?)
        .with_array("members", &fields.list::<u64>()?);
    let mut tally = None;
    if fields.next::<bool>()? {
        let logs =
            fields.list::<(Vec<u32>, u64)>()?.into_iter().map(|(vertices, _weed_at)| vertices);
        let _seen: Vec<u64> = fields.list()?;
        tally = Some(State::new(1).with_lists("members", logs).with("vertices", fields.count()?));
    }
    let mut memory = Vec::new();
    if fields.next::<bool>()? {
        let _vertex_and_edge_memory: [u64; 2] = fields.next()?;
        memory.extend(fields.list::<(u64, [f64; 3])>()?.into_iter().map(|(memory, _costs)| memory));
    }
    let state = state
        .with_piece("tally", tally)
        .with_array("memory of machines", &memory)
        .with("is overdrawn", fields.next::<bool>()?)
        .with("cut edges", fields.count()?);
    // The edges that had not been handed on, of which there were none between two batches.
    fields.next::<(Vec<Edge>, Vec<u16>)>()?;
    Some(state)
}

fn replicas(fields: &mut Fields) -> Option<State> {
    /// A slot was its length and up to three parts, or this mark and the index of a list.
    const LISTED: u16 = u16::MAX;
    let words = fields.count()?;
    let (bits, slots, lists): (Vec<u64>, Vec<[u16; 4]>, Vec<Vec<u16>>) = fields.next()?;
    if words > 0 {
        return Some(State::new(1).with_array("bits", &bits));
    }
    let mut parts = Vec::new();
    for slot in &slots {
        let own = match *slot {
            [LISTED, low, high, _] => &lists.get(usize::from(low) | usize::from(high) << 16)?[..],
            [length, ..] => slot.get(1..=usize::from(length))?,
        };
        parts.push(own.iter().copied());
    }
    Some(State::new(1).with_lists("parts", parts))
}

fn loads(fields: &mut Fields) -> Option<State> {
    /// A rank was a load above a part's 16 bits, and a closed part had this added to its load.
    const CLOSED: u64 = 1 << 47;
    let ranks: Vec<u64> = fields.list()?;
    let closed = ranks.iter().filter(|&rank| rank >> 16 >= CLOSED).map(|&rank| rank as u16);
    Some(
        State::new(1)
            .with_each("loads", ranks.iter().map(|rank| (rank >> 16) % CLOSED))
            .with_each("closed parts", closed)
            .with("cap", fields.count()?),
    )
}

/// The inner `None` is a job that had no running cap.
fn running_cap(fields: &mut Fields) -> Option<Option<State>> {
    if !fields.next::<bool>()? {
        return Some(None);
    }
    let (_imbalance, _parts): (Option<u64>, u64) = fields.next()?;
    Some(Some(
        State::new(1)
            .with("read", fields.count()?)
            .with("holds until", fields.count()?)
            .with("cap", fields.count()?),
    ))
}

fn attachments(has_weights: bool, fields: &mut Fields) -> Option<State> {
    let (mut waiting, mut overtaken) = (Vec::new(), 0);
    if has_weights {
        let queue: Vec<(Edge, f64)> = fields.list()?;
        for (edge, weights) in fields.list::<(Edge, Vec<f64>)>()? {
            waiting.extend(weights.into_iter().map(|weight| (edge, weight)));
        }
        overtaken = waiting.len();
        waiting.extend(queue);
    }
    let (edges, weights): (Vec<Edge>, Vec<f64>) = waiting.into_iter().unzip();
    let waiting = State::new(1)
        .with_array("edges", &edges)
        .with_array("weights", &weights)
        .with("overtaken", overtaken);
    Some(
        State::new(1)
            .with("has weights other than 1", has_weights)
            .with("most held", edges.len())
            .with_piece("waiting", waiting),
    )
}

fn history(fields: &mut Fields) -> Option<State> {
    Some(
        State::new(1)
            .with("total entries", fields.count()?)
            .with("most entries", fields.count()?)
            .with("bytes", fields.count()?)
            .with("windows", fields.count()?)
            .with("merges", fields.count()?)
            .with_array("growth", &fields.list::<u64>()?)
            .with("thinned", fields.next::<u32>()?),
    )
}

/// Every job was a fold, and these were its summaries.
struct Summaries {
    open: Vec<(u16, Vec<u32>)>,
    running: Vec<u32>,
    history: State,
}

/// The jobs that now gather their edges.
#[derive(PartialEq)]
enum Consumer {
    Matching,
    Triangles,
    TrianglesPerWindow,
}

impl Summaries {
    fn folded(self) -> State {
        let (parts, summaries): (Vec<u16>, Vec<Vec<u32>>) = self.open.into_iter().unzip();
        State::new(1)
            .with_array("open parts", &parts)
            .with_lists("open summaries", summaries)
            .with_array("running summary", &self.running)
            .with_piece("history", self.history)
    }

    fn gathered(self, consumer: Consumer, parts: usize, window: u64) -> Option<State> {
        // A part's summary was its edges and then, for a matching, as many weights.
        let (mut edges, mut weights) = (Vec::<Edge>::new(), Vec::<f64>::new());
        let mut records = vec![0u64; parts];
        for (part, words) in &self.open {
            let edge_words =
                if consumer == Consumer::Matching { words.len() / 2 } else { words.len() };
            edges.extend(words[..edge_words].as_chunks::<2>().0);
            weights.extend(bytemuck::pod_collect_to_vec::<_, f64>(&words[edge_words..]));
            *records.get_mut(usize::from(*part))? = edge_words as u64 / 2;
        }

        // The running summary was a map of its vertices, and then the consumer.
        let mut fields = Fields(bytemuck::cast_slice(&self.running));
        let mut vertices: Vec<u32> = fields.list()?;
        fields.next::<(Vec<u32>, Vec<[u32; 2]>)>()?;
        vertices.extend(edges.as_flattened());
        vertices.sort_unstable();
        vertices.dedup();
        let state = match consumer {
            Consumer::Matching => {
                let (matched, their_weights): (Vec<Edge>, Vec<f64>) =
                    fields.list::<(Edge, f64)>()?.into_iter().unzip();
                State::new(1)
                    .with_array("weights", &weights)
                    .with_array("matched edges", &matched)
                    .with_array("matched weights", &their_weights)
                    .with("size", fields.count()?)
                    .with("bits of total weight", fields.count()?)
            }
            Consumer::Triangles => {
                edges.extend(fields.list::<Edge>()?);
                State::new(1)
            }
            Consumer::TrianglesPerWindow => State::new(1)
                .with_array("latest", &fields.list::<u64>()?)
                .with("total", fields.count()?)
                .with_array("by vertex", &fields.list::<u64>()?),
        };
        Some(
            State::new(1)
                .with("window", window)
                .with_array("records of parts", &records)
                .with_array("vertices", &vertices)
                .with_piece("history", self.history)
                .with_piece("consumer", state.with_array("edges", &edges)),
        )
    }
}
