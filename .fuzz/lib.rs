//! The body of every fuzz target: any bytes give edges or an error, and the count agrees.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

use streamcut_graph::read::{IdSpelling, ReadOptions, TimeUnit, Value, read_bytes};

/// The options that the bits of two bytes pick.
fn options([flags, rare]: [u8; 2]) -> ReadOptions {
    let values = [Value::Weight, Value::Length, Value::Sign];
    let has_times = flags & 24 == 24;
    ReadOptions {
        simple: flags & 1 != 0,
        sides: (flags & 2 != 0).then_some(streamcut_graph::read::Sides::Two),
        value: (flags & 4 != 0).then_some(values[usize::from(flags >> 6) % 3]),
        time_column: has_times.then(|| "4".into()),
        time_unit: (has_times && rare & 1 != 0).then_some(TimeUnit::Date),
        is_directed: rare & 2 != 0,
        ids: (rare & 4 != 0).then_some(IdSpelling::Numbers),
        id_range: (rare & 24 == 24 && flags & 2 == 0).then_some(100),
        min_weight: (rare & 96 == 96).then_some(1.0),
        delimiter: (rare == 128).then(|| "::".parse().expect("a delimiter")),
        ..ReadOptions::default()
    }
}

/// Reads `header` and `data` as a text called `name`; the first two bytes of `data` pick the options.
pub fn read(name: &str, header: &str, data: &[u8]) {
    let Some((&flags, data)) = data.split_first_chunk() else { return };
    // These go to the libraries' decoders, which have targets of their own or are not ours to test.
    let signatures =
        [&b"PAR1"[..], b"PK", b"BZh", b"\xfd7z", b"ARROW1", b"\xff\xff\xff\xff", b"\x93NUM"];
    if signatures.iter().any(|signature| data.starts_with(signature)) {
        return;
    }
    let header = if flags[0] & 32 == 0 { header } else { "" };
    let _ = read_bytes(name, &[header.as_bytes(), data].concat(), &options(flags));
}

/// Reads `data` as a binary file called `name`. Its length picks the options, so that any real
/// file can be a seed.
pub fn read_binary(name: &str, data: &[u8]) {
    // The readers catch the panics of Arrow's libraries, but the fuzzer's hook would abort before that.
    static QUIET: Once = Once::new();
    QUIET.call_once(|| std::panic::set_hook(Box::new(|_| {})));
    let options = options([(data.len() / 8 % 8) as u8, (data.len() / 64 % 8) as u8]);
    if catch_unwind(AssertUnwindSafe(|| read_bytes(name, data, &options))).is_err() {
        std::process::abort();
    }
}
