//! Splits the room in the parts among loaders, so that the cap holds whatever each one does.

/// What loader `own` may add to each part, given their `room` and each loader's `unplaced` edges.
///
/// Every loader works out the same split. Each gets a share of every part, and enough in all.
pub(super) fn spread(room: &[u64], unplaced: &[u64], own: usize) -> Vec<u64> {
    let total = u128::from(unplaced.iter().sum::<u64>().max(1));
    let share = |room: u64, edges: u64| (u128::from(room) * u128::from(edges) / total) as u64;
    // What rounding down leaves of each part goes to the loaders that it has left short, in turn.
    let mut spare: Vec<_> = room
        .iter()
        .map(|&room| room - unplaced.iter().map(|&edges| share(room, edges)).sum::<u64>())
        .collect();
    let mut quota = Vec::new();
    for &edges in &unplaced[..=own] {
        quota = room.iter().map(|&room| share(room, edges)).collect();
        let mut lacking = edges.saturating_sub(quota.iter().sum());
        for (quota, spare) in quota.iter_mut().zip(&mut spare) {
            let taken = lacking.min(*spare);
            *quota += taken;
            *spare -= taken;
            lacking -= taken;
        }
    }
    quota
}

/// ADWISE's spotlight: the `room` of all parts is laid end to end, and each loader gets a stretch of
/// it that is as long as its share of the `unplaced` edges.
pub(super) fn spotlight(room: &[u64], unplaced: &[u64], own: usize) -> Vec<u64> {
    let total = u128::from(unplaced.iter().sum::<u64>().max(1));
    let length: u128 = room.iter().map(|&room| u128::from(room)).sum();
    let point =
        |loaders: usize| length * u128::from(unplaced[..loaders].iter().sum::<u64>()) / total;
    let (start, end) = (point(own), point(own + 1));
    let mut part_start = 0;
    let mut quota = Vec::with_capacity(room.len());
    for &room in room {
        let part_end = part_start + u128::from(room);
        quota.push(end.min(part_end).saturating_sub(start.max(part_start)) as u64);
        part_start = part_end;
    }
    quota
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
            let mut uneven = vec![0; parts];
            for _ in 0..edges.iter().sum::<u64>() {
                uneven[random.below(parts)] += 1;
            }
            let spread: Vec<_> = (0..edges.len()).map(|own| spread(&uneven, &edges, own)).collect();
            let spots: Vec<_> =
                (0..edges.len()).map(|own| spotlight(&uneven, &edges, own)).collect();
            for quotas in [spread, spots] {
                assert!(
                    quotas
                        .iter()
                        .zip(&edges)
                        .all(|(quota, &edges)| quota.iter().sum::<u64>() >= edges)
                );
                assert!((0..parts).all(
                    |part| quotas.iter().map(|quota| quota[part]).sum::<u64>() <= uneven[part]
                ));
            }
        }
    }
}
