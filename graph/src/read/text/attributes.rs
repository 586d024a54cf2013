//! The attributes that networkx writes after an edge, as Python prints them: `{'weight': 3}`.

/// Whether a field is the start of such a dictionary.
pub(in crate::read) fn starts_dictionary(field: &[u8]) -> bool {
    matches!(field, b"{}" | [b'{', b'\'' | b'"', ..])
}

/// The keys and values of the dictionary that ends `row`, without their quotes.
pub(in crate::read) fn entries(row: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let start = (0..row.len()).find(|&at| starts_dictionary(&row[at..row.len().min(at + 2)]));
    let mut rest = start.map_or(&[][..], |start| &row[start + 1..]);
    std::iter::from_fn(move || {
        let key = take_item(&mut rest)?;
        let value = take_item(&mut rest)?;
        Some((bare(key), bare(value)))
    })
}

/// Takes the text up to the next `:`, `,` or `}` that is outside all quotes and brackets.
fn take_item<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (mut depth, mut quote, mut is_escaped) = (0usize, None, false);
    for (at, &byte) in rest.iter().enumerate() {
        match (quote, byte) {
            (Some(_), _) if is_escaped => is_escaped = false,
            (Some(_), b'\\') => is_escaped = true,
            (Some(open), _) if byte == open => quote = None,
            (Some(_), _) => {}
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b':' | b',' | b'}') if depth == 0 => {
                let item = rest[..at].trim_ascii();
                *rest = if byte == b'}' { &[] } else { &rest[at + 1..] };
                return Some(item);
            }
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') => depth = depth.saturating_sub(1),
            (None, _) => {}
        }
    }
    None
}

/// `item` without a type around it, as in NumPy's `np.float64(0.5)`, and without quotes.
fn bare(mut item: &[u8]) -> &[u8] {
    if let ([b'a'..=b'z' | b'A'..=b'Z', .., b')'], Some(open)) = (item, memchr::memchr(b'(', item))
    {
        item = &item[open + 1..item.len() - 1];
    }
    match item {
        [b'\'', inside @ .., b'\''] | [b'"', inside @ .., b'"'] => inside,
        _ => item,
    }
}
