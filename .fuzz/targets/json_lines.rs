#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| streamcut_fuzz::read(
    "g.jsonl",
    "{\"src\":1,\"dst\":2}\n",
    data
));
