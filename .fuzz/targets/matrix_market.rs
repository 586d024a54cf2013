#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| streamcut_fuzz::read(
    "g.mtx",
    "%%MatrixMarket matrix coordinate real general\n",
    data
));
