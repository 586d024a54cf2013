//! Which columns of a table are the two ends of an edge.

use super::Doubt;
use super::names::{self, Twins};
use super::table::Table;
use crate::WarningKind;

/// The rules for a table whose columns have names. The first that answers decides.
const RULES_WITH_NAMES: &[Rule] = &[
    known_pair,
    index_of_two_columns,
    twin_names,
    relation_in_the_middle,
    after_an_edge_number,
    first_two,
];

/// The rules for a table with no names. If none answers, the ends are the first two columns.
const RULES_WITHOUT_NAMES: &[Rule] = &[
    arrow_in_the_middle,
    subject_relation_object,
    row_numbers_first,
    time_first,
    names_shared_elsewhere,
];

/// The columns of a wide table that are held against each other.
const MOST_CANDIDATES: usize = 16;

/// A rule is given the first column that may be an end, since a sign or a row's label may come before.
type Rule = fn(&Table, usize) -> Option<Ends>;

/// The columns of the two ends.
pub(super) struct Ends {
    pub columns: [usize; 2],
    /// Whether they were chosen for their names, and not only for where they stand.
    pub are_named: bool,
    pub doubt: Option<Doubt>,
}

impl Ends {
    pub fn named(columns: [usize; 2]) -> Self {
        Self { columns, are_named: true, doubt: None }
    }

    fn placed(columns: [usize; 2]) -> Self {
        Self { columns, are_named: false, doubt: None }
    }

    /// The same, with a doubt for this `reason`, which names the `rivals` if there are any.
    fn doubted(self, table: &Table, reason: &str, rivals: Option<[usize; 2]>) -> Self {
        let [src, dst] = self.columns.map(|column| table.show(column));
        let own = table.columns_flag(self.columns);
        let advice = match rivals {
            Some(rivals) => format!("pass {} or {own}", table.columns_flag(rivals)),
            None => format!("pass {own} if that is right, or name two others"),
        };
        let cause = format!("columns {src} and {dst} are read as the ends, {reason}; {advice}");
        Self { doubt: Some(Doubt::new(WarningKind::Columns, cause)), ..self }
    }
}

/// The ends of the edges in `table`, which are not before the column `first`.
pub(super) fn find(table: &Table, mut first: usize) -> Result<Ends, String> {
    if table.names.is_none() {
        let found = RULES_WITHOUT_NAMES.iter().find_map(|rule| rule(table, first));
        return Ok(found.unwrap_or(Ends::placed([first, first + 1])));
    }
    while table.width() > first + 2 && names::is_row_label(table.name(first)) {
        first += 1;
    }
    RULES_WITH_NAMES.iter().find_map(|rule| rule(table, first)).ok_or_else(|| {
        let names: Vec<_> = (0..table.width().min(12)).map(|column| table.show(column)).collect();
        format!(
            "the header does not say which columns are the ends; pass --columns with two of {}",
            names.join(", ")
        )
    })
}

fn names_from(table: &Table, first: usize) -> &[String] {
    table.names.as_ref().and_then(|names| names.get(first..)).unwrap_or_default()
}

/// `source` and `target`, and their like, wherever they stand.
fn known_pair(table: &Table, first: usize) -> Option<Ends> {
    let pair = names::find_known_pair(names_from(table, first))?;
    Some(Ends::named(pair.map(|column| first + column)))
}

/// pandas keeps the columns that a table was grouped by as its index, and stores them last.
fn index_of_two_columns(table: &Table, first: usize) -> Option<Ends> {
    let [src, dst] = table.index[..] else { return None };
    let others = (first..table.width()).filter(|column| ![src, dst].contains(column));
    let rivals: Vec<_> = others.filter(|&column| may_be_end(table, column)).collect();
    (rivals.len() < 2).then(|| Ends::placed([src, dst]))
}

