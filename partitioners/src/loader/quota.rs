//! Splits the room in the parts among loaders, so that the cap holds whatever each one does.

/// What loader `own` may add to each part, given their `room` and each loader's `unplaced` edges.
///
/// Every loader works out the same split. Each gets a share of every part, and enough in all.
pub(super) fn spread(room: &[u64], unplaced: &[u64], own: usize) -> Vec<u64> {
    let total = u128::from(unplaced.iter().sum::<u64>().max(1));
    let share = |room: u64, edges: u64| (u128::from(room) * u128::from(edges) / total) as u64;
    let rounded_off =
        |&room: &u64| room - unplaced.iter().map(|&edges| share(room, edges)).sum::<u64>();
    let (mut spare, mut quota): (Vec<_>, Vec<_>) =
        (room.iter().map(rounded_off).collect(), Vec::new());
    for &edges in &unplaced[..=own] {
        quota = room.iter().map(|&room| share(room, edges)).collect();
        let mut lacking = edges.saturating_sub(quota.iter().sum());
        for (quota, spare) in quota.iter_mut().zip(&mut spare) {
            let taken = lacking.min(*spare);
            (*quota, *spare, lacking) = (*quota + taken, *spare - taken, lacking - taken);
        }
    }
    quota
}

/// ADWISE's spotlight: each loader gets a run of parts, as long as its share of the `edges`.
pub(super) fn spotlight(parts: usize, cap: u64, edges: &[u64], own: usize) -> Vec<u64> {
    let (total, line) =
        (u128::from(edges.iter().sum::<u64>().max(1)), parts as u128 * u128::from(cap));
    let point =
        |loaders: usize| (line * u128::from(edges[..loaders].iter().sum::<u64>()) / total) as u64;
    let (start, end) = (point(own), point(own + 1));
    (0..parts as u64)
        .map(|part| end.min((part + 1) * cap).saturating_sub(start.max(part * cap)))
        .collect()
}

#[cfg(test)]
mod tests {
    use streamcut_graph::random::Random;

    use super::*;

    #[test]
    fn quotas_fit_the_room_and_cover_each_loader() {
        let mut random = Random::new(1);
        for _ in 0..2000 {
            let edges: Vec<_> = (0..=random.below(6)).map(|_| random.below(40) as u64).collect();
            let parts = 1 + random.below(20);
            let cap = edges.iter().sum::<u64>().div_ceil(parts as u64);
            let mut uneven = vec![0; parts];
            (0..edges.iter().sum()).for_each(|_: u64| uneven[random.below(parts)] += 1);
            let spread: Vec<_> = (0..edges.len()).map(|own| spread(&uneven, &edges, own)).collect();
            let spots: Vec<_> =
                (0..edges.len()).map(|own| spotlight(parts, cap, &edges, own)).collect();
            for (quotas, room) in [(spread, uneven), (spots, vec![cap; parts])] {
                assert!(
                    quotas
                        .iter()
                        .zip(&edges)
                        .all(|(quota, &edges)| quota.iter().sum::<u64>() >= edges)
                );
                assert!(
                    (0..parts)
                        .all(|part| quotas.iter().map(|quota| quota[part]).sum::<u64>()
                            <= room[part])
                );
            }
        }
    }
}
