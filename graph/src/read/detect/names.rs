//! The words that headers use, and how a column's name is taken apart into them.

/// Names of the two ends that are unlikely to be a vertex's, in order of preference.
pub(super) const PAIRS: &[[&str; 2]] = &[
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
    // Our own outputs.
    ["vertex", "part"],
    ["vertex", "component"],
];

/// Names that headers use and that small hand-written graphs give their vertices too.
pub(super) const AMBIGUOUS_PAIRS: &[[&str; 2]] = &[
    ["u", "v"],
    ["node1", "node2"],
    ["id1", "id2"],
    ["vertex1", "vertex2"],
    ["nodea", "nodeb"],
    ["user1", "user2"],
];

/// Words that tell the first end from the second, as in `from_address` and `to_address`.
/// Any word of an entry's first half goes with any of its second.
const END_MARKS: &[[&str; 2]] = &[
    [
        "from source src origin orig start sender init",
        "to target tgt trg dst dest destination end receiver recipient term",
    ],
    ["l left lhs", "r right rhs"],
    ["head", "tail"],
    ["parent", "child"],
    ["citing", "cited"],
    ["caller", "callee"],
    ["payer", "payee"],
    ["follower", "followed followee following"],
    ["upstream", "downstream"],
    ["pickup pu", "dropoff do"],
    ["departure dep", "arrival arr"],
    ["pre", "post"],
    ["bait", "prey"],
];

/// Words that only number two columns of a kind, as in `station1` and `station2`.
const ORDER_MARKS: &[[&str; 2]] = &[
    ["1", "2"],
    ["0", "1"],
    ["a", "b"],
    ["i", "j"],
    ["u", "v"],
    ["first", "second"],
    ["one", "two"],
];

/// Words that say that a column identifies something.
const ID_WORDS: &str = "id ids idx key node vertex uid uuid address addr account acct ip url";

/// Words for what describes an edge or a vertex, and is not an end.
const ATTRIBUTE_WORDS: &str = "weight weights w value length distance dist cost score probability prob \
    similarity confidence count amount capacity rating strength frequency freq duration price fee speed \
    time timestamp ts date datetime day month year hour since created updated at lat latitude lon lng \
    long longitude port age gender color colour size type kind label class category relation \
    relationship predicate interaction sign status description comment note dataset direction";

/// Words for a time, whose numbers are therefore no weights.
const TIME_WORDS: &str = "timestamp ts date datetime day month year since created updated at";

/// The names of a column of weights.
const WEIGHT_NAMES: &[&str] = &["weight", "w", "value", "length", "distance", "cost"];

/// Words for people. Two of these are taken for one kind of vertex.
const PEOPLE: &str = "user customer client member author actor person people student patient reviewer \
    visitor player employee buyer seller viewer listener reader voter doctor teacher character director";

/// Words for other kinds of vertex, each its own.
const THINGS: &str = "item movie film product book song track artist album business venue place paper \
    article course group tag page game anime recipe order repo project company disease drug gene \
    compound protein document doc word term team event post video story topic category skill job \
    isbn asin sku hotel restaurant store shop basket session question community city country station airport";

/// Words for how one vertex stands to another of its own kind.
const ROLES: &str = "friend follower followee followed following follows parent child manager boss \
    supervisor mentor neighbor neighbour contact connection other related similar linked next previous \
    prev referrer referee reference ref cited citing reply duplicate match partner peer winner loser \
    predecessor successor dependency prerequisite lender borrower owner truster trustee ego alter";