/// `unique_id_l` and `unique_id_r`, `from_address` and `to_address`, `A` and `B`.
fn twin_names(table: &Table, first: usize) -> Option<Ends> {
    let mut twins = names::find_twins(names_from(table, first));
    for pair in &mut twins {
        pair.columns = pair.columns.map(|column| first + column);
    }
    twins.retain(|pair| {
        !pair.are_attributes()
            && !pair.columns.iter().any(|&column| holds_attributes(table, column))
    });
    let usual = [first, first + 1];
    let are_usual = |pair: &&Twins| pair.columns.iter().all(|column| usual.contains(column));
    if let Some(pair) = twins.iter().find(are_usual) {
        return Some(Ends::named(pair.columns));
    }
    let best = twins
        .iter()
        .min_by_key(|pair| (!pair.are_ids(), !pair.speak_of_ends, pair.common.len()))?;
    let usual_may_be_ends = usual.iter().all(|&column| may_be_end(table, column))
        && !(names::is_edge_number(table.name(first)) && table.is_unique(first));
    if !usual_may_be_ends {
        return Some(Ends::named(best.columns));
    }
    // From here on the first two columns could be the ends too, as in `user,friend,from_city,to_city`.
    let usual_share_ids = table.shared(usual) > 0 && !table.is_counter(first);
    if !usual_share_ids && best.are_ids() {
        Some(Ends::named(best.columns))
    } else if !usual_share_ids && best.speak_of_ends {
        Some(Ends::named(best.columns).doubted(table, "because of their names", Some(usual)))
    } else if best.speak_of_ends || best.are_ids() {
        Some(Ends::placed(usual).doubted(
            table,
            "though two others are named like a pair",
            Some(best.columns),
        ))
    } else {
        None
    }
}

/// `entity,relation,other`.
fn relation_in_the_middle(table: &Table, first: usize) -> Option<Ends> {
    let is_so = table.width() > first + 2
        && names::is_relation(table.name(first + 1))
        && may_be_end(table, first + 2);
    is_so.then(|| Ends::placed([first, first + 2]))
}

/// `id,buyer,seller`, where the first column has no value twice and the next two have some in common.
fn after_an_edge_number(table: &Table, first: usize) -> Option<Ends> {
    let next = [first + 1, first + 2];
    let is_so = names::is_edge_number(table.name(first))
        && table.is_unique(first)
        && next.iter().all(|&column| may_be_end(table, column))
        && table.shared(next) > 0;
    is_so.then(|| Ends::placed(next))
}

/// The first two columns, unless their names rule that out. In a wider table others may be as likely.
fn first_two(table: &Table, first: usize) -> Option<Ends> {
    const NO_ENDS: &[&str] =
        &["", "id", "index", "edge", "weight", "time", "timestamp", "date", "type", "label"];
    let usual = [first, first + 1];
    let stems = usual.map(|column| names::stem(table.name(column)));
    match table.width().checked_sub(first)? {
        0 | 1 => return None,
        2 => return (stems[1] != "weight").then(|| Ends::placed(usual)),
        _ if stems.iter().any(|stem| NO_ENDS.contains(&stem.as_str())) => return None,
        _ => {}
    }
    let ends = Ends::placed(usual);
    let candidates: Vec<_> = (first..table.width().min(first + MOST_CANDIDATES))
        .filter(|&column| may_be_end(table, column))
        .collect();
    if candidates.iter().all(|column| usual.contains(column)) {
        return Some(ends);
    }
    if !candidates.starts_with(&usual) {
        let rivals = candidates.first_chunk().copied();
        return Some(ends.doubted(table, "though one of them does not seem to hold ids", rivals));
    }
    // A column that counts the rows has values in common with any column of small numbers.
    let shared = |pair: [usize; 2]| if table.is_counter(pair[0]) { 0 } else { table.shared(pair) };
    let rivals =
        pairs_of(&candidates).filter(|&pair| pair != usual).max_by_key(|&pair| shared(pair))?;
    if table.shared(usual) > 0 && shared(rivals) <= 2 * shared(usual) {
        return Some(ends);
    }
    let rivals = Some(rivals).filter(|&pair| shared(pair) > 0);
    Some(ends.doubted(table, "though the header does not say so and there are others", rivals))
}

fn holds_attributes(table: &Table, column: usize) -> bool {
    table.is_measurements(column) || table.is_dates(column)
}

fn may_be_end(table: &Table, column: usize) -> bool {
    let name = table.name(column);
    column < table.width()
        && !holds_attributes(table, column)
        && (!names::is_attribute(name) || names::ends_in_id(name))
}

