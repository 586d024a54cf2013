//! Grid and PDS (Jain et al., 2013): each vertex may only be in a small set of parts.
//!
//! A vertex hashes to a home part, which fixes its set, and any two sets meet. An edge goes to the
//! lightest part in both sets; ties go to the lowest, where the authors draw lots. There is no cap.
//!
//! - `grid` lays the parts out in r rows and c columns, r = ⌊√k⌋ ≤ c ≤ r + 2. A set is a row and a
//!   column, so a vertex has at most r + c − 1 replicas.
//! - `pds` needs k = q² + q + 1 for a prime q. A set is a shifted perfect difference set, so a
//!   vertex has at most q + 1 replicas.

use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::InputNeeds;
use streamcut_graph::{Edge, Error, MAX_PARTS, Part, Result, State};

use super::common::with_ahead;
use super::hash;
use crate::method::Recipe;
use crate::{Kind, Ledger, Method, Partitioner};

pub(super) const GRID: Method = Method {
    name: "grid",
    kind: Kind::Hashing,
    about: "keeps each vertex to a row and a column of parts",
    parameters: &[],
    recipe: |_| recipe::<Grid>(),
};

pub(super) const PDS: Method = Method {
    name: "pds",
    kind: Kind::Hashing,
    about: "keeps each vertex to a perfect difference set of parts",
    parameters: &[],
    recipe: |_| recipe::<Pds>(),
};

trait Layout: Send + Sized + 'static {
    const NAME: &str;

    /// The side of the layout that has `parts` parts, if there is one.
    fn side(parts: usize) -> Option<usize>;

    fn new(side: usize, parts: usize) -> Self;

    /// The lightest open part that the sets of two homes share.
    fn meet(&self, homes: [usize; 2], ledger: &Ledger) -> Option<Part>;

    /// The side, or an error with the nearest numbers of parts that have one.
    fn check(parts: usize) -> Result<usize> {
        Self::side(parts).ok_or_else(|| {
            let serves = |&parts: &usize| Self::side(parts).is_some();
            let nearest = [(1..parts).rfind(serves), (parts..=MAX_PARTS).find(serves)];
            let nearest: Vec<_> = nearest.iter().flatten().map(usize::to_string).collect();
            let (name, nearest) = (Self::NAME, nearest.join(" or "));
            Error::usage(format!(
                "{name} cannot make {parts} parts; the nearest it can is {nearest}"
            ))
        })
    }
}

fn recipe<L: Layout>() -> Result<Recipe> {
    let recipe = Recipe::new(InputNeeds::Nothing, |setup| {
        let layout = L::new(L::check(setup.parts)?, setup.parts);
        Ok(Constrained { layout, names: setup.stream.names.clone(), seed: setup.seed })
    });
    Ok(Recipe {
        check_parts: |parts| L::check(parts).map(drop),
        ..recipe?.without_replicas().serving_deletions()
    })
}

struct Constrained<L> {
    layout: L,
    names: SharedNames,
    seed: u64,
}

impl<L: Layout> Partitioner for Constrained<L> {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        let (names, parts) = (self.names.read(), ledger.parts());
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            for end in ahead.ends() {
                names.prefetch(end);
            }
            let home = |end| hash::home(names.fingerprint(end), self.seed, parts).index();
            let part = self.layout.meet([home(edge.src), home(edge.dst)], ledger);
            ledger.place(edge, part.unwrap_or_else(|| ledger.lightest()));
        }
        Ok(())
    }

    fn save(&self) -> Option<State> {
        Some(State::new(1))
    }
}

struct Grid {
    rows: usize,
    columns: usize,
}

impl Layout for Grid {
    const NAME: &str = GRID.name;

    fn side(parts: usize) -> Option<usize> {
        Some(parts.isqrt()).filter(|&rows| parts.is_multiple_of(rows))
    }

    fn new(rows: usize, parts: usize) -> Self {
        Self { rows, columns: parts / rows }
    }

