//! What separates the columns of a text.

use crate::ids::is_integer;
use crate::read::Format;
use crate::read::text::fields::{Fields, Syntax, tuple_length};
use crate::read::text::separator::Separator;

/// Separators that are tried only where none of the usual ones is plausible, longest first.
const RARE: &[&str] = &["::", "->", "--", "=>", "\x01", "\x1f"];

/// The syntax of a table of these `rows`, of which the first is its header or its first edge.
pub(super) fn syntax(rows: &[&[u8]], has_signs: bool, format: Format) -> Syntax {
    let Some(&first) = rows.first() else { return Syntax::new(Separator::Blank) };
    let first = match first.trim_ascii_start() {
        [b'+' | b'-', rest @ ..] if has_signs => rest,
        _ => first,
    };
    if format == Format::Edges {
        if has_tuples(rows) {
            return Syntax { has_tuples: true, ..Syntax::new(Separator::Blank) };
        }
        if let Some(separator) = spaced_arrow(rows).or_else(|| rare(first)) {
            return Syntax::new(separator);
        }
    }
    let separator = separator_of_line(first, format);
    // If the first cell has a line break in its quotes, the separator is on a later line.
    let is_open = first.starts_with(b"\"") && memchr::memchr_iter(b'"', first).count() == 1;
    match rows[1..].iter().position(|row| row.contains(&b'"')).filter(|_| is_open) {
        Some(closing) => Syntax::new(separator_of_line(&rows[..closing + 2].concat(), format)),
        None => Syntax::new(separator),
    }
}

/// networkx writes the vertices of a grid as `(0, 0) (0, 1)`.
fn has_tuples(rows: &[&[u8]]) -> bool {
    rows.iter().all(|row| {
        let (tuple, rest) = row.split_at(tuple_length(row));
        tuple.contains(&b',') && matches!(rest, [b' ', next, ..] if !b",;|\t".contains(next))
    })
}

/// `New York -> Los Angeles`. Where ids are single words, the arrow is a column and weights may follow.
fn spaced_arrow(rows: &[&[u8]]) -> Option<Separator> {
    ["->", "--", "=>"].into_iter().find_map(|arrow| {
        let spaced = format!(" {arrow} ");
        let has_arrow = |row: &&[u8]| {
            memchr::memmem::find(row, spaced.as_bytes()).is_some()
                && !row.iter().any(|byte| b"\t,;".contains(byte))
        };
        if !rows.iter().all(has_arrow) {
            return None;
        }
        let has_long_id = |row: &&[u8]| {
            let mut fields = Fields::default();
            let _ = fields.split(row, Syntax::new(Separator::Blank));
            let is_weight = |word| crate::read::text::numbers::number(word).is_some();
            fields.get(1) != Some(arrow.as_bytes())
                || fields.get(3).is_some_and(|word| !is_weight(word))
        };
        rows.iter().any(has_long_id).then(|| Separator::exactly(&spaced))
    })
}

/// MovieLens's `1::11::5`, `a->b`, and the control characters of Hive and others.
fn rare(line: &[u8]) -> Option<Separator> {
    let line = std::str::from_utf8(line).ok()?.trim_ascii();
    // `std::vec std::map` has the mark too, but then a usual separator as well.
    let has_usual = line.contains([' ', '\t', ',', ';', '|']);
    let text = RARE.iter().find(|text| {
        let mut fields = line.split(**text);
        let (Some(src), Some(dst)) = (fields.next(), fields.next()) else { return false };
        let are_integers = is_integer(src.as_bytes()) && is_integer(dst.as_bytes());
        !src.is_empty() && !dst.is_empty() && (!has_usual || are_integers)
    });
    text.map(|text| Separator::exactly(text))
}

/// The usual separator that `line` appears to use.
pub(in crate::read) fn separator_of_line(line: &[u8], format: Format) -> Separator {
    let mut quoted = false;
    let bare: Vec<u8> = (line.trim_ascii().iter())
        .map(|&byte| {
            quoted ^= byte == b'"';
            if quoted { b'"' } else { byte }
        })
        .collect();
    // A trailing comment, or the attributes that NetworkX writes, may hold any character.
    let cut = bare.windows(2).position(|pair| matches!(pair, [b' ' | b'\t', b'#' | b'{']));
    let bare = match cut {
        Some(cut) if bare[..cut].iter().any(|byte| b" \t,;|".contains(byte)) => &bare[..cut + 1],
        _ => &bare[..],
    };
    let at = |wanted: u8| bare.iter().position(|&byte| byte == wanted);
    let found = match (format, at(b'\t'), at(b';'), at(b',')) {
        (Format::Tsv, ..) => return Separator::Byte(b'\t'),
        (Format::Edges, Some(tab), ..) if tab > 0 && !b",;".contains(&bare[tab - 1]) => tab,
        // A comma and a space before the first semicolon are part of a name.
        (_, _, Some(semicolon), Some(comma)) if semicolon < comma || bare[comma + 1] == b' ' => {
            semicolon
        }
        (_, _, _, Some(first)) | (_, _, Some(first), None) => first,
        (Format::Csv, ..) => return Separator::Byte(b','),
        _ => match at(b'|') {
            Some(bar) if !bare.contains(&b' ') || bare.windows(3).any(|w| w == b" | ") => bar,
            _ => return Separator::Blank,
        },
    };
    // In `1 2<tab>0.5` and `a b 0,5` the ids are already apart before the separator.
    let words: Vec<_> = bare[..found].split(|&b| b == b' ').filter(|w| !w.is_empty()).collect();
    let is_decimal_comma = || {
        let follows = bare[found + 1..].split(|&byte| byte == b' ').next().unwrap_or_default();
        bare[found] == b',' && is_integer(words[words.len() - 1]) && is_integer(follows)
    };
    let is_blank = match words[..] {
        [first, second, ..] if is_integer(first) && is_integer(second) => true,
        [_, _, _, ..] => is_decimal_comma(),
        _ => false,
    };
    if is_blank && format == Format::Edges {
        Separator::Blank
    } else {
        Separator::Byte(bare[found])
    }
}
