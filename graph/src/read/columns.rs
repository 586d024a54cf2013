//! Whether a table's first row names its columns, and which columns hold what.

use crate::error::excerpt;
use crate::ids::is_integer;
use crate::read::{Header, ReadOptions, Value};

/// Names of the two ends that are unlikely to be a vertex's, in order of preference.
const PAIRS: &[[&str; 2]] = &[
    ["source", "target"],
    ["src", "dst"],
    ["from", "to"],
    ["source", "destination"],
    ["source", "dest"],
    ["src", "dest"],
    ["src", "tgt"],
    ["src", "trg"],
    ["src", "target"],
    ["origin", "destination"],
    ["origin", "dest"],
    ["start", "end"],
    ["head", "tail"],
    ["subject", "object"],
    ["parent", "child"],
    ["follower", "followee"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["vertex", "part"],
];

/// Names that headers use and that small hand-written graphs give their vertices too.
const AMBIGUOUS_PAIRS: &[[&str; 2]] = &[
    ["u", "v"],
    ["node1", "node2"],
    ["id1", "id2"],
    ["vertex1", "vertex2"],
    ["nodea", "nodeb"],
    ["user1", "user2"],
];

/// A name without case, punctuation, or words such as `node` and `id` around it.
fn stem(name: &[u8]) -> String {
    let letters = name.iter().filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii());
    let name: String = letters.map(|byte| char::from(byte.to_ascii_lowercase())).collect();
    let padding = ["id", "node", "vertex", "name"];
    let bare = padding.iter().fold(&name[..], |bare, word| {
        bare.strip_suffix(word).filter(|rest| !rest.is_empty()).unwrap_or(bare)
    });
    bare.into()
}

fn find_pair(names: &[Vec<u8>], pairs: &[[&str; 2]]) -> Option<[usize; 2]> {
    let stems: Vec<_> = names.iter().map(|name| stem(name)).collect();
    let find = |wanted: &str| stems.iter().position(|stem| stem == wanted);
    pairs.iter().find_map(|&[src, dst]| Some([find(src)?, find(dst)?]))
}

/// The column that the user's name or number picks.
fn choose(names: Option<&[Vec<u8>]>, choice: &str) -> Result<usize, String> {
    if let Ok(number @ 1..) = choice.parse::<usize>() {
        let is_past_header = names.is_some_and(|names| number > names.len());
        return if is_past_header { Err(format!("no column {number}")) } else { Ok(number - 1) };
    }
    let names = names.ok_or(format!("no header to find {choice:?} in; columns count from 1"))?;
    let exact = names.iter().position(|name| name == choice.as_bytes());
    let loose = || names.iter().position(|name| name.eq_ignore_ascii_case(choice.as_bytes()));
    exact.or_else(loose).ok_or_else(|| {
        let names: Vec<_> = names.iter().take(20).map(|name| excerpt(name)).collect();
        format!("no column {choice:?} in the header, which has {}", names.join(", "))
    })
}

/// Whether `row` is a header whatever stands around it.
pub(super) fn is_unmistakable(row: &[Vec<u8>], options: &ReadOptions) -> bool {
    let is_named = |choice: &String| !is_integer(choice.as_bytes());
    match &options.columns {
        Some(choices) if choices.iter().any(is_named) => {
            choices.iter().all(|choice| choose(Some(row), choice).is_ok())
        }
        _ => find_pair(row, PAIRS).is_some(),
    }
}

/// If `row` is the header of a file with signs, its names, one for the sign among them.
pub(super) fn signed_header(row: &[Vec<u8>], options: &ReadOptions) -> Option<Vec<Vec<u8>>> {
    let pair = find_pair(row, PAIRS).or_else(|| find_pair(row, AMBIGUOUS_PAIRS));
    let is_header = match options.header {
        Header::Auto => {
            Value::Sign.parse(row.first()?).is_none()
                && (pair.is_some() || is_unmistakable(row, options))
        }
        stated => stated == Header::Yes,
    };
    let lacks_sign = row.len() == 2 || pair.is_some_and(|pair| pair.contains(&0));
    is_header
        .then(|| lacks_sign.then(|| b"sign".to_vec()).into_iter().chain(row.to_vec()).collect())
}

