//! One shard's means to talk to all the others.

use std::collections::VecDeque;
use std::ops::Range;

use bytemuck::Pod;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::packet::damaged;
use super::{Homes, Packet};
use crate::{PREFETCH_DISTANCE, Result, Vertex, prefetch};

/// Carries packets between shards. Those from one sender must arrive in order.
pub trait Post: Send {
    /// Sends each packet to the shard that it names.
    fn send(&mut self, packets: Vec<(usize, Packet)>) -> Result<()>;

    /// Waits for the next packet, and gives it with its sender. It fails once the job has.
    fn receive(&mut self) -> Result<(usize, Packet)>;
}

/// A shard's end of the exchanges. Every shard must make the same calls in the same order.
///
/// An exchange returns once a packet has come from every shard. So no shard is ever more than one
/// exchange ahead of another, and that is the back-pressure: at most two turns' worth is in flight.
pub struct Peers {
    own: usize,
    homes: Homes,
    turn: usize,
    post: Box<dyn Post>,
    /// What has come from each shard, and has not been asked for.
    arrived: Vec<VecDeque<Packet>>,
}

/// Items on their way to the shards.
pub struct Outbox<T> {
    lists: Vec<Vec<T>>,
    items: usize,
    turn: usize,
}

impl<T> Outbox<T> {
    /// Adds an `item` for `shard`.
    #[inline(always)]
    pub fn push(&mut self, shard: usize, item: T) {
        self.lists[shard].push(item);
        self.items += 1;
    }

    /// Whether it has as much as should be sent in one turn.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.items >= 2 * self.turn
    }
}

impl Peers {
    /// The end of shard `own` of `count`, which handles about so many items in a `turn`.
    pub fn new(own: usize, count: usize, turn: usize, post: Box<dyn Post>) -> Self {
        let arrived = (0..count).map(|_| VecDeque::new()).collect();
        Self { own, homes: Homes::new(count), turn, post, arrived }
    }

    /// Which shard this is, from 0.
    pub fn own(&self) -> usize {
        self.own
    }

    /// The number of shards.
    pub fn count(&self) -> usize {
        self.arrived.len()
    }

    /// The numbering of the vertices.
    pub fn homes(&self) -> Homes {
        self.homes
    }

    /// About how many items a shard should handle between two exchanges.
    pub fn turn(&self) -> usize {
        self.turn
    }

    /// Sends each shard its one of `packets`, and gives the one that each has sent here.
    pub fn exchange(&mut self, packets: impl IntoIterator<Item = Packet>) -> Result<Vec<Packet>> {
        let mut addressed: Vec<_> = packets.into_iter().enumerate().collect();
        assert_eq!(addressed.len(), self.count(), "there is a packet for each shard");
        self.arrived[self.own].push_back(addressed.remove(self.own).1);
        self.post.send(addressed)?;
        for sender in 0..self.count() {
            while self.arrived[sender].is_empty() {
                let (from, packet) = self.post.receive()?;
                self.arrived.get_mut(from).ok_or_else(damaged)?.push_back(packet);
            }
        }
        Ok(self.arrived.iter_mut().filter_map(VecDeque::pop_front).collect())
    }

    /// Gives shard 0 the `packet` of each shard. The others get none.
    pub fn gather(&mut self, packet: Packet) -> Result<Vec<Packet>> {
        let others = (1..self.count()).map(|_| Packet::default());
        let packets = self.exchange(std::iter::once(packet).chain(others))?;
        Ok(if self.own == 0 { packets } else { Vec::new() })
    }

    /// Gives every shard the `packet` of each.
    pub fn share(&mut self, packet: Packet) -> Result<Vec<Packet>> {
        self.exchange(vec![packet; self.count()])
    }

    /// Gives every shard the small `value` of each.
    pub fn all_say<T: Serialize + DeserializeOwned>(&mut self, value: &T) -> Result<Vec<T>> {
        let packets = self.share(Packet::default().with_value(value))?;
        packets.into_iter().map(|mut packet| packet.take_value()).collect()
    }

    /// Gives every shard the small `value` of shard 0.
    pub fn first_says<T: Serialize + DeserializeOwned>(&mut self, value: &T) -> Result<T> {
        let packet =
            if self.own == 0 { Packet::default().with_value(value) } else { Packet::default() };
        self.share(packet)?.swap_remove(0).take_value()
    }

    /// The sum of the shards' `value`s.
    pub fn sum(&mut self, value: u64) -> Result<u64> {
        Ok(self.all_say(&value)?.into_iter().sum())
    }

    /// The sum of the shards' `values` at each position.
    pub fn sum_each(&mut self, values: &[u64]) -> Result<Vec<u64>> {
        let mut sums = vec![0; values.len()];
        for mut packet in self.share(Packet::default().with(values.to_vec()))? {
            for (sum, value) in sums.iter_mut().zip(packet.take::<u64>()?) {
                *sum += value;
            }
        }
        Ok(sums)
    }

    /// Cuts this shard's so many `items` into turns. Every shard gets as many as the one with the most
    /// items needs, so the last ones may be empty.
    pub fn turns(&mut self, items: usize) -> Result<impl Iterator<Item = Range<usize>> + use<>> {
        let (most, turn) = (self.all_say(&items)?.into_iter().max().unwrap_or(0), self.turn);
        Ok((0..most).step_by(turn).map(move |start| start.min(items)..(start + turn).min(items)))
    }

