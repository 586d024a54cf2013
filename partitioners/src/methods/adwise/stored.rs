//! ADWISE's window in a checkpoint.

use std::cmp::Reverse;

use streamcut_graph::{Edge, Result, State, Stored};

use super::{Adwise, Slot};

pub(super) fn save(adwise: &Adwise) -> State {
    let slots = || adwise.slots.iter();
    let secondary = adwise.secondary.iter();
    State::new(1)
        .with("placed", adwise.placed)
        .with("largest degree", adwise.max_degree)
        .with("tickets", adwise.tickets)
        .with_array("lambda and sum of scores", &[adwise.lambda, adwise.score_sum])
        .with_piece("degrees", adwise.degrees.save())
        .with_each("edges", slots().map(|slot| slot.edge))
        .with_each("places in lists", slots().map(|slot| slot.listed_at))
        .with_each("scores", slots().map(|slot| slot.score))
        .with_each("tickets of slots", slots().map(|slot| slot.ticket))
        .with_array("free slots", &adwise.free)
        .with_lists("incident", adwise.incident.iter().map(|ends| ends.iter().copied()))
        .with_array("candidates", &adwise.candidates)
        .with_each(
            "secondary",
            secondary.map(|&(score, Reverse(ticket), slot)| [score, ticket, slot.into()]),
        )
}

pub(super) fn restore(adwise: &mut Adwise, saved: &State) -> Result<()> {
    adwise.placed = saved.get("placed")?;
    adwise.max_degree = saved.get("largest degree")?;
    adwise.tickets = saved.get("tickets")?;
    let [lambda, score_sum] = saved.array("lambda and sum of scores")?[..] else {
        return Err(State::lacks("lambda and sum of scores"));
    };
    adwise.lambda = lambda;
    adwise.score_sum = score_sum;
    adwise.degrees.restore(saved.piece("degrees")?)?;

    let edges: Vec<Edge> = saved.array("edges")?;
    let places: Vec<[u32; 2]> = saved.array("places in lists")?;
    let scores: Vec<f64> = saved.array("scores")?;
    let tickets: Vec<u64> = saved.array("tickets of slots")?;
    for (index, edge) in edges.into_iter().enumerate() {
        let (listed_at, score, ticket) = (places[index], scores[index], tickets[index]);
        adwise.slots.push(Slot { edge, listed_at, score, ticket });
    }
    adwise.free = saved.array("free slots")?;
    adwise.incident = saved.lists::<u32, _>("incident")?;
    adwise.candidates = saved.array("candidates")?;
    for [score, ticket, slot] in saved.array::<[u64; 3]>("secondary")? {
        adwise.secondary.push((score, Reverse(ticket), slot as u32));
    }
    Ok(())
}