/// Whether `first` is a header, given the rows after it.
pub(super) fn is_header(first: &[Vec<u8>], later: &[Vec<Vec<u8>>], options: &ReadOptions) -> bool {
    let choices = options.columns.iter().flatten();
    if choices.clone().any(|choice| !is_integer(choice.as_bytes())) {
        return true;
    }
    let ends = ends(None, options).unwrap_or([0, 1]);
    let ids = |row: &[Vec<u8>]| ends.map(|end| row.get(end).cloned().unwrap_or_default());
    let [src, dst] = ids(first);
    let recurs = later.iter().flat_map(|row| ids(row)).any(|id| id == src || id == dst);
    if is_unmistakable(first, options) {
        // `start end` is also a fine edge; a copy of the whole row is left to the reader to refuse.
        return !recurs || later.iter().any(|row| row == first) || first.len() > 2;
    }
    if first.len() < 2 || recurs || later.is_empty() || first.iter().any(|name| is_number(name)) {
        return false;
    }
    let is_numeric = |column: usize| {
        !first[column].is_empty()
            && later.iter().all(|row| row.get(column).is_some_and(|cell| is_number(cell)))
    };
    let looks_alike = |id: &Vec<u8>| stem(id).bytes().next() == stem(&src).bytes().next();
    let is_like_the_rest = later.iter().flat_map(|row| ids(row)).any(|id| looks_alike(&id));
    // In a short file, one id column may be numbers by chance.
    let is_evidence = |column| !ends.contains(&column) || later.len() >= 8;
    ends.iter().all(|&end| end < first.len() && is_numeric(end))
        || (0..first.len()).any(|column| is_numeric(column) && is_evidence(column))
        || (find_pair(first, AMBIGUOUS_PAIRS).is_some() && !is_like_the_rest && src.len() > 1)
}

fn is_number(cell: &[u8]) -> bool {
    cell.iter().any(u8::is_ascii_digit)
        && String::from_utf8_lossy(cell).replace(',', ".").parse::<f64>().is_ok()
}

/// The columns of the two ends, in a file with these column `names`.
fn ends(names: Option<&[Vec<u8>]>, options: &ReadOptions) -> Result<[usize; 2], String> {
    if let Some([src, dst]) = &options.columns {
        return Ok([choose(names, src)?, choose(names, dst)?]);
    }
    let Some(names) = names else { return Ok([0, 1]) };
    if let Some(pair) = find_pair(names, PAIRS).or_else(|| find_pair(names, AMBIGUOUS_PAIRS)) {
        return Ok(pair);
    }
    let not_ends =
        ["", "id", "index", "edge", "weight", "time", "timestamp", "date", "type", "label"];
    let may_be_end = |name: &Vec<u8>| !not_ends.contains(&stem(name).as_str());
    match names {
        [_, second] if stem(second) != "weight" => Ok([0, 1]),
        [src, dst, ..] if may_be_end(src) && may_be_end(dst) => Ok([0, 1]),
        _ => Err("the header does not say which columns are the ends; pass --columns A,B".into()),
    }
}

/// The columns that a job reads.
pub(super) struct Columns {
    pub ends: [usize; 2],
    pub value: Option<(Value, usize)>,
    pub time: Option<usize>,
}

impl Columns {
    /// For a table with these column `names`, if it has any.
    pub fn find(names: Option<&[Vec<u8>]>, options: &ReadOptions) -> Result<Self, String> {
        let after_sign = usize::from(options.has_signs() && options.columns.is_none());
        let rest = names.map(|names| names.get(after_sign..).unwrap_or_default());
        let ends = ends(rest, options)?.map(|end| end + after_sign);
        let named =
            |wanted: &[&str]| names?.iter().position(|name| wanted.contains(&stem(name).as_str()));
        let third = Some(2)
            .filter(|column| !ends.contains(column) && names.is_none_or(|names| names.len() > 2));
        let time = options.time_column.as_ref().map(|choice| choose(names, choice)).transpose()?;
        let value = match (options.value, &options.value_column) {
            (None, _) => None,
            (Some(Value::Sign), _) if ends.contains(&0) => {
                return Err("column 1 is the sign, and cannot be an end".into());
            }
            (Some(Value::Sign), _) => Some(0),
            (Some(_), Some(choice)) => Some(choose(names, choice)?),
            (Some(Value::Part), None) => {
                Some(named(&["part", "partition", "block"]).or(third).ok_or("no column of parts")?)
            }
            (Some(_), None) if names.is_some() => {
                named(&["weight", "w", "value", "length", "distance", "cost"])
            }
            (Some(_), None) => third.filter(|_| third != time),
        };
        Ok(Self { ends, value: options.value.zip(value), time })
    }

    /// The ends, the value and the time, as far as they are read.
    pub fn all(&self) -> impl Iterator<Item = usize> {
        self.ends.into_iter().chain(self.value.map(|value| value.1)).chain(self.time)
    }

    pub fn describe(&self, names: Option<&[Vec<u8>]>) -> String {
        let name =
            |column: usize| names.map_or((column + 1).to_string(), |names| excerpt(&names[column]));
        let further: String =
            self.all().skip(2).map(|column| format!(", with {}", name(column))).collect();
        format!("columns {} and {}{further}", name(self.ends[0]), name(self.ends[1]))
    }
}
