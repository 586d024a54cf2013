#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| streamcut_fuzz::read("g.graph", "3 2", data));