fn has(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

/// The words of a name in lower case: `from`, `node` and `id` for `FromNodeId` or `from_node_id`.
pub(super) fn words(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let mut words: Vec<String> = Vec::new();
    for (at, &character) in characters.iter().enumerate() {
        if !character.is_alphanumeric() {
            continue;
        }
        let before = if at == 0 { ' ' } else { characters[at - 1] };
        let starts_capitalised_word =
            characters.get(at + 1).is_some_and(|next| next.is_lowercase());
        let starts_word = !before.is_alphanumeric()
            || before.is_numeric() != character.is_numeric()
            || (character.is_uppercase() && (before.is_lowercase() || starts_capitalised_word));
        match words.last_mut() {
            Some(word) if !starts_word => word.extend(character.to_lowercase()),
            _ => words.push(character.to_lowercase().collect()),
        }
    }
    words
}

/// A name without case, punctuation, or words such as `node` and `id` at its end.
pub(super) fn stem(name: &str) -> String {
    let is_kept = |character: &char| character.is_ascii_alphanumeric() || !character.is_ascii();
    let name = name.chars().filter(is_kept).collect::<String>().to_ascii_lowercase();
    let mut bare = name.as_str();
    for padding in ["id", "node", "vertex", "name"] {
        bare = bare.strip_suffix(padding).filter(|rest| !rest.is_empty()).unwrap_or(bare);
    }
    bare.into()
}

/// The columns of the first of the `pairs` that is among the `names`.
pub(super) fn find_pair(names: &[String], pairs: &[[&str; 2]]) -> Option<[usize; 2]> {
    let stems: Vec<_> = names.iter().map(|name| stem(name)).collect();
    let find = |wanted: &str| stems.iter().position(|stem| stem == wanted);
    pairs.iter().find_map(|&[src, dst]| Some([find(src)?, find(dst)?]))
}

/// The columns of a well-known pair of names, or of Neo4j's `:START_ID` and `:END_ID`.
pub(super) fn find_known_pair(names: &[String]) -> Option<[usize; 2]> {
    let find = |mark: &str| names.iter().position(|name| name.to_ascii_uppercase().contains(mark));
    let neo4j = || Some([find(":START_ID")?, find(":END_ID")?]);
    neo4j().or_else(|| find_pair(names, PAIRS)).or_else(|| find_pair(names, AMBIGUOUS_PAIRS))
}

/// Two columns whose names differ only in a word that tells them apart.
pub(super) struct Twins {
    pub columns: [usize; 2],
    /// The words that they have in common.
    pub common: Vec<String>,
    /// Whether those words speak of ends, as `from` and `to` do, and do not just number them.
    pub speak_of_ends: bool,
}

impl Twins {
    /// Whether the columns say that they identify something.
    pub fn are_ids(&self) -> bool {
        self.common.iter().any(|word| has(ID_WORDS, word))
    }

    /// Whether they describe something, as `start_time` and `end_time` do.
    pub fn are_attributes(&self) -> bool {
        self.common.iter().any(|word| has(ATTRIBUTE_WORDS, word))
    }
}

/// All twins among `names`, by their first column.
pub(super) fn find_twins(names: &[String]) -> Vec<Twins> {
    /// Every name is held against every other, so a very wide table is not searched to its end.
    const MOST_COLUMNS: usize = 128;
    let split: Vec<_> =
        names.iter().take(MOST_COLUMNS).map(|name| words_with_mark_apart(name)).collect();
    let mut twins = Vec::new();
    for (src, first) in split.iter().enumerate() {
        for (dst, second) in split.iter().enumerate() {
            let mut differing =
                (0..first.len().min(second.len())).filter(|&at| first[at] != second[at]);
            let (Some(at), None, true) =
                (differing.next(), differing.next(), first.len() == second.len())
            else {
                continue;
            };
            let is_among = |marks: &[[&str; 2]]| {
                marks.iter().any(|[ones, others]| has(ones, &first[at]) && has(others, &second[at]))
            };
            let speak_of_ends = is_among(END_MARKS);
            if speak_of_ends || is_among(ORDER_MARKS) {
                let common = [&first[..at], &first[at + 1..]].concat();
                twins.push(Twins { columns: [src, dst], common, speak_of_ends });
            }
        }
    }
    twins
}

/// The words of `name`, also if it is written all in one, as `fromaddress` is.
fn words_with_mark_apart(name: &str) -> Vec<String> {
    let words = words(name);
    if let [word] = &words[..] {
        for mark in ["from", "to", "source", "target", "src", "dst"] {
            if let Some(rest) = word.strip_prefix(mark).filter(|rest| is_header_word(rest)) {
                return vec![mark.into(), rest.into()];
            }
        }
    }
    words
}

fn has_word_of(list: &str, name: &str) -> bool {
    words(name).iter().any(|word| has(list, word))
}

/// Whether `name` ends in a word like `id`, after another word.
pub(super) fn ends_in_id(name: &str) -> bool {
    matches!(&words(name)[..], [.., _, last] if has("id idx key name", last))
}

/// Whether `name` says that its column identifies something.
pub(super) fn is_id(name: &str) -> bool {
    has_word_of(ID_WORDS, name)
}

pub(super) fn is_attribute(name: &str) -> bool {
    has_word_of(ATTRIBUTE_WORDS, name)
}

pub(super) fn is_time(name: &str) -> bool {
    has_word_of(TIME_WORDS, name)
}

/// Whether `name` is one of the usual ones for the column of weights.
pub(super) fn is_weight(name: &str) -> bool {
    WEIGHT_NAMES.contains(&stem(name).as_str())
}

/// Whether `name` has the word in it, as `edge_weight` and `weight:double` have.
pub(super) fn mentions_weight(name: &str) -> bool {
    has_word_of("weight weights", name)
}

pub(super) fn is_relation(name: &str) -> bool {
    has("relation relationship rel predicate interaction", &stem(name))
}

/// Whether `name` is what pandas, R or polars call a column that only labels the rows.
pub(super) fn is_row_label(name: &str) -> bool {
    name.is_empty() || has("index unnamed0 indexlevel0 rownames rownr", &stem(name))
}

/// Whether `name` is what a program calls a column that has none: `2`, `column_2`, `col2`, `V3` or `_c2`.
pub(super) fn is_made_up(name: &str) -> bool {
    let is_number = |word: &String| word.bytes().all(|byte| byte.is_ascii_digit());
    match &words(name)[..] {
        [number] => is_number(number),
        [word, number] => has("column col v x c f", word) && is_number(number),
        _ => false,
    }
}

/// Whether `name` is that of a column which numbers the edges.
pub(super) fn is_edge_number(name: &str) -> bool {
    has("id edge link arc row no nr x", &stem(name))
}

/// Whether `word`, in lower case, is one that headers use.
pub(super) fn is_header_word(word: &str) -> bool {
    let singular = word.strip_suffix('s').unwrap_or(word);
    word == "name"
        || [ID_WORDS, ATTRIBUTE_WORDS, PEOPLE, THINGS, ROLES]
            .iter()
            .any(|list| has(list, word) || has(list, singular))
}

/// Whether two names speak of different kinds of vertex, as `userId` and `movieId` do.
pub(super) fn are_two_kinds(first: &str, second: &str) -> bool {
    // Neo4j gives the kinds in brackets: `:START_ID(User)`.
    if let [Some((_, first)), Some((_, second))] =
        [first, second].map(|name| name.split_once("_ID("))
    {
        return first != second;
    }
    let is_kind =
        |name: &str| nouns(name).last().is_some_and(|word| has(PEOPLE, word) || has(THINGS, word));
    let [first_is_id, second_is_id] = [first, second].map(|name| ends_in_id(without_type(name)));
    !are_one_kind(first, second)
        && ((is_kind(first) && is_kind(second)) || (first_is_id && second_is_id))
}

/// Whether two names say that their vertices are of one kind, as `paper` and `cited_paper` do.
pub(super) fn are_one_kind(first: &str, second: &str) -> bool {
    let (ones, others) = (nouns(first), nouns(second));
    let (Some(one), Some(other)) = (ones.last(), others.last()) else { return true };
    ones.iter().any(|word| others.contains(word))
        || ones.iter().chain(&others).any(|word| has(ROLES, word))
        || (has(PEOPLE, one) && has(PEOPLE, other))
}

/// `user_id` for `user_id:token`.
fn without_type(name: &str) -> &str {
    name.split(':').next().unwrap_or_default()
}

/// The words of `name` that say what its column identifies.
fn nouns(name: &str) -> Vec<String> {
    let is_noun = |word: &&String| !has("id idx index key no nr number code name", word);
    words(without_type(name)).iter().filter(is_noun).map(|word| stem(word)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_come_apart_into_words() {
        for (name, expected) in [
            ("FromNodeId", "from node id"),
            ("PULocationID", "pu location id"),
            ("unique_id_l", "unique id l"),
            ("#node1", "node 1"),
            (":START_ID(Person)", "start id person"),
            ("Größe kg", "größe kg"),
        ] {
            assert_eq!(words(name).join(" "), expected);
        }
    }
}
