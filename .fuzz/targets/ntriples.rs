#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| streamcut_fuzz::read(
    "g.nt",
    "<urn:a> <urn:p> <urn:b> .\n",
    data
));
