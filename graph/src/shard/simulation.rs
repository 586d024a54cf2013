//! Shards as plain threads with no dataflow, for the tests of what runs on them.

use std::sync::mpsc::{Receiver, Sender, channel};

use super::{Packet, Peers, Post};
use crate::{Error, Result};

/// A packet with its sender, or the error that a shard has ended with.
type Letter = Result<(usize, Packet)>;

struct Channels {
    own: usize,
    senders: Vec<Sender<Letter>>,
    inbox: Receiver<Letter>,
}

impl Post for Channels {
    fn send(&mut self, packets: Vec<(usize, Packet)>) -> Result<()> {
        for (receiver, packet) in packets {
            // A shard that has gone has said why.
            let _ = self.senders[receiver].send(Ok((self.own, packet)));
        }
        Ok(())
    }

    fn receive(&mut self) -> Result<(usize, Packet)> {
        self.inbox.recv().map_err(|_| Error::failed("the other shards have gone"))?
    }
}

/// Runs `work` as each of so many shards, in turns of so many items. Gives their results in order.
pub fn simulate<T: Send>(
    shards: usize,
    turn: usize,
    work: impl Fn(&mut Peers) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (senders, inboxes): (Vec<_>, Vec<_>) = (0..shards).map(|_| channel()).unzip();
    let run = |own: usize, inbox| {
        let post = Channels { own, senders: senders.clone(), inbox };
        let mut peers = Peers::new(own, shards, turn, Box::new(post));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&mut peers)));
        let outcome = outcome.unwrap_or_else(|_| Err(Error::failed("a shard has panicked")));
        if let Err(error) = &outcome {
            for sender in &senders {
                let _ = sender.send(Err(error.clone()));
            }
        }
        outcome
    };
    std::thread::scope(|scope| {
        let start = |(own, inbox)| scope.spawn(move || run(own, inbox));
        let threads: Vec<_> = inboxes.into_iter().enumerate().map(start).collect();
        threads.into_iter().map(|thread| thread.join().expect("panics are caught")).collect()
    })
}
