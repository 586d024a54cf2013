//! The `changed` of a window's line.

use std::io::Write;

use streamcut_graph::ids::Id;

/// What a window's line says of a vertex.
#[derive(Clone, Copy)]
pub(crate) enum NewValue<'a> {
    /// It has lost its last edge.
    Gone,
    Count(u64),
    /// An id or a word, which is a string even if it is made of digits.
    Text(Id<'a>),
}

/// A JSON object from ids to values. It is kept as its text, since a window may change millions of vertices.
#[derive(Default)]
pub struct ChangedValues(Vec<u8>);

impl ChangedValues {
    /// Adds a vertex that it does not have.
    pub(crate) fn add(&mut self, id: Id, value: NewValue) {
        if !self.0.is_empty() {
            self.0.push(b',');
        }
        self.add_string(id);
        self.0.push(b':');
        match value {
            NewValue::Gone => self.0.extend_from_slice(b"null"),
            NewValue::Count(count) => write!(self.0, "{count}").expect("a vector takes any bytes"),
            NewValue::Text(text) => self.add_string(text),
        }
    }

    fn add_string(&mut self, id: Id) {
        let needs_no_escape = |byte: &u8| (b' '..0x7f).contains(byte) && !b"\"\\".contains(byte);
        let digits = &mut itoa::Buffer::new();
        let bytes = id.bytes(digits);
        if matches!(id, Id::Number(_)) || bytes.iter().all(needs_no_escape) {
            self.0.push(b'"');
            self.0.extend_from_slice(bytes);
            self.0.push(b'"');
        } else {
            serde_json::to_writer(&mut self.0, &id.to_string()).expect("a vector takes any bytes");
        }
    }

    /// Adds the object to `json`.
    pub fn append_to(&self, json: &mut Vec<u8>) {
        // With room for the end of the line, so that all this is not copied once more.
        json.reserve(self.0.len() + 8);
        json.push(b'{');
        json.extend_from_slice(&self.0);
        json.push(b'}');
    }
}

#[cfg(test)]
mod tests {
    use streamcut_graph::ids::Side;

    use super::*;

    #[test]
    fn any_id_comes_back_from_the_json() {
        let (mut changed, mut json, mut sided) = (ChangedValues::default(), Vec::new(), Vec::new());
        changed.add(Id::Number(7), NewValue::Text(Id::Number(u64::MAX)));
        changed.add(Id::Text(b"a\"b\\"), NewValue::Gone);
        changed.add(Id::Text("é\n".as_bytes()), NewValue::Count(3));
        changed.add(Id::Number(7).on(Some(Side::Left), &mut sided), NewValue::Count(0));
        changed.append_to(&mut json);
        assert_eq!(
            serde_json::from_slice::<serde_json::Value>(&json).unwrap(),
            serde_json::json!({"7": u64::MAX.to_string(), "a\"b\\": null, "é\n": 3, "left:7": 0})
        );
    }
}