    /// An empty outbox.
    pub fn outbox<T>(&self) -> Outbox<T> {
        self.outbox_for(0)
    }

    /// An empty outbox that has room for so many `items`, if they are evenly spread.
    pub fn outbox_for<T>(&self, items: usize) -> Outbox<T> {
        let each = items / self.count() * 9 / 8;
        let lists = (0..self.count()).map(|_| Vec::with_capacity(each)).collect();
        Outbox { lists, items: 0, turn: self.turn }
    }

    /// Sends an `outbox`, and gives the items that each shard has sent here.
    pub fn deliver<T: Pod + Send>(&mut self, outbox: Outbox<T>) -> Result<Vec<Vec<T>>> {
        Ok(self.deliver_some(outbox, false)?.0)
    }

    /// The same, for a shard that may have more. It also says whether any shard `has_more`.
    pub fn deliver_some<T: Pod + Send>(
        &mut self,
        outbox: Outbox<T>,
        has_more: bool,
    ) -> Result<(Vec<Vec<T>>, bool)> {
        let packet = |list| Packet::default().with(list).with(vec![u8::from(has_more)]);
        let (mut lists, mut any_has_more) = (Vec::new(), false);
        for mut packet in self.exchange(outbox.lists.into_iter().map(packet))? {
            lists.push(packet.take()?);
            any_has_more |= packet.take::<u8>()? == [1];
        }
        Ok((lists, any_has_more))
    }

    /// Sends each of `items` to the shard that it names, a turn at a time, and lets `receive` have the
    /// lists that come here.
    pub fn send_all<T: Pod + Send>(
        &mut self,
        items: impl IntoIterator<Item = (usize, T)>,
        mut receive: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<()> {
        let (mut items, mut any_has_more) = (items.into_iter().peekable(), true);
        while any_has_more {
            let mut outbox = self.outbox();
            items.by_ref().take(self.turn).for_each(|(shard, item)| outbox.push(shard, item));
            let lists;
            (lists, any_has_more) = self.deliver_some(outbox, items.peek().is_some())?;
            for list in lists {
                receive(&list)?;
            }
        }
        Ok(())
    }

    /// Puts each of one turn's `questions` to the home of the vertex that it is `about`, and gives the
    /// answers in the same order. Here, `answer` is given each shard's questions.
    #[inline]
    pub fn ask<Q: Pod + Send, A: Pod + Send>(
        &mut self,
        questions: &[Q],
        about: impl Fn(&Q) -> Vertex,
        mut answer: impl FnMut(&[Q]) -> Vec<A>,
    ) -> Result<Vec<A>> {
        let homes = self.homes;
        let lists = sort_by_shard(questions, |_, question| homes.of(about(question)), self.count());
        let outbox = Outbox { lists, items: 0, turn: self.turn };
        let answers = self.deliver(outbox)?.iter().map(|asked| answer(asked)).collect();
        self.reply(answers, questions.iter().map(|question| homes.of(about(question))))
    }

    /// Sends each shard its list of `answers`. Gives those that come here in the order of the
    /// questions, which went to the shards `asked`.
    #[inline]
    pub(super) fn reply<A: Pod + Send>(
        &mut self,
        answers: Vec<Vec<A>>,
        asked: impl ExactSizeIterator<Item = usize>,
    ) -> Result<Vec<A>> {
        let lists = self.deliver(Outbox { lists: answers, items: 0, turn: self.turn })?;
        if lists.iter().map(Vec::len).sum::<usize>() != asked.len() {
            return Err(damaged());
        }
        let mut lists: Vec<_> = lists.iter().map(|list| list.iter()).collect();
        Ok(asked.map(|shard| lists[shard].next().copied().unwrap_or(A::zeroed())).collect())
    }

    /// The value of each of one turn's `vertices`, where each home has its `values` by index.
    pub fn look_up<A: Pod + Send>(&mut self, vertices: &[Vertex], values: &[A]) -> Result<Vec<A>> {
        let homes = self.homes;
        let answer = |asked: &[Vertex]| {
            let value = |(position, &vertex): (usize, &Vertex)| {
                if let Some(&later) = asked.get(position + 4 * PREFETCH_DISTANCE) {
                    prefetch(values, homes.index(later));
                }
                values[homes.index(vertex)]
            };
            asked.iter().enumerate().map(value).collect()
        };
        self.ask(vertices, |&vertex| vertex, answer)
    }

    /// [`look_up`](Self::look_up) for any number of `vertices`.
    pub fn look_up_all<A: Pod + Send>(
        &mut self,
        vertices: &[Vertex],
        values: &[A],
    ) -> Result<Vec<A>> {
        let mut found = Vec::with_capacity(vertices.len());
        for turn in self.turns(vertices.len())? {
            found.extend(self.look_up(&vertices[turn], values)?);
        }
        Ok(found)
    }
}

/// A list for each of so many `shards`, with those of `items` that `shard_of` gives it, from their position
/// and themselves.
#[inline(always)]
pub(super) fn sort_by_shard<T: Copy>(
    items: &[T],
    shard_of: impl Fn(usize, &T) -> usize,
    shards: usize,
) -> Vec<Vec<T>> {
    let mut lists: Vec<_> =
        (0..shards).map(|_| Vec::with_capacity(items.len() / shards * 9 / 8)).collect();
    for (position, item) in items.iter().enumerate() {
        lists[shard_of(position, item)].push(*item);
    }
    lists
}
