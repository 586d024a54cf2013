//! Which parts one shard works on together.

use std::cmp::Reverse;

use streamcut_graph::Part;

/// The parts in *groups*, of which each shard has at most one.
#[derive(Clone)]
pub(super) struct Groups {
    /// The group of each part.
    pub of_part: Vec<u16>,
    count: usize,
}

impl Groups {
    /// So many `parts` in `count` runs of about the same length.
    pub fn runs(parts: usize, count: usize) -> Self {
        Self::new((0..parts).map(|part| (part * count / parts) as u16).collect())
    }

    pub fn new(of_part: Vec<u16>) -> Self {
        Self { count: of_part.iter().max().map_or(0, |&last| usize::from(last) + 1), of_part }
    }

    /// Groups as large as `count` runs, whose parts have about equally many `members` on average.
    pub fn even(members: &[u64], count: usize) -> Self {
        let mut groups = Self::runs(members.len(), count);
        let mean = members.iter().sum::<u64>() as f64 / members.len() as f64;
        let (mut places, mut surplus) = (groups.sums(&vec![1; members.len()]), vec![0.0; count]);
        // The parts that are furthest from the mean go first, while others are left to make up for them.
        let mut order: Vec<_> = (0..members.len()).collect();
        order.sort_by_key(|&part| Reverse(members[part].abs_diff(mean as u64)));
        for part in order {
            let own = members[part] as f64 - mean;
            let fit = |group: &usize| surplus[*group] * own;
            let open = (0..count).filter(|&group| places[group] > 0);
            let group = open.min_by(|left, right| fit(left).total_cmp(&fit(right))).unwrap_or(0);
            groups.of_part[part] = group as u16;
            places[group] -= 1;
            surplus[group] += own;
        }
        groups
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// For each group, the sum of its parts' `values`.
    pub fn sums(&self, values: &[u64]) -> Vec<u64> {
        let mut sums = vec![0; self.count];
        for (&group, value) in self.of_part.iter().zip(values) {
            sums[usize::from(group)] += value;
        }
        sums
    }

    /// The one of so many `shards` that has `group`. If there are fewer groups, they are spread evenly.
    pub fn shard_of(&self, group: usize, shards: usize) -> usize {
        group * shards / self.count
    }

    /// The parts that `shard` has, of so many `shards`, in rising order.
    pub fn parts_of(&self, shard: usize, shards: usize) -> Vec<Part> {
        let is_there =
            |part: &Part| self.shard_of(self.of_part[part.index()].into(), shards) == shard;
        Part::all(self.of_part.len()).filter(is_there).collect()
    }
}