    fn meet(&self, [src, dst]: [usize; 2], ledger: &Ledger) -> Option<Part> {
        let Self { rows, columns } = *self;
        let (src, dst) = ((src / columns, src % columns), (dst / columns, dst % columns));
        let row = (0..if src.0 == dst.0 { columns } else { 0 }).map(|column| (src.0, column));
        let column = (0..if src.1 == dst.1 { rows } else { 0 }).map(|row| (row, src.1));
        let cells = [(src.0, dst.1), (dst.0, src.1)].into_iter().chain(row).chain(column);
        ledger.lightest_among(cells.map(|(row, column)| Part::new(row * columns + column)))
    }
}

struct Pds {
    set: Vec<usize>,
    /// For each difference but zero, the member of the set that is that far above another.
    minuends: Vec<usize>,
}

impl Pds {
    /// The layout of `set`, if its differences give each residue but zero exactly once.
    fn of(set: Vec<usize>, parts: usize) -> Option<Self> {
        let mut minuends = vec![None; parts];
        for (&above, &below) in set.iter().flat_map(|a| set.iter().map(move |b| (a, b))) {
            if minuends[(parts + above - below) % parts].replace(above).is_some() && above != below
            {
                return None;
            }
        }
        Some(Self { set, minuends: minuends.into_iter().collect::<Option<_>>()? })
    }
}

impl Layout for Pds {
    const NAME: &str = PDS.name;

    fn side(parts: usize) -> Option<usize> {
        let order = (parts - 1).isqrt();
        let is_prime = (2..order).all(|factor| !order.is_multiple_of(factor));
        (order * order + order + 1 == parts && is_prime).then_some(order)
    }

    /// The zeros of a recurrence of full period over the field of `order` are such a set (Singer).
    fn new(order: usize, parts: usize) -> Self {
        let zeros = |[a, b, c]: [usize; 3]| {
            let step = |&[x, y, z]: &[usize; 3]| Some([y, z, (a * z + b * y + c * x) % order]);
            let terms = std::iter::successors(Some([0, 0, 1]), step).take(parts).enumerate();
            terms.filter(|(_, term)| term[0] == 0).map(|(index, _)| index).take(order + 2).collect()
        };
        let coefficients =
            (0..order.pow(3)).map(|n| [n / order / order, n % order, n / order % order]);
        let sets = coefficients.filter(|[.., c]| *c != 0).map(zeros);
        // One part and three are too small for a field.
        let mut sets = sets.chain([(0..=order).collect()]);
        sets.find_map(|set| Self::of(set, parts)).expect("every prime has a difference set")
    }

    fn meet(&self, [src, dst]: [usize; 2], ledger: &Ledger) -> Option<Part> {
        let parts = self.minuends.len();
        let shared = std::slice::from_ref(&self.minuends[(parts + dst - src) % parts]);
        let shared = if src == dst { &self.set } else { shared };
        ledger.lightest_among(shared.iter().map(|member| Part::new((src + member) % parts)))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::replicas;
    use super::*;

    #[test]
    fn a_vertex_of_a_clique_fills_its_set_and_no_more() {
        let clique = || (0..400).flat_map(|u| (0..u).map(move |v| (u, v)));
        assert_eq!(replicas("grid", 12, clique()), 400 * (3 + 4 - 1));
        assert_eq!(replicas("pds", 13, clique()), 400 * (3 + 1));
    }

    #[test]
    fn difference_sets_exist_from_the_smallest_to_the_largest() {
        for parts in [1, 3, 7, 13, 31, 57, 133, 183, 63_253] {
            let order = Pds::check(parts).unwrap();
            assert_eq!(Pds::new(order, parts).set.len(), order + 1);
        }
    }

    #[test]
    fn other_numbers_of_parts_are_refused_with_the_nearest() {
        assert!(Grid::check(32).unwrap_err().to_string().ends_with("30 or 35"));
        assert!(Pds::check(32).unwrap_err().to_string().ends_with("31 or 57"));
        assert!(Pds::check(21).unwrap_err().to_string().ends_with("13 or 31"));
        assert!(Pds::check(65_536).unwrap_err().to_string().ends_with("is 63253"));
    }
}
