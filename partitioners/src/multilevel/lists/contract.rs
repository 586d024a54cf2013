//! The lists of the graph whose nodes are the clusters of another.

use rayon::prelude::*;
use streamcut_graph::{CountingSort, Result, prefetch};

use super::{AnyLink, Link, LinkLists, ListWriter, LooseLinks, Store};
use crate::state::{Votes, VotesPool};

/// A thread takes clusters that have about so many links at a time.
const LINKS_A_TASK: u64 = 1 << 15;
const TASKS_AT_ONCE: usize = 32;

impl<L: AnyLink> LinkLists<L> {
    /// For each of so many `clusters`, the links of the nodes that have it as their label.
    pub fn links_of_clusters(&self, labels: &[u32], clusters: usize) -> Vec<u64> {
        let mut counts = vec![0; clusters];
        for (node, &label) in labels.iter().enumerate() {
            counts[label as usize] += self.length(node) as u64;
        }
        counts
    }

    /// The lists of so many `clusters`, where each node is in the one that is its label.
    pub fn contract(&self, labels: &[u32], clusters: usize) -> Result<LinkLists<Link>> {
        let counts = self.links_of_clusters(labels, clusters);
        match &self.store {
            Store::Memory { links, .. } => self.contract_in_memory(links, labels, &counts),
            Store::Disk(_) => self.contract_on_disk(labels, counts),
        }
    }

    fn contract_in_memory(
        &self,
        links: &[L],
        labels: &[u32],
        counts: &[u64],
    ) -> Result<LinkLists<Link>> {
        let keys = labels.iter().map(|&label| label as usize);
        let mut sort = CountingSort::<u32>::new(counts.len(), keys.clone());
        let mut members = vec![0; labels.len()];
        for (node, cluster) in (0u32..).zip(keys) {
            members[sort.place(cluster)] = node;
        }
        let first_members = sort.into_starts();

        let links_a_task = LINKS_A_TASK.min((self.room.for_work() / 2 / TASKS_AT_ONCE) as u64);
        let (mut tasks, mut first, mut filled) = (Vec::new(), 0, 0);
        for (cluster, count) in counts.iter().enumerate() {
            filled += count + 1;
            if filled >= links_a_task || cluster + 1 == counts.len() {
                tasks.push(first..cluster + 1);
                (first, filled) = (cluster + 1, 0);
            }
        }

        let pool = VotesPool::new(counts.len());
        let sum_clusters = |clusters: &std::ops::Range<usize>| {
            let (mut votes, mut summed, mut ends) = (pool.take(), Vec::new(), vec![0]);
            for cluster in clusters.clone() {
                for place in first_members[cluster] as usize..first_members[cluster + 1] as usize {
                    let later = |distance: usize| {
                        members[(place + distance).min(members.len() - 1)] as usize
                    };
                    prefetch(&self.starts, later(8));
                    prefetch(links, self.starts[later(4)] as usize);
                    let member = members[place] as usize;
                    for link in
                        &links[self.starts[member] as usize..self.starts[member + 1] as usize]
                    {
                        votes.add(labels[link.to()], link.weight());
                    }
                }
                votes.drain(|to, weight| {
                    summed.extend((to as usize != cluster).then_some(Link { to, weight }))
                });
                ends.push(summed.len());
            }
            (summed, ends)
        };
        let mut writer = ListWriter::new(counts.len(), &self.room);
        for tasks in tasks.chunks(TASKS_AT_ONCE) {
            let done: Vec<_> = tasks.par_iter().map(sum_clusters).collect();
            self.room.note_work(
                writer.held() + done.iter().map(|(summed, _)| summed.len()).sum::<usize>(),
            );
            for (summed, ends) in done {
                for range in ends.windows(2) {
                    writer.push(&summed[range[0]..range[1]])?;
                }
            }
        }
        writer.finish()
    }

    fn contract_on_disk(&self, labels: &[u32], counts: Vec<u64>) -> Result<LinkLists<Link>> {
        let mut votes = Votes::new(counts.len());
        let (mut loose, mut own) = (LooseLinks::new(counts.into_iter(), &self.room)?, Vec::new());
        self.for_each_block(|block| {
            for node in block.nodes.clone() {
                own.clear();
                own.extend(
                    block
                        .of(node)
                        .iter()
                        .map(|link| Link { to: labels[link.to()], weight: link.weight() }),
                );
                sum_by_votes(&mut own, &mut votes);
                for &link in own.iter().filter(|link| link.to != labels[node]) {
                    loose.push(labels[node] as usize, link)?;
                }
            }
            Ok(())
        })?;
        loose.finish(|links| sum_by_votes(links, &mut votes))
    }
}

/// Leaves one of the `links` to each target, with the weight of them all. `votes` has a key for each target.
#[inline]
pub(crate) fn sum_by_votes(links: &mut Vec<Link>, votes: &mut Votes) {
    for link in links.drain(..) {
        votes.add(link.to, link.weight);
    }
    votes.drain(|to, weight| links.push(Link { to, weight }));
}