/// `a -> b`.
fn arrow_in_the_middle(table: &Table, first: usize) -> Option<Ends> {
    let is_arrow = |cell: &str| cell.bytes().all(|byte| b"<-=>~".contains(&byte));
    let is_so =
        table.all(first + 1, is_arrow) && table.rows.iter().all(|row| row.len() > first + 2);
    let points_left = table.all(first + 1, |arrow| arrow.starts_with('<') && !arrow.ends_with('>'));
    is_so.then(|| Ends::placed(if points_left { [first + 2, first] } else { [first, first + 2] }))
}

/// Rows like `paris capital_of france`: the middle column has few values, and none of them is an id.
fn subject_relation_object(table: &Table, first: usize) -> Option<Ends> {
    let (relation, object) = (first + 1, first + 2);
    let is_word = |cell: &str| !super::table::is_number(cell);
    let are_alike = table.is_integers(first) == table.is_integers(object)
        && table.is_numbers(first) == table.is_numbers(object);
    let may_be_so = table.rows.iter().all(|row| row.len() > object)
        && table.all(relation, is_word)
        && are_alike
        && !holds_attributes(table, object)
        && table.shared([first, relation]) == 0
        && table.shared([relation, object]) == 0;
    let objects_are_subjects = may_be_so && table.shared([first, object]) > 0;
    let (relations, objects) = (table.values(relation).len(), table.values(object).len());
    if !may_be_so || (relations >= objects && (table.is_numbers(object) || !objects_are_subjects)) {
        return None;
    }
    // With numbers at both sides it may as well be a user, an item and a rating.
    Some(if objects_are_subjects && !table.is_numbers(object) {
        Ends::placed([first, object]).doubted(
            table,
            "since the one between seems to name a relation",
            Some([first, relation]),
        )
    } else {
        Ends::placed([first, relation]).doubted(
            table,
            "though the second may name a relation",
            Some([first, object]),
        )
    })
}

/// pandas and R write the rows' numbers first, even when they are told to write no header.
fn row_numbers_first(table: &Table, first: usize) -> Option<Ends> {
    let (usual, next) = ([first, first + 1], [first + 1, first + 2]);
    let is_so = table.is_counter(first)
        && table.is_integers(next[0]) == table.is_integers(next[1])
        && !holds_attributes(table, next[1])
        && table.shared(next) > table.shared(usual);
    is_so.then(|| {
        Ends::placed(usual).doubted(table, "though the first only counts the rows", Some(next))
    })
}

/// A log of contacts often has the time before the ends.
fn time_first(table: &Table, first: usize) -> Option<Ends> {
    let is_time = |column| table.is_dates(column) || table.is_epoch_times(column);
    let is_so = table.width() > first + 2
        && is_time(first)
        && !is_time(first + 1)
        && table.shared([first, first + 1]) == 0;
    // A single id may be in the range of times by chance.
    (is_so && (table.is_dates(first) || table.values(first).len() > 1)).then(|| {
        Ends::placed([first, first + 1]).doubted(
            table,
            "though the first seems to hold times",
            Some([first + 1, first + 2]),
        )
    })
}

/// `airline,route number,from,to` without its header: two other columns have the same names in them.
fn names_shared_elsewhere(table: &Table, first: usize) -> Option<Ends> {
    let usual = [first, first + 1];
    if table.width() <= first + 2 || table.shared(usual) > 0 {
        return None;
    }
    let has_names = |&column: &usize| {
        !table.is_numbers(column) && !table.is_dates(column) && table.values(column).len() > 2
    };
    let candidates: Vec<_> =
        (first..table.width().min(first + MOST_CANDIDATES)).filter(has_names).collect();
    let rivals = pairs_of(&candidates)
        .max_by_key(|&pair| table.shared(pair))
        .filter(|&pair| table.shared(pair) > 1)?;
    Some(Ends::placed(usual).doubted(
        table,
        "though they have no id in common and two others do",
        Some(rivals),
    ))
}

/// Every two of the `columns`.
fn pairs_of(columns: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    (0..columns.len())
        .flat_map(move |at| columns[at + 1..].iter().map(move |&second| [columns[at], second]))
}
