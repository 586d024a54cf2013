//! Loads in vector lanes, so that the lightest of any set of up to 64 parts takes no branch.
//!
//! A key is a load and a part in 31 bits. Positive floats are ordered like their bits, so keys
//! are compared as floats, for which every x86-64 and ARM processor has a vector minimum.

use bytemuck::cast;
use streamcut_graph::Part;
use wide::{f32x4, u32x4};

/// How far a load may be above the base.
pub(super) const RANGE: u64 = 1 << 24;
/// Keeps keys clear of the subnormal floats.
const LOWEST_KEY: u32 = 1 << 23;
/// Above every key, and not yet infinity.
const ABSENT: u32 = 0x7f00_0000;

/// For each four bits of a set, `ABSENT` in the lanes of the parts that are not in it.
const ABSENCES: [[u32; 4]; 16] = {
    let (mut table, mut at) = ([[0; 4]; 16], 0);
    while at < 64 {
        table[at / 4][at % 4] = if (at / 4) >> (at % 4) & 1 == 0 { ABSENT } else { 0 };
        at += 1;
    }
    table
};
const STEPS: [[u32; 4]; 4] = [[64, 0, 0, 0], [0, 64, 0, 0], [0, 0, 64, 0], [0, 0, 0, 64]];

#[derive(Clone, Debug)]
pub(super) struct Packed {
    keys: [u32x4; 16],
    parts: usize,
    base: u64,
}

impl Packed {
    /// Packs `loads`, if they are few and close enough to rise by half of [`RANGE`].
    pub fn new(loads: impl ExactSizeIterator<Item = u64> + Clone) -> Option<Self> {
        let parts = Some(loads.len()).filter(|&parts| parts <= 64)?;
        let base = loads.clone().min()?;
        let mut keys = [ABSENT; 64];
        for ((key, load), part) in keys.iter_mut().zip(loads).zip(0..) {
            let above = Some(load - base).filter(|&above| above < RANGE / 2)?;
            *key = LOWEST_KEY + ((above as u32) << 6 | part);
        }
        Some(Self { keys: cast(keys), parts, base })
    }

    /// Adds one to a load. The whole vector is stored, or the next load of it would stall.
    #[inline(always)]
    pub fn raise(&mut self, part: Part) {
        self.keys[part.index() / 4 % 16] += u32x4::from_array(STEPS[part.index() % 4]);
    }

    /// Takes one from a load, unless that would go below the base.
    pub fn lower(&mut self, part: Part) -> bool {
        let keys = &mut self.keys[part.index() / 4 % 16];
        *keys -= u32x4::from_array(STEPS[part.index() % 4]);
        keys.to_array()[part.index() % 4] >= LOWEST_KEY
    }

    /// The lightest part whose bit is in `mask` and its load; for no part, a load above 2^47.
    #[inline(always)]
    pub fn min(&self, mask: u64) -> (u64, Part) {
        let lanes = match self.parts {
            ..=8 => self.lanes::<2>(mask),
            9..=32 => self.lanes::<8>(mask),
            _ => self.lanes::<16>(mask),
        };
        let halve =
            |lanes: f32x4| lanes.interleave_low(lanes).fast_min(lanes.interleave_high(lanes));
        let key = halve(halve(lanes)).to_array()[0].to_bits();
        let load =
            if key == ABSENT { !0 >> 16 } else { self.base + u64::from((key - LOWEST_KEY) >> 6) };
        (load, Part(key as u16 % 64))
    }

    #[inline(always)]
    fn lanes<const VECTORS: usize>(&self, mask: u64) -> f32x4 {
        let mut lanes: [f32x4; VECTORS] = std::array::from_fn(|at| {
            let absences: f32x4 = cast(ABSENCES[(mask >> (4 * at)) as usize % 16]);
            absences.fast_max(cast(self.keys[at]))
        });
        let mut half = VECTORS / 2;
        while half > 0 {
            for at in 0..half {
                lanes[at] = lanes[at].fast_min(lanes[at + half]);
            }
            half /= 2;
        }
        lanes[0]
    }
}

#[cfg(test)]
mod tests {
    use streamcut_graph::random::Random;

    use super::super::part_set::bits;
    use super::*;

    #[test]
    fn agrees_with_a_scan_up_to_the_edge_of_its_range() {
        let mut random = Random::new(3);
        for parts in 1..=64 {
            let spread = [3, RANGE as usize / 2][parts % 2];
            let mut loads: Vec<_> =
                (0..parts).map(|_| (1 << 40) + random.below(spread) as u64).collect();
            let mut packed = Packed::new(loads.iter().copied()).unwrap();
            for _ in 0..200 {
                let mask = (random.bits() & random.bits()) >> (64 - parts);
                match bits(mask, 0).map(|part| (loads[part.index()], part)).min() {
                    Some(lightest) => assert_eq!(packed.min(mask), lightest),
                    None => assert!(packed.min(mask).0 > 1 << 47),
                }
                let part = random.below(parts);
                loads[part] += 1;
                packed.raise(Part::new(part));
            }
        }
        assert!(Packed::new([0, RANGE].into_iter()).is_none());
    }
}
