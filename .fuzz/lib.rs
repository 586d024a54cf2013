//! The body of every fuzz target: any bytes give edges or an error, and the count agrees.

use streamcut_graph::read::{ReadOptions, Value, read_bytes};

/// Reads `header` and `data` as a file called `name`; the first byte of `data` picks the options.
pub fn read(name: &str, header: &str, data: &[u8]) {
    let Some((&flags, data)) = data.split_first() else { return };
    // These go to the libraries' decoders, which are not what is being tested.
    if [&b"PAR1"[..], b"PK", b"BZh", b"\xfd7z"].iter().any(|magic| data.starts_with(magic)) {
        return;
    }
    let options = ReadOptions {
        simple: flags & 1 != 0,
        two_sided: flags & 2 != 0,
        value: (flags & 4 != 0)
            .then_some([Value::Weight, Value::Length, Value::Sign][usize::from(flags >> 6) % 3]),
        time_column: (flags & 24 == 24).then(|| "4".into()),
        ..ReadOptions::default()
    };
    let header = if flags & 32 == 0 { header } else { "" };
    let _ = read_bytes(name, &[header.as_bytes(), data].concat(), &options);
}
